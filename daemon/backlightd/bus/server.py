"""Routes each incoming call to a served object, and sends the result back to the caller."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from backlightd.bus import names, schema
from backlightd.bus.access import Gate
from backlightd.bus.authority import Authority
from backlightd.bus.callers import CAUSE, remember
from backlightd.bus.connection import Connection
from backlightd.bus.library import Message, Variant, sendable, variant
from backlightd.bus.names import BusError, Caller
from backlightd.bus.objects import STANDARD, ObjectTree, python_name
from backlightd.core import errors
from backlightd.core.intent import CallerName, Cause
from backlightd.ports.sysfs import read_optional

_ERROR_NAMES: dict[type[BaseException], str] = {
    errors.InvalidRequestError: names.INVALID_ARGS,
    errors.LimitError: names.LIMITS_EXCEEDED,
    errors.UnsupportedError: names.NOT_SUPPORTED,
    errors.ChipUnavailableError: names.CHIP_UNAVAILABLE,
}


def _error(kind: str, text: str) -> BusError:
    return BusError(f"{names.DBUS}.Error.{kind}", text)


class _Route(NamedTuple):
    """`run` takes the call's arguments, and returns the result, or a future of it."""

    run: Callable[..., Any]
    returns: str
    action: str | None
    takes_caller: bool = False


class Server:
    def __init__(self, connection: Connection, gate: Gate | None) -> None:
        """Without a gate everyone may do everything, as suits a session bus."""
        # The routes to our own methods, by path, interface, member and signature.
        self._routes: dict[tuple[str | None, ...], _Route] = {}
        self.tree = ObjectTree(connection, on_serve=self._routes.clear)
        self._connection = connection
        self._loop = asyncio.get_running_loop()
        # By the unique name of each client that has made a request.
        self._causes: dict[str, Cause] = {}
        self._guarded = gate is not None
        # A method may still ask who called. The answer comes on this connection: do not hold it.
        self._gate = gate or Gate(Authority(connection, hold_calls=lambda _: None))
        connection.on_call = self._receive

    def _receive(self, call: Message, size: int) -> None:
        try:
            route = self._route(call)
        except BusError as error:
            self._fail(call, error)
            return
        action = route.action if self._guarded else None
        if not route.takes_caller and self._gate.is_open(call, action):
            self._run(call, route)
        else:
            self._gate.enqueue(call, size, action, partial(self._admitted, call))

    def _admitted(self, call: Message, outcome: Caller | BusError) -> None:
        try:
            if isinstance(outcome, BusError):
                raise outcome
            # A reload may have replaced or removed the object while the call waited.
            self._run(call, self._route(call), outcome)
        except BusError as error:
            self._fail(call, error)

    def _run(self, call: Message, route: _Route, caller: Caller | None = None) -> None:
        sender, newcomer = str(call.sender), None
        if route.action is not None:
            if sender not in self._causes:
                remember(self._causes, sender, Cause("caller", newcomer := CallerName()))
            CAUSE.set(self._causes[sender])
        try:
            run = partial(route.run, caller=caller) if route.takes_caller else route.run
            result = run(*call.body)
            answer = partial(self._answer, call, route.returns, result)
        except (BusError, errors.RequestError) as error:
            result, answer = None, partial(self._fail, call, error)
        if newcomer is None:
            answer()
            return
        # After the write, or once it is on its way, but before the reply, on which a command exits.
        find_name = partial(self._gate.callers.find_name, sender, newcomer, answer)
        if isinstance(result, asyncio.Future):
            result.add_done_callback(lambda _: find_name())
        else:
            self._loop.call_soon(find_name)

    def _answer(self, call: Message, returns: str, result: Any) -> None:
        if not isinstance(result, asyncio.Future):
            self._reply(call, returns, result)
        elif result.done():
            self._finish(call, returns, result)
        else:
            result.add_done_callback(partial(self._finish, call, returns))

    def _finish(self, call: Message, returns: str, result: "asyncio.Future[Any]") -> None:
        try:
            self._reply(call, returns, result.result())
        except asyncio.CancelledError:
            self._fail(call, _error("Failed", "the daemon is stopping"))
        except (BusError, errors.RequestError) as error:
            self._fail(call, error)

    def _reply(self, call: Message, returns: str, result: Any) -> None:
        self._connection.reply(call, returns, [sendable(result)] if returns else [])

    def _fail(self, call: Message, error: BusError | errors.RequestError) -> None:
        name = error.name if isinstance(error, BusError) else _ERROR_NAMES[type(error)]
        self._connection.reply_error(call, name, str(error))

    def _route(self, call: Message) -> _Route:
        key = call.path, call.interface, call.member, call.signature
        if (route := self._routes.get(key)) is not None:
            return route
        path, member = str(call.path), str(call.member)
        interface = self._interface_for(path, call.interface, member)
        method = schema.interface(interface).methods[member]
        if call.signature != method.takes:
            raise _error("InvalidArgs", f"{member} takes ({method.takes}), not ({call.signature})")
        if interface == names.PROPERTIES:
            return self._route_property(path, member, *call.body)
        if interface in (*STANDARD, names.OBJECT_MANAGER):
            standard: dict[str, Callable[[], Any]] = {
                "Introspect": partial(self.tree.introspect, path),
                "GetManagedObjects": self.tree.managed,
                "GetMachineId": _machine_id,
                "Ping": lambda: None,
            }
            return _Route(standard[member], method.returns, None)
        run = getattr(self.tree.objects[path].interfaces[interface], python_name(member))
        route = self._routes[key] = _Route(run, method.returns, method.action, method.takes_caller)
        return route

    def _interface_for(self, path: str, asked: str | None, member: str) -> str:
        offered = self.tree.interfaces_at(path) or ([names.PEER] if asked == names.PEER else [])
        if not offered:
            raise _error("UnknownObject", f"there is no object {path}")
        if asked and asked not in offered:
            raise _error("UnknownInterface", f"{path} has no interface {asked}")
        for name in [asked] if asked else offered:
            if member in schema.interface(name).methods:
                return name
        raise _error("UnknownMethod", f"{asked or path} has no method {member}")

    def _route_property(
        self, path: str, member: str, asked: str, name: str = "", value: Variant | None = None
    ) -> _Route:
        served = self.tree.objects[path]
        if asked and asked not in self.tree.interfaces_at(path):
            raise _error("UnknownInterface", f"{path} has no interface {asked}")
        interfaces = [each for each in served.interfaces if asked in ("", each)]
        if member == "GetAll":
            return _Route(
                lambda _: {k: v for each in interfaces for k, v in served.properties(each).items()},
                "a{sv}",
                None,
            )
        interface = next((i for i in interfaces if name in schema.interface(i).properties), None)
        if interface is None:
            raise _error("UnknownProperty", f"{asked or path} has no property {name}")
        item, implementation = (
            schema.interface(interface).properties[name],
            served.interfaces[interface],
        )
        if value is None:
            read = partial(getattr, implementation, python_name(name))
            return _Route(lambda *_: variant(item.signature, read()), "v", None)
        if not item.writable:
            raise _error("PropertyReadOnly", f"{name} cannot be written")
        if value.signature != item.signature:
            raise _error(
                "InvalidArgs", f"{name} is of type {item.signature}, not {value.signature}"
            )
        write = getattr(implementation, f"write_{python_name(name)}")
        return _Route(lambda *_: write(value.value), "", item.action)


def _machine_id() -> str:
    if (machine_id := read_optional("/etc/machine-id")) is None:
        raise _error("FileNotFound", "this machine has no id")
    return machine_id
