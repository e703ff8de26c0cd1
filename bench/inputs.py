"""How soon the daemon reacts to an input device."""

import fcntl
import os
import struct
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import cycle

from builds import Build
from results import MAX_SLOWDOWN, Row, durations, in_turns
from subject import Subject, until

_EV_SYN, _EV_KEY, _EV_ABS = 0, 1, 3
_KEY_A, _KEY_BRIGHTNESS_DOWN, _KEY_BRIGHTNESS_UP, _BTN_TOUCH = 30, 224, 225, 0x14A
_ABS_X, _ABS_Y = 0, 1
_WORD_BITS = 8 * struct.calcsize("L")
# The LM27965's control register, and the bit that enables the display's bank.
_CONTROL, _ENABLE_A = 0x10, 1

_KEYS = "[keys]\nenabled = true\n"
_SOON_IDLE = '[idle]\noff_after = "1s"\n'


def _bitmap(*bits: int) -> str:
    """As sysfs prints one: longs in hex, the highest first."""
    number = sum(1 << bit for bit in bits)
    shifts = reversed(range(0, number.bit_length(), _WORD_BITS))
    return " ".join(f"{(number >> shift) % (1 << _WORD_BITS):x}" for shift in shifts)


class Panel(Subject):
    """The daemon, with a pipe that stands in for a keyboard and touchscreen."""

    def __init__(self, build: Build, more: str, chip_keys: str = "health_interval = 0") -> None:
        """By default without the checks of the chip, which are no part of what input costs."""
        super().__init__(build, more=more, chip_keys=chip_keys)
        capabilities = self.folder / "sys/class/input/event0/device/capabilities"
        for folder in (capabilities, self.folder / "dev/input"):
            folder.mkdir(parents=True)
        keys = _KEY_A, _KEY_BRIGHTNESS_DOWN, _KEY_BRIGHTNESS_UP, _BTN_TOUCH
        (capabilities / "key").write_text(_bitmap(*keys))
        (capabilities / "abs").write_text(_bitmap(_ABS_X, _ABS_Y))
        os.mkfifo(fifo := self.folder / "dev/input/event0")
        self._pipe = self.enter_context(fifo.open("r+b", buffering=0))
        # The daemon leaves events queued, and a full pipe would block where evdev drops.
        fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
        self._steps = cycle([_KEY_BRIGHTNESS_DOWN, _KEY_BRIGHTNESS_UP])

    def _send(self, kind: int, code: int, *values: int) -> int:
        """Returns the time at which the events went."""
        stamp = divmod(time.monotonic_ns() // 1000, 1_000_000)
        events = [each for value in values for each in ((kind, code, value), (_EV_SYN, 0, 0))]
        packed = b"".join(struct.pack("LLHHi", *stamp, *event) for event in events)
        sent_ns = time.monotonic_ns()
        self._pipe.write(packed)
        return sent_ns

    def touch(self, x: int) -> None:
        self._send(_EV_ABS, _ABS_X, x)

    def type_a_letter(self) -> None:
        self._send(_EV_KEY, _KEY_A, 1, 0)

    def is_lit(self) -> bool:
        controls = [write.value for write in self.writes() if write.register == _CONTROL]
        return bool(controls and controls[-1] & _ENABLE_A)

    def _press_to_write_ns(self, key: int) -> int:
        sent_ns = self._send(_EV_KEY, key, 1, 0)
        time.sleep(0.02)
        until(lambda: self.writes(sent_ns))
        return self.writes(sent_ns)[0].ns - sent_ns

    def step_ns(self) -> int:
        # As between real presses, the daemon has gone to sleep.
        time.sleep(0.04)
        return self._press_to_write_ns(next(self._steps))

    def wake_ns(self) -> int:
        until(lambda: not self.is_lit())
        time.sleep(0.04)
        return self._press_to_write_ns(_KEY_A)


def evdev(builds: list[Build]) -> Iterator[Row]:
    with ExitStack() as stack:
        panels = [stack.enter_context(Panel(build, _KEYS)).start() for build in builds]
        times = in_turns(41, (panel.step_ns for panel in panels))
    yield Row("A `[keys]` press, to its write", "", durations(builds, times))


def wake(builds: list[Build]) -> Iterator[Row]:
    """Each build has several daemons, since each takes a second to go dark again."""
    with ExitStack() as stack:
        panels = [
            cycle([stack.enter_context(Panel(build, _SOON_IDLE)).start() for _ in range(4)])
            for build in builds
        ]
        times = in_turns(81, (partial(lambda each: next(each).wake_ns(), p) for p in panels))
    yield Row("Waking from idle, to the first write", "", durations(builds, times), MAX_SLOWDOWN)
