"""Picks the D-Bus library: dbus-fast where it is installed, else dbus-next.

They share an API. dbus-next cannot be imported on Python 3.15.
"""

import io
import socket
from typing import TYPE_CHECKING, Any

try:
    from dbus_fast import BusType, Message, MessageFlag, MessageType, Variant
    from dbus_fast._private.unmarshaller import Unmarshaller
    from dbus_fast.aio import MessageBus

    NAME = "dbus-fast"
except ImportError:
    if not TYPE_CHECKING:
        from dbus_next import BusType, Message, MessageFlag, MessageType, Variant
        from dbus_next._private.unmarshaller import Unmarshaller
        from dbus_next.aio import MessageBus

    NAME = "dbus-next"

__all__ = ["Message", "MessageFlag", "MessageType", "Variant"]


async def log_in(kind: str, with_descriptors: bool) -> socket.socket:
    """Let the library find the bus, authenticate and say Hello. Returns its socket."""
    bus: Any = MessageBus(bus_type=BusType[kind.upper()], negotiate_unix_fd=with_descriptors)
    await bus.connect()
    bus._loop.remove_reader(bus._fd)
    bus._loop.remove_writer(bus._fd)
    bus._stream.close()
    return socket.socket(fileno=bus._sock.detach())


def decode(frame: bytes) -> Message:
    message = Unmarshaller(io.BytesIO(frame)).unmarshall()  # type: ignore[arg-type]
    if message is None:
        raise ValueError("the message is cut short")
    return message


def decode_header(frame: bytes) -> Message:
    """For a message whose body is too large or unreadable: set the body's length to 0."""
    return decode(frame[:4] + bytes(4) + frame[8:])


def encode(message: Message) -> bytes:
    return bytes(message._marshall(True))


def variant(signature: str, value: Any) -> Variant:
    return Variant(signature, sendable(value))


def sendable(value: Any) -> Any:
    """The libraries take no tuple for an array, and dbus-next takes none for a struct."""
    if isinstance(value, str):
        # The bus disconnects whoever sends a string with a NUL or bad UTF-8.
        return value.replace("\0", " ").encode(errors="backslashreplace").decode()
    return [sendable(item) for item in value] if isinstance(value, list | tuple) else value
