"""IIO devices, and the numbers in their files."""

import math
import os
from collections.abc import Callable
from functools import partial

from backlightd.ports.errors import DeviceError
from backlightd.ports.sysfs import members, read_optional, read_text, sys_path


def devices() -> dict[str, tuple[str, ...]]:
    """Each one's folder, with its name, its label, its parent's name and its number."""
    return {
        path: (
            read_optional(path, "name") or "",
            read_optional(path, "label") or "",
            os.path.realpath(path).split("/")[-2] if os.path.islink(path) else "",
            os.path.basename(path).removeprefix("iio:"),
        )
        for path in members(sys_path("bus/iio/devices"))
    }


def to_number(path: str, text: str | float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise DeviceError(f"{path} reads {str(text)[:20]!r}, which is not a number")
    return value


def channel_reader(path: str, kind: str) -> Callable[[], float]:
    """It reads in the kernel's unit for this kind of channel. `path` ends in _input or _raw."""
    if not path.endswith("_raw"):
        return partial(_read, path)
    folder, own = os.path.split(path.removesuffix("raw"))

    def attribute(name: str) -> str | None:
        # It may be the channel's own, or be shared by its kind, by all inputs, or by the device.
        files = (os.path.join(folder, each + name) for each in (own, f"in_{kind}_", "in_", ""))
        return next(filter(os.path.isfile, files), None)

    return partial(_read, path, attribute("offset"), attribute("scale"))


def _read(path: str, offset_file: str | None = None, scale_file: str | None = None) -> float:
    """A driver may change the scale with the light, so it is read each time."""
    files = path, offset_file, scale_file
    value, offset, scale = (to_number(file, read_text(file)) if file else 0.0 for file in files)
    # A scale of 0 means that the driver does not know it.
    return to_number(path, (value + offset) * (scale or 1.0))
