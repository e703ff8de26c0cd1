"""Input devices. What one can do is asked of sysfs, so one that is of no use is never opened."""

import array
import errno
import fcntl
import os
import re
import struct
import time
from collections.abc import Collection, Iterable
from typing import NamedTuple

from backlightd.ports.sysfs import read_optional, sys_path

EV_SYN, EV_KEY, EV_REL, EV_ABS, EV_REP = 0x00, 0x01, 0x02, 0x03, 0x14
SYN_REPORT, SYN_DROPPED = 0, 3
ABS_MT_TRACKING_ID = 0x39
RELEASE, PRESS, REPEAT = 0, 1, 2

_KEY_COUNT, _MAX_SLOTS = 0x300, 63
_EVIOCSMASK, _EVIOCGRAB, _EVIOCSCLOCKID = 0x40104593, 0x40044590, 0x400445A0
_EVIOCGKEY = 0x80004518 | _KEY_COUNT // 8 << 16
_ABS_INFO = struct.Struct("iiiiii")
# Add the axis.
_EVIOCGABS = 0x80004540 | _ABS_INFO.size << 16
_EVIOCGMTSLOTS = 0x8000450A | 4 * (1 + _MAX_SLOTS) << 16
# The time is two unsigned longs, even where time_t is wider.
EVENT = struct.Struct("LLHHi")
_MASK, _CLOCK_ID = struct.Struct("IIQ"), struct.Struct("i")
_WORD_BITS = 8 * array.array("L").itemsize
# More than the kernel queues for one reader.
_READ_BYTES = 8192 * EVENT.size


class Event(NamedTuple):
    time: float
    kind: int
    code: int
    value: int


class Axis(NamedTuple):
    value: int
    minimum: int
    maximum: int

    @property
    def middle(self) -> float:
        return (self.minimum + self.maximum) / 2


def _bitmap(bits: Iterable[int]) -> "array.array[int]":
    words = array.array("L", [0] * (_KEY_COUNT // _WORD_BITS))
    for bit in bits:
        words[bit // _WORD_BITS] |= 1 << bit % _WORD_BITS
    return words


def _bits(words: Iterable[int]) -> set[int]:
    return {
        n * _WORD_BITS + bit
        for n, word in enumerate(words)
        for bit in range(word.bit_length())
        if word >> bit & 1
    }


def attribute(path: str, name: str) -> str:
    """Empty if the device has none."""
    return read_optional(sys_path("class/input", os.path.basename(path), "device", name)) or ""


def capabilities(path: str, kind: str) -> set[int]:
    """`kind` is "ev", "key", "rel", "abs", "msc", "sw" or "properties"."""
    words = attribute(path, kind if kind == "properties" else f"capabilities/{kind}")
    return _bits(int(word, 16) for word in reversed(re.findall(r"\b[0-9a-f]+\b", words)))


class InputDevice:
    def __init__(self, path: str, wanted: dict[int, Collection[int]], writable: bool = False):
        """`wanted` has codes by event type. The kernel filters out all others."""
        self.path = path
        self.wanted = wanted
        self.is_writable = writable
        self.descriptor = os.open(path, (os.O_RDWR if writable else os.O_RDONLY) | os.O_NONBLOCK)
        try:
            self._control(_EVIOCSCLOCKID, _CLOCK_ID.pack(time.CLOCK_MONOTONIC))
            self.filter(wanted)
        except OSError:
            self.close()
            raise

    def _control(self, request: int, argument: "bytes | int | array.array[int]") -> None:
        try:
            fcntl.ioctl(self.descriptor, request, argument)
        except OSError as error:
            # The demo and the tests stand a pipe in for a device.
            if error.errno != errno.ENOTTY:
                raise

    def filter(self, wanted: dict[int, Collection[int]]) -> None:
        # The mask of EV_SYN is that of the event types. It keeps out scan codes, too.
        for kind, codes in {**wanted, EV_SYN: wanted.keys()}.items():
            words = _bitmap(codes)
            address, length = words.buffer_info()
            self._control(_EVIOCSMASK, _MASK.pack(kind, length * words.itemsize, address))

    def read(self) -> list[Event]:
        """The wanted events, and SYN_DROPPED for any that were lost. OSError means it is gone."""
        try:
            data = os.read(self.descriptor, _READ_BYTES)
        except BlockingIOError:
            return []
        if not data:
            raise OSError("the input device has gone")
        return [
            Event(seconds + micros / 1e6, kind, code, value)
            for seconds, micros, kind, code, value in EVENT.iter_unpack(data)
            if code in self.wanted.get(kind, ()) or (kind, code) == (EV_SYN, SYN_DROPPED)
        ]

    def keys_down(self) -> set[int]:
        keys = _bitmap(())
        self._control(_EVIOCGKEY, keys)
        return _bits(keys)

    def axis(self, code: int) -> Axis:
        info = array.array("i", bytes(_ABS_INFO.size))
        self._control(_EVIOCGABS + code, info)
        # One that states no range is taken for a byte, at rest.
        return Axis(*info[:3]) if info[1] < info[2] else Axis(128, 0, 255)

    def is_touched(self) -> bool:
        slots = array.array("i", [ABS_MT_TRACKING_ID, *[-1] * _MAX_SLOTS])
        try:
            self._control(_EVIOCGMTSLOTS, slots)
        except OSError as error:
            # It has no slots.
            if error.errno != errno.EINVAL:
                raise
        return max(slots[1:]) >= 0

    def grab(self, grabbed: bool) -> None:
        """While grabbed, no other reader gets its events. Closing the device ends a grab."""
        self._control(_EVIOCGRAB, int(grabbed))

    def send(self, kind: int, code: int, value: int) -> None:
        report = EVENT.pack(0, 0, EV_SYN, SYN_REPORT, 0)
        os.write(self.descriptor, EVENT.pack(0, 0, kind, code, value) + report)

    def close(self) -> None:
        os.close(self.descriptor)
