"""The walkthroughs lead from nothing to light."""

from support import sysfs
from support.boards import put
from support.inputs import BTN_TOUCH, TOUCHSCREEN, FakeInput, set_line
from support.pages import Walkthrough
from support.waiting import until


def test_a_board_with_a_chip(machine):
    sysfs.adapter(machine.sysfs, 1, "bcm2835 (i2c@7e804000)", "platform/soc/fe804000.i2c")
    processor = sysfs.zone(machine.sysfs, 0, type="cpu-thermal", temp=45000)
    page = Walkthrough(machine, "docs/first-board.md", simulate=True)
    page.follow(to="Protect it from heat")
    until(machine.light, 25)
    page.follow(to="From a PC, through a USB adapter")
    put(processor / "temp", 95000)
    until(machine.light, 0)
    put(processor / "temp", 45000)
    page.follow()
    until(machine.light, 100)


def test_a_laptop(machine):
    sysfs.laptop(machine.sysfs)
    keyboard = machine.sysfs / "class/leds/tpacpi::kbd_backlight/brightness"
    page = Walkthrough(machine, "docs/first-panel.md", simulate=False)
    page.follow(to="Change the light")
    assert keyboard.read_text() == "2\n"
    page.follow(to="Unplug the charger")
    until(keyboard.read_text, "0\n")
    put(machine.sysfs / "class/power_supply/AC/online", 0)
    put(machine.sysfs / "class/power_supply/BAT0/status", "Discharging")
    page.follow()


def test_a_kiosk(machine):
    touchscreen = FakeInput(machine.folder, TOUCHSCREEN)
    page = Walkthrough(machine, "docs/kiosk.md", simulate=True)
    page.follow(to="Go dark now")
    # 70% on the perceptual scale is 49% of full light, and this is the nearest level.
    lit = 48.125
    until(machine.light, lit)
    # The page's own file, with times that a test can wait for.
    text = machine.config.read_text()
    machine.config.write_text(text.replace('"30s"', '"50ms"').replace('"2min"', '"100ms"'))
    machine.ctl("reload")
    until(machine.light, 0)
    machine.config.write_text(text)
    machine.ctl("reload")
    touchscreen.tap(BTN_TOUCH)
    until(machine.light, lit)
    set_line(machine.folder, "gpiochip0:17", 0)
    page.follow()
    until(machine.light, 0)
    set_line(machine.folder, "gpiochip0:17", 1)
    # How brightly depends on the time of day.
    until(machine.light)
    touchscreen.unplug()
