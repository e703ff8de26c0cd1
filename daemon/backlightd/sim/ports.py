"""Ports that lead to simulated parts."""

import os
from collections.abc import Collection
from typing import TypeVar

from backlightd.ports import inotify
from backlightd.ports.errors import DeviceError, opening
from backlightd.ports.protocols import InputLine, Light, Line, Port, Pwm, Registers, Uart
from backlightd.ports.sysfs import dev_path, read_text
from backlightd.sim.chip import SimulatedBoard, SimulatedChip
from backlightd.sim.family import I2cChip, Lm27964, Lm27965, Lm27966
from backlightd.sim.kernel import KernelLight
from backlightd.sim.ln5925 import Byte, GpioPin, Ln5925, SimulatedClock, UartPin
from backlightd.sim.pwm import PwmLed

_Chip = TypeVar("_Chip", bound=SimulatedChip)

_MODELS: dict[str, type[Lm27965 | Lm27964 | Lm27966 | PwmLed | KernelLight]] = {
    "lm27965": Lm27965,
    "lm27965-m": Lm27965,
    "lm27964": Lm27964,
    "lm27966": Lm27966,
    "pwm": PwmLed,
    "sysfs": KernelLight,
}


class FileLine:
    """A GPIO input: a file in $BACKLIGHTD_DEV/lines that holds the level, 0 or 1."""

    def __init__(self, spec: str, active_low: bool) -> None:
        self.path = dev_path("lines/" + spec.replace("/", "_"))
        self._active = "0" if active_low else "1"
        self._inotify = inotify.Inotify()
        self._inotify.watch(self.path, inotify.MODIFY)
        self.descriptor = self._inotify.descriptor

    def is_active(self) -> bool:
        with opening(self.path, "it stands for the line in a simulation, and holds 0 or 1"):
            return read_text(self.path) == self._active

    def changes(self) -> list[bool]:
        self._inotify.drain()
        return [self.is_active()]

    def close(self) -> None:
        self._inotify.close()


def _resolve(place: str) -> str:
    return os.path.realpath(place) if place.startswith("/") else place


class _ResetLine:
    def __init__(self, chip: I2cChip) -> None:
        self._chip = chip
        self.memo = Byte()

    def get(self) -> bool:
        return not self._chip.in_reset

    def set(self, high: bool) -> None:
        self._chip.set_reset_pin(high)


class SimulatedPorts:
    def __init__(self) -> None:
        self.chips: dict[tuple[str, int], SimulatedChip] = {}
        self.clock = SimulatedClock()

    def fit(self, board: SimulatedBoard) -> None:
        """A part that is already there keeps its state, as it would through a reload."""
        location = _resolve(board.place), board.address
        present = self.chips.get(location)
        if present is not None and present.board.model == board.model:
            present.board = board._replace(
                active_low=board.active_low if board.pins else present.board.active_low,
                pins={**present.board.pins, **board.pins},
                resistors={**present.board.resistors, **board.resistors},
            )
        elif board.model == "ln5925":
            self.chips[location] = Ln5925(board, self.clock)
        else:
            self.chips[location] = _MODELS[board.model](board)

    def locate(self, port: Port, place: str) -> str:
        return _resolve(place)

    def part_at(self, place: str, address: int) -> SimulatedChip | None:
        return self.chips.get((_resolve(place), address))

    def _open(self, kind: type[_Chip], place: str, address: int = 0) -> _Chip:
        chip = self.part_at(place, address)
        if not isinstance(chip, kind) or chip.fault == "unplug":
            raise DeviceError(f"{place} does not exist")
        return chip

    def i2c(self, bus: str, address: int) -> Registers:
        return self._open(I2cChip, bus, address)  # type: ignore[type-abstract]

    def line(self, spec: str, high: bool, timed: bool = False) -> Line:
        for chip in list(self.chips.values()):
            if isinstance(chip, I2cChip) and chip.board.reset == spec:
                return _ResetLine(chip)
        return GpioPin(self._open(Ln5925, spec), self.clock)

    def input_line(self, spec: str, active_low: bool) -> InputLine:
        return FileLine(spec, active_low)

    def uart(self, path: str) -> Uart:
        return UartPin(self._open(Ln5925, path), self.clock)

    def pwm(self, spec: str) -> Pwm:
        if isinstance(self.part_at(spec, 0), Ln5925):
            return self._open(Ln5925, spec).channel
        return self._open(PwmLed, spec).channel

    def light(self, device: str) -> Light:
        return self._open(KernelLight, device)

    def now_ns(self) -> int:
        return int(self.clock.ns)

    def wait_ns(self, nanoseconds: int) -> None:
        self.clock.ns += nanoseconds

    def release_all_but(self, specs: Collection[str]) -> None:
        """A simulated line keeps its level when it is released."""
