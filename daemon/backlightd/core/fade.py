"""A walk from one level to another, even on the perceptual scale.

The first change is at the start, unless it takes over from another fade. The last is at the end.
The level depends on the time alone, so a late wake-up skips levels instead of ending late.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from backlightd.core.scale import Scale

NEVER = math.inf
MAX_FADE_MS = 3_600_000


class Sample(NamedTuple):
    level: int
    next_change: float


class Fade(NamedTuple):
    scale: Scale
    origin: int
    target: int
    start: float = 0.0
    seconds: float = 0.0
    # Changes closer together than this are merged.
    frame_seconds: float = 0.0
    # The brightness, between two levels, at which it takes over.
    position: float | None = None

    def at(self, now: float) -> Sample:
        unlit = self.scale.min_level - 1
        changes = abs((self.target or unlit) - (self.origin or unlit))
        if changes <= 1 or not self.seconds or now >= self.start + self.seconds:
            return Sample(self.target, NEVER)
        # Searching the very times that we hand out means a punctual wake-up always finds a change.
        done = bisect_right(range(1, changes + 1), now, key=self._time_of)
        if done == changes:
            return Sample(self.target, NEVER)
        return Sample(self._level_after(done), self._time_of(done + 1))

    def position_at(self, now: float) -> float:
        first, last = self._first(), self.scale.brightness(self.target)
        if self.at(now).next_change == NEVER:
            return last
        return first + (last - first) * (now - self.start) / self.seconds

    def _first(self) -> float:
        """The brightness at the start, which is never past the first change."""
        first = self.scale.brightness(self._level_after(1))
        if self.position is None:
            return first
        return min(first, self.position) if self.target > self.origin else max(first, self.position)

    def _level_after(self, changes: int) -> int:
        # Off is one change away from the lowest lit level.
        unlit = self.scale.min_level - 1
        level = (self.origin or unlit) + (changes if self.target > self.origin else -changes)
        return level if level > unlit else 0

    def _time_of(self, change: int) -> float:
        brightness, first = self.scale.brightness, self._first()
        share = (brightness(self._level_after(change)) - first) / (brightness(self.target) - first)
        offset = share * self.seconds
        if self.frame_seconds:
            offset = min(self.seconds, math.ceil(offset / self.frame_seconds) * self.frame_seconds)
        return self.start + offset
