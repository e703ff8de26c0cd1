"""Which periods are in force, by the local time as the C library gives it.

It sleeps until the next boundary. The kernel wakes it sooner when the clock is stepped or the
system resumes, and so does a change of the time zone's file.
"""

import asyncio
import logging
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable
from time import localtime, time, tzset

from backlightd.core.schedule import DAY, Period, seconds_until
from backlightd.ports import inotify
from backlightd.ports.errors import describe
from backlightd.ports.timerfd import TimerFd
from backlightd.sources.watch import Watch

log = logging.getLogger(__name__)

_ZONE_FOLDER = "/etc"
_CHANGES = inotify.ATTRIB | inotify.CLOSE_WRITE | inotify.CREATE | inotify.DELETE | inotify.MOVED_TO


def _moment(instant: int) -> int:
    local = localtime(instant)
    return local.tm_wday * DAY + 3600 * local.tm_hour + 60 * local.tm_min + local.tm_sec


def in_force(periods: Iterable[Period], instant: int) -> frozenset[str]:
    moment = _moment(instant)
    return frozenset(period.name for period in periods if period.covers(moment))


def next_boundary(periods: Iterable[Period], instant: int) -> int:
    """When a period next starts or ends, or else when the clocks change, if that is sooner."""
    boundaries = (moment for period in periods for moment in period.starts + period.ends)
    seconds, offset = seconds_until(boundaries, _moment(instant)), localtime(instant).tm_gmtoff

    def has_changed(later: int) -> bool:
        return localtime(instant + later).tm_gmtoff != offset

    return instant + bisect_left(range(seconds), True, key=has_changed)


def next_change(period: Period, instant: int) -> int:
    """When it next comes into force, or ends. It must leave a gap in the week."""
    before = in_force([period], instant)
    while in_force([period], instant) == before:
        instant = next_boundary([period], instant)
    return instant


class Clock:
    def __init__(
        self, periods: Collection[Period], report: Callable[[frozenset[str]], None]
    ) -> None:
        """It reports at once, and then whenever the answer may have changed."""
        self._periods, self._report = periods, report
        self._loop = asyncio.get_running_loop()
        self._alarm = TimerFd(is_wall_clock=True)
        self._loop.add_reader(self._alarm.descriptor, self._look)
        self._zone: Watch | None = None
        try:
            self._zone = Watch(self._look)
        except OSError as error:
            log.warning("a new time zone will count only from the next period: %s", describe(error))
        self._look()

    def _look(self) -> None:
        if self._zone is not None:
            # The link is replaced when the zone is set, and its target when the rules change.
            self._zone.add(_ZONE_FOLDER, _CHANGES)
            self._zone.add(f"{_ZONE_FOLDER}/localtime", _CHANGES)
        tzset()
        # A step that comes before the alarm is set does not ring it, so the clock is read again.
        now = -1
        while now != int(time()):
            now = int(time())
            self._alarm.set_at(next_boundary(self._periods, now))
        self._report(in_force(self._periods, now))

    def close(self) -> None:
        self._loop.remove_reader(self._alarm.descriptor)
        self._alarm.close()
        if self._zone is not None:
            self._zone.close()
