"""Mains or battery, low battery and the lid, from UPower."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from backlightd.bus import names
from backlightd.bus.connection import Connection
from backlightd.bus.names import BusError
from backlightd.bus.peer import Peer
from backlightd.core.readings import Power
from backlightd.core.supply import LOW_PERCENT
from backlightd.tasks import Timer, spawn

_NAME = "org.freedesktop.UPower"
_PATH = "/org/freedesktop/UPower"
_BATTERY_PATH = f"{_PATH}/devices/DisplayDevice"
# Low, critical, and about to act.
_LOW_LEVELS = (3, 4, 5)
_DISCHARGING = 2
_RETRY_SECONDS = 1.0


def _report(properties: dict[str, Any]) -> Power:
    """From the properties of UPower and of its combined battery."""
    percent = properties.get("Percentage")
    # It gives 0 for a charge that it does not know.
    charge = percent if isinstance(percent, float) and percent > 0 else None
    on_battery = bool(properties.get("OnBattery"))
    low = properties.get("WarningLevel") in _LOW_LEVELS
    if not on_battery:
        # UPower 0.99 gives no warning while a charger is online, however weak.
        low = low or (charge is not None and charge <= LOW_PERCENT)
        on_battery = low = low and properties.get("State") == _DISCHARGING
    return Power(on_battery, low, bool(properties.get("LidIsClosed")), has_battery=bool(charge))


class UPower:
    def __init__(self, connection: Connection, on_power: Callable[[Power | None], None]) -> None:
        """`on_power` is given None while UPower is not there."""
        self._connection = connection
        self._on_power = on_power
        self._properties: dict[str, Any] = {}
        self._turn = asyncio.Lock()
        self._retry = Timer()
        self._peer = Peer(connection, _NAME, self._refresh_soon, self._on_signal)

    async def start(self) -> None:
        rules = (f"path='{path}',member='PropertiesChanged'" for path in (_PATH, _BATTERY_PATH))
        await self._peer.follow(*rules)
        await self._refresh()

    async def wake(self) -> None:
        """Where UPower is installed it starts only when somebody asks for it."""
        with suppress(BusError):
            await self._connection.call_bus("StartServiceByName", "su", _NAME, 0)

    def _on_signal(self, _path: str, signal: str, body: list[Any]) -> None:
        if signal == f"{names.PROPERTIES}.PropertiesChanged":
            # Most changes are of the energy or the time left, and are worth no call.
            before = _report(self._properties)
            self._properties |= body[1]
            if _report(self._properties) != before or body[2] or self._turn.locked():
                self._refresh_soon()

    def _refresh_soon(self) -> None:
        spawn(self._refresh())

    async def _refresh(self) -> None:
        async with self._turn:
            system = await self._peer.properties(_PATH, _NAME)
            # It may own its name a moment before it can answer.
            self._retry.cancel()
            if not system and self._peer.owner is not None:
                self._retry.set_by(_RETRY_SECONDS, self._refresh_soon)
            battery = await self._peer.properties(_BATTERY_PATH, f"{_NAME}.Device")
            self._properties = system | battery
            self._on_power(_report(self._properties) if system else None)
