"""The tree of served objects: their properties, their signals and their introspection.

An implementation has a Python member for each member in its interface's XML, in snake case:
a method for a method, an attribute for a property, and `write_NAME` where that is writable.
A property's value is compared with the last one, so it must not be changed in place.
A method with the annotation io.backlightd1.Caller also gets the keyword `caller`, a names.Caller.
A method that returns `h` gives up its descriptor: the connection closes it.
"""

import asyncio
import re
from collections.abc import Callable, Collection, Mapping
from functools import cache
from operator import attrgetter
from typing import Any

from backlightd.bus import names, schema
from backlightd.bus.connection import Connection
from backlightd.bus.library import Variant, variant

# Keeps PropertiesChanged to at most 30 in any one second.
_SIGNAL_SECONDS = 0.034
STANDARD = (names.PROPERTIES, names.INTROSPECTABLE, names.PEER)

Implementations = Mapping[str, object]


@cache
def python_name(member: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", member).lower()


@cache
def _reader(interface: str) -> Callable[[object], tuple[Any, ...]]:
    """Gives all of an implementation's properties, in the XML's order."""
    members = [python_name(name) for name in schema.interface(interface).properties]
    if len(members) > 1:
        return attrgetter(*members)
    return lambda implementation: tuple(getattr(implementation, name) for name in members)


class Served:
    def __init__(self, interfaces: Implementations) -> None:
        self.interfaces = interfaces
        self._announced = {name: _reader(name)(each) for name, each in interfaces.items()}

    def properties(self, interface: str) -> dict[str, Variant]:
        declared = schema.interface(interface).properties.items()
        values = zip(declared, _reader(interface)(self.interfaces[interface]), strict=True)
        return {name: variant(item.signature, value) for (name, item), value in values}

    def describe(self) -> dict[str, dict[str, Variant]]:
        return {name: self.properties(name) for name in self.interfaces}

    def take_changes(self, interface: str) -> dict[str, Variant]:
        """The properties that have changed since the last call."""
        old, new = self._announced[interface], _reader(interface)(self.interfaces[interface])
        if old == new:
            return {}
        self._announced[interface] = new
        values = zip(schema.interface(interface).properties.items(), old, new, strict=True)
        # NaN differs from itself, but NaN followed by NaN is no change.
        return {
            name: variant(item.signature, now)
            for (name, item), was, now in values
            if was != now and (was == was or now == now)
        }


class ObjectTree:
    def __init__(self, connection: Connection, on_serve: Callable[[], None]) -> None:
        self.objects: dict[str, Served] = {}
        self._on_serve = on_serve
        self._connection = connection
        self._loop = asyncio.get_running_loop()
        self._touched: set[str] = set()
        self._quiet_until = 0.0

    def serve(self, wanted: Mapping[str, Implementations]) -> None:
        """Make these the objects, by path, and tell clients of those that come and go."""
        announce = bool(self.objects)
        self._on_serve()
        for path in self.objects.keys() - wanted.keys():
            gone = self.objects.pop(path)
            self._announce("InterfacesRemoved", "oas", [path, list(gone.interfaces)])
        for path, interfaces in wanted.items():
            served = self.objects.pop(path, None)
            if served is not None:
                served.interfaces = interfaces
                self.touch([path])
            else:
                served = Served(interfaces)
                if announce:
                    self._announce("InterfacesAdded", "oa{sa{sv}}", [path, served.describe()])
            # Taken out and put back, so that the objects are listed in the configuration's order.
            self.objects[path] = served

    def _announce(self, signal: str, signature: str, body: list[Any]) -> None:
        self._connection.emit(names.ROOT, f"{names.OBJECT_MANAGER}.{signal}", signature, body)

    def touch(self, paths: Collection[str]) -> None:
        """Check these objects for changed properties, as soon as the rate limit allows."""
        if paths and not self._touched:
            self._loop.call_at(self._quiet_until, self._announce_changes)
        self._touched.update(paths)

    def _announce_changes(self) -> None:
        touched, self._touched = self._touched, set()
        self._quiet_until = self._loop.time() + _SIGNAL_SECONDS
        self._connection.emit_changes(
            (path, interface, changed)
            for path in touched & self.objects.keys()
            for interface in self.objects[path].interfaces
            if (changed := self.objects[path].take_changes(interface))
        )

    def managed(self) -> dict[str, dict[str, dict[str, Variant]]]:
        return {path: each.describe() for path, each in self.objects.items() if path != names.ROOT}

    def interfaces_at(self, path: str) -> list[str]:
        """Empty where there is neither an object nor a node above one."""
        if path not in self.objects:
            return list(STANDARD[1:]) if self._children(path) else []
        manager = [names.OBJECT_MANAGER] if path == names.ROOT else []
        return [*self.objects[path].interfaces, *manager, *STANDARD]

    def _children(self, path: str) -> list[str]:
        prefix = path.rstrip("/") + "/"
        below = (each.removeprefix(prefix) for each in self.objects if each.startswith(prefix))
        return list(dict.fromkeys(rest.partition("/")[0] for rest in below))

    def introspect(self, path: str) -> str:
        interfaces = "".join(schema.interface(name).xml for name in self.interfaces_at(path))
        children = "".join(f'<node name="{child}"/>\n' for child in self._children(path))
        return f"<node>\n{interfaces}{children}</node>\n"
