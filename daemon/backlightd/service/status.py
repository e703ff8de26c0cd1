"""The line that `systemctl status` shows."""

from backlightd.devices.supervisor import Supervisor
from backlightd.policy.decision import Decision
from backlightd.printable import plain
from backlightd.service import systemd
from backlightd.service.runtime import Component, Runtime
from backlightd.tasks import Timer

_EVERY_SECONDS = 1.0


class StatusLine(Component):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._timer = Timer()
        self._sent = self._compose()

    def announce_ready(self) -> None:
        systemd.notify(f"READY=1\nSTATUS={self._sent}")

    def chip_updated(self, supervisor: Supervisor) -> None:
        self._timer.set_by(_EVERY_SECONDS, self._send)

    def decided(self, decision: Decision) -> None:
        if decision.notices:
            self._timer.set_by(_EVERY_SECONDS, self._send)

    def _send(self) -> None:
        if (line := self._compose()) != self._sent:
            self._sent = line
            systemd.notify(f"STATUS={line}")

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
