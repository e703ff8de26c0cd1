"""A kernel backlight made of files, with the real daemon on it."""

from support.boards import put_all
from support.waiting import until

PANEL = """
    chip.main = {model = "sysfs", device = "backlight/panel"}
    [bank.display]
    fade_ms = 0
"""


class Panel:
    def __init__(self, machine, maximum=1000, brightness=0):
        self.machine, self.folder = machine, machine.sysfs / "class/backlight/panel"
        put_all(self.folder, max_brightness=maximum, brightness=brightness, bl_power=0)

    def start(self, more=""):
        self.machine.start(PANEL + more, simulate=False)
        return self

    def read(self, name="brightness"):
        # Empty for a moment while it is written, as a real attribute never is.
        return int(until((self.folder / name).read_text))

    def write(self, value, name="brightness"):
        """In one write, as to sysfs. A truncation would be an event of its own."""
        with (self.folder / name).open("r+") as file:
            file.write(f"{value:<8}\n")

    def heard(self, value, name="brightness"):
        """Write once the daemon's own write is over, and give the level after it has looked."""
        self.machine.display.call("Stop", "s", "nothing")
        self.write(value, name)
        self.machine.manager.get("Version")
        self.machine.display.call("Stop", "s", "nothing")
        return self.read()
