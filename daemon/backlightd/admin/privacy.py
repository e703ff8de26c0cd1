"""Hiding host names, user names and serial numbers in a block that is meant to be pasted.

Every name and number that this machine knows as its own is hidden, and so is whatever stands where
one would.
"""

import glob
import os
import pwd
import re
from collections.abc import Iterator

from backlightd.ports.sysfs import read_optional, sys_path

HIDDEN = "<hidden>"
_PEOPLE_UIDS = range(1000, 65534)
_BLUETOOTH = "0005"
# A shorter name is hidden only as a whole word, since it is part of many others.
_DISTINCT_LENGTH = 5
_SERIAL_FILES = (
    # The serial number of a root hub, such as usb1, is only its controller's address.
    "bus/usb/devices/[0-9]*/serial",
    "class/dmi/id/*_serial",
    "class/input/*/uniq",
    "class/power_supply/*/serial_number",
    "firmware/devicetree/base/serial-number",
)
# In each of these, the group is private, there and wherever else it appears.
_PRIVATE_PLACES = (
    r"/(?:home|Users)/([\w.@-]*\w)",
    r"(?<![\w/])(?:/run)?/media/([\w.@-]*\w)",
    r"/by-id/([^\s\"'/]*[^\s\"'/:;,.)])",
    r"\bhid-(\S+?)-battery",
    r"(?i)(?<![\da-f])((?:[\da-f]{2}[:_-]){5}[\da-f]{2})",
    # A 1-Wire device, such as a DS18B20 thermometer.
    r"\b[\da-f]{2}-([\da-f]{12})\b",
)


def hide_names(text: str) -> str:
    placed = [name for place in _PRIVATE_PLACES for name in re.findall(place, text)]
    known = {name.strip("\0 ") for name in (*placed, *_hosts(), *_users(), *_devices())}
    patterns = [
        re.escape(name)
        if len(name) >= _DISTINCT_LENGTH
        else rf"(?<![^\W\d_]){re.escape(name)}(?![^\W\d_])"
        for name in sorted(known - {"", "root", "backlightd"}, key=len, reverse=True)
    ]
    return re.sub("|".join([r"(?<=/)root(?=/)", *patterns]), HIDDEN, text, flags=re.IGNORECASE)


def _hosts() -> Iterator[str]:
    for name in (os.uname().nodename, *(read_optional("/etc/hostname") or "").split()[-1:]):
        host, _, domain = name.partition(".")
        yield from (name, host, domain)


def _users() -> Iterator[str]:
    yield from (os.environ.get(name, "") for name in ("USER", "LOGNAME", "SUDO_USER", "DOAS_USER"))
    for user in pwd.getpwall():
        if user.pw_uid in _PEOPLE_UIDS or user.pw_uid == os.getuid():
            yield user.pw_name
            yield from re.findall(r"\w{3,}", user.pw_gecos.partition(",")[0])


def _devices() -> Iterator[str]:
    for path in (each for files in _SERIAL_FILES for each in glob.glob(sys_path(files))):
        # A short one, such as 0001, is the same on every device of its kind.
        if len(serial := read_optional(path) or "") >= _DISTINCT_LENGTH:
            yield serial
    for folder in glob.glob(sys_path("class/input/event*/device")):
        name = read_optional(folder, "name") or ""
        # People name their Bluetooth devices, and some systems do it for them: "Ann's Mouse".
        if read_optional(folder, "id/bustype") == _BLUETOOTH or re.search("['\u2019]s ", name):
            yield name
