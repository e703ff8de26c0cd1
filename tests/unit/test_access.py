"""Who is let in, in what order, and how often polkit is asked. tests/system has the real polkit."""

import grp
from asyncio import get_running_loop, sleep
from types import SimpleNamespace

import pytest

from backlightd.bus import names
from backlightd.bus.access import MAX_FOR_ONE_CLIENT, Gate
from backlightd.bus.authority import Authority
from backlightd.bus.callers import session_of
from backlightd.bus.library import Message, MessageFlag, Variant
from backlightd.bus.names import BusError

LIGHT, MANAGE = "io.backlightd1.set-brightness", "io.backlightd1.manage"
VIDEO = grp.getgrnam("video").gr_gid
CLIENTS = {":1.0": (0, []), ":1.1": (1000, [VIDEO]), ":1.2": (1001, []), ":1.3": (1002, [])}
ROOT, IN_VIDEO, ACTIVE, STRANGER = CLIENTS


class Door:
    """A gate, with a bus and a polkit that take a tenth of a second to answer."""

    def __init__(self):
        self.active, self.has_polkit, self.questions, self.verdicts = {ACTIVE}, True, 0, []
        self._gate = Gate(Authority(self, lambda held: None))

    def request(self, question, on_reply):
        question.serial = 1
        if question.body[0] in CLIENTS:
            uid, groups = CLIENTS[question.body[0]]
            facts = {"UnixUserID": Variant("u", uid), "UnixGroupIDs": Variant("au", groups)}
            reply = Message.new_method_return(question, "a{sv}", [facts])
        else:
            reply = Message.new_error(question, f"{names.DBUS}.Error.NameHasNoOwner", "it left")
        get_running_loop().call_soon(on_reply, reply, [])

    async def call(self, _name, _path, _method, _signature, body, returns, seconds):
        self.questions += 1
        await sleep(0.1)
        if not self.has_polkit:
            raise BusError("org.freedesktop.DBus.Error.ServiceUnknown", "no polkit")
        return [[body[0][1]["name"].value in self.active and body[1] == LIGHT, False, {}]]

    def knock(self, sender, action, label=None, size=200):
        call = SimpleNamespace(sender=sender, flags=MessageFlag.NONE)
        if self._gate.is_open(call, action):
            self.verdicts.append((label, None))
        else:
            self._gate.enqueue(
                call,
                size,
                action,
                lambda it: self.verdicts.append((label, getattr(it, "name", None))),
            )

    async def lets_in(self, sender, action):
        self.knock(sender, action)
        await sleep(0.5)
        return self.verdicts.pop()[1] is None


@pytest.mark.parametrize(
    ("has_polkit", "action", "allowed"),
    [
        (True, None, [ROOT, IN_VIDEO, ACTIVE, STRANGER]),
        (True, LIGHT, [ROOT, IN_VIDEO, ACTIVE]),
        (True, MANAGE, [ROOT]),
        (False, LIGHT, [ROOT, IN_VIDEO]),
        (False, MANAGE, [ROOT]),
    ],
)
async def test_who_is_let_in(has_polkit, action, allowed):
    door = Door()
    door.has_polkit = has_polkit
    assert [sender for sender in CLIENTS if await door.lets_in(sender, action)] == allowed


async def test_a_client_that_cannot_be_identified_is_refused():
    door = Door()
    door.knock(":1.99", LIGHT, 0)
    door.knock(":1.99", MANAGE, 1)
    await sleep(0.5)
    assert door.verdicts == [(0, names.ACCESS_DENIED), (1, names.ACCESS_DENIED)]


async def test_a_held_key_waits_for_polkit_once_and_loses_its_right_with_the_session():
    door = Door()
    await door.lets_in(ACTIVE, LIGHT)
    for press in range(100):
        door.knock(ACTIVE, LIGHT, press)
        assert door.verdicts.pop() == (press, None)
        await sleep(0.03)
    assert door.questions < 10
    door.active.clear()
    await sleep(1.2)
    assert not await door.lets_in(ACTIVE, LIGHT)


async def test_one_clients_calls_keep_their_order_and_hold_up_no_other():
    door = Door()
    for number, action in enumerate([LIGHT, None, MANAGE, LIGHT]):
        door.knock(ACTIVE, action, number)
    door.knock(ROOT, MANAGE, "root")
    await sleep(1)
    assert door.verdicts == [
        ("root", None),
        (0, None),
        (1, None),
        (2, names.ACCESS_DENIED),
        (3, None),
    ]


async def test_what_one_client_can_make_the_daemon_hold_is_bounded():
    door = Door()
    for _ in range(10_000):
        door.knock(STRANGER, LIGHT)
    assert door.verdicts == [(None, names.LIMITS_EXCEEDED)] * (10_000 - MAX_FOR_ONE_CLIENT // 200)
    await sleep(1)
    assert (len(door.verdicts), door.questions) == (10_000, 1)


@pytest.mark.parametrize(
    ("cgroup", "session"),
    [
        ("0::/user.slice/user-1000.slice/session-c2.scope\n", "1000/session-c2.scope"),
        (
            "0::/user.slice/user-1000.slice/user@1000.service/app.slice/x.scope\n",
            "1000/user@1000.service",
        ),
        ("0::/user.slice/user-1001.slice/session-2.scope\n", None),
        ("0::/system.slice/x.service/user.slice/user-1000.slice/session-2.scope\n", None),
    ],
)
def test_an_answer_is_shared_only_within_a_users_own_session(cgroup, session):
    assert session_of(1000, cgroup) == session
