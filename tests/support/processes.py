"""The real daemon, on a private bus, in a temporary folder."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from backlightd.demo.stage import private_bus
from support.boards import board
from support.busctl import NAME, CallError, Objects, Proxy, plain
from support.waiting import until

BIN = Path(sys.executable).parent

# A background job, or one under nohup, has these ignored, and its children would inherit that.
# A handler is not inherited, so they start with the default, as from a terminal.
for _number in (signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
    if signal.getsignal(_number) is signal.SIG_IGN:
        signal.signal(_number, lambda *_: None)


class Child:
    """A process whose output gathers in a file."""

    def __init__(self, command, folder, environment, **how):
        descriptor, path = tempfile.mkstemp(".log", dir=folder)
        self._log = Path(path)
        how = {"stdin": subprocess.DEVNULL, "stdout": descriptor, "stderr": descriptor} | how
        self.process = subprocess.Popen(command, env=environment, cwd=folder, **how)
        os.close(descriptor)

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def says(self, words, times=1):
        def has_said():
            ended = self.process.poll() is not None
            said = self.output.count(words) >= times
            assert said or not ended, f"it ended without {words!r}:\n{self.output}"
            return said

        until(has_said)

    def is_at_rest(self):
        """It has taken every signal, and all its threads are asleep again."""
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/status")
        for status in threads:
            facts = dict(line.split(":", 1) for line in status.read_text().splitlines())
            if int(facts["ShdPnd"], 16) or facts["State"].split()[0] != "S":
                return False
        return True

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()


class Machine(Objects):
    def __init__(self, folder):
        self.folder, self.sysfs = folder, folder / "sys"
        self.config, self.state = folder / "backlightd.toml", folder / "state/state.json"
        self._exits, self._daemons = ExitStack(), []
        # A socket's path must be short.
        sockets = self._exits.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
        self.sockets = Path(sockets)
        self.stop_bus = (bus := self._exits.enter_context(ExitStack())).close
        super().__init__(bus.enter_context(private_bus(self.sockets)))
        self.environment = {
            "PATH": f"{BIN}:{os.environ['PATH']}",
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "DBUS_SESSION_BUS_ADDRESS": self.address,
            "DBUS_SYSTEM_BUS_ADDRESS": self.address,
            "BACKLIGHTD_DEV": str(folder / "dev"),
            "BACKLIGHTD_SYSFS": str(self.sysfs),
        }

    def spawn(self, *command, environment=None, **how):
        child = Child(command, self.folder, self.environment | (environment or {}), **how)
        self._exits.callback(child.stop)
        return child

    def run(self, *command, **how):
        how = {"env": self.environment, "cwd": self.folder, "stdin": subprocess.DEVNULL} | how
        return subprocess.run(command, capture_output=True, text=True, timeout=120, **how)

    def launch(self, config=None, *, simulate=True, environment=None):
        if config is not None or not self.config.exists():
            self.config.write_text(config or board())
        command = ["backlightd", "--bus", "session", "--config", self.config]
        command += ["--state-dir", self.state.parent, *["--simulate"] * simulate]
        warnings = {"PYTHONWARNINGS": "error:::backlightd,error::RuntimeWarning"}
        self._daemons.append(self.spawn(*command, environment=warnings | (environment or {})))
        return self._daemons[-1]

    def start(self, config=None, **how):
        self.daemon = self.launch(config, **how)
        self.daemon.says("serving")
        return self.daemon

    def ctl(self, *words, status=0):
        done = self.run("backlightctl", *words)
        assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
        return (done.stderr if status else done.stdout).strip()

    def light(self, output="A", chip="main"):
        return self.part(chip).call("GetLight")[output]

    def saved(self, bank="display"):
        return json.loads(self.state.read_text())["banks"][bank]

    def _ask_bus(self, *call):
        bus = "org.freedesktop.DBus"
        return Proxy("/", bus, bus, self.address).call(*call)

    def has_name(self, name):
        return self._ask_bus("NameHasOwner", "s", name)

    def connections_of(self, pid):
        """The unique names that a process has on the bus."""
        found = []
        for name in self._ask_bus("ListNames"):
            # The connection that asked for the list, for one, has gone by now.
            with suppress(CallError):
                if name[0] == ":" and self._ask_bus("GetConnectionUnixProcessID", "s", name) == pid:
                    found.append(name)
        return found

    def mock(self, template, name, **parameters):
        """One of python-dbusmock's services."""
        command = ["/usr/bin/python3", "-m", "dbusmock", "--system", "--template", template]
        child = self.spawn(*command, "--parameters", json.dumps(parameters))
        until(lambda: self.has_name(name))
        return child

    def signals(self):
        """A function that gives the daemon's signals so far."""
        busctl, probe = ("busctl", f"--address={self.address}"), "test.Probe"
        matches = [
            f"--match=type='signal',{m}" for m in (f"sender='{NAME}'", f"interface='{probe}'")
        ]
        child = self.spawn(*busctl, "--json=short", *matches, "monitor")

        def messages():
            lines = child.output.split("\n")[:-1]
            return [plain(json.loads(line)) for line in lines if line.startswith("{")]

        def is_listening():
            self.run(*busctl, "emit", "/", probe, "Ping", check=True)
            return any(each["interface"] == probe for each in messages())

        until(is_listening)
        return lambda: [each for each in messages() if each["interface"] != probe]

    def close(self):
        with self._exits:
            for daemon in self._daemons:
                if daemon.process.poll() is None:
                    assert daemon.stop() == 0, daemon.output
                assert "Traceback" not in daemon.output, daemon.output
