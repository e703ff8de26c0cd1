"""The daemon, as seen from the bus."""

import asyncio
import math
import sys
from argparse import Namespace
from collections.abc import AsyncIterator, Sequence
from typing import Any, NoReturn

from backlightd.bus import names, schema
from backlightd.bus.connection import Connection
from backlightd.bus.library import Variant
from backlightd.bus.names import BusError
from backlightd.command_line.grammar import UsageError

# Paths, then interfaces, then properties.
_Objects = dict[str, dict[str, dict[str, Any]]]
_PASSWORD_SECONDS = 300
_MAX_LISTED = 6
# During an upgrade the running daemon may be an older one, which lacks these properties.
_IF_ABSENT = {
    "ActualBrightness": math.nan,
    "Idle": "",
    "Inhibitors": (),
    "Periods": (),
    "SensorProblems": (),
    "Triggered": False,
    "Floor": 1.0,
    "Illuminance": float("nan"),
}


class Remote:
    """One interface of one object, with the properties that it had when it was read."""

    def __init__(self, path: str, interface: str, properties: dict[str, Any]) -> None:
        self.path = path
        self.interface = interface
        self.properties = properties

    def __getitem__(self, name: str) -> Any:
        return self.properties[name] if name in self.properties else _IF_ABSENT[name]

    def through(self, interface: str) -> "Remote":
        return Remote(self.path, interface, {})


class Overview:
    """Every object of the daemon, as it was when it was read."""

    def __init__(self, objects: _Objects) -> None:
        def having(interface: str) -> list[Remote]:
            found = ((path, each[interface]) for path, each in objects.items() if interface in each)
            return [Remote(path, interface, dict(properties)) for path, properties in found]

        (self.manager,) = having(names.MANAGER)
        self.banks = having(names.BANK)
        self.chips = having(names.CHIP)

    @property
    def default_bank(self) -> Remote:
        return next(bank for bank in self.banks if bank.path == self.manager["DefaultBank"])

    def chip_of(self, bank: Remote) -> Remote:
        return next(chip for chip in self.chips if chip.path == bank["Chip"])

    def chosen_banks(self, arguments: Namespace) -> list[Remote]:
        """Those that the command line names, which may be none."""
        named = select("bank", arguments.banks, self.banks, arguments.command)
        return self.banks if arguments.all else named


def _matches(word: str, remotes: Sequence[Remote]) -> list[Remote]:
    """A real name wins. Otherwise the word is `all`, a role or a pattern."""
    word = word.strip().lower()
    if named := [each for each in remotes if each["Name"].lower() == word]:
        return named[:1]
    from fnmatch import fnmatchcase

    def is_meant(remote: Remote) -> bool:
        has_role = remote.properties.get("Role") == word.removesuffix("s")
        return word == "all" or has_role or fnmatchcase(remote["Name"].lower(), word)

    return list(filter(is_meant, remotes))


def select(
    kind: str, words: Sequence[str], remotes: Sequence[Remote], command: str = ""
) -> list[Remote]:
    """What the words name, each once. Raises UsageError if any part of a list names nothing."""
    found: list[Remote] = []
    for word in words:
        parts = [part for part in word.split(",") if part.strip()]
        for part in [word] if _matches(word, remotes) or not parts else parts:
            found += _matches(part, remotes) or _refuse(kind, part, remotes, command)
    return list(dict.fromkeys(found))


def _refuse(kind: str, word: str, remotes: Sequence[Remote], command: str) -> NoReturn:
    from backlightd.command_line.mistakes import explain_operand
    from backlightd.spelling import did_you_mean

    known = [each["Name"] for each in remotes]
    roles = [each["Role"] for each in remotes if "Role" in each.properties]
    listed = f"the choices are {', '.join(known)}"
    otherwise = listed if len(known) <= _MAX_LISTED else "see `backlightctl status`"
    hint = explain_operand(command, word) or did_you_mean(word, [*roles, *known], otherwise)
    raise UsageError(f"there is no {kind} {word!r}; {hint}")


class Client:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    async def call(self, remote: Remote, member: str, *body: Any) -> Any:
        method = schema.interface(remote.interface).methods[member]
        may_ask = method.action == f"{names.NAME}.manage" and sys.stdin and sys.stdin.isatty()
        how: dict[str, Any] = {"interactive": True, "seconds": _PASSWORD_SECONDS} if may_ask else {}
        try:
            reply = await self._connection.call(
                names.NAME, remote.path, f"{remote.interface}.{member}", method.takes, body, **how
            )
        except BusError as error:
            if error.name != names.UNKNOWN_METHOD:
                raise
            advice = "the running daemon is too old for this: restart it"
            raise BusError(error.name, advice) from None
        return reply[0] if reply else None

    async def switch(self, remote: Remote, name: str, on: bool) -> None:
        properties = remote.through(names.PROPERTIES)
        await self.call(properties, "Set", remote.interface, name, Variant("b", on))

    async def reread(self, remote: Remote) -> Remote:
        """The same object, with its present properties."""
        method, body = f"{names.PROPERTIES}.GetAll", [remote.interface]
        (properties,) = await self._connection.call(names.NAME, remote.path, method, "s", body)
        return Remote(remote.path, remote.interface, properties)

    async def overview(self, start: bool = False) -> Overview:
        """`start` lets the bus start the service if it is not running."""
        return Overview(await self._objects(start))

    async def _objects(self, start: bool) -> _Objects:
        async def ask(method: str, signature: str, *body: str) -> Any:
            call = self._connection.call
            return (await call(names.NAME, names.ROOT, method, signature, body, start=start))[0]

        manager, objects = await asyncio.gather(
            ask(f"{names.PROPERTIES}.GetAll", "s", names.MANAGER),
            ask(f"{names.OBJECT_MANAGER}.GetManagedObjects", ""),
        )
        return {names.ROOT: {names.MANAGER: manager}, **objects}

    async def follow(self) -> AsyncIterator[Overview | None]:
        """An overview now and after each change, or None while the daemon is not running."""
        from backlightd.bus.peer import Peer

        # A change of properties, or None when everything must be read again.
        news: asyncio.Queue[tuple[str, list[Any]] | None] = asyncio.Queue()

        def on_signal(path: str, signal: str, body: list[Any]) -> None:
            news.put_nowait((path, body) if signal.endswith(".PropertiesChanged") else None)

        peer = Peer(self._connection, names.NAME, lambda: news.put_nowait(None), on_signal)
        await peer.follow(f"path_namespace='{names.ROOT}'")
        lost = asyncio.ensure_future(self._connection.lost.wait())
        lost.add_done_callback(lambda _: news.put_nowait(None))
        objects: _Objects | None = None
        item = None
        while not self._connection.lost.is_set():
            if item is None or objects is None:
                try:
                    # Watching must not start a service that somebody has stopped.
                    objects = await self._objects(start=False)
                except BusError:
                    objects = None
            else:
                path, (interface, changed, _) = item
                objects.get(path, {}).get(interface, {}).update(changed)
            yield Overview(objects) if objects else None
            item = await news.get()
        raise BusError(names.DISCONNECTED, "the connection to the bus was lost")
