"""Finding devices by names and glob patterns that still fit after the kernel renumbers them."""

import glob
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

from backlightd.ports.errors import DeviceError

# Numbers that depend on the order in which the kernel finds devices.
_UNSTABLE_NUMBERS = (
    r"(?:^|(?<=/))\d+(?=-[0-9a-f]{4}(?![0-9a-f]))",  # an I2C client's adapter: 10-0045
    r"(?<=[0-9A-F]{4}:[0-9A-F]{4}\.)[0-9A-F]{4}",  # a HID device: 0003:046D:C52B.0004
    r"(?<=\.)\d+(?=\.auto)",  # a platform device: HID-SENSOR-200041.6.auto
    r"(?:(?<=at bus )|(?<= device ))\d{3}",  # a USB adapter
    *(
        rf"(?<=(?<![a-z]){stem})\d+"
        for stem in (
            *("acpi_video", "amdgpu_bl", "radeon_bl", "nvidia_", "nv_backlight", "ddcci", "card"),
            *("i2c-", "spi", "input", "hidraw", "hwmon", "iio:device", r"applesmc\."),
        )
    ),
)


def stable_pattern(name: str) -> str:
    """A pattern for this name or path, with a wildcard for each number that may change."""
    pattern = re.sub("|".join(_UNSTABLE_NUMBERS), "*", glob.escape(name))
    pattern = "".join(each if each.isprintable() and each != "\ufffd" else "?" for each in pattern)
    return name if pattern == glob.escape(name) else pattern


def select(pattern: str, devices: Mapping[str, Sequence[str]], any_case: bool = False) -> list[str]:
    """The devices that `pattern` names. Each has a list of names, the usual one first.

    A name is tried as it is written before it is tried as a pattern, since it may contain a "[".
    """
    fold: Callable[[str], str] = str.lower if any_case else str
    for fits in (str.__eq__, fnmatchcase):
        for which in (slice(1), slice(1, None)):
            if found := [
                device
                for device, names in devices.items()
                if any(name and fits(fold(name), fold(pattern)) for name in names[which])
            ]:
                return found
    return []


def expand(pattern: str, root: str = "/") -> list[str]:
    """The path itself if it exists, or else the paths that match it, each device only once."""
    if os.path.exists(path := os.path.join(root, pattern)):
        return [path]
    found = [os.path.join(root, each) for each in sorted(glob.glob(pattern, root_dir=root))]
    return list({os.path.realpath(each): each for each in found if os.path.exists(each)}.values())


def first_unique(candidates: Iterable[str], device: str, find: Callable[[str], list[str]]) -> str:
    """The first candidate that finds this device and no other. Failing that, the last one."""
    *others, last = filter(None, candidates)
    wanted = [os.path.realpath(device)]
    return next((each for each in others if [*map(os.path.realpath, find(each))] == wanted), last)


def several_match(pattern: str, what: str, key: str, choices: Mapping[str, str]) -> DeviceError:
    """`choices` maps a description of each device to the value that selects it."""
    listing = "; ".join(f'{key} = "{value}" for {device}' for device, value in choices.items())
    return DeviceError(f'"{pattern}" matches {len(choices)} {what}. Choose one: {listing}')
