"""IIO devices, and the numbers in their files."""

import math
import os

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


def to_number(path: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise DeviceError(f"{path} reads {text[:20]!r}, which is not a number")
    return value


def read_channel(path: str, kind: str) -> float:
    """In the unit that the kernel gives this kind of channel. `path` ends in _input or _raw."""
    value = to_number(path, read_text(path))
    if not path.endswith("_raw"):
        return value
    folder, own = os.path.split(path.removesuffix("raw"))

    def attribute(name: str) -> float:
        # It may be the channel's own, or be shared by its kind, by all inputs, or by the device.
        files = (os.path.join(folder, each + name) for each in (own, f"in_{kind}_", "in_", ""))
        return next((to_number(f, read_text(f)) for f in files if os.path.isfile(f)), 0.0)

    # A scale of 0 means that the driver does not know it.
    value = (value + attribute("offset")) * (attribute("scale") or 1.0)
    return to_number(path, str(value))
