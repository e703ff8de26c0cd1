"""What an input device is, judged by what it can do, as udev's input_id judges it. Opens nothing.

The daemon and `backlightd check` both ask here.
"""

from collections.abc import Collection, Iterable
from enum import Enum
from fnmatch import fnmatchcase
from typing import NamedTuple

from backlightd.ports import evdev
from backlightd.ports.evdev import ABS_MT_TRACKING_ID, EV_ABS, EV_KEY, EV_REL

# The codes of linux/input-event-codes.h.
_PROP_DIRECT, _PROP_ACCELEROMETER, _MSC_SCAN, _REL_MISC = 1, 6, 4, 9
_BTN_TOOL_PEN, _BTN_TOOL_FINGER, BTN_TOUCH = 0x140, 0x145, 0x14A
_KEY_WAKEUP, _KEY_CAMERA, _KEY_VIDEO_NEXT, _KEY_CHANNELUP = 143, 212, 241, 0x192
# X, Y and Z have the same codes, whether relative or absolute.
XY, _XYZ, MULTI_TOUCH_XY = {0, 1}, {0, 1, 2}, {0x35, 0x36}
# The unassigned axis before ABS_MT_SLOT. A device that claims it claims every axis.
_NO_SUCH_AXIS = 0x2E
# ABS_X to ABS_BRAKE; ABS_HAT0X to ABS_HAT3Y.
_STICKS, HATS = set(range(0x0B)), set(range(0x10, 0x18))
_MOUSE_BUTTONS = set(range(0x110, 0x120))
# From BTN_JOYSTICK, BTN_DPAD_UP and BTN_TRIGGER_HAPPY. Not BTN_SELECT and BTN_START, which come
# with the "system control" of many USB devices.
_PAD_BUTTONS = {*range(0x120, 0x140), *range(0x220, 0x224), *range(0x2C0, 0x2E8)} - {0x13A, 0x13B}
# KEY_ESC to KEY_S, which udev takes for a whole keyboard.
_KEYBOARD = set(range(1, 32))
# KEY_1 to KEY_SPACE, KEY_F1 to KEY_F10, KEY_KP7 to KEY_KPDOT, from BTN_0, from KEY_NUMERIC_0.
_KEYPAD = {*range(2, 58), *range(59, 69), *range(71, 84), *range(0x100, 0x10A), *range(512, 524)}
# KEY_POWER, KEY_SLEEP, KEY_SUSPEND, KEY_POWER2, KEY_RESTART.
POWER_KEYS = {116, 142, 205, 0x164, 0x198}
# KEY_RESERVED, KEY_BATTERY and KEY_UNKNOWN, which firmware sends when nobody has pressed a key.
_NOTIFICATIONS = {0, 236, 240}
# SW_HEADPHONE_INSERT, SW_MICROPHONE_INSERT.
_JACKS = {2, 4}
_BUS_CEC = "001e"


class InputKind(Enum):
    TOUCHSCREEN = "a touchscreen or tablet"
    POINTER = "a mouse or touchpad"
    GAMEPAD = "a gamepad"
    KEYBOARD = "a keyboard"
    BUTTONS = "a keypad, buttons or a knob"
    # Each of these is listed whether or not a person has anything to press.
    REMOTE = "a receiver for a remote control"
    HOTKEYS = "hotkeys that may not be fitted"
    AXES = "axes without buttons"
    # It switches the machine off or restarts it. KEY_WAKEUP alone may be a modem's line.
    POWER_BUTTON = "a power button"


_CAN_WAKE = (
    InputKind.TOUCHSCREEN,
    InputKind.POINTER,
    InputKind.GAMEPAD,
    InputKind.KEYBOARD,
    InputKind.BUTTONS,
)


class Profile(NamedTuple):
    kind: InputKind
    # The codes that show a person, by event type.
    events: dict[int, Collection[int]]
    # The axes that may drift by themselves.
    sticks: set[int]

    @property
    def can_wake(self) -> bool:
        """Whether the screen may go dark because this device is there to light it again."""
        return self.kind in _CAN_WAKE


def is_ignored(path: str, patterns: Iterable[str]) -> bool:
    name = evdev.attribute(path, "name").casefold()
    folded = (pattern.strip().casefold() for pattern in patterns)
    # A name may itself have brackets.
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in folded)


def profile(path: str) -> Profile | None:
    """None for a sensor, a switch, or anything else that cannot show a person."""
    keys = evdev.capabilities(path, "key") - _NOTIFICATIONS
    moves = evdev.capabilities(path, "rel") - {_REL_MISC}
    axes, properties = evdev.capabilities(path, "abs"), evdev.capabilities(path, "properties")
    if _PROP_ACCELEROMETER in properties:
        return None
    has_multi_touch = bool(axes & MULTI_TOUCH_XY) and _NO_SUCH_AXIS not in axes
    is_direct = _PROP_DIRECT in properties
    points = is_direct or keys & {_BTN_TOOL_PEN, _BTN_TOOL_FINGER, BTN_TOUCH, *_MOUSE_BUTTONS}
    is_pad = keys & _PAD_BUTTONS and not is_direct
    if (has_multi_touch or (axes >= XY and points)) and not is_pad:
        is_touchpad = _BTN_TOOL_FINGER in keys and _BTN_TOOL_PEN not in keys and not is_direct
        kind = InputKind.POINTER if is_touchpad else InputKind.TOUCHSCREEN
        kind = InputKind.KEYBOARD if keys >= _KEYBOARD else kind
        axes &= {*XY, *MULTI_TOUCH_XY, ABS_MT_TRACKING_ID}
        return Profile(kind, {EV_KEY: keys, EV_REL: moves, EV_ABS: axes}, set())
    axes &= _STICKS | HATS
    # Laptops' accelerometers have two axes, and a knob has one.
    is_sensor = axes >= _XYZ or moves >= _XYZ or not (moves or axes - _XYZ or len(axes) == 1)
    if is_sensor and not keys:
        return None
    kind = _kind_by_keys(path, keys, moves, axes)
    return Profile(kind, {EV_KEY: keys, EV_REL: moves, EV_ABS: axes}, axes & _STICKS)


def _kind_by_keys(path: str, keys: set[int], moves: set[int], axes: set[int]) -> InputKind:
    if keys >= _KEYBOARD:
        return InputKind.KEYBOARD
    if keys & _MOUSE_BUTTONS:
        return InputKind.POINTER
    if keys & _PAD_BUTTONS or (axes & HATS and not keys):
        return InputKind.GAMEPAD
    # The kernel gives every infrared and HDMI receiver a pointer's movement, without its buttons.
    if _KEY_CHANNELUP in keys or moves >= XY or evdev.attribute(path, "id/bustype") == _BUS_CEC:
        return InputKind.REMOTE
    if not keys:
        return InputKind.BUTTONS if moves else InputKind.AXES
    if keys <= {*POWER_KEYS, _KEY_WAKEUP} and not moves:
        return InputKind.POWER_BUTTON
    # Buttons on GPIOs or an ADC list what is wired. A table of scan codes lists what might be.
    is_table = _MSC_SCAN in evdev.capabilities(path, "msc") and not keys & _KEYPAD
    # So do a headset's socket, the firmware's video device and a webcam.
    is_jack = evdev.capabilities(path, "sw") & _JACKS and not keys & POWER_KEYS
    is_claimed = is_table or is_jack or _KEY_VIDEO_NEXT in keys or keys == {_KEY_CAMERA}
    return InputKind.HOTKEYS if is_claimed else InputKind.BUTTONS
