"""The daemon to measure, on a private bus of its own, over the stand-in for i2c-dev."""

import grp
import os
import pwd
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

from builds import Build

# Longer than the daemon's delay in saving its state and in reporting its status.
SETTLE_SECONDS = 1.5
_RECORD = struct.Struct("QII")
_BUS = """<busconfig>
  <listen>{address}</listen>
  <policy context="default">
    <allow user="*"/> <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
  </policy>
</busconfig>
"""
_CHIP = """
[chip.c{n}]
model = "lm27965"
bus = "{adapter}"
rset = "16.9k"
{chip_keys}
[bank.display{suffix}]
chip = "c{n}"
output = "A"
fade_ms = 0
[bank.keypad{suffix}]
chip = "c{n}"
output = "B"
role = "keyboard"
[bank.indicator{suffix}]
chip = "c{n}"
output = "C"
role = "indicator"
"""
_QUIET = [(os.POSIX_SPAWN_OPEN, n, os.devnull, os.O_WRONLY, 0) for n in (1, 2)]


class Write(NamedTuple):
    ns: int
    register: int
    value: int


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the subject did not react")
        time.sleep(0.01)


def trusted_callers() -> dict[str, dict[str, Any]]:
    """Those whom the daemon admits without polkit, with the arguments that make Popen one."""
    video, nobody = grp.getgrnam("video").gr_gid, pwd.getpwnam("nobody")
    if os.geteuid() == 0:
        member = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": [video]}
        return {"a user in video": member, "root": {}}
    return {"a user in video": {}} if video in os.getgroups() else {}


def usual_bus() -> str:
    """The system bus, if the daemon would accept our calls there."""
    return "system" if trusted_callers() else "session"


@contextmanager
def running(command: list[str], **how: Any) -> Iterator["subprocess.Popen[bytes]"]:
    with subprocess.Popen(command, **how) as child:
        try:
            yield child
        finally:
            child.terminate()


class Subject(ExitStack):
    """The daemon, with an LM27965 on each adapter."""

    def __init__(
        self,
        build: Build,
        bus: str = "session",
        chips: int = 1,
        more: str = "",
        chip_keys: str = "",
    ) -> None:
        """`more` is added to the configuration, and `chip_keys` to each chip's table."""
        super().__init__()
        self.build, self._bus = build, bus
        # Not $TMPDIR: a socket's path is limited to 107 bytes.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        # A key's call comes from another user.
        self.folder.chmod(0o755)
        self.adapters = [self.folder / f"i2c-{n}" for n in range(chips)]
        self.banks = [
            f"{kind}{n or ''}" for n in range(chips) for kind in ("display", "keypad", "indicator")
        ]
        tables = [
            _CHIP.format(n=n, adapter=adapter, suffix=n or "", chip_keys=chip_keys)
            for n, adapter in enumerate(self.adapters)
        ]
        (self.folder / "config").write_text("".join(tables) + more)
        address = self._start_bus()
        self.environment = {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": f"{build.source}/daemon",
            "DBUS_SESSION_BUS_ADDRESS": address,
            "DBUS_SYSTEM_BUS_ADDRESS": address,
            "BACKLIGHTD_SYSFS": str(self.folder / "sys"),
            "BACKLIGHTD_DEV": str(self.folder / "dev"),
        }
        self._life = self.enter_context(ExitStack())

    def _start_bus(self) -> str:
        address, config = f"unix:path={self.folder}/bus", self.folder / "bus.conf"
        config.write_text(_BUS.format(address=address))
        command = ["dbus-daemon", f"--config-file={config}", "--print-address"]
        bus = self.enter_context(
            running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        )
        if not (bus.stdout and bus.stdout.readline()):
            raise RuntimeError("dbus-daemon did not start")
        return address

    def start(self) -> Self:
        for adapter in self.adapters:
            adapter.write_bytes(b"")
        words = [*self.build.command("backlightd"), f"--bus={self._bus}"]
        words += [f"--config={self.folder}/config", f"--state-dir={self.folder}"]
        environment = self.environment | {"LD_PRELOAD": f"{self.build.tools}/i2c_stand_in.so"}
        log = self.folder / "log"
        with log.open("wb") as errors:
            self.started_ns = time.monotonic_ns()
            self.process = self._life.enter_context(running(words, env=environment, stderr=errors))
        until(lambda: self.process.poll() is not None or "serving" in log.read_text())
        if self.process.poll() is not None:
            raise RuntimeError(f"the subject did not start:\n{log.read_text()}")
        return self

    def stop(self) -> None:
        self._life.close()

    def call(self, bank: str, *words: object) -> None:
        target = "io.backlightd1", f"/io/backlightd1/bank/{bank}", "io.backlightd1.Bank"
        self.run_ns("busctl", "call", *target, *map(str, words))

    def run_ns(self, *command: str) -> int:
        """How long the command takes, with the subject's bus."""
        began = time.monotonic_ns()
        child = os.posix_spawnp(command[0], command, self.environment, file_actions=_QUIET)
        if os.waitpid(child, 0)[1]:
            raise RuntimeError(f"{' '.join(command)} failed")
        return time.monotonic_ns() - began

    def round_trip_ns(
        self,
        call: str,
        count: int = 1,
        bank: str = "display",
        rate: int = 0,
        in_flight: int = 1,
        **user: Any,
    ) -> int:
        """The median, from a new process on a new connection. See client.c."""
        command = [f"{self.build.tools}/client", call, bank, *map(str, (count, rate, in_flight))]
        return int(subprocess.check_output(command, env=self.environment, **user))

    def writes(self, since_ns: int = 0) -> list[Write]:
        records = map(Write._make, _RECORD.iter_unpack(self.adapters[0].read_bytes()))
        return [write for write in records if write.ns >= since_ns]

    def _status(self, pattern: str, key: str) -> list[int]:
        files = Path(f"/proc/{self.process.pid}").glob(pattern)
        return [int(file.read_text().split(f"\n{key}:")[1].split()[0]) for file in files]

    def cpu_ns(self) -> int:
        files = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(file.read_text().split()[0]) for file in files)

    def wake_ups(self) -> int:
        return sum(self._status("task/*/status", "voluntary_ctxt_switches"))

    def resident_mb(self) -> float:
        return self._status("status", "VmRSS")[0] * 1024 / 1e6


@contextmanager
def daemons(builds: list[Build], **how: Any) -> Iterator[list[Subject]]:
    with ExitStack() as stack:
        yield [stack.enter_context(Subject(build, **how)).start() for build in builds]
