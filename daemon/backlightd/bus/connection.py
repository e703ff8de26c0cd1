"""One connection to a bus: calls out, replies, and signals."""

import asyncio
import logging
import socket
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from backlightd.bus import library, names
from backlightd.bus.library import Message, MessageFlag, MessageType, Variant
from backlightd.bus.names import BusError
from backlightd.bus.wire import MAX_BODY, Wire, close_all

log = logging.getLogger(__name__)

_DO_NOT_QUEUE, _PRIMARY_OWNER = 4, 1

# Called with the reply or the error, and its descriptors. Those left in the list are closed.
OnReply = Callable[[Message, list[int]], None]


def error_of(reply: Message) -> BusError:
    name = reply.error_name or names.FAILED
    return BusError(name, str(reply.body[0]) if reply.body else name)


def unwrap(value: Any) -> Any:
    """The value without its variants."""
    if isinstance(value, Variant):
        return unwrap(value.value)
    if isinstance(value, dict):
        return {key: unwrap(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [unwrap(item) for item in value]
    return value


class Connection:
    def __init__(self, sock: socket.socket) -> None:
        self.lost = asyncio.Event()
        # Called with each incoming call and its size in bytes.
        self.on_call: Callable[[Message, int], None] = self._serve_nothing
        self.signal_handlers: list[Callable[[Message], None]] = []
        self._serial = 1
        self._awaited: dict[int, OnReply] = {}
        self._wire = Wire(sock, self._receive, self._fail_calls)
        self.hold = self._wire.hold
        self.close = self._wire.close

    @classmethod
    async def open(cls, kind: str, with_descriptors: bool = False) -> "Connection":
        """`kind` is "system" or "session". Sending or receiving an `h` needs `with_descriptors`."""
        try:
            sock = await library.log_in(kind, with_descriptors)
        except Exception as error:
            # The libraries raise many kinds of error for a bad address or a bad answer.
            reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
            raise BusError(names.NO_SERVER, f"cannot connect to the {kind} bus: {reason}") from None
        return cls(sock)

    async def call(
        self,
        destination: str,
        path: str,
        method: str,
        signature: str = "",
        body: Sequence[Any] = (),
        *,
        returns: str | None = None,
        seconds: float = 25,
        start: bool = True,
        interactive: bool = False,
        takes_descriptor: bool = False,
    ) -> list[Any]:
        """`method` includes its interface. Raises BusError, also for a reply not like `returns`."""
        interface, _, member = method.rpartition(".")
        flags = MessageFlag.NONE if start else MessageFlag.NO_AUTOSTART
        if interactive:
            flags |= MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION
        message = Message(
            destination, path, interface, member, flags=flags, signature=signature, body=[*body]
        )
        result: asyncio.Future[list[Any]] = asyncio.get_running_loop().create_future()
        serial = self.request(message, partial(_resolve, result, returns, takes_descriptor))
        try:
            async with asyncio.timeout(seconds):
                return await result
        except TimeoutError:
            raise BusError(names.NO_REPLY, f"{destination} did not answer {member}") from None
        finally:
            self._awaited.pop(serial, None)

    def request(self, message: Message, on_reply: OnReply) -> int:
        """A call with no time limit. Returns its serial."""
        self._send(message)
        serial = message.serial
        self._awaited[serial] = on_reply
        if self._wire.closed:
            self._fail_calls()
        return serial

    async def call_bus(self, member: str, signature: str = "", *body: Any) -> list[Any]:
        return await self.call(
            names.DBUS, names.DBUS_PATH, f"{names.DBUS}.{member}", signature, body
        )

    async def own(self, name: str) -> bool:
        (outcome,) = await self.call_bus("RequestName", "su", name, _DO_NOT_QUEUE)
        return bool(outcome == _PRIMARY_OWNER)

    def reply(self, call: Message, signature: str, body: list[Any]) -> None:
        """A reply of type `h` takes over its descriptor, and closes it whether sent or not."""
        descriptors: list[int] = []
        if signature == "h":
            # The body holds the descriptor's index.
            descriptors, body = [*body], [0]
        if MessageFlag.NO_REPLY_EXPECTED in call.flags:
            close_all(descriptors)
        else:
            self._send(Message.new_method_return(call, signature, body, descriptors))

    def reply_error(self, call: Message, name: str, text: str) -> None:
        if MessageFlag.NO_REPLY_EXPECTED not in call.flags:
            self._send(Message.new_error(call, name, library.sendable(text[:2000])))

    def emit(self, path: str, signal: str, signature: str, body: list[Any]) -> None:
        interface, _, member = signal.rpartition(".")
        self._send(Message.new_signal(path, interface, member, signature, body))

    def emit_changes(self, changes: Iterable[tuple[str, str, dict[str, Variant]]]) -> None:
        """PropertiesChanged for each path, interface and values. One write wakes the bus once."""
        signal = names.PROPERTIES, "PropertiesChanged", "sa{sv}as"
        frames = [
            self._encode(Message.new_signal(path, *signal, [interface, values, []]))
            for path, interface, values in changes
        ]
        if frames:
            self._wire.send(b"".join(frames), [])

    def _send(self, message: Message) -> None:
        self._wire.send(self._encode(message), message.unix_fds or [])

    def _encode(self, message: Message) -> bytes:
        message.serial = self._serial = self._serial % 0xFFFFFFFF + 1
        return library.encode(message)

    def _receive(self, frame: bytes, descriptors: list[int], oversized: bool) -> None:
        try:
            message = library.decode_header(frame) if oversized else library.decode(frame)
        except Exception as error:
            self._refuse_unreadable(frame, error)
            return
        if message.message_type is MessageType.METHOD_CALL:
            if oversized:
                text = f"a call may carry {MAX_BODY} bytes at most"
                self.reply_error(message, names.LIMITS_EXCEEDED, text)
            else:
                self.on_call(message, len(frame))
        elif message.message_type is not MessageType.SIGNAL:
            if oversized:
                message = _error(
                    message.reply_serial, names.LIMITS_EXCEEDED, "the reply is too large"
                )
            if on_reply := self._awaited.pop(message.reply_serial, None):
                on_reply(message, descriptors)
        elif not oversized:
            for handler in self.signal_handlers:
                handler(message)

    def _refuse_unreadable(self, frame: bytes, error: Exception) -> None:
        try:
            header = library.decode_header(frame)
        except Exception:
            log.debug("dropped a message that would not parse: %s", error)
            return
        if header.message_type is MessageType.METHOD_CALL:
            self.reply_error(header, names.INVALID_ARGS, "the arguments could not be read")

    def _serve_nothing(self, call: Message, _size: int) -> None:
        self.reply_error(call, f"{names.DBUS}.Error.UnknownObject", "nothing is served here")

    def _fail_calls(self) -> None:
        self.lost.set()
        while self._awaited:
            serial, on_reply = self._awaited.popitem()
            on_reply(_error(serial, names.DISCONNECTED, "the bus has gone"), [])


def _error(serial: int, name: str, text: str) -> Message:
    """Stands for the reply to one of our calls."""
    return Message(
        message_type=MessageType.ERROR,
        error_name=name,
        reply_serial=serial,
        signature="s",
        body=[text],
    )


def _resolve(
    result: asyncio.Future[list[Any]],
    returns: str | None,
    takes_descriptor: bool,
    reply: Message,
    descriptors: list[int],
) -> None:
    if result.done():
        return
    if reply.message_type is MessageType.ERROR:
        result.set_exception(error_of(reply))
    elif returns not in (None, reply.signature):
        result.set_exception(BusError(names.FAILED, f"the reply is not of type {returns}"))
    elif not takes_descriptor:
        result.set_result(unwrap(reply.body))
    elif descriptors:
        result.set_result([descriptors.pop()])
    else:
        result.set_exception(BusError(names.FAILED, "the reply had no descriptor"))
