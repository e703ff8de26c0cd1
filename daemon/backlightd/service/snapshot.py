"""The engine's snapshot: what must outlive a restart, but not a boot.

Under systemd it is in memory, in /run. Without it, state.json counts.
"""

import json
import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from zlib import crc32

from backlightd.ports.sysfs import read_optional

log = logging.getLogger(__name__)

# Raise it when a value changes its meaning. A snapshot of another format is ignored.
_FORMAT = 1
# What is stored in place of the engine once the system has begun to shut down.
SHUT_DOWN: dict[str, Any] = {}
# The snapshot itself may be the cause of a crash, so after this many only its heat is kept.
_MAX_CRASHES = 3


def only_heat(engine: dict[str, Any]) -> dict[str, Any]:
    """The part that is always kept, since no restart may raise a thermal ceiling."""
    return {"heat": engine.get("heat", {})}


class BootFile:
    """JSON that counts only if it is whole and from this boot. Failing to keep it is no error."""

    def __init__(self, path: str, boot_id: str) -> None:
        self._path = path
        self._stamp = {"format": _FORMAT, "boot_id": boot_id}
        self._written = b""

    def read(self) -> dict[str, Any]:
        try:
            with open(os.open(self._path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
                checksum, data = file.readline(20), file.readline(1 << 24)
            found = json.loads(data) if int(checksum) == crc32(data) else {}
        except (OSError, ValueError, RecursionError):
            return {}
        return found if isinstance(found, dict) and self._stamp.items() <= found.items() else {}

    def write(self, content: dict[str, Any]) -> None:
        data = json.dumps(self._stamp | content).encode() + b"\n"
        if data == self._written:
            return
        try:
            os.makedirs(os.path.dirname(self._path) or ".", exist_ok=True)
            # In place and in one write, which is cheap enough for the event loop.
            descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_NONBLOCK, 0o600)
            with open(descriptor, "wb", buffering=0) as file:
                file.truncate(file.write(b"%d\n%s" % (crc32(data), data)))
            self._written = data
        except OSError as error:
            log.debug("cannot write %s: %s", self._path, error)


class SnapshotFile:
    def __init__(self, folder: str, boot_id: str) -> None:
        self._file = BootFile(os.path.join(folder, "snapshot.json"), boot_id)
        # It has one byte for each crash since the last clean stop.
        self._crashes = os.path.join(folder, "crashes")

    def read(self, state: bytes | None) -> dict[str, Any] | None:
        """None unless it is whole and from this boot. With another state.json, only its heat."""
        engine = self._read(state)
        if engine and len(read_optional(self._crashes) or "") >= _MAX_CRASHES:
            log.warning("after %d crashes, only the snapshot's thermal state is kept", _MAX_CRASHES)
            self.write(engine := only_heat(engine), [state])
            self.forget_crashes()
        return engine

    def count_crash(self) -> None:
        with suppress(OSError), open(self._crashes, "a") as file:
            file.write("x")

    def forget_crashes(self) -> None:
        with suppress(OSError):
            os.unlink(self._crashes)

    def _read(self, state: bytes | None) -> dict[str, Any] | None:
        match self._file.read():
            case {"engine": dict(engine), "states": list(states)}:
                is_stale = engine and crc32(state or b"") not in states
                return only_heat(engine) if is_stale else engine
        return None

    def write(self, engine: dict[str, Any], states: Iterable[bytes | None]) -> None:
        """`states` are what state.json may hold. If a person changes that file, it wins."""
        self._file.write({"states": [crc32(state or b"") for state in states], "engine": engine})
