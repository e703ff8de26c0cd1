"""Rule 15 in the real process: a person acts on what they last saw."""

import pytest

from support.boards import board, put
from support.inputs import EV_KEY, KEY_A
from support.system_bus import HELD, UPOWER, Logind, set_upower
from support.waiting import until


def start_in_the_night(machine):
    """The default curve gives 15% at 0 lx and 100% at 5000 lx. Only waking reads the sensor."""
    put(lux := machine.folder / "lux", 0)
    machine.start(
        board("fade_ms = 0", extra=f'[ambient]\nsensor = "{lux}"\ninterval = 3600\n[idle]')
    )
    return lux


@pytest.mark.parametrize("darkness", ["idle", "off"])
@pytest.mark.parametrize(
    ("method", "brightness", "light"), [("StepUp", 100, 100), ("StepDown", 95, 93.75)]
)
def test_a_step_starts_from_the_light_as_it_is_now(
    machine, keyboard, darkness, method, brightness, light
):
    lux = start_in_the_night(machine)
    machine.ctl(darkness)
    until(machine.light, 0)
    put(lux, 5000)
    # 95% asks for 0.95^2 of full light, and the nearest in the datasheet's table is 93.75%.
    assert (machine.manager.call(method), machine.light()) == (brightness, light)


@pytest.mark.parametrize("darkness", ["lid", "sleep"])
def test_the_light_returns_for_the_day_without_showing_the_night(machine, keyboard, darkness):
    def darken(is_dark):
        if darkness == "lid":
            set_upower(machine, "LidIsClosed", "b", is_dark)
        else:
            logind.prepare("Sleep", is_dark)

    machine.mock("upower", UPOWER)
    logind, lux = Logind(machine), start_in_the_night(machine)
    until(logind.locks, HELD)
    darken(True)
    until(machine.light, 0)
    put(lux, 5000)
    machine.part().call("TakeWrites")
    darken(False)
    until(machine.light, 100)
    # In register 0x10, bit 0 enables bank A. Its code, 0xFF for full, must be in place by then.
    writes = machine.part().call("TakeWrites")
    lit_at = next(n for n, (at, value) in enumerate(writes) if at == 0x10 and value & 1)
    assert [value for at, value in writes[:lit_at] if at == 0xA0][-1] == 0xFF


def test_the_key_that_wakes_a_keypad_does_not_also_toggle_it_off(machine, keyboard):
    text = board(extra="[idle]")
    machine.start(text.replace("[bank.keypad]", "[bank.keypad]\ndefault = 50\nfade_ms = 0"))
    machine.ctl("idle")
    until(lambda: machine.light("B"), 0)
    keyboard.send(EV_KEY, KEY_A, 1)
    until(lambda: machine.light("B"), 25)
    keyboard.send(EV_KEY, KEY_A, 0)
    assert (machine.bank("keypad").call("Toggle"), machine.light("B")) == (True, 25)
    keyboard.tap()
    assert (machine.bank("keypad").call("Toggle"), machine.light("B")) == (False, 0)
