"""From readings of ambient light to a brightness: a filter, and a curve that learns.

The eye judges ratios, so both work on log(1 + lux).
"""

import math
import sys
from itertools import pairwise

from backlightd.core.curve import Curve, interpolate

# A person's corrections as (lux, percent), oldest first.
Corrections = tuple[tuple[float, float], ...]

MAX_POINTS = 24
# One place varies by about this much from day to day, so points within it are for the same light.
_SAME_LIGHT = math.log(1.6)
# How far a point bends the curve on each side.
_RADIUS = math.log(16)
# Shadows are common and a screen that is too bright can still be read, so darkening waits longer.
_DARKENING_FACTOR = 3


class LightFilter:
    """Follows a change of light only once every reading has shown it for some time.

    The sensor's thread adds the readings, so that one which changes nothing wakes nobody else.
    They are replaced whole, which makes them safe to look at from any thread.
    """

    def __init__(self, interval: float, smoothing: float, hysteresis: float) -> None:
        # At least two, or one wild reading would count.
        self._to_brighten = max(2, math.ceil(smoothing / interval)) if smoothing else 1
        self._to_darken = self._to_brighten * _DARKENING_FACTOR if smoothing else 1
        self._ratio = 1 + hysteresis / 100
        self.readings: tuple[float, ...] = ()

    def add(self, lux: float) -> None:
        self.readings = (*self.readings, lux)[-self._to_darken :]

    def change_from(self, followed: float, at_once: bool = False) -> float | None:
        """The lux to follow in place of `followed`, if the light has changed for long enough."""
        readings = self.readings
        high, low = (1 + followed) * self._ratio - 1, (1 + followed) / self._ratio - 1
        is_brighter = bool(readings) and readings[-1] > high
        count = 1 if at_once else self._to_brighten if is_brighter else self._to_darken
        run = sorted(readings[-count:])
        if len(run) == count and (run[0] > high or run[-1] < low):
            return run[count // 2]
        return None


class LearnedCurve:
    """The configured curve, bent through a person's corrections.

    It passes through each point, and is as configured beyond the points' reach. A configured curve
    that only rises or only falls keeps that direction, which may carry a point's effect further.
    """

    def __init__(
        self, configured: Curve, corrections: Corrections = (), offset: float = 0.0
    ) -> None:
        """`offset` is what releases before 1.2 learned. It shifts the whole configured curve."""
        self._logarithmic = [(math.log1p(lux), percent) for lux, percent in configured]
        self.configured = configured
        self._corrections = corrections
        self._offset = offset
        changes = [after - before for (_, before), (_, after) in pairwise(configured)]
        # 1 if it rises, -1 if it falls, and 0 if it does both or neither.
        self._direction = any(each > 0 for each in changes) - any(each < 0 for each in changes)
        # The corrections that no later one has replaced or contradicted.
        points: list[tuple[float, float]] = []
        for point in reversed(corrections[-MAX_POINTS:]):
            if all(self._agree(point, later) for later in points):
                points.insert(0, point)
        self.points = tuple(points)

    def corrected(self, lux: float, percent: float) -> Corrections:
        """The corrections after one more.

        Changes in one light are one correction. So the points that the latest contradicts are kept
        until one is made in another light, and a key that is held down and back destroys none.
        """
        is_same = bool(self._corrections) and _is_same_light(self._corrections[-1][0], lux)
        earlier = self._corrections[:-1] if is_same else self.points
        return (*earlier, (lux, percent))[-MAX_POINTS:]

    def put_out(self, lux: float) -> Corrections:
        """The corrections after a light is put out. Where that is as configured, it undoes one."""
        if self._bent(math.log1p(lux), ()) > 0:
            return self._corrections
        return tuple(each for each in self._corrections if not _is_same_light(each[0], lux))

    def undone(self, before: Corrections, now: Corrections) -> Corrections:
        """`now`, without the change from `before` to this curve. What changed since then stays."""
        restored = [point for point in before if point in now or point not in self.points]
        later = [point for point in now if point not in (*before, *self._corrections)]
        return (*restored, *later)[-MAX_POINTS:]

    def percent(self, lux: float) -> float:
        x = math.log1p(lux)
        points = sorted((math.log1p(at), percent) for at, percent in self.points)
        below = [point for point in points if point[0] <= x][-1:]
        above = [point for point in points if point[0] > x][:1]
        if below and below[0][0] == x:
            return below[0][1]
        value = self._bent(x, below + above)
        if sign := self._direction:
            # The bent curve is straight between these corners, so it can turn back only at one.
            corners = [at for at, _ in self._logarithmic]
            corners += [at + side for at, _ in below + above for side in (-_RADIUS, 0, _RADIUS)]
            start = below[0][0] if below else 0.0
            passed = [self._bent(at, below + above) for at in (0.0, *corners) if start <= at < x]
            passed += [percent for _, percent in below]
            value = sign * max(sign * each for each in (value, *passed))
            value = sign * min(sign * each for each in (value, *(percent for _, percent in above)))
        return min(100.0, max(0.0, value))

    def samples(self) -> Curve:
        """(lux, percent) from darkness to full sunlight, close enough together to draw."""
        grid = [round(10 ** (tenth / 10), 1) for tenth in range(-3, 51)]
        places = {0.0, *grid, *(lux for lux, _ in (*self.configured, *self.points))}
        return [(lux, self.percent(lux)) for lux in sorted(places)]

    def _bent(self, x: float, neighbours: Curve) -> float:
        """A neighbour's effect falls to nothing at its radius, or sooner at the other one."""
        radius = min([_RADIUS, *(b - a for (a, _), (b, _) in pairwise(neighbours))])
        bend = sum(
            (percent - self._offset - interpolate(self._logarithmic, at))
            * max(0.0, 1 - abs(x - at) / radius)
            for at, percent in neighbours
        )
        return round(round(interpolate(self._logarithmic, x) + bend, 1) + self._offset, 6)

    def _agree(self, one: tuple[float, float], other: tuple[float, float]) -> bool:
        slope = (one[0] - other[0]) * (one[1] - other[1])
        return slope * self._direction >= 0 and not _is_same_light(one[0], other[0])


def read_points(value: object) -> Corrections:
    """From JSON. Raises ValueError."""
    if not isinstance(value, list) or not all(map(_is_point, value)):
        raise ValueError("a learned point is not a pair of lux and percent")
    return tuple((float(lux), float(percent)) for lux, percent in value)


def _is_point(value: object) -> bool:
    match value:
        case [int() | float() as lux, int() | float() as percent]:
            return 0 <= lux <= sys.float_info.max and 0 <= percent <= 100
    return False


def _is_same_light(lux: float, other: float) -> bool:
    return abs(math.log1p(lux) - math.log1p(other)) <= _SAME_LIGHT
