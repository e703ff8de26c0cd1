"""Repeated reads of a sensor, in a thread of its own, since any of them may block for ever."""

import asyncio
import math
import os
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from backlightd.devices.thread import BusThread, NewThread, Routine
from backlightd.ports.sysfs import read_optional, sys_path
from backlightd.tasks import Timer

_T = TypeVar("_T")
# A read of several files calls it before each, which gives that file the whole time to answer.
Renew = Callable[[], None]
IsNews = Callable[[Any], bool]
REST = math.inf
_STALL_SECONDS = 1.5
# A stalled read cannot be cancelled. Each one lengthens the wait for the next, up to this many.
_MAX_STALLED = 8
_DEVICE_LISTS = ("class/hwmon", "class/thermal", "class/power_supply", "bus/iio/devices")


class Poller(Generic[_T]):
    """The thread keeps the interval itself, and wakes the event loop only for news."""

    def __init__(
        self,
        read: Callable[[Renew], _T],
        interval: float,
        new_thread: NewThread,
        report: Callable[[_T | OSError], IsNews],
    ) -> None:
        """It reads from the start, and reports once attached.

        `report` hears the answers to `poll`, a failure and its end, and each reading that passes
        the test which `report` last returned.
        """
        self.first_outcome = asyncio.Event()
        self._latest: _T | OSError = TimeoutError("it has not been read yet")
        self._report = report
        self._is_news: IsNews | None = None
        self._read = read
        self._interval = interval
        self._new_thread = new_thread
        self._thread: BusThread | None = new_thread("sensor")
        self._factor = 1.0
        self._routine: Routine | None = None
        self._timer = Timer()
        self._now = asyncio.get_running_loop().time
        self._renewed_at = -math.inf
        # Asked for and not yet answered. More than one means that another read must follow.
        self._polls = self._stalled = 0
        self.poll()

    def attach(self) -> None:
        self._is_news = self._report(self._latest)

    def slow_down(self, factor: float) -> None:
        """Stretch the interval: 1 is as configured, and REST reads only when told to."""
        if factor != self._factor:
            self._factor = factor
            if self._thread is not None:
                self._schedule(self._thread)
                # The thread looks at its routines after each job.
                self._thread.submit(lambda: None, lambda _: None)

    def poll(self) -> None:
        if (thread := self._thread) is None or self._stalled >= _MAX_STALLED:
            return
        self._polls += 1
        if self._polls == 1:
            self._timer.cancel()
            self._timer.set_by(_STALL_SECONDS, partial(self._check_poll, thread))
            self._schedule(thread)
            thread.submit(
                partial(self._read, partial(self._renew, thread)), partial(self._answered, thread)
            )

    def close(self) -> None:
        self._timer.cancel()
        if self._thread is not None:
            self._thread.close()
        self._thread = None

    def _schedule(self, thread: BusThread) -> None:
        if self._routine is not None:
            thread.repeat(self._routine, False)
        done, overdue = partial(self._hand_over, thread), partial(self._give_up, thread)
        interval = self._interval * self._factor
        job = partial(self._read_news, partial(self._renew, thread))
        self._routine = Routine(job, interval, done, _STALL_SECONDS, overdue)
        thread.repeat(self._routine, self._factor < REST)

    def _renew(self, thread: BusThread) -> None:
        """In the sensor's thread."""
        if thread is self._thread:
            self._renewed_at = self._now()
            thread.renew_deadline()

    def _check_poll(self, thread: BusThread) -> None:
        if (left := self._renewed_at + _STALL_SECONDS - self._now()) > 0:
            self._timer.set_by(left, partial(self._check_poll, thread))
        else:
            self._give_up(thread)

    def _read_news(self, renew: Renew) -> _T | OSError | None:
        """In the sensor's thread."""
        try:
            reading = self._read(renew)
        except OSError as error:
            return None if repr(error) == repr(self._latest) else error
        if self._is_news is None or isinstance(self._latest, OSError) or self._is_news(reading):
            return reading
        return None

    def _answered(self, thread: BusThread, outcome: _T | OSError) -> None:
        if thread is self._thread:
            self._timer.cancel()
            polls, self._polls = self._polls, 0
            if polls > 1:
                self.poll()
        self._hand_over(thread, outcome)

    def _hand_over(self, thread: BusThread, outcome: _T | OSError) -> None:
        if thread is self._thread:
            self._latest = outcome
            self.first_outcome.set()
            if self._is_news is not None:
                self._is_news = self._report(outcome)

    def _give_up(self, thread: BusThread) -> None:
        if thread is not self._thread:
            return
        thread.submit(lambda: None, self._came_back)
        self.close()
        self._thread, self._polls = self._new_thread("sensor"), 0
        self._timer.set_by(self._interval * (2**self._stalled - 1), self.poll)
        self._stalled += 1
        self._hand_over(self._thread, TimeoutError(f"no reading came within {_STALL_SECONDS} s"))

    def _came_back(self, _: object) -> None:
        self._stalled -= 1
        if self._thread is not None:
            self._timer.set_by(_STALL_SECONDS, self.poll)


class CachedSearch(Generic[_T]):
    """What a search of /sys found. It holds until a device comes or goes, and numbers change."""

    def __init__(self, search: Callable[[], _T], name: str = "") -> None:
        """`name` is what is searched for. Nothing announces a change to a path outside /sys."""
        self._search = search
        self._may_keep = name.startswith("/sys/") or not name.startswith("/")
        self._counter = sys_path("kernel/uevent_seqnum")
        self._kept: tuple[object, _T] | None = None

    def result(self) -> _T:
        if not self._may_keep:
            return self._search()
        # The kernel counts its events.
        kept, generation = self._kept, read_optional(self._counter) or _times_of_change()
        if kept is None or kept[0] != generation:
            kept = self._kept = generation, self._search()
        return kept[1]

    def forget(self) -> None:
        self._kept = None


def _times_of_change() -> list[int]:
    """For a folder that stands in for /sys."""
    folders = filter(os.path.isdir, map(sys_path, _DEVICE_LISTS))
    return [os.stat(folder).st_mtime_ns for folder in folders]
