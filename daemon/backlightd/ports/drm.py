"""The graphics drivers' connectors, in /sys/class/drm. Reading them probes no hardware."""

import glob
import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from backlightd.ports import names
from backlightd.ports.errors import DeviceError
from backlightd.ports.sysfs import members, read_optional, sys_path

# The kernel's connector types for a panel that is part of the device.
_BUILT_IN_TYPES = ("eDP", "LVDS", "DSI", "DPI", "SPI")


class Connector(NamedTuple):
    """Its state is read each time that it is asked for."""

    folder: str

    @property
    def name(self) -> str:
        """Such as eDP-1. The folder's name begins with the card's number, which may change."""
        return os.path.basename(self.folder).partition("-")[2]

    @property
    def is_built_in(self) -> bool:
        return self.name.rpartition("-")[0] in _BUILT_IN_TYPES

    @property
    def status(self) -> str:
        """`connected`, `disconnected` or `unknown`. Blanking a screen does not change it."""
        return read_optional(self.folder, "status") or "unknown"

    @property
    def is_on(self) -> bool:
        """Whether it shows a picture. A program that blanks the screen may change either file."""
        enabled, dpms = (read_optional(self.folder, name) for name in ("enabled", "dpms"))
        return enabled == "enabled" and dpms not in ("Off", "Standby", "Suspend")


def connectors() -> list[Connector]:
    return _connectors_among(members(sys_path("class/drm")))


def is_screen_on(pattern: str) -> bool:
    """Whether any connector of that name, with or without its card, is on. Raises DeviceError."""
    known = {each.folder: (each.name, os.path.basename(each.folder)) for each in connectors()}
    found = [Connector(folder) for folder in names.select(pattern, known, any_case=True)]
    if not found:
        there = ", ".join(name for name, _ in known.values()) or "none"
        raise DeviceError(f"there is no such connector in /sys/class/drm, which has {there}")
    if any(each.is_on for each in found):
        return True
    for each in found:
        if read_optional(each.folder, "enabled") not in ("enabled", "disabled"):
            raise DeviceError(f"{each.folder}/enabled cannot be read")
    return False


def connectors_of(device: str) -> list[Connector]:
    """`device` is the folder of a GPU, of its card, or of one connector."""
    places = ("", "/card*", "/drm/card*/card*")
    return _connectors_among(p for each in places for p in glob.glob(glob.escape(device) + each))


def _connectors_among(folders: Iterable[str]) -> list[Connector]:
    return [Connector(path) for path in folders if re.search(r"/card\d+-[^/]+-\d+$", path)]
