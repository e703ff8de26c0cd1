"""What all simulated parts share: a board to sit on, faults, and a record of violations."""

import errno
import os
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from backlightd.core.errors import InvalidRequestError

_ERRNO = {
    "nak": errno.ENXIO,
    "timeout": errno.ETIMEDOUT,
    "unplug": errno.ENODEV,
    # Only a RESET pulse or a loss of power ends this one.
    "latch-up": errno.ENXIO,
}
FAULTS = (*_ERRNO, "stuck", "brownout", "clear")


class SimulatedBoard(NamedTuple):
    model: str
    place: str
    # How many pins sink current, by output.
    pins: Mapping[str, int]
    resistors: Mapping[str, float]
    address: int = 0
    reset: str | None = None
    swap_nibbles: bool = False
    # The LEDs light while a PWM's pin is low.
    active_low: bool = False


class ViolationError(OSError):
    """The driver did what the datasheet forbids, and the part refuses it."""


class SimulatedChip(ABC):
    def __init__(self, board: SimulatedBoard) -> None:
        self.board = board
        self.fault: str | None = None
        self.violations: deque[str] = deque(maxlen=100)
        # Register and value, for the parts that have registers.
        self.writes: deque[tuple[int, int]] = deque(maxlen=4096)
        self._moving = threading.Event()
        self._moving.set()
        self.power_on()

    @abstractmethod
    def power_on(self) -> None: ...

    @abstractmethod
    def light(self) -> dict[str, float]:
        """Percent of full light, by output."""

    def inject(self, fault: str) -> None:
        if fault not in FAULTS:
            raise InvalidRequestError(f"the faults are {', '.join(FAULTS)}")
        if fault == "brownout":
            self.power_on()
            return
        self.fault = fault if fault in _ERRNO else None
        if fault == "stuck":
            self._moving.clear()
        else:
            self._moving.set()

    def transfer(self) -> None:
        """Called on every access: blocks or raises if a fault has been injected."""
        self._moving.wait()
        if self.fault is not None:
            raise OSError(_ERRNO[self.fault], os.strerror(_ERRNO[self.fault]))

    def require(self, holds: bool, violation: str) -> None:
        if not holds:
            self.violations.append(violation)
            raise ViolationError(violation)
