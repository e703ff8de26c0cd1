"""Starting the private bus and the daemon, and removing both afterwards."""

import asyncio
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from backlightd.bus import names
from backlightd.bus.connection import Connection
from backlightd.bus.names import BusError
from backlightd.cli.client import Overview
from backlightd.config.load import load
from backlightd.demo.board import ALWAYS, AMBIENT, chips_and_banks
from backlightd.demo.world import World, write_whole
from backlightd.sim import memory

# With no service folders, so that nothing on this machine can be started through it.
_BUS = """<busconfig>
  <listen>{address}</listen>
  <policy context="default">
    <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
  </policy>
  <limit name="max_replies_per_connection">50000</limit>
</busconfig>
"""
NO_BUSCTL = "To call the daemon yourself, install busctl (in systemd)."
_INHERITED = ("PATH", "HOME", "LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONDONTWRITEBYTECODE")


class DemoError(Exception):
    pass


@contextmanager
def running(command: list[str], **how: Any) -> Iterator["subprocess.Popen[bytes]"]:
    # In a session of its own, so that Ctrl-C stops things in order, through us.
    try:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **how)
    except FileNotFoundError:
        raise DemoError(f"the demo needs the program {command[0]}; please install it") from None
    with child:
        try:
            yield child
        finally:
            child.send_signal(signal.SIGTERM)


@contextmanager
def private_bus(folder: Path) -> Iterator[str]:
    """Gives its address."""
    address, log = f"unix:path={quote(str(folder))}/bus", folder / "bus.log"
    (folder / "bus.conf").write_text(_BUS.format(address=address))
    command = ["dbus-daemon", f"--config-file={folder}/bus.conf", "--print-address"]
    with log.open("wb") as errors, running(command, stdout=subprocess.PIPE, stderr=errors) as bus:
        if not (bus.stdout and bus.stdout.readline()):
            raise DemoError(f"dbus-daemon did not start: {log.read_text()}")
        yield address


class DaemonProcess:
    """The real daemon, which can see nothing of this machine's devices or services."""

    def __init__(self, folder: Path, address: str, exits: ExitStack) -> None:
        self.config, self.parts = folder / "backlightd.toml", folder / "parts.json"
        self._folder, self._exits = folder, exits
        self._environment = {
            # Wherever this package was found, the daemon finds it there too.
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            **{name: os.environ[name] for name in _INHERITED if name in os.environ},
            "PYTHONUTF8": "1",
            "DBUS_SESSION_BUS_ADDRESS": address,
            "DBUS_SYSTEM_BUS_ADDRESS": address,
            "BACKLIGHTD_SYSFS": str(folder / "sys"),
            "BACKLIGHTD_DEV": str(folder / "dev"),
            memory.VARIABLE: str(self.parts),
        }

    @property
    def log(self) -> str:
        return (self._folder / "log").read_text(errors="replace")

    def start(self) -> None:
        command = [sys.executable, "-P", "-m", "backlightd", "--simulate", "--bus", "session"]
        command += ["--config", str(self.config), "--state-dir", str(self._folder)]
        with (self._folder / "log").open("ab") as log:
            process = running(command, stdout=log, stderr=log, env=self._environment)
            self._process = self._exits.enter_context(process)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def require_running(self) -> None:
        if self._process.poll() is not None:
            raise DemoError(f"the demo's daemon has stopped:\n{self.log}")


class Stage:
    overview: Overview

    def __init__(self, world: World, daemon: DaemonProcess, board: str, address: str) -> None:
        self.world = world
        self.daemon = daemon
        self._boards = {sensor: chips_and_banks(board, sensor) for sensor in (False, True)}
        self.write_config()
        self._config = load(str(daemon.config))
        self._address = address
        self._has_busctl = shutil.which("busctl") is not None

    def write_config(self, *more_tables: str) -> None:
        tables = "".join([ALWAYS, *more_tables]).format(folder=self.daemon.config.parent)
        write_whole(self.daemon.config, self._boards[AMBIENT in more_tables] + tables)

    async def reload(self, *more_tables: str) -> None:
        self.write_config(*more_tables)
        await self.world.client.call(self.overview.manager, "Reload")

    async def start_daemon(self) -> None:
        self.daemon.start()
        while True:
            self.daemon.require_running()
            with suppress(BusError):
                self.overview = await self.world.client.overview()
                return
            await asyncio.sleep(0.02)

    def light(self) -> dict[str, dict[str, float]]:
        """By chip and output. It comes from the simulated parts, not over D-Bus."""
        return memory.read_light(self.daemon.parts)

    def brightness(self) -> dict[str, float]:
        """The same light by bank, on the perceptual scale."""
        parts, result = self.light(), {}
        for name, bank in self._config.banks.items():
            light = parts.get(bank.chip, {}).get(bank.output, 0.0)
            result[name] = 0.0 if math.isnan(light) else 100 * (light / 100) ** (1 / bank.gamma)
        return result

    def busctl_command(self, width: int) -> list[str]:
        """A command to paste into another shell, in lines of this width; none without busctl."""
        if not self._has_busctl:
            return []
        words = ["busctl", f"--address={self._address}", "call", names.NAME]
        words += [self.overview.manager["DefaultBank"], names.BANK, "FadeTo du 100 2000"]
        lines = [words[0]]
        for word in words[1:]:
            if len(f"{lines[-1]} {word} \\") > width:
                lines[-1:] = [f"{lines[-1]} \\", " "]
            lines[-1] += f" {word}"
        return lines


@asynccontextmanager
async def stage(board: str) -> AsyncIterator[Stage]:
    with ExitStack() as exits:
        # Not $TMPDIR: a socket's path is limited to 107 bytes.
        scratch = tempfile.TemporaryDirectory(prefix="backlightd-", dir="/tmp")
        folder = Path(exits.enter_context(scratch))
        address = exits.enter_context(private_bus(folder))
        os.environ["DBUS_SESSION_BUS_ADDRESS"] = address
        connection = await Connection.open("session")
        exits.callback(connection.close)
        world, daemon = World(connection, folder), DaemonProcess(folder, address, exits)
        exits.callback(world.keypad.close)
        await world.start()
        ready = Stage(world, daemon, board, address)
        await ready.start_daemon()
        yield ready
