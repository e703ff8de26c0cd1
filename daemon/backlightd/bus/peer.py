"""Another service on the bus, which may be absent, start late or restart."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from backlightd.bus import names
from backlightd.bus.connection import Connection, unwrap
from backlightd.bus.library import Message
from backlightd.bus.names import BusError

# The object's path, the signal's name with its interface, and its arguments.
OnSignal = Callable[[str, str, list[Any]], None]


class Peer:
    """Anyone may send us any signal, so only those from the name's current owner count."""

    def __init__(
        self, connection: Connection, name: str, on_owner: Callable[[], None], on_signal: OnSignal
    ) -> None:
        self.owner: str | None = None
        self._connection = connection
        self._name = name
        self._on_owner = on_owner
        self._on_signal = on_signal
        self._announced = False

    async def follow(self, *rules: str) -> None:
        """Add the match rules and look up the owner. `on_owner` reports only later changes."""
        call_bus = self._connection.call_bus
        self._connection.signal_handlers.append(self._receive)
        owners = (
            f"type='signal',sender='{names.DBUS}',member='NameOwnerChanged',arg0='{self._name}'"
        )
        await call_bus("AddMatch", "s", owners)
        for rule in rules:
            await call_bus("AddMatch", "s", f"type='signal',sender='{self._name}',{rule}")
        with suppress(BusError):
            (owner,) = await call_bus("GetNameOwner", "s", self._name)
            if not self._announced:
                self.owner = owner

    async def call(
        self, path: str, method: str, signature: str, *body: Any, **how: Any
    ) -> list[Any]:
        if self.owner is None:
            raise BusError(names.NO_REPLY, f"{self._name} is not running")
        return await self._connection.call(self.owner, path, method, signature, body, **how)

    async def properties(self, path: str, interface: str) -> dict[str, Any]:
        """Empty if they cannot be read."""
        try:
            method = f"{names.PROPERTIES}.GetAll"
            return dict(*await self.call(path, method, "s", interface, returns="a{sv}"))
        except BusError:
            return {}

    def _receive(self, signal: Message) -> None:
        if signal.sender == names.DBUS:
            if signal.member == "NameOwnerChanged" and signal.body[0] == self._name:
                self.owner, self._announced = signal.body[2] or None, True
                self._on_owner()
        elif signal.sender == self.owner:
            name = f"{signal.interface}.{signal.member}"
            if name != f"{names.PROPERTIES}.PropertiesChanged" or signal.signature == "sa{sv}as":
                self._on_signal(str(signal.path), name, unwrap(signal.body))
