"""Authorisation. Root may do anything, the group `video` may set the light, else polkit decides."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from backlightd.bus import names
from backlightd.bus.callers import GROUP, BusClient, Callers, remember
from backlightd.bus.connection import Connection
from backlightd.bus.library import Variant
from backlightd.bus.names import BusError, Caller
from backlightd.tasks import spawn

SET_BRIGHTNESS = f"{names.NAME}.set-brightness"
_POLKIT = "org.freedesktop.PolicyKit1"
# How long polkit's answer is cached. After half this time it is renewed in the background.
_ANSWER_SECONDS = 1.0
_POLKIT_SECONDS = 10
_PASSWORD_SECONDS = 300


class _Answer(NamedTuple):
    allowed: bool
    at: float


class Authority:
    def __init__(self, connection: Connection, hold_calls: Callable[[bool], None]) -> None:
        """`connection` is not the one being served, so that no answer waits behind a flood."""
        self.callers = Callers(connection, hold_calls)
        self._connection = connection
        self._now = asyncio.get_running_loop().time
        self._answers: dict[str, _Answer] = {}
        self._renewals: dict[str, asyncio.Task[bool]] = {}

    def known_to_allow(self, client: BusClient, action: str | None) -> bool:
        """Without waiting for polkit. Anyone may do None."""
        return action is None or self._known(client, action) is True

    async def check(
        self, client: BusClient, action: str | None, interactive: bool
    ) -> Caller | BusError:
        """The caller if it may do `action`, else the refusal."""
        if action is None:
            return client.caller
        allowed = self._known(client, action)
        if allowed is None and action == SET_BRIGHTNESS:
            allowed = await self._renew(client)
        if not allowed and (interactive or action != SET_BRIGHTNESS):
            allowed = await self._ask_polkit(client.sender, action, interactive)
        if allowed:
            return client.caller
        text = f"only root, the group {GROUP} and the active local session may change the light"
        if action != SET_BRIGHTNESS:
            text = "this needs an administrator: try sudo"
        return BusError(names.ACCESS_DENIED, text)

    def _known(self, client: BusClient, action: str) -> bool | None:
        if client.caller.uid == 0 or (client.may_set_light and action == SET_BRIGHTNESS):
            return True
        if action != SET_BRIGHTNESS:
            return None
        for key in (client.session, client.sender):
            answer = self._answers.get(key)
            if answer is not None and (age := self._now() - answer.at) <= _ANSWER_SECONDS:
                if answer.allowed and age > _ANSWER_SECONDS / 2 and key not in self._renewals:
                    self._renewals[key] = spawn(self._renew(client))
                    self._renewals[key].add_done_callback(partial(self._renewals.pop, key))
                return answer.allowed
        return None

    async def _renew(self, client: BusClient) -> bool:
        allowed = await self._ask_polkit(client.sender, SET_BRIGHTNESS, interactive=False)
        # A client that has left is refused too, which says nothing about its session.
        key = client.session if allowed else client.sender
        return remember(self._answers, key, _Answer(allowed, self._now())).allowed

    async def _ask_polkit(self, sender: str, action: str, interactive: bool) -> bool:
        subject = ["system-bus-name", {"name": Variant("s", sender)}]
        try:
            ((allowed, *_),) = await self._connection.call(
                _POLKIT,
                "/org/freedesktop/PolicyKit1/Authority",
                f"{_POLKIT}.Authority.CheckAuthorization",
                "(sa{sv})sa{ss}us",
                [subject, action, {}, int(interactive), ""],
                returns="(bba{ss})",
                seconds=_PASSWORD_SECONDS if interactive else _POLKIT_SECONDS,
            )
        except BusError:
            return False
        return allowed is True
