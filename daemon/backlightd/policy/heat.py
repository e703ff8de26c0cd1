"""From one sensor's readings to a ceiling that falls at once, and rises only on a good reading."""

from collections.abc import Mapping
from math import isfinite
from typing import Any, NamedTuple

from backlightd.core.config import ThermalConfig
from backlightd.core.readings import Temperatures

_RECOVERY_PER_READING = 5.0
# For a failed sensor whose curve never derates, and so has no lowest ceiling.
_FALLBACK_CEILING = 50.0
# Any ceiling above 0 leaves the lowest level lit.
_DIMMEST = 1.0
_NOISE_C = 2.0


class Heat(NamedTuple):
    """What is known from one sensor. It outlives a failure, a reload and a restart."""

    sensor: str
    ceiling: float = 100.0
    # The last good reading, and the same with hysteresis.
    celsius: float | None = None
    steady_c: float | None = None
    # What each channel last read, and for a lost one, how far that was above the others.
    channels: Mapping[str, float] = {}
    lost: Mapping[str, float] = {}
    most_channels: int = 0
    # Why the last reading failed, if it did.
    problem: str = ""

    def snapshot(self) -> dict[str, Any]:
        """With the steady temperature for each live channel, so that noise does not change it."""
        lost = {name: self.channels[name] for name in self.lost}
        channels = dict.fromkeys(self.channels, self.steady_c) | lost
        return self._asdict() | {"celsius": self.steady_c, "channels": channels, "problem": ""}

    @classmethod
    def restore(cls, entry: Mapping[str, Any]) -> "Heat":
        """This much of a snapshot outlives any crash, so nothing in it may cause one."""
        heat = cls(**entry)
        is_unread = heat.ceiling and heat.celsius is None and heat.steady_c is None
        numbers: list[Any] = [heat.most_channels, *heat.channels.values()]
        numbers += [] if is_unread else [heat.celsius, heat.steady_c]
        numbers += [heat.channels[name] + above for name, above in heat.lost.items()]
        if not 0 <= heat.ceiling <= 100 or not all(map(isfinite, numbers)):
            raise ValueError("a temperature or its ceiling is not a number")
        return heat._replace(sensor=str(heat.sensor), problem="")


def inherit(config: ThermalConfig, before: Mapping[str, Heat], gone: list[Heat]) -> Heat:
    """The state of a table that may have been edited or renamed.

    `gone` are the states whose tables have been removed, or now read another sensor.
    """
    own = [before[config.name]] if config.name in before else []
    matching = [each for each in own if each.sensor == config.sensor]
    matching = matching or [each for each in gone if each.sensor == config.sensor]
    heat = min(matching or own or gone, key=lambda each: each.ceiling, default=Heat(config.sensor))
    if heat.sensor != config.sensor:
        heat = heat._replace(sensor=config.sensor, most_channels=0)
    if heat.steady_c is None:
        return heat
    return heat._replace(ceiling=min(heat.ceiling, config.ceiling_at(heat.steady_c)))


def after_reading(config: ThermalConfig, heat: Heat, reading: Temperatures) -> Heat:
    values = reading.plausible
    if not values:
        ceiling = min(heat.ceiling, _lowest_lit(config))
        return heat._replace(ceiling=ceiling, problem=reading.problem or "it has no channel")
    hottest, lost = max(values.values()), _lost_channels(heat, reading)
    channels = {name: heat.channels[name] for name in lost} | values
    # A lost channel may have been the hot one. It cools only as much as the others do.
    celsius = max([hottest, *(min(channels[name], hottest + lost[name]) for name in lost)])
    # Follows a rise at once, and a fall from `hysteresis` behind, so noise cannot move it.
    before = celsius if heat.steady_c is None else heat.steady_c
    steady = max(celsius, min(before, celsius + config.hysteresis))
    recovered = heat.ceiling + _RECOVERY_PER_READING if heat.ceiling else _lowest_lit(config)
    ceiling = min(config.ceiling_at(steady), recovered)
    most = max(heat.most_channels, len(values))
    return Heat(heat.sensor, ceiling, celsius, steady, channels, lost, most)


def is_news(config: ThermalConfig, heat: Heat, reading: Temperatures) -> bool:
    """Whether a reading changes more than the figures on record, or those by more than noise."""
    new = after_reading(config, heat, reading)
    # Only the air around a chip counts by its steady temperature, and not by its ceiling alone.
    steady = new.steady_c if config.ambient else heat.steady_c
    rest = new._replace(celsius=heat.celsius, steady_c=steady, channels=heat.channels)
    if rest != heat or new.channels.keys() != heat.channels.keys():
        return True
    return any(abs(new.channels[name] - was) > _NOISE_C for name, was in heat.channels.items())


def explain(config: ThermalConfig, heat: Heat) -> str:
    if heat.problem or heat.celsius is None:
        return f"{config.name} cannot be read"
    reads = f"{config.name} reads {heat.celsius:.0f} C"
    if heat.steady_c is not None and heat.ceiling < config.ceiling_at(heat.steady_c):
        return f"{reads}. The light is coming back step by step"
    dark = [celsius for celsius, top in config.curve if not top]
    dark += [] if config.critical is None else [config.critical]
    if dark and not heat.ceiling:
        return f"{reads}. It lights again below {min(dark) - config.hysteresis:g} C"
    if full := [celsius for celsius, top in config.curve if top >= 100]:
        return f"{reads}. It is back to full below {full[-1] - config.hysteresis:g} C"
    return reads


def _lost_channels(heat: Heat, reading: Temperatures) -> dict[str, float]:
    values = reading.plausible
    # If as many answer as ever did, one that has gone is there under another number.
    is_short = len(values) < heat.most_channels
    return {
        name: heat.lost.get(name, max(0.0, celsius - max(values.values())))
        for name, celsius in heat.channels.items()
        if name not in values and (is_short or name in reading.celsius)
    }


def _lowest_lit(config: ThermalConfig) -> float:
    lowest = min(ceiling for _, ceiling in config.curve)
    return max(lowest, _DIMMEST) if lowest < 100 else _FALLBACK_CEILING
