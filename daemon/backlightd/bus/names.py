"""The names that the daemon and its clients agree on."""

import re
from functools import lru_cache
from typing import NamedTuple

NAME = "io.backlightd1"
ROOT = "/io/backlightd1"
MANAGER = f"{NAME}.Manager"
BANK = f"{NAME}.Bank"
CHIP = f"{NAME}.Chip"
SIMULATOR = f"{NAME}.Simulator"

DBUS = "org.freedesktop.DBus"
DBUS_PATH = "/org/freedesktop/DBus"
PROPERTIES = f"{DBUS}.Properties"
INTROSPECTABLE = f"{DBUS}.Introspectable"
PEER = f"{DBUS}.Peer"
OBJECT_MANAGER = f"{DBUS}.ObjectManager"

ACCESS_DENIED = f"{DBUS}.Error.AccessDenied"
FAILED = f"{DBUS}.Error.Failed"
INVALID_ARGS = f"{DBUS}.Error.InvalidArgs"
LIMITS_EXCEEDED = f"{DBUS}.Error.LimitsExceeded"
NOT_SUPPORTED = f"{DBUS}.Error.NotSupported"
UNKNOWN_METHOD = f"{DBUS}.Error.UnknownMethod"
DISCONNECTED = f"{DBUS}.Error.Disconnected"
NO_REPLY = f"{DBUS}.Error.NoReply"
NO_SERVER = f"{DBUS}.Error.NoServer"
CHIP_UNAVAILABLE = f"{NAME}.Error.ChipUnavailable"
INVALID_CONFIGURATION = f"{NAME}.Error.InvalidConfiguration"


class BusError(Exception):
    """A D-Bus error, on its way to a caller or back from a call."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(text)
        self.name = name


class Caller(NamedTuple):
    """Who made a call, according to the bus. `pid` is 0 if the bus does not know it."""

    uid: int
    pid: int


@lru_cache(maxsize=256)
def object_path(kind: str, name: str) -> str:
    """Each byte that a path cannot hold becomes an underscore and two hex digits."""
    element = re.sub(rb"\W", lambda match: b"_%02x" % match[0][0], name.encode())
    return f"{ROOT}/{kind}/{element.decode()}"
