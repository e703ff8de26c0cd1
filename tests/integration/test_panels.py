"""Kernel lights as real panels lay them out, beside other programs. Judged by their files."""

import json
import mmap

import pytest

from support.boards import put, put_all, thermal
from support.panel import Panel
from support.system_bus import HELD, UPOWER, Logind, set_upower
from support.waiting import until

KEYBOARD = """
    [chip.keys]
    model = "sysfs"
    device = "leds/x::kbd_backlight"
    [bank.keypad]
    chip = "keys"
    role = "keyboard"
"""


def test_the_first_start_adopts_the_lights_as_they_are(machine):
    panel = Panel(machine, 19200, 15000)
    put_all(led := machine.sysfs / "class/leds/x::kbd_backlight", max_brightness=3, brightness=2)
    panel.start(f'chip = "main"\n{KEYBOARD}')
    assert (panel.read(), (led / "brightness").read_text()) == (15000, "2\n")
    assert (machine.display.get("Level"), machine.bank("keypad").get("Level")) == (15000, 2)


@pytest.mark.parametrize(("found", "more", "raw"), [(0, "", 360), (900, "default = 50", 250)])
def test_a_dark_display_or_a_default_is_not_adopted(machine, found, more, raw):
    assert Panel(machine, 1000, found).start(more).read() == raw


@pytest.mark.parametrize(
    ("curve", "first", "brighter"), [("", 160, 423), ("curve = [[0, 10], [500, 50]]", 10, 250)]
)
def test_an_adopted_light_follows_ambient_light_from_where_it_is(machine, curve, first, brighter):
    put(lux := machine.folder / "lux", 0)
    ambient = f'[ambient]\nsensor = "{lux}"\ninterval = 0.05\nsmoothing = 0\nfade_ms = 0\n{curve}'
    panel = Panel(machine, 1000, 160).start(ambient)
    assert panel.read() == first
    put(lux, 500)
    until(panel.read, brighter)


def test_steps_stop_at_a_visible_floor_on_a_fine_range(machine):
    panel = Panel(machine, 96_000).start("default = 15")
    for _ in range(4):
        machine.manager.call("StepDown")
    assert panel.read() == 480


@pytest.mark.parametrize("inverted", [False, True])
def test_every_lit_value_stays_between_the_bounds(machine, inverted):
    put(temp := machine.folder / "temp", 20_000)
    bounds = f"min_level = 100\nmax_level = 950\ninverted = {json.dumps(inverted)}\n"
    panel = Panel(machine).start(bounds + thermal(temp).replace("30]]", "0.1]]"))

    def level():
        return 1000 - panel.read() if inverted else panel.read()

    for call, expected in (("du 100 0", 950), ("du 0.01 0", 100), ("du 0 0", 0), ("du 100 0", 950)):
        machine.display.call("FadeTo", *call.split())
        assert (level(), panel.read("bl_power")) == (expected, 0 if expected else 4)
    assert (machine.ctl("set", "--level", "5"), level()) == ("100", 100)
    panel.heard(0 if inverted else 1000)
    assert level() == 950
    put(temp, 85_000)
    until(level, 100)


def test_a_panel_that_has_only_bl_power_is_an_on_off_light(machine):
    panel = Panel(machine, 0).start()
    assert machine.display.get("MaxLevel", "ActualLevel") == (1, 1)
    for power in (4, 0):
        machine.display.call("Toggle")
        assert (panel.read("bl_power"), panel.read()) == (power, 0)
    panel.heard(4, "bl_power")
    assert machine.display.get("Enabled") is False


@pytest.mark.parametrize(
    ("ceiling", "lifted_first"),
    [("LidIsClosed", False), ("LidIsClosed", True), ("OnBattery", False)],
)
def test_a_level_that_is_saved_and_put_back_is_not_intent(machine, ceiling, lifted_first):
    machine.mock("upower", UPOWER)
    panel = Panel(machine).start("default = 90\n[power]\nbattery = 40")
    set_upower(machine, ceiling, "b", True)
    saved = until(panel.read, 160 if ceiling == "OnBattery" else 0)
    panel.heard(10)
    if lifted_first:
        set_upower(machine, ceiling, "b", False)
        until(lambda: machine.display.get("Limit"), 100)
    panel.heard(saved)
    set_upower(machine, ceiling, "b", False)
    until(lambda: (panel.read(), machine.display.get("Brightness")), (810, 90))


def test_a_little_more_under_a_ceiling_does_not_lower_intent(machine):
    machine.mock("upower", UPOWER, OnBattery=True)
    panel = Panel(machine).start("default = 100\n[power]\nbattery = 40")
    panel.heard(170)
    assert (panel.read(), machine.display.get("Brightness")) == (160, 100)
    panel.heard(90)
    assert (panel.read(), machine.display.get("Brightness")) == (90, 30)


@pytest.mark.parametrize("state", ["lit", "off", "dim", "lid"])
def test_a_shutdown_leaves_the_persons_level_for_systemd_backlight_to_save(machine, state):
    machine.mock("upower", UPOWER, LidIsClosed=state == "lid")
    logind, panel = Logind(machine), Panel(machine).start("default = 90")
    until(logind.locks, HELD)
    if state in ("off", "dim"):
        machine.ctl(state)
    logind.prepare("Shutdown", True)
    until(logind.locks, [])
    machine.daemon.stop()
    # 90% is 0.81 of the range.
    assert (panel.read(), panel.read("bl_power")) == (810, 0)


@pytest.mark.parametrize("how", ["bl_power", "brightness", "the driver"])
def test_a_panel_that_must_be_dark_is_put_right(machine, how):
    put(temp := machine.folder / "temp", 95_000)
    panel = Panel(machine).start("default = 90\n" + thermal(temp))
    if how == "the driver":
        # A change through a mapping gives no event.
        with (panel.folder / "brightness").open("r+b") as file, mmap.mmap(file.fileno(), 0) as data:
            data[:] = b"99"
    else:
        panel.write(0 if how == "bl_power" else 1000, how)
    until(lambda: (panel.read(), panel.read("bl_power")), (0, 4))
    # A program's write stands for later, as any request does.
    assert machine.display.get("Brightness") == (100 if how == "brightness" else 90)
