"""Patterns: repeating ramps, layered by priority over a bank's intent."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from backlightd.core.errors import InvalidRequestError, LimitError, require_range
from backlightd.core.fade import MAX_FADE_MS, Fade, Sample
from backlightd.core.scale import Scale

MAX_PATTERNS = 8
MAX_POINTS = 64
MAX_NAME_LENGTH = 64
# Bounds the write rate, both of jumps (on average) and of ramps.
MIN_POINT_MS = 10

Points = Sequence[tuple[float, int]]


def check_pattern(name: str, points: Points) -> None:
    if len(name) > MAX_NAME_LENGTH:
        raise LimitError(f"a pattern's name may have {MAX_NAME_LENGTH} characters at most")
    if not name or not name.isprintable():
        raise InvalidRequestError("a pattern needs a name of printable characters")
    if not points:
        raise InvalidRequestError("a pattern needs at least one point")
    if len(points) > MAX_POINTS:
        raise LimitError(f"a pattern may have {MAX_POINTS} points at most, not {len(points)}")
    for percent, ms in points:
        require_range("a point's brightness", percent, 0, 100)
        if ms > MAX_FADE_MS:
            raise LimitError(f"a point may last an hour ({MAX_FADE_MS} ms) at most, not {ms} ms")
    if sum(ms for _, ms in points) < MIN_POINT_MS * len(points):
        raise LimitError(
            f"the pattern is too fast: its points must last {MIN_POINT_MS} ms each on average, "
            f"so {MIN_POINT_MS * len(points)} ms in all"
        )


class Pattern:
    def __init__(self, points: Points, repeat: int, priority: int, start: float, origin: float):
        """`origin` is the brightness from which the very first ramp leaves."""
        self.priority = priority
        self.peak = max(percent for percent, _ in points)
        self._percents = [percent for percent, _ in points]
        self._offsets = [ms / 1000 for ms in accumulate((ms for _, ms in points), initial=0)]
        self._start = start
        self._origin = origin
        self.end = self._time_of(repeat * len(points)) if repeat else float("inf")

    def _time_of(self, ramp: int) -> float:
        """When a ramp starts, counting ramps through all the repeats."""
        cycle, index = divmod(ramp, len(self._percents))
        return self._start + cycle * self._offsets[-1] + self._offsets[index]

    def at(self, now: float, scale: Scale, frame_seconds: float) -> Sample:
        count = len(self._percents)
        enough = (int((now - self._start) / self._offsets[-1]) + 2) * count
        ramp = bisect_right(range(enough), now, key=self._time_of) - 1
        start, end = self._time_of(ramp), self._time_of(ramp + 1)
        origin = self._percents[(ramp - 1) % count] if ramp else self._origin
        target = self._percents[ramp % count]
        frame = max(frame_seconds, MIN_POINT_MS / 1000)
        fade = Fade(scale, scale.level(origin), scale.level(target), start, end - start, frame)
        level, next_change = fade.at(now)
        return Sample(level, min(next_change, end))
