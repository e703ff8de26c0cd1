"""Reads and writes whole messages on the bus's socket, with flow control and size limits.

The libraries' own I/O does not suit a service that anyone may call. It drops the connection when
the socket is full or a message does not parse, reads until the socket is empty while timers wait,
and unmarshals messages of any size.
"""

import asyncio
import os
import socket
import struct
from collections import deque
from collections.abc import Callable

MAX_BODY = 64 * 1024
# A reply was asked for, and may describe hundreds of banks.
_METHOD_RETURN, _MAX_REPLY = 2, 1024 * 1024
_MAX_HEADER = 256 * 1024
# About 25 calls, so that a flood holds up a fade by a few milliseconds at most.
_READ_BYTES = 4096
# With this much unsent, reading stops, so that further calls queue in the bus.
_MAX_UNSENT = 256 * 1024
_FIXED_HEADER = 16
# No message that we use carries more than one descriptor. The kernel closes any that do not fit.
_DESCRIPTOR = struct.Struct("i")
_ANCILLARY_BYTES = socket.CMSG_LEN(_DESCRIPTOR.size)

# Called with the message, its descriptors, and whether its body was too large to keep.
# Descriptors that the handler leaves in the list are closed.
OnFrame = Callable[[bytes, list[int], bool], None]


def close_all(descriptors: list[int]) -> None:
    while descriptors:
        os.close(descriptors.pop())


class Wire:
    def __init__(self, sock: socket.socket, on_frame: OnFrame, on_lost: Callable[[], None]) -> None:
        sock.setblocking(False)
        self._socket = sock
        self._on_frame = on_frame
        self._on_lost = on_lost
        self._loop = asyncio.get_running_loop()
        self._received = bytearray()
        # Those of the first message in `_received`.
        self._descriptors: list[int] = []
        self._to_skip = 0
        self._unsent: deque[tuple[bytes, list[int]]] = deque()
        self._unsent_bytes = 0
        self._holds = 0
        self._reading = False
        self.closed = False
        self._resume_reading()

    def hold(self, held: bool) -> None:
        """Stop reading until a matching `hold(False)`."""
        self._holds += 1 if held else -1
        self._resume_reading()

    def _may_read(self) -> bool:
        return not self.closed and not self._holds and self._unsent_bytes < _MAX_UNSENT

    def _resume_reading(self) -> None:
        if not self._reading and self._may_read():
            self._reading = True
            self._loop.add_reader(self._socket, self._read)

    def send(self, frame: bytes, descriptors: list[int]) -> None:
        """The descriptors are closed once they have been sent, or the connection is lost."""
        if self.closed:
            close_all(descriptors)
            return
        self._unsent.append((frame, descriptors))
        self._unsent_bytes += len(frame)
        if len(self._unsent) == 1:
            self._write()
            if self._unsent:
                self._loop.add_writer(self._socket, self._resume_writing)

    def _resume_writing(self) -> None:
        self._write()
        if not self._unsent and not self.closed:
            self._loop.remove_writer(self._socket)
        self._resume_reading()

    def _write(self) -> None:
        while self._unsent:
            frame, descriptors = self._unsent[0]
            rights = [
                (socket.SOL_SOCKET, socket.SCM_RIGHTS, _DESCRIPTOR.pack(each))
                for each in descriptors
            ]
            try:
                sent = self._socket.sendmsg([frame], rights, socket.MSG_NOSIGNAL)
            except BlockingIOError:
                return
            except OSError:
                self.close()
                return
            close_all(descriptors)
            self._unsent_bytes -= sent
            self._unsent.popleft()
            if sent < len(frame):
                self._unsent.appendleft((frame[sent:], []))

    def _read(self) -> None:
        # Pausing only once there is something to read makes a short hold free.
        if not self._may_read():
            self._reading = False
            self._loop.remove_reader(self._socket)
            return
        size = MAX_BODY if self._to_skip > MAX_BODY else _READ_BYTES
        try:
            data, rights, _, _ = self._socket.recvmsg(
                size, _ANCILLARY_BYTES, socket.MSG_CMSG_CLOEXEC
            )
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self.close()
            return
        # A read stops where descriptors were sent, so they belong to the last message in it.
        arrived = [each for _, _, packed in rights for (each,) in _DESCRIPTOR.iter_unpack(packed)]
        self._received += data
        while not self.closed and (frame := self._take_frame()):
            if not self._received:
                self._descriptors, arrived = self._descriptors + arrived, []
            self._on_frame(frame, self._descriptors, self._to_skip > 0)
            close_all(self._descriptors)
        self._descriptors += arrived
        if self.closed or not self._received:
            close_all(self._descriptors)

    def _take_frame(self) -> bytes | None:
        """The next whole message, or only its header if the body is too large and is skipped."""
        received = self._received
        if self._to_skip:
            skipped = min(self._to_skip, len(received))
            self._to_skip -= skipped
            del received[:skipped]
        if len(received) < _FIXED_HEADER:
            return None
        layout = "<III" if received[0] == ord("l") else ">III"
        body, _, fields = struct.unpack_from(layout, received, 4)
        header = _FIXED_HEADER + fields + -fields % 8
        if header > _MAX_HEADER:
            self._to_skip = header + body
            return self._take_frame()
        limit = _MAX_REPLY if received[1] == _METHOD_RETURN else MAX_BODY
        length = header if body > limit else header + body
        if len(received) < length:
            return None
        self._to_skip = header + body - length
        frame = bytes(received[:length])
        del received[:length]
        return frame

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self._loop.remove_reader(self._socket)
            self._loop.remove_writer(self._socket)
            self._socket.close()
            close_all(self._descriptors)
            while self._unsent:
                close_all(self._unsent.pop()[1])
            self._on_lost()
