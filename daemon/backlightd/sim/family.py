"""The simulated I2C parts.

They refuse only what the parts forbid. Real firmware writes unused bits either way, and sets the
sensing bits as it likes, so both are accepted.
"""

import errno
import math
import os
from abc import abstractmethod
from typing import ClassVar, NamedTuple

from backlightd.sim.chip import SimulatedBoard, SimulatedChip

# The LM27965 datasheet's "perceived brightness level" column, in percent.
_PERCEIVED = (
    *(1.25, 2.5, 3.75, 5, 6.25, 7.5, 8.75, 10, 11.25, 12.5, 13.75, 15, 16.25, 17.5, 18.75, 20),
    *(25, 27.5, 30, 32.5, 35, 37.5, 40, 48.125, 52.5, 56.875, 61.25, 65.625, 70, 81.25, 93.75, 100),
)
_QUARTERS = (20, 40, 70, 100)


class _Drive(NamedTuple):
    """In percent of full scale."""

    average: float = 0
    peak: float = 0


def _of_32(value: int) -> _Drive:
    code = value & 0x1F
    analog = 20 if code <= 0x0F else 40 if code <= 0x16 else 70 if code <= 0x1C else 100
    return _Drive(_PERCEIVED[code], analog)


def _of_4(value: int) -> _Drive:
    return _Drive(_QUARTERS[value & 3], _QUARTERS[value & 3])


class I2cChip(SimulatedChip):
    POWER_ON: ClassVar[dict[int, int]]
    TOTAL_MA: ClassVar[float]
    # By register, the bits that must be 0.
    FORBIDDEN: ClassVar[dict[int, int]] = {}

    def __init__(self, board: SimulatedBoard) -> None:
        super().__init__(board)
        self.in_reset = False
        self.resets = 0

    @abstractmethod
    def _drives(self) -> dict[str, _Drive]:
        """Of the outputs that are enabled."""

    @abstractmethod
    def _pin_ma(self, output: str) -> tuple[float, float]:
        """Full scale (0 if the board's resistor is not known), and the most allowed."""

    def _sinking_pins(self, output: str) -> int:
        return self.board.pins[output]

    def power_on(self) -> None:
        self.registers = dict(self.POWER_ON)
        if self.fault == "latch-up":
            self.fault = None

    def set_reset_pin(self, high: bool) -> None:
        self.resets += not high and not self.in_reset
        self.in_reset = not high
        if self.in_reset:
            self.power_on()

    def light(self) -> dict[str, float]:
        drives = self._drives()
        return {output: float(drives.get(output, _Drive()).average) for output in self.board.pins}

    def _select(self, register: int) -> None:
        self.transfer()
        if self.in_reset:
            raise OSError(errno.ENXIO, os.strerror(errno.ENXIO))
        self.require(register in self.registers, f"there is no register {register:#04x}")

    def read(self, register: int) -> int:
        self._select(register)
        return self.registers[register]

    def write(self, register: int, value: int) -> None:
        self._select(register)
        self.require(0 <= value <= 0xFF, f"{value:#x} is not a byte")
        forbidden = value & self.FORBIDDEN.get(register, 0)
        self.require(not forbidden, f"bits {forbidden:#04x} of register {register:#04x} must be 0")
        self.registers[register] = value
        self.writes.append((register, value))
        total = 0.0
        for output, drive in self._drives().items():
            if output not in self.board.pins:
                continue
            full_scale, most = self._pin_ma(output)
            pin = full_scale * drive.peak / 100
            self.require(pin <= most * 1.02 + 1e-9, f"{pin:.1f} mA on a pin of {output}")
            total += pin * self._sinking_pins(output)
        # The datasheets' own examples pass their limit by a fraction.
        self.require(total <= self.TOTAL_MA + 1 + 1e-9, f"{total:.1f} mA in all")

    def close(self) -> None:
        """A chip does not notice."""


class _TiChip(I2cChip):
    TOTAL_MA = 180

    def _pin_ma(self, output: str) -> tuple[float, float]:
        return 200 * 1250 / self.board.resistors.get("rset", math.inf), 30


class Lm27965(_TiChip):
    POWER_ON: ClassVar = {
        0x10: 0b0010_0000,
        0xA0: 0b1110_0000,
        0xB0: 0b1110_0000,
        0xC0: 0b1111_1100,
    }

    def _drives(self) -> dict[str, _Drive]:
        control, drives = self.registers[0x10], {}
        if control & 0b001:
            drives["A"] = _of_32(self.registers[0xA0])
        if control & 0b010:
            drives["B"] = _of_32(self.registers[0xB0])
            if control & 0b1_0000:
                drives["B3"] = drives["B"]
        if control & 0b100:
            drives["C"] = _of_4(self.registers[0xC0])
        return drives

    def _sinking_pins(self, output: str) -> int:
        # D3B sinks only with EN3B. D5A sinks whatever EN5A says.
        pins = self.board.pins
        d3b_is_bank_b = self.registers[0x10] & 0b1_0000 and "B3" not in pins
        return min(pins["B"], 2) if output == "B" and not d3b_is_bank_b else pins[output]


class Lm27964(_TiChip):
    POWER_ON: ClassVar = {0x10: 0, 0xA0: 0, 0xB0: 0}

    def read(self, register: int) -> int:
        self.require(False, "the LM27964 is not known to answer reads")
        return 0

    def _drives(self) -> dict[str, _Drive]:
        high, low = divmod(self.registers[0xA0], 16)
        a, b = (high, low) if self.board.swap_nibbles else (low, high)
        drives = {
            "A": _Drive((a + 1) * 6.25, 100),
            "B": _Drive((b + 1) * 6.25, 100),
            "K": _of_4(self.registers[0xB0]),
        }
        return {
            out: drives[out] for bit, out in enumerate("ABK") if self.registers[0x10] >> bit & 1
        }

    def _pin_ma(self, output: str) -> tuple[float, float]:
        ratio, most = (800, 80) if output == "K" else (200, 30)
        return ratio * 1250 / self.board.resistors[f"rset_{output.lower()}"], most


class Lm27966(_TiChip):
    POWER_ON: ClassVar = {0x10: 0b0010_0000, 0xA0: 0b1110_0000, 0xC0: 0b1111_1100}
    FORBIDDEN: ClassVar = {0x10: 0b1_0010}

    def _drives(self) -> dict[str, _Drive]:
        control, drives = self.registers[0x10], {}
        if control & 0b001:
            drives["MAIN"] = _of_32(self.registers[0xA0])
        if control & 0b100:
            drives["AUX"] = _of_4(self.registers[0xC0])
        return drives
