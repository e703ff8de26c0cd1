"""Idleness in the real process. Grabs need a kernel, so they are in the system tests."""

import signal

import pytest

from support.boards import board
from support.inputs import EV_KEY, KEY_A, KEY_KBDILLUMTOGGLE, set_line
from support.system_bus import LOGIND, Logind
from support.waiting import until

INSTANT = "default = 50\nfade_ms = 0"


def lit_since(machine):
    """Whether bank A has been switched on since this was last asked. It may be dark again."""
    return lambda: any(at == 0x10 and value & 1 for at, value in machine.part().call("TakeWrites"))


def hold_inhibitor(machine, service, *arguments):
    """A program that calls Inhibit on the service's Manager, and keeps the descriptor."""
    program = (
        "import dbus, signal;"
        f"manager = dbus.SystemBus().get_object({service!r}, '/{service.replace('.', '/')}');"
        f"held = manager.Inhibit(*{arguments!r}, dbus_interface='{service}.Manager');"
        "signal.pause()"
    )
    return machine.spawn("/usr/bin/python3", "-c", program)


def test_it_goes_dark_and_a_key_or_a_report_wakes_it(machine, keyboard):
    machine.start(board(INSTANT, extra='[idle]\ndim_after = "100ms"\noff_after = "200ms"'))
    for wake in (keyboard.tap, lambda: machine.manager.call("ReportActivity")):
        until(machine.light, 0)
        assert (machine.display.get("LimitedBy"), machine.manager.get("Idle")) == (["idle"], "off")
        machine.part().call("TakeWrites")
        wake()
        until(lit_since(machine))
    assert machine.saved()["brightness"] == 50


def test_the_keyboard_key_lights_a_keyboard_that_idleness_put_out(machine, keyboard):
    text = board(extra='[idle]\nkeyboard_off_after = "100ms"\n[keys]\nenabled = true')
    machine.start(text.replace("[bank.keypad]", f"[bank.keypad]\n{INSTANT}"))
    until(lambda: machine.light("B"), 0)
    machine.part().call("TakeWrites")
    keyboard.tap(KEY_KBDILLUMTOGGLE)
    until(lambda: [0x10, 0x3B] in machine.part().call("TakeWrites"))
    assert machine.bank("keypad").get("Enabled") is True


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_an_inhibitor_outlives_the_daemon(machine, keyboard, how):
    machine.start(board(INSTANT, extra='[idle]\noff_after = "50ms"'))
    until(machine.light, 0)
    holder = hold_inhibitor(machine, "io.backlightd1", "a film")
    until(machine.light, 25)
    machine.daemon.stop(how)
    machine.start()
    ((who, why, _, pid),) = machine.manager.get("Inhibitors")
    assert (who, why, pid, machine.light()) == ("python3", "a film", holder.process.pid, 25)
    holder.stop(signal.SIGKILL)
    until(machine.light, 0)


def test_the_idle_command_darkens_until_the_next_press(machine, keyboard):
    machine.start(board(INSTANT, extra="[idle]"))
    keyboard.send(EV_KEY, KEY_A, 1)
    assert machine.ctl("idle") == ""
    until(machine.light, 0)
    keyboard.send(EV_KEY, KEY_A, 0)
    assert (machine.manager.get("Idle"), machine.light()) == ("off", 0)
    assert "asked to go dark" in machine.ctl("why")
    keyboard.tap()
    until(machine.light, 25)


def test_the_idle_command_is_refused_without_a_way_to_wake(machine):
    machine.start(board(INSTANT, extra="[idle]"))
    done = machine.run("backlightctl", "idle")
    assert (done.returncode, machine.light()) == (1, 25)
    assert "there is no keyboard, touchscreen or pointer" in done.stderr


def test_a_presence_line_lights_it(machine):
    set_line(machine.folder, "RADAR", 0)
    machine.start(board(INSTANT, extra='[idle]\noff_after = "50ms"\npresence = "RADAR"'))
    for level, light in ((0, 0), (1, 25), (0, 0)):
        set_line(machine.folder, "RADAR", level)
        until(machine.light, light)


def test_loginds_idle_inhibitors_hold_it_and_are_listed_as_plain_text(machine, keyboard):
    logind = Logind(machine)
    machine.start(board(INSTANT, extra='[idle]\noff_after = "50ms"'))
    until(machine.light, 0)
    holder = hold_inhibitor(machine, LOGIND, "sleep:idle", "mpv", "a film\x1b[2J", "block")
    until(lambda: ("sleep:idle", "block") in logind.locks())
    logind.announce_inhibitors()
    until(machine.light, 25)
    assert [each[:2] for each in machine.manager.get("Inhibitors")] == [["mpv", r"a film\x1b[2J"]]
    assert "a film" in machine.ctl("status")
    holder.stop(signal.SIGKILL)
    until(lambda: ("sleep:idle", "block") not in logind.locks())
    logind.announce_inhibitors()
    until(machine.light, 0)
