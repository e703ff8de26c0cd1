"""A wall clock for the tests on the virtual loop, and the time zone of this process."""

import asyncio
import os
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from unittest.mock import patch

from backlightd.sources import clock
from backlightd.tasks import Timer


@contextmanager
def local_zone(name):
    try:
        with patch.dict(os.environ, TZ=name):
            time.tzset()
            yield
    finally:
        time.tzset()


class WallClock:
    """It runs with the loop's clock, in UTC. As the kernel does, a step rings every alarm."""

    def __init__(self):
        self._loop = asyncio.get_running_loop()
        self._offset = 0
        self.alarms = []

    def now(self):
        # The loop may wake a hair early, which the kernel's alarm never does.
        return self._loop.time() + self._offset + 1e-5

    def set(self, moment):
        """`moment` is such as "2026-06-01 22:00", which is a Monday."""
        self.step(
            datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp() - self.now() + 1e-5
        )

    def step(self, seconds):
        self._offset += seconds
        for alarm in self.alarms:
            alarm.ring()

    @contextmanager
    def installed(self, zone_folder):
        names = {"time": self.now, "TimerFd": lambda is_wall_clock: _Alarm(self)}
        with local_zone("UTC"), patch.multiple(clock, _ZONE_FOLDER=str(zone_folder), **names):
            yield self


class _Alarm:
    def __init__(self, wall):
        self.descriptor = os.eventfd(0, os.EFD_NONBLOCK)
        self._wall, self._timer = wall, Timer()
        wall.alarms.append(self)

    def ring(self):
        os.eventfd_write(self.descriptor, 1)

    def set_at(self, instant):
        with suppress(BlockingIOError):
            os.eventfd_read(self.descriptor)
        self._timer.cancel()
        self._timer.set_by(instant - self._wall.now() + 1e-5, self.ring)

    def close(self):
        self._wall.alarms.remove(self)
        self._timer.cancel()
        os.close(self.descriptor)
