"""Which of the kernel's lights are displays and keyboard lights. It only reads sysfs."""

import os
import re

from backlightd.ports import drm
from backlightd.ports.sysfs import is_exported, lights, read_optional

# The order that the kernel's documentation advises, where one panel has several backlights.
_TYPES = ("firmware", "platform", "raw")
_KEYBOARD = r"(kbd|keyboard|keypad|button)[-_](zoned[-_])?backlight"
# Phones and some boards have their panel's light in the LED class.
_PANEL_LED = r"(^|[:_-])(lcd|wled)($|[:_-])|(^|:)backlight(-\d+)?$"
# An external monitor, a MacBook's Touch Bar, and a Zenbook's second screen.
_OTHER_SCREEN = "^ddcci|^appletb|^appledisplay|^asus_screenpad"
_PCI_ADDRESS = r"[0-9a-f]{4,}:[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]"


def displays() -> list[str]:
    """Their folders. The first is the likeliest to light the built-in panel."""
    leds = [path for path in _usable("leds") if _is_named(path, _PANEL_LED)]
    found = sorted(_usable("backlight"), key=_preference) + leds
    return [path for path in found if not _is_named(path, _KEYBOARD)]


def may_light_the_panel(folder: str) -> bool:
    return not _is_named(folder, _OTHER_SCREEN) and not _is_on_the_wrong_gpu(folder)


def only_screen() -> str | None:
    """The name of the built-in connector, if there is exactly one."""
    found = [
        each for each in drm.connectors() if each.is_built_in and each.status != "disconnected"
    ]
    return found[0].name if len(found) == 1 else None


def keyboards() -> list[str]:
    return [path for path in _usable("leds") + _usable("backlight") if _is_named(path, _KEYBOARD)]


def _is_named(folder: str, pattern: str) -> bool:
    return re.search(pattern, os.path.basename(folder), re.IGNORECASE) is not None


def _usable(kind: str) -> list[str]:
    """Without the lights that backlightd exports, which would then drive themselves."""
    return [
        path
        for path in lights()
        if os.path.basename(os.path.dirname(path)) == kind
        and not (is_exported(path) or _is_named(path, "^backlightd"))
        and _can_be_switched(path)
    ]


def _can_be_switched(folder: str) -> bool:
    has_levels = re.fullmatch(r"0*[1-9]\d*", read_optional(folder, "max_brightness") or "")
    return bool(has_levels) or os.path.exists(os.path.join(folder, "bl_power"))


def _parent(folder: str) -> str:
    """i915 puts its light under a connector. nvidia, ACPI and older amdgpu put it under the GPU."""
    return os.path.dirname(os.path.realpath(folder)).removesuffix("/backlight")


def _panels(connectors: list[drm.Connector]) -> list[drm.Connector]:
    return [each for each in connectors if each.is_built_in and each.status == "connected"]


def _is_on_the_wrong_gpu(folder: str) -> bool:
    parent = _parent(folder)
    own = drm.connectors_of(parent)
    if statuses := {each.status for each in own if each.is_built_in}:
        return statuses == {"disconnected"}
    # A GPU lists no connector if its driver is not loaded, or is nvidia's without modesetting.
    is_gpu = own or re.fullmatch(_PCI_ADDRESS, os.path.basename(parent))
    return bool(is_gpu and _panels(drm.connectors()))


def _preference(folder: str) -> tuple[bool, bool, int, bool, bool]:
    kind = read_optional(folder, "type") or ""
    own = drm.connectors_of(_parent(folder))
    return (
        _is_named(folder, _OTHER_SCREEN),
        _is_on_the_wrong_gpu(folder),
        _TYPES.index(kind) if kind in _TYPES else len(_TYPES),
        not _panels(own),
        # Behind a multiplexer, both GPUs may call the panel connected.
        not any(each.is_built_in and each.is_on for each in own),
    )
