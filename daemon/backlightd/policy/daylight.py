"""From illuminance to a brightness that seldom changes.

The eye judges ratios, so smoothing, hysteresis and the curve all work on log(1 + lux).
"""

import math

from backlightd.core.config import AmbientConfig
from backlightd.core.curve import interpolate


class Daylight:
    def __init__(self, config: AmbientConfig, acted_on: float | None = None) -> None:
        self.config = config
        # The smoothed reading that brightness last followed.
        self.acted_on = acted_on
        self._smooth = acted_on
        # None while the sensor gives nothing.
        self._latest: float | None = None
        self._curve = [(math.log1p(lux), percent) for lux, percent in config.curve]
        self._weight = -math.expm1(-config.interval / config.smoothing) if config.smoothing else 1
        self._band = math.log1p(config.hysteresis / 100)

    @property
    def percent(self) -> float | None:
        return None if self.acted_on is None else round(interpolate(self._curve, self.acted_on), 1)

    def read(self, lux: float | None) -> bool:
        """Whether the light has changed enough to follow. None is a gap, which ends smoothing."""
        if lux is None:
            self._smooth = self._latest = None
            return False
        self._latest = math.log1p(lux)
        before = self._latest if self._smooth is None else self._smooth
        self._smooth = before + self._weight * (self._latest - before)
        changed = self.acted_on is None or abs(self._smooth - self.acted_on) > self._band
        if changed:
            self.acted_on = self._smooth
        return changed

    def catch_up(self) -> float | None:
        """The brightness for the latest reading, unsmoothed. None if there is no such reading."""
        if self._latest is None:
            return None
        self.acted_on = self._smooth = self._latest
        return self.percent
