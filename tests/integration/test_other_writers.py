"""Rule 13 in the real process: programs and firmware change a kernel light beside the daemon.

Levels are raw. With the default gamma of 2, a brightness of p% is (p/100)^2 of the range.
"""

import mmap

import pytest

from support.boards import put, put_all
from support.inputs import FakeInput
from support.panel import Panel
from support.system_bus import HELD, UPOWER, Logind, set_upower
from support.waiting import until

KEYBOARD = """
    chip.main = {model = "sysfs", device = "leds/x::kbd_backlight"}
    [bank.display]
    role = "keyboard"
    fade_ms = 0
    default = 100
"""


@pytest.fixture
def keys(machine):
    keys = FakeInput(machine.folder)
    yield keys
    keys.unplug()


def go_dark(machine, panel):
    machine.ctl("idle")
    until(panel.read, 0)


def change_silently(path, value):
    """As firmware does. A change through a mapping gives no event."""
    with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as data:
        data[:] = f"{value:<{len(data)}}".encode()


def ambient(machine, lux):
    put(machine.folder / "lux", lux)
    times = "interval = 0.05\nsmoothing = 0\nfade_ms = 0"
    return f'default = 50\n[ambient]\nsensor = "{machine.folder}/lux"\n{times}\n'


def test_steps_down_pass_a_level_that_a_ceiling_once_gave(machine):
    machine.mock("upower", UPOWER, OnBattery=True)
    panel = Panel(machine, 15).start("default = 85\n[power]\nbattery = 70")
    assert panel.heard(panel.read() + 1) == 7
    set_upower(machine, "OnBattery", "b", False)
    until(panel.read, 11)
    assert [panel.heard(panel.read() - 1) for _ in range(6)] == [10, 9, 8, 7, 6, 5]


def test_a_lowering_that_is_taken_back_shows_and_teaches_nothing(machine):
    panel = Panel(machine).start(ambient(machine, 5000))
    assert (panel.read(), panel.heard(700)) == (1000, 700)
    ambient(machine, 50)
    until(lambda: panel.read() < 200)
    assert panel.heard(1000) == 1000
    ambient(machine, 500)
    # The default curve gives 65% at 500 lx.
    until(lambda: panel.read() in (422, 423))


@pytest.mark.parametrize("undim", [[360], [100, 200, 360], [40, 150, 360]])
def test_a_dim_and_undim_teach_nothing_after_a_real_lowering(machine, undim):
    panel = Panel(machine).start(ambient(machine, 500))
    panel.heard(360)
    for level in (200, 100, 10):
        panel.heard(level)
    ambient(machine, 5000)
    until(lambda: panel.read() > 10)
    assert [panel.heard(level) for level in undim] == undim
    ambient(machine, 20_000)
    until(lambda: panel.read() > 800)
    ambient(machine, 500)
    until(panel.read, 360)


@pytest.mark.parametrize("level", [1, 20, 26, 254])
def test_a_script_lights_an_idle_screen_at_its_own_level(machine, keys, level):
    panel = Panel(machine, 255).start("default = 100\n[idle]")
    go_dark(machine, panel)
    assert (panel.heard(level), panel.read("bl_power")) == (level, 0)


@pytest.mark.parametrize("dimmed_to", [0, 10])
@pytest.mark.parametrize("meanwhile", ["nothing", "a touch", "idle", "a restart"])
def test_darkness_that_is_put_back_lights_the_screen(machine, keys, dimmed_to, meanwhile):
    panel = Panel(machine).start("default = 90\n[idle]")
    go_dark(machine, panel)
    assert panel.heard(dimmed_to) == dimmed_to
    if meanwhile == "a touch":
        keys.tap()
    elif meanwhile == "idle":
        go_dark(machine, panel)
    elif meanwhile == "a restart":
        machine.daemon.stop()
        machine.start(simulate=False)
    assert (panel.heard(0), panel.read("bl_power")) == (810, 0)
    assert panel.heard(0) == 0


