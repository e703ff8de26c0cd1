"""A backlight or an LED that this process owns, through our module. kernel/ulight.h is the ABI."""

import errno
import fcntl
import os
import struct
from enum import IntEnum
from typing import NamedTuple

from backlightd.ports.errors import opening
from backlightd.ports.sysfs import dev_path, sys_path

DEVICE = dev_path("ulight")
HOW_TO_GET = (
    "install the package backlightd-dkms, or build the source's kernel/ folder; "
    "then run `sudo modprobe ulight && sudo systemctl reload backlightd`"
)
NAME_BYTES = 63

SETUP = struct.Struct("=64s4I")
STATE = SHOW = struct.Struct("=2I")
ULIGHT_SHOW = 0x4008BB80
REQUESTED, BLANKED = 1, 2
SCALE_LINEAR, SCALE_NON_LINEAR = 1, 2
KIND_RAW_BACKLIGHT = 3


class LightKind(IntEnum):
    BACKLIGHT = 1
    LED = 2

    def folder(self, name: str) -> str:
        return sys_path("class", "leds" if self is LightKind.LED else "backlight", name)


class Update(NamedTuple):
    # The level that was written since the last read.
    request: int | None
    blanked: bool


def register(kind: int, name: str, max_level: int, level: int, is_linear: bool) -> int:
    """The device exists until the descriptor that this returns is closed."""
    with opening(DEVICE, HOW_TO_GET):
        descriptor = os.open(DEVICE, os.O_RDWR)
    scale = SCALE_LINEAR if is_linear else SCALE_NON_LINEAR
    try:
        os.write(descriptor, SETUP.pack(name.encode(), kind, max_level, level, scale))
    except OSError as error:
        os.close(descriptor)
        if error.errno == errno.EINVAL and kind == KIND_RAW_BACKLIGHT:
            # The module of release 1.1 has only the one kind of backlight.
            return register(LightKind.BACKLIGHT, name, max_level, level, is_linear)
        raise
    return descriptor


def read(descriptor: int) -> Update:
    level, flags = STATE.unpack(os.read(descriptor, STATE.size))
    return Update(level if flags & REQUESTED else None, bool(flags & BLANKED))


def show(descriptor: int, level: int, limit: int) -> None:
    """Sets `brightness`, and the most that `actual_brightness` shows. It is never read back."""
    fcntl.ioctl(descriptor, ULIGHT_SHOW, SHOW.pack(level, limit))
