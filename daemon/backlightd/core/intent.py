"""What was asked of a bank, and by whom. An intent is all that is saved across boots."""

from enum import StrEnum
from typing import Any, NamedTuple

from backlightd.core.lux import Corrections, read_points


class Role(StrEnum):
    DISPLAY = "display"
    KEYBOARD = "keyboard"
    INDICATOR = "indicator"


class Auto(StrEnum):
    """How a bank uses its ambient curve, if it has one.

    any but OFF      -> AWAITS_READING   a brightness above 0 is chosen
    any but OFF      -> PUT_OUT          0 is chosen
    AWAITS_READING   -> HOLDING          there is a reading, and the choice is learned
    AWAITS_READING   -> HOLDING          the service stops behind the lid; nothing is learned
    FOLLOWING        -> HOLDING          a step is made while the sensor rests; nothing is learned
    HOLDING          -> FOLLOWING        the ambient light changes
    PUT_OUT          -> FOLLOWING        it is switched on, or it is a display after a boot
    any              -> OFF, and back    `auto off` and `auto on`

    Only FOLLOWING shows the curve. The others show the brightness that was chosen.
    """

    FOLLOWING = "following"
    AWAITS_READING = "awaits reading"
    HOLDING = "holding"
    PUT_OUT = "put out"
    OFF = "off"


class Intent(NamedTuple):
    brightness: float
    enabled: bool = True
    # With separate levels: the brightness on battery, once one has been chosen.
    battery_brightness: float | None = None
    auto: Auto = Auto.FOLLOWING
    # What was learned: by releases before 1.2, and since. core/lux.py explains both.
    auto_offset: float = 0.0
    auto_points: Corrections = ()

    @classmethod
    def from_json(cls, values: list[Any]) -> "Intent":
        intent = cls(*values)
        points = read_points(list(intent.auto_points))
        return intent._replace(auto=Auto(intent.auto), auto_points=points)

    def brightness_for(self, on_battery: bool | None) -> float:
        chosen = self.battery_brightness
        return chosen if on_battery and chosen is not None else self.brightness

    def with_brightness(self, brightness: float, on_battery: bool | None) -> "Intent":
        if on_battery:
            return self._replace(battery_brightness=brightness)
        return self._replace(brightness=brightness)

    def switched_to(self, on_battery: bool) -> "Intent":
        """Plugging in never dims, and unplugging never brightens or darkens."""
        if on_battery and self.battery_brightness == 0:
            return self._replace(battery_brightness=None)
        if self.battery_brightness is None or self.battery_brightness <= self.brightness:
            return self
        return self.with_brightness(self.brightness_for(not on_battery), on_battery)

    def following(self) -> "Intent":
        """As it is once the ambient light has changed."""
        return self._replace(auto=Auto.FOLLOWING) if self.auto is Auto.HOLDING else self


class CallerName:
    """Of a caller on the bus. It is looked up only after the first request has been acted on."""

    # None until then, and empty if it cannot be found.
    name: str | None = None


class Cause(NamedTuple):
    """Who or what is behind an event."""

    # "caller", "key", "input", "presence", "program", "firmware" or "service".
    kind: str
    caller: CallerName | None = None


SERVICE = Cause("service")
