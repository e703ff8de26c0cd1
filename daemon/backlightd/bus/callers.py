"""Asks the bus who is behind a connection, and remembers the answer."""

import grp
import os
import pwd
import re
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cache, partial
from typing import NamedTuple, TypeVar

from backlightd.bus import names
from backlightd.bus.connection import Connection, error_of
from backlightd.bus.library import Message, MessageType, Variant
from backlightd.bus.names import BusError, Caller
from backlightd.core.intent import CallerName, Cause
from backlightd.ports.sysfs import read_optional
from backlightd.printable import plain

GROUP = "video"
_MAX_REMEMBERED = 256

_UNKNOWN_CALLER = Cause("caller")
# Of the call that is being served.
CAUSE = ContextVar("cause", default=_UNKNOWN_CALLER)

_V = TypeVar("_V")


class BusClient(NamedTuple):
    # Its unique name on the bus.
    sender: str
    caller: Caller
    # Root, or a member of GROUP.
    may_set_light: bool
    # Clients with the same value get the same answer from polkit.
    session: str


OnClient = Callable[[BusClient | BusError], None]


def remember(memory: dict[str, _V], key: str, value: _V) -> _V:
    """Drops the oldest entry. Watching NameOwnerChanged instead would wake us for every client."""
    memory.pop(key, None)
    memory[key] = value
    if len(memory) > _MAX_REMEMBERED:
        del memory[next(iter(memory))]
    return value


class Callers:
    """Uses callbacks, not tasks: every key press is a new client, and waits for this."""

    def __init__(self, connection: Connection, hold_calls: Callable[[bool], None]) -> None:
        self.known: dict[str, BusClient] = {}
        self._connection = connection
        self._hold_calls = hold_calls
        self._question = Message(
            names.DBUS, names.DBUS_PATH, names.DBUS, "GetConnectionCredentials", signature="s"
        )

    def identify(self, sender: str, then: OnClient) -> None:
        if (client := self.known.get(sender)) is not None:
            then(client)
            return
        # The bus answers this at once. Until then, leave a new client's further calls in its queue.
        self._hold_calls(True)
        self._question.body = [sender]
        self._connection.request(self._question, partial(self._take_answer, sender, then))

    def find_name(self, sender: str, program: CallerName, then: Callable[[], None]) -> None:
        def read_name(client: BusClient | BusError) -> None:
            # Unlike its command line, this never waits for the process, and holds no arguments.
            name = isinstance(client, BusClient) and read_optional(
                f"/proc/{client.caller.pid}/comm"
            )
            program.name = plain(name or "")
            then()

        self.identify(sender, read_name)

    def _take_answer(self, sender: str, then: OnClient, reply: Message, _: list[int]) -> None:
        self._hold_calls(False)
        failed = reply.message_type is MessageType.ERROR
        if failed or "UnixUserID" not in reply.body[0]:
            reason = error_of(reply) if failed else "it has no user id"
            then(BusError(names.ACCESS_DENIED, f"the caller could not be identified: {reason}"))
        else:
            then(remember(self.known, sender, _client(sender, reply.body[0])))


def _client(sender: str, facts: Mapping[str, Variant]) -> BusClient:
    pid, groups = facts.get("ProcessID"), facts.get("UnixGroupIDs")
    caller = Caller(facts["UnixUserID"].value, pid.value if pid else 0)
    if caller.uid == 0 or _in_group(caller.uid, groups.value if groups else None):
        # Only answers about the light are shared within a session, and this client needs none.
        return BusClient(sender, caller, True, sender)
    session = session_of(caller.uid, read_optional(f"/proc/{caller.pid}/cgroup") or "")
    return BusClient(sender, caller, False, session or sender)


@cache
def _group_id() -> int:
    """Membership is checked for each client. Only the group's number is looked up once."""
    return grp.getgrnam(GROUP).gr_gid


def _in_group(uid: int, groups: list[int] | None) -> bool:
    try:
        if groups is None:
            user = pwd.getpwuid(uid)
            groups = os.getgrouplist(user.pw_name, user.pw_gid)
        return _group_id() in groups
    except KeyError:
        return False


def session_of(uid: int, cgroups: str) -> str | None:
    """Each repeat of a held key is a new `busctl`, so a session shares polkit's answer."""
    unit = rf"(?m)^0::/user\.slice/user-{uid}\.slice/(session-\w+\.scope|user@{uid}\.service)(/|$)"
    found = re.search(unit, cgroups)
    return f"{uid}/{found[1]}" if found else None
