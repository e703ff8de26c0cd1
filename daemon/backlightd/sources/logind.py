"""Sleep, shutdown and idle inhibitors, from logind. Delay locks buy the time to go dark first."""

import asyncio
import logging
import os
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from backlightd.bus.connection import Connection
from backlightd.bus.names import PROPERTIES, BusError
from backlightd.bus.peer import Peer
from backlightd.core.readings import Inhibitor, Preparing
from backlightd.printable import plain
from backlightd.sources.inhibitors import MAX_INHIBITORS, MAX_REASON_LENGTH
from backlightd.tasks import spawn

log = logging.getLogger(__name__)

_NAME = "org.freedesktop.login1"
_PATH = "/org/freedesktop/login1"
_MANAGER = f"{_NAME}.Manager"
_SIGNALS = {f"{_MANAGER}.PrepareFor{what}": what for what in ("Sleep", "Shutdown")}


class Logind:
    def __init__(
        self,
        connection: Connection,
        on_state: Callable[[Preparing | None], Awaitable[None]],
        on_resume: Callable[[], None],
    ) -> None:
        """`on_state` is given None while logind is not there. The locks wait for it to end."""
        self._on_state = on_state
        self._on_resume = on_resume
        self._peer = Peer(
            connection, _NAME, lambda: self._in_turn(self._read_state), self._on_signal
        )
        self._turn = asyncio.Lock()
        self._preparing_for: set[str] = set()
        self._locks: dict[str, int] = {}
        self._inhibitors: tuple[Inhibitor, ...] = ()
        self._is_listing_due = False

    async def start(self) -> None:
        await self._peer.follow(
            *(f"member='PrepareFor{what}'" for what in _SIGNALS.values()),
            f"member='PropertiesChanged',path='{_PATH}'",
        )
        async with self._turn:
            await self._read_state()

    def _in_turn(self, step: Callable[[], Awaitable[None]]) -> None:
        async def take_turn() -> None:
            async with self._turn:
                await step()

        spawn(take_turn())

    def _on_signal(self, _path: str, signal: str, body: list[Any]) -> None:
        if (what := _SIGNALS.get(signal)) and body:
            self._in_turn(lambda: self._prepare(what, bool(body[0])))
        elif signal == f"{PROPERTIES}.PropertiesChanged" and not self._is_listing_due:
            # logind announces each inhibitor that comes or goes, but does not say which.
            self._is_listing_due = True
            self._in_turn(self._follow_inhibitors)

    async def _follow_inhibitors(self) -> None:
        before, self._is_listing_due = self._inhibitors, False
        await self._list_inhibitors()
        if self._inhibitors != before:
            await self._report()

    async def _list_inhibitors(self) -> None:
        self._inhibitors = ()
        with suppress(BusError, TypeError, ValueError):
            (listed,) = await self._peer.call(_PATH, f"{_MANAGER}.ListInhibitors", "")
            self._inhibitors = tuple(
                Inhibitor(plain(who[:MAX_REASON_LENGTH]), plain(why[:MAX_REASON_LENGTH]), uid, pid)
                for what, who, why, _mode, uid, pid in listed
                if "idle" in what.split(":")
            )[:MAX_INHIBITORS]

    async def _prepare(self, what: str, starting: bool) -> None:
        was_preparing = bool(self._preparing_for)
        (self._preparing_for.add if starting else self._preparing_for.discard)(what)
        await self._report()
        if not (starting or was_preparing):
            # We missed the start of the sleep.
            self._on_resume()
        await self._settle_locks()

    async def _read_state(self) -> None:
        """logind has come or gone, and may never send the signal that we were waiting for."""
        state = await self._peer.properties(_PATH, _MANAGER)
        self._preparing_for = {w for w in _SIGNALS.values() if state.get(f"PreparingFor{w}")}
        await self._list_inhibitors()
        await self._report()
        self._release()
        await self._settle_locks()

    async def _report(self) -> None:
        sleep, shutdown = "Sleep" in self._preparing_for, "Shutdown" in self._preparing_for
        state = Preparing(sleep, shutdown, self._inhibitors)
        await self._on_state(state if self._peer.owner else None)

    async def _settle_locks(self) -> None:
        if self._preparing_for:
            self._release()
        elif self._peer.owner is not None:
            try:
                # One lock for both would need a right that system users do not have.
                for what in sorted(_SIGNALS.values() - self._locks.keys()):
                    request = (what.lower(), "backlightd", "Switching the lights off", "delay")
                    (self._locks[what],) = await self._peer.call(
                        _PATH, f"{_MANAGER}.Inhibit", "ssss", *request, takes_descriptor=True
                    )
            except BusError as error:
                log.warning("logind gave no delay lock, so sleep may find the light on: %s", error)

    def _release(self) -> None:
        while self._locks:
            os.close(self._locks.popitem()[1])
