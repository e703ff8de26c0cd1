"""The kernel's events when a file or folder changes."""

import ctypes
import os
import struct
from collections.abc import Iterator

MODIFY = 0x002
ATTRIB = 0x004
CLOSE_WRITE = 0x008
CLOSE_NOWRITE = 0x010
OPEN = 0x020
MOVED_TO = 0x080
CREATE = 0x100
DELETE = 0x200
# struct inotify_event: the watch, the event, a cookie, and the length of the name that follows.
_EVENT = struct.Struct("iIII")

_libc = ctypes.CDLL(None, use_errno=True)
# Keeps the interpreter's lock. Winning it back can take milliseconds, by when the answer is stale.
_read = ctypes.PyDLL(None).read
_read.argtypes = (ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t)


class Inotify:
    def __init__(self) -> None:
        self.descriptor: int = _libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self.descriptor < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), "inotify")
        self._buffer = ctypes.create_string_buffer(1 << 14)

    def add(self, path: str, events: int) -> int:
        """The number of the watch, or -1 if there can be none."""
        return int(_libc.inotify_add_watch(self.descriptor, os.fsencode(path), events))

    def watch(self, path: str, events: int) -> bool:
        return self.add(path, events) >= 0

    def events(self) -> Iterator[tuple[int, int]]:
        """Each watch and its event, for as many as one read gives."""
        offset, size = 0, _read(self.descriptor, self._buffer, len(self._buffer))
        while offset < size:
            watch, event, _, length = _EVENT.unpack_from(self._buffer, offset)
            offset += _EVENT.size + length
            yield watch, event

    def drain(self) -> bool:
        """Whether any event arrived."""
        try:
            return bool(os.read(self.descriptor, 1 << 16))
        except BlockingIOError:
            return False

    def close(self) -> None:
        os.close(self.descriptor)
