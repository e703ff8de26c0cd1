"""The real process, on a kernel light's files that somebody else writes or replaces."""

from support import sysfs
from support.waiting import until

PANEL = """
    chip.main = {model = "sysfs", device = "backlight/panel", health_interval = 0.05}
    [bank.display]
"""


def level(folder):
    # Empty for a moment while it is written, as a real attribute never is.
    return int(until((folder / "brightness").read_text))


def test_writes_during_fades_are_all_taken(machine):
    panel = sysfs.backlight(machine.sysfs, "panel", max_brightness=100_000)
    machine.start(f"{PANEL}default = 10", simulate=False)
    for written in range(1000, 1030):
        machine.display.call("FadeTo", "du", 100, 2000)
        until(lambda: level(panel) > 1100)
        (panel / "brightness").write_text(f"{written}\n")
        until(lambda: (machine.display.get("Level"), level(panel)), (written, written))


def test_a_light_that_comes_back_gets_the_old_intent(machine):
    panel = sysfs.backlight(machine.sysfs, "panel", brightness=40)
    machine.start(PANEL, simulate=False)
    sysfs.remove(panel)
    sysfs.backlight(machine.sysfs, "panel", brightness=255)
    until(lambda: level(panel), 40)
    assert machine.display.get("Level") == 40
