"""Periods that come round every week. A moment is the seconds on a wall clock since Monday 0:00."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from backlightd.core.fade import NEVER

DAY = 86_400
WEEK = 7 * DAY
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Period(NamedTuple):
    name: str
    # In seconds after midnight. An end that is not after the start is on the next day.
    start: int
    end: int
    # The days on which it starts. Monday is 0.
    days: frozenset[int]
    banks: frozenset[str]
    ceiling: float
    # None leaves the time to [idle].
    dim_after: float | None
    off_after: float | None

    @property
    def length(self) -> int:
        return (self.end - self.start) % DAY or DAY

    @property
    def starts(self) -> list[int]:
        return [day * DAY + self.start for day in self.days]

    @property
    def ends(self) -> list[int]:
        return [start + self.length for start in self.starts]

    def covers(self, moment: int) -> bool:
        return any((moment - start) % WEEK < self.length for start in self.starts)


def seconds_until(moments: Iterable[int], now: int) -> int:
    """Until the next of them. One that is now comes again in a week."""
    return min((moment - now) % WEEK or WEEK for moment in moments)


def darkening(periods: Iterable[Period], bank: str) -> list[Period]:
    """Those in which the bank goes dark when idle."""
    return [each for each in periods if bank in each.banks and (each.off_after or NEVER) < NEVER]


def leave_a_gap(periods: Collection[Period]) -> bool:
    """Whether there is a moment in the week at which all of them have ended."""
    ends = (end for period in periods for end in period.ends)
    return any(not any(period.covers(end) for period in periods) for end in ends)
