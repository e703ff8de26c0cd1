"""The attributes in /sys/class/power_supply, and the kernel's events when they change."""

import asyncio
import logging
import os
import socket
from collections.abc import Callable
from contextlib import suppress

from backlightd.core.readings import Supply
from backlightd.ports.sysfs import members, read_optional, sys_path

log = logging.getLogger(__name__)

_NETLINK_KOBJECT_UEVENT, _KERNEL_GROUP = 15, 1
_ATTRIBUTES = ("type", "scope", "present", "online", "status", "capacity")
# Each read may be a transfer on a slow bus, so these are read only where `capacity` is no use.
_OTHER_GAUGES = (
    "capacity_level",
    *("energy_now", "energy_avg", "energy_full", "energy_full_design"),
    *("charge_now", "charge_avg", "charge_full", "charge_full_design"),
)


def find_supplies() -> dict[str, list[str]]:
    """Each one's folder, with those of its USB-C ports."""
    folders = members(sys_path("class/power_supply"))
    return {path: members(os.path.join(path, "device/typec")) for path in folders}


def read_supplies(find: Callable[[], dict[str, list[str]]] = find_supplies) -> list[Supply]:
    return [_read(path, ports) for path, ports in find().items()]


def _read(path: str, ports: list[str]) -> Supply:
    def attributes(names: tuple[str, ...]) -> dict[str, str]:
        return {name: text for name in names if (text := read_optional(path, name))}

    supply = attributes(_ATTRIBUTES) | {"name": os.path.basename(path)}
    if not supply.get("capacity", "").isdecimal():
        supply |= attributes(_OTHER_GAUGES)
    # A USB-C controller's supply is online whichever way the power flows.
    in_use = [port for port in ports if os.path.isdir(f"{port}/{os.path.basename(port)}-partner")]
    roles = [role for port in in_use or ports if (role := read_optional(port, "power_role"))]
    if roles:
        supply["power_role"] = "source" if all("[source]" in role for role in roles) else "sink"
    return supply


class SupplyEvents:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._loop = asyncio.get_running_loop()
        self._socket: socket.socket | None = None
        try:
            kind = socket.SOCK_DGRAM | socket.SOCK_NONBLOCK
            self._socket = socket.socket(socket.AF_NETLINK, kind, _NETLINK_KOBJECT_UEVENT)
            self._socket.bind((0, _KERNEL_GROUP))
        except OSError as error:
            log.debug("no kernel events, so power supplies are only polled: %s", error)
        else:
            self._loop.add_reader(self._socket, self._read_events, self._socket)

    def _read_events(self, uevents: socket.socket) -> None:
        # An event is only a cue to look. An error may mean that one was lost, so it is a cue too.
        with suppress(OSError):
            if b"SUBSYSTEM=power_supply" not in uevents.recv(8192):
                return
        self._on_change()

    def close(self) -> None:
        if self._socket is not None:
            self._loop.remove_reader(self._socket)
            self._socket.close()
        self._socket = None
