"""Talking to the service manager: readiness, status, the watchdog and the descriptor store."""

import asyncio
import logging
import os
import re
import socket
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal

from backlightd.bus import names
from backlightd.devices.supervisor import Supervisor
from backlightd.policy.decision import Decision
from backlightd.ports.descriptors import DescriptorStore
from backlightd.printable import plain
from backlightd.service.runtime import Component, Runtime
from backlightd.tasks import Timer

if TYPE_CHECKING:
    from backlightd.bus.connection import Connection

log = logging.getLogger(__name__)

_FIRST_DESCRIPTOR = 3
_STATUS_SECONDS = 1.0
_SYSTEMD, _SYSTEMD_PATH = "org.freedesktop.systemd1", "/org/freedesktop/systemd1"


def notify(message: str, descriptor: int | None = None) -> None:
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    descriptors = [] if descriptor is None else [descriptor]
    try:
        try:
            from systemd import daemon
        except ImportError:
            _notify_by_hand(address, message, descriptors)
        else:
            daemon.notify(message, fds=descriptors)
    except OSError as error:
        log.debug("systemd was not notified: %s", error)


def _notify_by_hand(address: str, message: str, descriptors: list[int]) -> None:
    """Without the `systemd` extra, a Type=notify unit would otherwise never finish starting."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
        sock.connect("\0" + address[1:] if address.startswith("@") else address)
        socket.send_fds(sock, [message.encode()], descriptors)


def _store(name: str, descriptor: int | None) -> None:
    notify(f"{'FDSTOREREMOVE' if descriptor is None else 'FDSTORE'}=1\nFDNAME={name}", descriptor)


def descriptor_store() -> DescriptorStore:
    """Holding whatever the last process left in the store."""
    inherited = {}
    if os.environ.get("LISTEN_PID") == str(os.getpid()) and os.environ.get("LISTEN_FDNAMES"):
        for descriptor, name in enumerate(
            os.environ["LISTEN_FDNAMES"].split(":"), _FIRST_DESCRIPTOR
        ):
            inherited[name] = descriptor
    return DescriptorStore(inherited, _store)


async def reason_for_stop(system_bus: "Connection") -> Literal["shutdown", "restart", "stop"]:
    """Not every shutdown goes through logind, and SIGTERM is the same for a restart and a stop."""

    async def get(path: str, interface: str, name: str) -> Any:
        method, body = f"{names.PROPERTIES}.Get", [f"{_SYSTEMD}.{interface}", name]
        reply = await system_bus.call(
            _SYSTEMD, path, method, "ss", body, returns="v", seconds=2, start=False
        )
        return reply[0]

    with suppress(names.BusError):
        if await get(_SYSTEMD_PATH, "Manager", "SystemState") == "stopping":
            return "shutdown"
        if os.environ.get("NOTIFY_SOCKET"):
            match await get(f"{_SYSTEMD_PATH}/unit/self", "Unit", "Job"):
                case [int(number), str(job)] if number and re.fullmatch(r"(?a)(/\w+)+", job):
                    if await get(job, "Job", "JobType") == "restart":
                        return "restart"
    return "stop"


async def feed_watchdog() -> None:
    """From the event loop, since that is what the watchdog is there to watch."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    is_ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    while is_ours and microseconds.isdecimal() and int(microseconds):
        notify("WATCHDOG=1")
        await asyncio.sleep(int(microseconds) / 2e6)


class StatusLine(Component):
    """The line that `systemctl status` shows."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._timer = Timer()
        self._sent = self._compose()

    def announce_ready(self) -> None:
        notify(f"READY=1\nSTATUS={self._sent}")

    def chip_updated(self, supervisor: Supervisor) -> None:
        self._timer.set_by(_STATUS_SECONDS, self._send)

    def decided(self, decision: Decision) -> None:
        if decision.notices:
            self._timer.set_by(_STATUS_SECONDS, self._send)

    def _send(self) -> None:
        if (line := self._compose()) != self._sent:
            self._sent = line
            notify(f"STATUS={line}")

    def _compose(self) -> str:
        engine, board = self._runtime.engine, self._runtime.engine.board
        parts = [
            f"chip {name} is unavailable: {chip.health.status}"
            for name, chip in self._runtime.chips.supervisors.items()
            if chip.health.fault
        ]
        for name, bank in board.banks.items():
            asked = f"{bank.brightness:.0f}%" if bank.intent.enabled else "off"
            ceilings = ", ".join(board.limits(bank))
            parts.append(f"{name} {asked}" + (f" (limited by {ceilings})" if ceilings else ""))
        parts += engine.sensor_problems
        if problem := engine.idle.problem:
            parts.append(f"when idle, the light only dims, because {problem}")
        # systemd ignores a notification of more than 4096 bytes.
        return plain("; ".join(parts))[:900]
