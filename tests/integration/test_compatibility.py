"""What each release offered still works. tests/compat holds a record of it."""

import json
import shutil
from xml.etree import ElementTree

import pytest

from compat.record import lights, outcome
from support.boards import TOP, board, put
from support.busctl import NAME, ROOT, Proxy

RELEASES = sorted((TOP / "tests/compat").glob("[0-9]*"))
BOARDS = [board for release in RELEASES for board in sorted((release / "boards").iterdir())]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def members(xml):
    """Each member with its types and the right that it needs."""
    return {
        (
            interface.get("name"),
            *(member.get(key) for key in ("name", "type", "access")),
            *((part.get("type"), part.get("direction"), part.get("value")) for part in member),
        )
        for interface in ElementTree.fromstring(xml).iter("interface")
        for member in interface
    }


def contains(now, before):
    if isinstance(before, dict):
        return all(key in now and contains(now[key], item) for key, item in before.items())
    return now == before


@each_release
def test_every_dbus_member_is_still_served(running, release):
    served = set()
    for path in (ROOT, f"{ROOT}/bank/display", f"{ROOT}/chip/main"):
        proxy = Proxy(path, "org.freedesktop.DBus.Introspectable", NAME, running.address)
        served |= members(proxy.call("Introspect"))
    released = {each for file in (release / "dbus").iterdir() for each in members(file.read_text())}
    assert len(released) > 40
    assert released - served == set()


@each_release
def test_every_command_prints_and_returns_what_it_did(machine, release):
    machine.start((release / "boards/evaluation-board.toml").read_text())
    for line, status, printed in json.loads((release / "commands.json").read_text()):
        now_status, now_printed = outcome(machine, line)
        assert (now_status, contains(now_printed, printed)) == (status, True), (line, now_printed)


@pytest.mark.parametrize("board", BOARDS, ids=lambda board: board.stem)
def test_every_board_gives_the_light_that_it_gave(machine, board):
    expected = json.loads((board.parents[1] / "lights.json").read_text())[board.stem]
    assert lights(machine, board) == {chip: pytest.approx(each) for chip, each in expected.items()}


@each_release
def test_the_saved_state_opens_whole(machine, release):
    def without_boot(file):
        banks = json.loads(file.read_text())["banks"]
        return {name: entry | {"boot_id": None} for name, entry in banks.items()}

    machine.state.parent.mkdir()
    shutil.copy(release / "state.json", machine.state)
    machine.start((release / "boards/evaluation-board.toml").read_text())
    assert (machine.light("A"), machine.light("B")) == (25, 0)
    assert machine.bank("keypad").get("Brightness") == 42.5
    machine.daemon.stop()
    assert contains(without_boot(machine.state), without_boot(release / "state.json"))


@pytest.mark.parametrize(("member", "command"), [("Explain", "why"), ("GetHistory", "history")])
def test_a_daemon_from_before_a_command_is_said_to_be_too_old(machine, member, command):
    forget = f"del schema.interface('{NAME}.Bank').methods['{member}']"
    put(machine.folder / "old/sitecustomize.py", f"from backlightd.bus import schema\n{forget}")
    machine.start(board(), environment={"PYTHONPATH": str(machine.folder / "old")})
    done = machine.run("backlightctl", command)
    assert (done.returncode != 0, "too old for this: restart it" in done.stderr) == (True, True)
