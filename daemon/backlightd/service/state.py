"""state.json: each bank's intent, and the boot in which it was last used.

Whatever is not understood, and every entry for a bank that is not configured, is kept as it is.
"""

import errno
import json
import logging
import os
from itertools import count
from typing import Any

from backlightd.core.intent import Auto, Intent
from backlightd.core.lux import read_points
from backlightd.ports.errors import describe
from backlightd.ports.files import write_atomically

log = logging.getLogger(__name__)

VERSION = 1
_MAX_BYTES = 16_000_000
# Indenting is for a person who reads the file. It is slow, and can multiply the size.
_MAX_INDENTED_BYTES = 20_000
# Python can read deeper nesting than it can always write back.
_MAX_DEPTH = 100


def _number(value: object, low: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= 100:
        raise ValueError("a brightness is out of range")
    return float(value)


def _depth(value: object) -> int:
    items = list(value.values()) if isinstance(value, dict) else value
    return 1 + max(map(_depth, items), default=0) if isinstance(items, list) else 0


def _intent(entry: object) -> Intent:
    if not isinstance(entry, dict):
        raise ValueError("a bank's entry is not an object")
    enabled, auto = entry.get("enabled", True), entry.get("auto")
    if not isinstance(enabled, bool) or not isinstance(auto, bool | None):
        raise ValueError("a switch is neither true nor false")
    battery, offset = entry.get("battery_brightness"), _number(entry.get("auto_offset", 0), -100)
    brightness = _number(entry.get("brightness"), 0)
    # Release 1.1.0 marked a light that was put out with this offset, which is dark in any light.
    was_put_out = offset == -100
    mode = Auto.FOLLOWING
    if auto is False:
        mode = Auto.OFF
    elif not brightness and (was_put_out or entry.get("put_out") is True):
        mode = Auto.PUT_OUT
    elif entry.get("awaits_reading") is True:
        mode = Auto.AWAITS_READING
    battery = None if battery is None else _number(battery, 0)
    points = read_points(entry.get("auto_points", []))
    return Intent(brightness, enabled, battery, mode, 0.0 if was_put_out else offset, points)


class StateFile:
    def __init__(self, folder: str, boot_id: str) -> None:
        self.path = os.path.join(folder, "state.json")
        self.writable = True
        self.boot_id = boot_id
        self._document: dict[str, Any] = {"version": VERSION, "banks": {}}
        self.on_disk: bytes | None = None
        try:
            self._load()
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, RecursionError) as error:
            self._set_aside(describe(error))
        # By bank: the saved intent, and whether it is from this boot.
        self.saved = {
            name: (_intent(entry), entry.get("boot_id") == boot_id)
            for name, entry in self._document["banks"].items()
        }

    def _load(self) -> None:
        with open(
            self.path, "rb", opener=lambda p, flags: os.open(p, flags | os.O_NONBLOCK)
        ) as file:
            data = file.read(_MAX_BYTES + 1) or b""
        if len(data) > _MAX_BYTES:
            raise ValueError("it is larger than 16 MB")
        document = json.loads(data)
        version = document.get("version") if isinstance(document, dict) else None
        if type(version) is not int or version < 1:
            raise ValueError("it has no version")
        if version > VERSION:
            self.writable = False
            log.warning(
                "%s is from a newer backlightd (format %d): leaving it alone, and saving nothing",
                self.path,
                version,
            )
            return
        entries, trouble = document.get("banks"), None
        if not isinstance(entries, dict):
            raise ValueError("it has no banks")
        if _depth(document) > _MAX_DEPTH:
            raise ValueError("it is nested too deeply")
        self._document = document | {"banks": {}}
        for name, entry in entries.items():
            try:
                _intent(entry)
                self._document["banks"][name] = entry
            except ValueError as error:
                trouble = error
        if trouble is not None:
            raise trouble
        self.on_disk = data

    def _set_aside(self, reason: str) -> None:
        names = (f"{self.path}.ruined" + (f".{n}" if n else "") for n in count())
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            os.rename(self.path, aside)
        except OSError as error:
            self.writable = False
            outcome = f"it cannot be set aside ({error.strerror}), so nothing will be saved"
        else:
            outcome = f"set aside as {aside}"
        log.warning("%s cannot be used (%s): %s", self.path, reason, outcome)

    def put(self, bank: str, intent: Intent, is_last_of_boot: bool = False) -> None:
        entry, mode = self._document["banks"].setdefault(bank, {}), intent.auto
        if not entry or _intent(entry) != intent.following():
            # Null and true both mean that it follows ambient light.
            auto = False if mode is Auto.OFF else None if entry.get("auto") is None else True
            entry.update(intent._asdict(), auto=auto, auto_points=list(intent.auto_points))
            if not intent.auto_points:
                del entry["auto_points"]
            for key, marks in (("awaits_reading", Auto.AWAITS_READING), ("put_out", Auto.PUT_OUT)):
                entry.pop(key, None)
                entry |= {key: True} if mode is marks else {}
        # A soft reboot keeps the boot id, so at shutdown it is left out.
        entry["boot_id"] = "" if is_last_of_boot else self.boot_id

    def encode(self) -> bytes:
        text = json.dumps(self._document, separators=(",", ":"))
        if len(text) <= _MAX_INDENTED_BYTES:
            text = json.dumps(self._document, indent=2)
        return text.encode() + b"\n"

    def write(self, data: bytes) -> None:
        """Blocks. After a crash or a power cut the file is the old one or the new one, whole."""
        if not self.writable or data == self.on_disk:
            return
        if len(data) > _MAX_BYTES:
            raise OSError(errno.EFBIG, "it would be too large to read back")
        os.makedirs(os.path.dirname(self.path) or ".", exist_ok=True)
        write_atomically(self.path, data, draft=f"{self.path}.new")
        self.on_disk = data
