"""Keeping host names, user names and serial numbers out of a report.

Free text, such as a comment, could hold anything, so it is left out. In what remains, every name
and number that this machine knows as its own is hidden, and so is whatever stands where one would.
"""

import glob
import json
import os
import pwd
import re
from collections.abc import Iterator
from typing import Any

from backlightd.config.keys import TABLES
from backlightd.config.syntax import UNREADABLE, fold_key, key_as_written
from backlightd.ports.sysfs import read_optional, sys_path

HIDDEN = "<hidden>"
_KEYS = {key for rows in TABLES.values() for key in rows}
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


def _is_known(key: str) -> bool:
    return fold_key(key) in _KEYS


def settings(table: dict[str, Any], title: str = "") -> Iterator[str]:
    """A parsed file as lines, so with no comments. The value of an unknown key is hidden."""
    inner = {key: value for key, value in table.items() if _tables_in(value)}
    if title and (len(inner) < len(table) or not table):
        yield f"[{title}]"
    for key, value in table.items():
        if key not in inner:
            is_shown = _is_known(key) and value != UNREADABLE
            shown = json.dumps(value, ensure_ascii=False, default=str) if is_shown else HIDDEN
            # A line that is not TOML may be a remark, whose first word only looks like a key.
            is_remark = value == UNREADABLE and not _is_known(key)
            yield HIDDEN if is_remark else f"{key_as_written(key)} = {shown}"
    for key, value in inner.items():
        name = HIDDEN if key.startswith(UNREADABLE) else key_as_written(key)
        for each in _tables_in(value):
            yield from settings(each, f"{title}.{name}".removeprefix("."))


def _tables_in(value: object) -> list[dict[str, Any]]:
    items = value if isinstance(value, list) else [value]
    return [each for each in items if isinstance(each, dict)]


def without_free_text(mistake: str) -> str:
    """A message about a mistake quotes the file, which may be at a comment or an unknown key."""
    start, found, line = mistake.partition(" is not valid TOML: ")
    if found:
        is_setting = line.startswith("[") or _is_known(re.split("[=:]", line)[0])
        return start + found + (re.sub("(#|;|//).*", HIDDEN, line) if is_setting else HIDDEN)
    setting = re.search(r"(\S+) = (.*): ", mistake)
    if setting is None or (_is_known(setting[1]) and "{" not in setting[2]):
        return mistake
    return mistake[: setting.start(2)] + HIDDEN + mistake[setting.end(2) :]
