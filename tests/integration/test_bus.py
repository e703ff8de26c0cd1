"""Descriptors, callers and structured properties, through a real bus, on either D-Bus library."""

import asyncio
import fcntl
import os
import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path
from shutil import copy

import pytest

from backlightd.bus import library, names, schema
from backlightd.bus.access import Gate
from backlightd.bus.authority import Authority
from backlightd.bus.connection import Connection
from backlightd.bus.library import Message, MessageFlag
from backlightd.bus.names import BusError, Caller
from backlightd.bus.server import Server
from backlightd.bus.wire import MAX_BODY, Wire
from backlightd.demo.stage import private_bus
from backlightd.resources import resource
from support.busctl import Proxy

LOCKS = f"{names.NAME}.Locks"
XML = f"""<node><interface name="{LOCKS}">
  <method name="Take">
    <arg type="s" direction="in"/> <arg type="h" direction="out"/>
    <annotation name="io.backlightd1.Action" value="none"/>
    <annotation name="io.backlightd1.Caller" value="true"/>
  </method>
  <property name="Holders" type="a(ssuu)" access="read"/>
</interface></node>"""


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


class Pipes(ExitStack):
    """Hands out the write ends of pipes, and counts those that are still open anywhere."""

    def __init__(self):
        super().__init__()
        self.read_ends = []

    def new(self):
        read_end, write_end = os.pipe2(os.O_NONBLOCK)
        self.read_ends.append(self.enter_context(open(read_end, "rb", buffering=0)))  # noqa: SIM115
        return write_end

    def still_open(self):
        return sum(each.read() is None for each in self.read_ends)


class Locks:
    def __init__(self, pipes):
        self.holders, self._pipes = (), pipes

    def take(self, why, caller: Caller):
        self.holders += (("test", why, caller.uid, caller.pid),)
        return self._pipes.new()


@pytest.fixture
def pipes():
    with Pipes() as pipes:
        yield pipes


@pytest.fixture
async def connect(monkeypatch):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", stack.enter_context(private_bus(folder)))

        async def connect():
            connection = await Connection.open("session", with_descriptors=True)
            stack.callback(connection.close)
            return connection

        yield connect


@pytest.fixture(params=["guarded", "open to all"])
async def locks(request, connect, pipes, monkeypatch, tmp_path):
    (tmp_path / f"{LOCKS}.xml").write_text(XML)
    copy(resource("dbus", "standard.xml"), tmp_path)
    monkeypatch.setattr(schema, "resource", lambda _, name: tmp_path / name)
    served, locks = await connect(), Locks(pipes)
    gate = Gate(Authority(await connect(), served.hold)) if request.param == "guarded" else None
    Server(served, gate).tree.serve({"/locks": {LOCKS: locks}})
    assert await served.own(names.NAME)
    return locks


def take(client, why):
    return client.call(names.NAME, "/locks", f"{LOCKS}.Take", "s", [why], takes_descriptor=True)


def take_message(**fields):
    fields = {"signature": "s", "body": ["why"]} | fields
    return Message(names.NAME, "/locks", LOCKS, "Take", **fields)


async def test_the_caller_gets_the_only_copy_of_a_descriptor(locks, connect, pipes):
    (descriptor,) = await take(await connect(), "a film")
    assert os.fstat(descriptor).st_ino == os.fstat(pipes.read_ends[0].fileno()).st_ino
    assert fcntl.fcntl(descriptor, fcntl.F_GETFD) == fcntl.FD_CLOEXEC
    os.close(descriptor)
    await until(lambda: pipes.still_open() == 0)


async def test_a_method_learns_its_caller_and_later_calls_wait_their_turn(locks, connect):
    client = await connect()
    read = client.call(names.NAME, "/locks", f"{names.PROPERTIES}.Get", "ss", [LOCKS, "Holders"])
    (descriptor,), (holders,) = await asyncio.gather(take(client, "a film"), read)
    os.close(descriptor)
    assert holders == [["test", "a film", os.getuid(), os.getpid()]]


async def test_busctl_reads_a_property_of_structs_and_is_a_caller_of_its_own(locks):
    proxy = Proxy("/locks", LOCKS, address=os.environ["DBUS_SESSION_BUS_ADDRESS"])
    assert await asyncio.to_thread(proxy.get, "Holders") == []
    await asyncio.to_thread(proxy.call, "Take", "s", "é")
    ((who, why, uid, pid),) = await asyncio.to_thread(proxy.get, "Holders")
    assert (who, why, uid) == ("test", "é", os.getuid())
    assert pid not in (0, os.getpid())


async def test_a_descriptor_that_nobody_takes_is_closed(locks, connect, pipes):
    client = await connect()
    client._send(take_message(flags=MessageFlag.NO_REPLY_EXPECTED))
    client._send(take_message())
    await until(lambda: (len(locks.holders), pipes.still_open()) == (2, 0))


async def test_a_client_that_never_reads_holds_its_descriptors_until_it_leaves(
    locks, connect, pipes
):
    client = await connect()
    client.hold(True)
    for _ in range(20):
        client._send(take_message())
    await until(lambda: pipes.still_open() == 20)
    client.close()
    await until(lambda: pipes.still_open() == 0)


@pytest.mark.parametrize("size", [1, 10_000, MAX_BODY * 3])
@pytest.mark.parametrize("count", [1, 5])
async def test_descriptors_that_a_client_sends_are_closed(locks, connect, pipes, size, count):
    client = await connect()
    for _ in range(10):
        descriptors = [pipes.new() for _ in range(count)]
        client._send(take_message(signature="hs", body=[0, "x" * size], unix_fds=descriptors))
    await until(lambda: pipes.still_open() == 0)
    with pytest.raises(BusError, match="takes"):
        await client.call(names.NAME, "/locks", f"{LOCKS}.Take")


def frame(serial, size):
    return library.encode(take_message(body=["x" * size], serial=serial))


async def test_descriptors_stay_with_their_messages_when_the_socket_fills(pipes):
    received = []

    def on_frame(frame, descriptors, _oversized):
        received.append((library.decode(frame).serial, [os.fstat(d).st_ino for d in descriptors]))

    ours, theirs = socket.socketpair()
    ours.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 8192)
    sender, receiver = Wire(ours, None, lambda: None), Wire(theirs, on_frame, lambda: None)
    sent = []
    for serial in range(1, 120):
        descriptors = [pipes.new()] if serial % 3 else []
        sent.append((serial, [os.fstat(each).st_ino for each in descriptors]))
        sender.send(frame(serial, [1, 1, 3900, 1, 30_000][serial % 5]), descriptors)
    await until(lambda: len(received) == len(sent))
    sender.close()
    receiver.close()
    assert (received, pipes.still_open()) == (sent, 0)


async def test_unsent_descriptors_are_closed_when_the_connection_is_lost(pipes):
    ours, theirs = socket.socketpair()
    wire = Wire(ours, None, lambda: None)
    for serial in range(1, 50):
        wire.send(frame(serial, 30_000), [pipes.new()])
    assert pipes.still_open() == 49
    theirs.close()
    await until(lambda: wire.closed)
    wire.send(frame(50, 1), [pipes.new()])
    assert pipes.still_open() == 0


def test_the_daemon_does_not_load_openssl(running):
    with open(f"/proc/{running.daemon.process.pid}/maps") as maps:
        assert [line for line in maps if "libcrypto" in line] == []
