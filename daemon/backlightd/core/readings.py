"""What sources and devices report, as they found it."""

from collections.abc import Mapping
from enum import Enum, IntEnum, auto
from typing import NamedTuple

# Beyond these a sensor is reporting its own failure, such as the -128 of an open diode.
_COLDEST_C, _HOTTEST_C = -60, 200

# The attributes of one device in /sys/class/power_supply, with its `name`, and with the
# `power_role` of its USB-C ports.
Supply = Mapping[str, str]
# The one problem with input under which a board is a sign, that nobody will touch.
NO_INPUT_DEVICE = "there is no keyboard, touchscreen or pointer"


class Temperatures(NamedTuple):
    """One reading of a sensor, by channel. None stands for no number, and `error` says why."""

    celsius: Mapping[str, float | None] = {}
    error: str = ""

    @property
    def plausible(self) -> dict[str, float]:
        return {
            channel: value
            for channel, value in self.celsius.items()
            if value is not None and _COLDEST_C <= value <= _HOTTEST_C
        }

    @property
    def problem(self) -> str:
        """Empty if every channel gave a plausible value."""
        failed = (value for name, value in self.celsius.items() if name not in self.plausible)
        absurd = [value for value in failed if value is not None]
        return f"it reads {absurd[0]:g} C, which cannot be right" if absurd else self.error


class Power(NamedTuple):
    on_battery: bool = False
    low: bool = False
    lid_closed: bool = False
    # Whether the source sees a battery. UPower must also see its charge.
    has_battery: bool = False
    # The kernel lists a supply that UPower passes over, or takes for something else.
    misleads_upower: bool = False


class Inhibitor(NamedTuple):
    """A program that holds idleness off."""

    who: str
    why: str
    uid: int
    pid: int


class Preparing(NamedTuple):
    """What logind is about to do, and who has asked it to hold idleness off."""

    sleep: bool = False
    shutdown: bool = False
    inhibitors: tuple[Inhibitor, ...] = ()


class Key(IntEnum):
    BRIGHTNESS_DOWN = 224
    BRIGHTNESS_UP = 225
    KEYBOARD_TOGGLE = 228
    KEYBOARD_DOWN = 229
    KEYBOARD_UP = 230


class Writer(Enum):
    PROGRAM = auto()
    # The kernel announced the change as the hardware's own.
    KEY = auto()
    # Nobody announced the change.
    FIRMWARE = auto()


class OutsideWrite(NamedTuple):
    """Somebody else changed a kernel light. None stands for a file that was left alone."""

    # Of `brightness`, whatever `bl_power` says.
    level: int | None
    powered: bool | None
    writer: Writer = Writer.PROGRAM


class InputPlan(NamedTuple):
    """What the engine needs from the input devices."""

    look_at: float
    # Report the next use at once.
    listen: bool
    # Keep it from other programs.
    swallow: bool
    # Keep only touches from them.
    withhold_touches: bool = False
