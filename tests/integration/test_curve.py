"""Learned brightness in the real process. The default curve gives 15, 40, 65 and 100 at 0, 50, 500
and 5000 lx, and TI's table gives 25% of full light for a brightness of 50."""

import json

import pytest

from support.boards import board, put
from support.waiting import until

KEYPAD = "[bank.keypad]\nambient_curve = [[0, 60], [200, 0]]"


@pytest.fixture
def room(machine):
    """Sets the light, and waits for the daemon to have read it."""

    def light(lux):
        put(sensor, lux)
        until(lambda: json.loads(machine.ctl("status", "--json"))["illuminance"], lux)

    put(sensor := machine.folder / "lux", 50)
    table = f'[ambient]\nsensor = "{sensor}"\ninterval = 0.02\nsmoothing = 0\nfade_ms = 0'
    machine.start(board(extra=table).replace("[bank.keypad]", KEYPAD))
    return light


def curve(machine, *bank):
    return json.loads(machine.ctl("curve", *bank, "--json"))


def test_a_correction_is_shown_saved_and_forgotten(machine, room):
    machine.ctl("set", "50")
    room(5000)
    until(machine.light, 100)
    room(50)
    until(machine.light, 25)
    found = curve(machine)
    assert (found["name"], found["illuminance"], found["points"]) == ("display", 50, [[50, 50]])
    assert found["configured"] == [[0, 15], [50, 40], [500, 65], [5000, 100]]
    assert [dict(found["learned"])[lux] for lux in (0, 50, 5000)] == [15, 50, 100]
    until(lambda: machine.saved().get("auto_points"), [[50, 50]])
    assert machine.ctl("auto", "reset") == "reset"
    assert (machine.ctl("get"), curve(machine)["points"]) == ("40", [])
    until(lambda: "auto_points" not in machine.saved())


def test_reset_leaves_a_light_out_and_auto_off(machine, room):
    machine.ctl("set", "50")
    machine.ctl("set", "0")
    machine.ctl("set", "keypad", "30")
    machine.ctl("auto", "keypad", "off")
    machine.ctl("auto", "all", "reset")
    assert (machine.ctl("get"), machine.ctl("auto", "keypad")) == ("0", "off")
    assert [curve(machine, bank)["points"] for bank in ("display", "keypad")] == [[], []]


def test_the_chart_marks_both_curves_the_correction_and_the_present_light(machine, room):
    machine.ctl("set", "60")
    lines = machine.ctl("curve").splitlines()
    rows = {line[:4].strip(): line for line in lines}
    column = rows["60%"].index("o")
    assert (rows["40%"][column], rows["0%"][column], rows["100%"][-1]) == (".", "|", "*")
    # 50 lx lies between the axis's marks for 10 and 100.
    assert rows["lx"].index("10 ") < column < rows["lx"].index("100 ")
    assert (lines[0], lines[-1]) == ("display: 50 lx now", "Corrections: 60% at 50 lx")
    assert max(map(len, lines)) < 80


@pytest.mark.parametrize("lux", [0, 0.25, 1e300])
def test_any_light_can_be_drawn(machine, room, lux):
    room(lux)
    machine.ctl("set", "100")
    assert machine.ctl("curve", "all").count("Corrections: ") == 2


def test_status_has_the_latest_reading_and_none_while_the_sensor_rests(machine, room):
    # Too small a change to move the light.
    room(53)
    assert "Ambient light: 53 lx." in machine.ctl("status")
    machine.ctl("off", "all")
    assert json.loads(machine.ctl("status", "--json"))["illuminance"] is None
    assert "the sensor is not being read" in machine.ctl("curve")


@pytest.mark.parametrize("command", ["curve", "auto reset"])
def test_a_bank_without_a_sensor_says_so(running, command):
    assert "no [ambient] sensor is configured for display" in running.ctl(
        *command.split(), status=1
    )


def test_a_bank_named_reset_can_still_be_asked_about(machine):
    machine.start(board().replace("bank.keypad", "bank.reset"))
    assert machine.ctl("auto", "reset") == "off"
