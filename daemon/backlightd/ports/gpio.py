"""GPIO lines. An output is requested through gpiod and then driven by descriptor.

gpiod cannot adopt a descriptor that an earlier process left, so values go by the kernel's ioctl.
"""

import ctypes
import errno
import os
import re

import gpiod
from gpiod.line import Direction, Edge, Value

from backlightd.ports.descriptors import DescriptorStore, StoredMemo
from backlightd.ports.errors import DeviceError, InUseError, RivalError, opening
from backlightd.ports.names import select
from backlightd.ports.sysfs import members

_GET_VALUES = 0xC010B40E
_SET_VALUES = 0xC010B40F
_Values = ctypes.c_uint64 * 2  # bits, mask
_LOW, _HIGH = _Values(0, 1), _Values(1, 1)
_CONSUMER = "backlightd"
_IF_MISSING = "`gpioinfo` lists the lines"


def _ioctl_of(library: ctypes.CDLL) -> "ctypes._NamedFuncPointer":
    library.ioctl.argtypes = (ctypes.c_int, ctypes.c_ulong, ctypes.c_void_p)
    return library.ioctl


_ioctl = _ioctl_of(ctypes.CDLL(None, use_errno=True))
# Keeps the interpreter's lock: giving it up between edges lets another thread stretch a pulse.
_ioctl_unyielding = _ioctl_of(ctypes.PyDLL(None, use_errno=True))


def find_line(spec: str) -> tuple[str, int]:
    """The chip's path and the offset of a line given as gpiochipN:OFFSET, NAME or LABEL:OFFSET."""
    if numbered := re.fullmatch(r"(/.+|gpiochip\d+):(\d+)", spec):
        return os.path.realpath(os.path.join("/dev", numbered[1])), int(numbered[2])
    found: list[tuple[str, int]] = []
    labels, trouble = {}, None
    for path in members("/dev"):
        if re.fullmatch(r"/dev/gpiochip\d+", path) and not os.path.islink(path):
            try:
                with opening(path, _IF_MISSING), gpiod.Chip(path) as chip:
                    info = chip.get_info()
                    labels[path] = [info.label]
                    lines = range(info.num_lines)
                    found += [(path, n) for n in lines if chip.get_line_info(n).name == spec]
            except OSError as error:
                trouble = error
    # A line's own name comes first, since it may contain a colon too.
    if not found and (labelled := re.fullmatch(r"(.+?)\s*:\s*([0-9]{1,9})", spec)):
        found = [(path, int(labelled[2])) for path in select(labelled[1], labels)]
    if len(found) > 1:
        places = " and ".join(f"{os.path.basename(path)}:{offset}" for path, offset in found)
        raise DeviceError(f"{places} are all named {spec!r}: give one of those instead")
    if not found:
        chips = ", ".join(repr(label) for (label,) in labels.values()) or "none"
        raise trouble or DeviceError(
            f"no GPIO line is named {spec!r}: {_IF_MISSING}. "
            f"One with no name is written LABEL:OFFSET (the chips' labels are: {chips})"
        )
    return found[0]


def _request(path: str, offset: int, settings: gpiod.LineSettings) -> gpiod.LineRequest:
    with opening(path, _IF_MISSING), gpiod.Chip(path) as chip:
        if offset >= (count := chip.get_info().num_lines):
            raise DeviceError(f"{path} has {count} lines, counted from 0: {_IF_MISSING}")
        line, what = chip.get_line_info(offset), f"line {offset} of {path}"
        if line.used and line.consumer == _CONSUMER:
            raise RivalError(what)
        if line.used:
            raise InUseError(f"{what} is in use by {line.consumer or 'the kernel'}")
        try:
            return chip.request_lines({offset: settings}, consumer=_CONSUMER)
        except FileNotFoundError:
            # An MCP2221's driver answers so for a pin that has one of its other functions.
            raise DeviceError(f"{what} is not set up as a GPIO in the adapter") from None


class GpioLine:
    def __init__(self, store: DescriptorStore, spec: str, high: bool, timed: bool) -> None:
        path, offset = find_line(spec)
        self.name = f"line-{path}-{offset}"
        self._store = store
        self._set = _ioctl_unyielding if timed else _ioctl
        held = store.get(self.name)
        if held is None or _ioctl(held, _GET_VALUES, _Values(0, 1)) < 0:
            # A held descriptor goes stale when its GPIO chip is removed.
            settings = gpiod.LineSettings(Direction.OUTPUT, output_value=Value(int(high)))
            with _request(path, offset, settings) as request:
                held = store.keep(self.name, os.dup(request.fd))
        self._descriptor = held

    @property
    def memo(self) -> StoredMemo:
        return self._store.memo(self.name)

    def get(self) -> bool:
        values = _Values(0, 1)
        if _ioctl(self._descriptor, _GET_VALUES, values) < 0:
            raise _last_error()
        return bool(values[0] & 1)

    def set(self, high: bool) -> None:
        if self._set(self._descriptor, _SET_VALUES, _HIGH if high else _LOW) < 0:
            raise _last_error()


class GpioInput:
    def __init__(self, spec: str, active_low: bool) -> None:
        self.path, self._offset = find_line(spec)
        settings = gpiod.LineSettings(Direction.INPUT, Edge.BOTH, active_low=active_low)
        try:
            self._request = _request(self.path, self._offset, settings)
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
            raise DeviceError(f"{spec} cannot interrupt, so use a line that can") from None
        self.descriptor = self._request.fd

    def is_active(self) -> bool:
        return self._request.get_value(self._offset) == Value.ACTIVE

    def changes(self) -> list[bool]:
        # The kernel has allowed for `active_low`. Reading edges does not wait for an I2C bus.
        edges = self._request.read_edge_events()
        return [edge.event_type == gpiod.EdgeEvent.Type.RISING_EDGE for edge in edges]

    def close(self) -> None:
        self._request.release()


def _last_error() -> OSError:
    code = ctypes.get_errno() or errno.EIO
    return OSError(code, os.strerror(code), "the GPIO line")
