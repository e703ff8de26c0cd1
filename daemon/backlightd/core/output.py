"""One of a part's outputs, as a board uses it."""

from typing import NamedTuple


class Output(NamedTuple):
    name: str
    max_level: int
    # Share of full light at levels 1..max_level. Empty means linear.
    table: tuple[float, ...] = ()
    # Share of full current while the PWM is on, at the same levels. Empty means all of it.
    peaks: tuple[float, ...] = ()
    # How many pins sink current, and how many LEDs they feed.
    pins: int = 1
    leds: int = 1
    # The configuration does not say whether spare pins are joined or open: `pins` is the most.
    pins_assumed: bool = False
    # A sensed pin is open, or may be, which holds the charge pump at gain 3/2.
    forces_boost: bool = False
    # 0 where unknown.
    pin_ma: float = 0.0
    pin_limit_ma: float = 0.0
    headroom_mv_per_ma: float = 0.0
    # None where the chip's own figure holds.
    led_voltage: float | None = None
    # Whether the charge pump watches these pins to choose its gain.
    sensed: bool = True
    # An output that lights only while this other one does, and at its code.
    follows: str | None = None
    # The device's levels are already even to the eye.
    perceptual: bool = False
    frame_seconds: float = 0.0
    # The lit levels that the panel can use, as configured. They may be beyond its real range.
    min_usable: int = 1
    max_usable: int | None = None
    # The device gives its most light at 0.
    inverted: bool = False

    @property
    def usable(self) -> range:
        top = min(self.max_usable or self.max_level, self.max_level)
        return range(min(self.min_usable, top), top + 1)

    def light(self, level: int) -> float:
        if not level:
            return 0.0
        return self.table[level - 1] if self.table else level / self.max_level

    def peak(self, level: int) -> float:
        if not level:
            return 0.0
        return self.peaks[level - 1] if self.peaks else 1.0
