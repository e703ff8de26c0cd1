"""The ambient light that one bank follows, and the brightness that it gives."""

from functools import lru_cache

from backlightd.core.config import AmbientConfig
from backlightd.core.intent import Auto, Intent
from backlightd.core.lux import LearnedCurve, LightFilter

_curve = lru_cache(maxsize=64)(LearnedCurve)
_percent = lru_cache(maxsize=64)(LearnedCurve.percent)


class Ambient:
    def __init__(self, config: AmbientConfig, lux: float | None, has_rested: bool) -> None:
        self.config = config
        # The light that the brightness last followed.
        self.lux = lux
        # If so, the next reading counts at once.
        self.has_rested = has_rested
        # None while the sensor fails.
        self._light: LightFilter | None = None

    @property
    def _present_lux(self) -> float | None:
        """None while the sensor fails, and until it has been read after a rest."""
        return None if self._light is None or self.has_rested else self._light.readings[-1]

    def change(self, light: LightFilter) -> float | None:
        """The lux to follow next, if any. The sensor's thread asks this too."""
        lux = self.lux
        return light.readings[-1] if lux is None else light.change_from(lux, self.has_rested)

    def read(self, light: LightFilter | None) -> bool:
        """Whether the light has changed enough to follow."""
        self._light = light
        if light is None:
            return False
        change, self.has_rested = self.change(light), False
        before, self.lux = self.lux, self.lux if change is None else change
        return change is not None and before is not None

    def drop_old_light(self) -> None:
        """If the sensor has rested, its next reading is a fresh start, and no change of light."""
        if self.has_rested:
            self.lux = None

    def curve(self, intent: Intent) -> LearnedCurve:
        return _curve(self.config.curve, intent.auto_points, intent.auto_offset)

    def percent(self, intent: Intent) -> float | None:
        """None until there has been a reading."""
        return None if self.lux is None else _percent(self.curve(intent), self.lux)

    def put_out(self, intent: Intent) -> Intent:
        if intent.auto is Auto.OFF or (lux := self._present_lux) is None:
            return intent
        return intent._replace(auto_points=self.curve(intent).put_out(lux))

    def learn(self, intent: Intent) -> Intent:
        """From a choice, in the light as it is now. Without a reading, the choice waits for one."""
        if intent.auto is not Auto.AWAITS_READING or (lux := self._present_lux) is None:
            return intent
        self.lux = lux
        points = self.curve(intent).corrected(lux, intent.brightness)
        return intent._replace(auto=Auto.HOLDING, auto_points=points)
