"""What drivers may ask of hardware, real or simulated. Every call may block or raise OSError."""

from collections.abc import Collection
from enum import Enum, auto
from typing import Protocol


class Port(Enum):
    """The kinds of device that `Ports` opens."""

    I2C = auto()
    LINE = auto()
    UART = auto()
    PWM = auto()
    LIGHT = auto()


class Registers(Protocol):
    """One address on an I2C bus."""

    def read(self, register: int) -> int: ...
    def write(self, register: int, value: int) -> None: ...
    def close(self) -> None: ...


class Memo(Protocol):
    """A byte that lasts as long as a line is held, so across restarts."""

    def get(self) -> int | None: ...
    def set(self, value: int | None) -> None: ...


class Line(Protocol):
    """A GPIO output. It has no `close`: it stays held until no configuration wants it."""

    @property
    def memo(self) -> Memo: ...
    def get(self) -> bool: ...
    def set(self, high: bool) -> None: ...


class InputLine(Protocol):
    """A GPIO input. `descriptor` is readable when there are changes, and `path` is its chip."""

    descriptor: int
    path: str

    def is_active(self) -> bool: ...
    def changes(self) -> list[bool]: ...
    def close(self) -> None: ...


class Uart(Protocol):
    """A transmitter at 57600 8N1, held like a Line."""

    @property
    def memo(self) -> Memo: ...
    def set_break(self, on: bool) -> None: ...
    def send(self, data: bytes) -> None:
        """Returns once the last bit is out."""


class Pwm(Protocol):
    """An exported channel's attributes: period, duty_cycle, polarity and enable."""

    def read(self, name: str) -> str | None: ...
    def write(self, name: str, value: int | str) -> None: ...
    def close(self) -> None: ...


class Light(Protocol):
    """The attributes of a kernel backlight or LED."""

    def read(self, name: str) -> str | None:
        """None if the device has no such attribute."""

    def take_announced(self) -> set[str]:
        """Those that others have written, or the kernel has notified, since this was last asked."""

    def replace(self, name: str, value: int | str, force: bool) -> None:
        """Unless forced, raises OvertakenError rather than write over an announced value."""

    def close(self) -> None: ...


class Ports(Protocol):
    def i2c(self, bus: str, address: int) -> Registers: ...
    def line(self, spec: str, high: bool, timed: bool = False) -> Line:
        """A new line starts at `high`; a held one is left as it is. `timed` is for bursts."""

    def input_line(self, spec: str, active_low: bool) -> InputLine: ...
    def uart(self, path: str) -> Uart: ...
    def pwm(self, spec: str) -> Pwm: ...
    def light(self, device: str) -> Light: ...
    def locate(self, port: Port, place: str) -> str:
        """What a configured name resolves to, so that two names of one device compare equal."""

    def now_ns(self) -> int: ...
    def wait_ns(self, nanoseconds: int) -> None: ...
    def release_all_but(self, specs: Collection[str]) -> None:
        """Let go of the lines and UARTs that are no longer wanted."""