def test_a_request_by_another_route_forgets_the_darkness(machine, keys):
    panel = Panel(machine).start("default = 90\n[idle]")
    go_dark(machine, panel)
    panel.heard(10)
    machine.ctl("set", "50")
    assert panel.heard(0) == 0


def test_a_dim_and_undim_in_many_writes_keep_what_a_ceiling_hides(machine):
    machine.mock("upower", UPOWER, OnBattery=True)
    panel = Panel(machine).start("default = 100\n[power]\nbattery = 70")
    ramp = [*range(460, 10, -30), *range(70, 491, 30)]
    assert (panel.read(), [panel.heard(level) for level in ramp]) == (490, ramp)
    set_upower(machine, "OnBattery", "b", False)
    until(panel.read, 1000)


def test_brightness_and_bl_power_are_independent(machine):
    panel = Panel(machine, 255).start("default = 100")
    panel.heard(1, "bl_power")
    panel.heard(26)
    assert panel.read("bl_power") != 0
    assert (panel.heard(0, "bl_power"), panel.read("bl_power")) == (26, 0)


def test_a_write_lights_a_screen_that_backlightctl_switched_off(machine):
    panel = Panel(machine, 255).start("default = 100")
    machine.ctl("off")
    assert (panel.heard(26), panel.read("bl_power")) == (26, 0)


def test_a_restore_just_before_the_resume_is_taken(machine):
    logind, panel = Logind(machine), Panel(machine).start("default = 90")
    until(logind.locks, HELD)
    panel.heard(10)
    logind.prepare("Sleep", True)
    until(logind.locks, [])
    assert panel.heard(810) == 0
    logind.prepare("Sleep", False)
    until(panel.read, 810)


def test_a_write_just_after_a_boot_stands(machine):
    panel = Panel(machine).start("default = 90")
    machine.daemon.stop()
    machine.state.write_text(machine.state.read_text().replace('"boot_id": "', '"boot_id": "old'))
    (machine.state.parent / "snapshot.json").unlink()
    assert panel.start("default = 90").heard(50) == 50


class Keyboard(Panel):
    def __init__(self, machine):
        self.machine, self.folder = machine, machine.sysfs / "class/leds/x::kbd_backlight"
        put_all(self.folder, max_brightness=2, brightness=0, brightness_hw_changed=0)

    def start(self, more=""):
        self.machine.start(KEYBOARD + more, simulate=False)
        return self

    def press_fn(self):
        change_silently(self.folder / "brightness", level := (self.read() + 1) % 3)
        return self.heard(level, "brightness_hw_changed")


def test_the_fn_key_reaches_off_under_a_ceiling(machine):
    machine.mock("upower", UPOWER, OnBattery=True)
    keyboard = Keyboard(machine).start("[power]\nbattery = 40")
    # Level 2 is asked for, and hidden, on the way round.
    assert [keyboard.press_fn() for _ in range(6)] == [0, 1, 1, 0, 1, 1]
    set_upower(machine, "OnBattery", "b", False)
    until(keyboard.read, 2)


def test_a_keyboard_that_the_firmware_lit_goes_dark_when_idle(machine, keys):
    keyboard = Keyboard(machine).start('[idle]\nbanks = ["display"]')
    machine.ctl("set", "0")
    change_silently(keyboard.folder / "brightness", 1)
    go_dark(machine, keyboard)
    keys.tap()
    until(keyboard.read, 1)


def test_a_keyboard_that_the_firmware_put_out_stays_out(machine, keys):
    keyboard = Keyboard(machine).start('[idle]\nbanks = ["display"]')
    change_silently(keyboard.folder / "brightness", 0)
    machine.ctl("idle")
    until(lambda: machine.display.get("Brightness"), 0)
    keys.tap()
    until(lambda: machine.manager.get("Idle"), "active")
    machine.display.call("Stop", "s", "nothing")
    assert keyboard.read() == 0


def test_a_keyboard_that_the_firmware_put_out_is_lit_by_a_request(machine):
    keyboard = Keyboard(machine).start()
    change_silently(keyboard.folder / "brightness", 0)
    machine.ctl("set", "100")
    assert keyboard.read() == 2
