"""Input devices for a daemon whose /dev and /sys are folders: a FIFO each, and its capabilities."""

import os
import struct
import time

from support.boards import put_all

EV_KEY, EV_REL, EV_ABS, EV_LED = 1, 2, 3, 0x11
KEY_A, KEY_KBDILLUMTOGGLE, BTN_SOUTH, BTN_TOUCH = 30, 228, 0x130, 0x14A
KEYBOARD = {"key": [KEY_A, KEY_KBDILLUMTOGGLE]}
TOUCHSCREEN = {"key": [BTN_TOUCH], "abs": [0, 1], "properties": [1]}
MOUSE = {"key": [0x110], "rel": [0, 1]}
GAMEPAD = {"key": [BTN_SOUTH], "abs": [0, 1, 0x10]}
ACCELEROMETER = {"abs": [0, 1, 2]}


def reported(name, bus=0, word_bits=64, **bitmaps):
    """A device from its lines in /proc/bus/input/devices."""

    def bits(text):
        words = enumerate(reversed(text.split()))
        number = sum(int(word, 16) << word_bits * place for place, word in words)
        return [bit for bit in range(number.bit_length()) if number >> bit & 1]

    return {"name": name, "bus": bus, **{kind: bits(text) for kind, text in bitmaps.items()}}


# These and the devices in test_input_kinds.py are as their owners have published them.
HDMI_CEC = reported(
    "vc4-hdmi-0",
    bus=0x1E,
    properties="20",
    key="ffffc000000000 3ff 0 400000320fc200 40830c900000000 0 210300 49d2c040ec00"
    " 1e378000000000 8010000010000000",
    rel="3",
    msc="10",
)
CHEAP_PAD = reported(
    "DragonRise Inc.   Generic   USB  Joystick  ", key="fff00000000 0 0 0 0", abs="3"
)


def set_line(folder, name, level):
    """A simulated GPIO input. It is never empty, not even while it is written."""
    (folder / "dev/lines").mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / "dev/lines" / name, os.O_WRONLY | os.O_CREAT)
    os.write(descriptor, b"%d" % level)
    os.close(descriptor)


def _bitmap(bits):
    """As sysfs prints one: longs in hex, the highest first."""
    width, number = 8 * struct.calcsize("L"), sum(1 << bit for bit in bits)
    shifts = range(0, max(1, number.bit_length()), width)
    return " ".join(f"{number >> shift & (1 << width) - 1:x}" for shift in reversed(shifts))


class FakeInput:
    def __init__(self, folder, kind=KEYBOARD, number=0, clock=time.monotonic):
        """`folder` holds dev/ and sys/."""
        self.path, self._clock = folder / f"dev/input/event{number}", clock
        device = folder / f"sys/class/input/event{number}/device"
        put_all(device, properties=_bitmap(kind.get("properties", [])), name=kind.get("name", ""))
        put_all(device / "id", bustype=f"{kind.get('bus', 0):04x}")
        bitmaps = {each: _bitmap(kind.get(each, [])) for each in ("key", "rel", "abs", "sw", "msc")}
        put_all(device / "capabilities", **bitmaps)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        # It has its writer before it has its name, as a FIFO without one reads as unplugged.
        os.mkfifo(draft := folder / "fifo")
        self._descriptor = os.open(draft, os.O_RDWR | os.O_NONBLOCK)
        os.link(draft, self.path)
        draft.unlink()

    def send(self, kind, code, *values):
        seconds, micros = divmod(round(self._clock() * 1e6), 1_000_000)
        events = [event for value in values for event in ((kind, code, value), (0, 0, 0))]
        data = b"".join(struct.pack("LLHHi", seconds, micros, *event) for event in events)
        os.write(self._descriptor, data)

    def tap(self, key=KEY_A):
        self.send(EV_KEY, key, 1, 0)

    def unplug(self):
        if self._descriptor is not None:
            self.path.unlink()
            os.close(self._descriptor)
        self._descriptor = None
