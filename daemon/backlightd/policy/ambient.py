"""From illuminance to a brightness that seldom changes.

The eye judges ratios, so smoothing, hysteresis and the curve all work on log(1 + lux).
"""

import math

from backlightd.core.config import AmbientConfig
from backlightd.core.curve import interpolate
from backlightd.core.intent import Auto, Intent


class Ambient:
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

    def percent(self, intent: Intent) -> float | None:
        """By the curve and what the intent has learned. None until there has been a reading."""
        if self.acted_on is None:
            return None
        return min(100.0, max(0.0, round(self._on_curve(self.acted_on) + intent.auto_offset, 6)))

    def learn(self, intent: Intent) -> Intent:
        """From a choice, in the light as it is now. Without a reading, the choice waits for one."""
        if intent.auto is not Auto.AWAITS_READING or self._latest is None:
            return intent
        self.acted_on = self._smooth = self._latest
        offset = intent.brightness - self._on_curve(self._latest)
        return intent._replace(auto=Auto.HOLDING, auto_offset=offset)

    def _on_curve(self, reading: float) -> float:
        return round(interpolate(self._curve, reading), 1)
