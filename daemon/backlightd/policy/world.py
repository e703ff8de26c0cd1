"""The conditions that the sources have reported, and how long each report holds."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from backlightd.core.config import Config, ThermalConfig
from backlightd.core.fade import NEVER
from backlightd.core.readings import Power, Preparing, Temperatures
from backlightd.policy.bank import Bank
from backlightd.policy.ceilings import Conditions
from backlightd.policy.heat import Heat, after_reading, inherit
from backlightd.policy.idle import Idle
from backlightd.policy.last_word import LastWord
from backlightd.policy.notices import Notices

LIGHT_SENSOR = "the light sensor"
# How long a waking bank waits for the light sensor.
_READING_SECONDS = 0.25


class Waking(NamedTuple):
    """A ceiling that has ended, but holds the banks that follow ambient light until it is read."""

    ceiling: str
    until: float


def _title(sensor: str) -> str:
    return f"temperature sensor {sensor}"


def _lost_channel(sensor: str) -> str:
    return f"{_title(sensor)} has lost a channel, which may still be hot"


class World:
    def __init__(self, notices: Notices) -> None:
        self.heat: dict[str, Heat] = {}
        self.upower = LastWord[Power]("UPower")
        self.supplies = LastWord[Power]("/sys/class/power_supply")
        self.logind = LastWord[Preparing]("logind")
        self.shutting_down = False
        self.dimmed = False
        self.idle = Idle()
        self.waking: Waking | None = None
        self._sensors: Mapping[str, ThermalConfig] = {}
        self._notices = notices

    @property
    def power(self) -> Power:
        return self.upower.value or self.supplies.value or Power()

    @property
    def on_battery(self) -> bool | None:
        """None while no source can tell."""
        return self.power.on_battery if self.upower.value or self.supplies.value else None

    @property
    def asleep(self) -> bool:
        return self.shutting_down or (self.logind.value or Preparing()).sleep

    @property
    def next_expiry(self) -> float:
        words = (self.upower.expires, self.supplies.expires, self.logind.expires)
        return min(*words, self.waking.until if self.waking else NEVER)

    @property
    def sensor_problems(self) -> list[str]:
        lost = [_lost_channel(name) for name, heat in self.heat.items() if heat.lost]
        return [*self._notices.failed.values(), *lost]

    def expire(self, now: float) -> None:
        for word in (self.upower, self.supplies, self.logind):
            if word.expires <= now:
                word.drop()
                self._notices.warn(f"{word.source} has gone, so its last report no longer counts")

    def snapshot(self) -> dict[str, Any]:
        idle = sorted(self.idle.reached), self.idle.problem
        heat = {name: each._asdict() for name, each in self.heat.items()}
        power = {"upower": self.upower.value, "supplies": self.supplies.value}
        return {"heat": heat, "idle": idle, **power}

    def restore(self, now: float, snapshot: Mapping[str, Any]) -> None:
        self.heat = {name: Heat(**heat) for name, heat in snapshot["heat"].items()}
        reached, self.idle.problem = snapshot.get("idle", ((), ""))
        self.idle.reached = set(reached)
        for key, word in (("upower", self.upower), ("supplies", self.supplies)):
            # Good for a few seconds, in case UPower is restarting too.
            word.hear(now, Power(*snapshot[key]) if snapshot.get(key) else None)
            word.hear(now, None)

    def lift_lid_and_idleness(self, now: float) -> None:
        self.upower.value = self.upower.value and self.upower.value._replace(lid_closed=False)
        self.idle.activity(now)

    def wait_for_daylight(self, now: float, ceiling: str, banks: Iterable[Bank]) -> None:
        """The light sensor has rested under this ceiling, so its last reading is too old."""
        is_lifted = any(self.idle.ceiling(bank.config) for bank in banks if bank.daylight)
        if is_lifted and not self.asleep and not self.waking:
            self.waking = Waking(ceiling, now + _READING_SECONDS)

    def use_sensors(self, settings: Config) -> None:
        sensors, failed = settings.thermal, self._notices.failed
        titles = {*map(_title, sensors), *([LIGHT_SENSOR] if settings.ambient else [])}
        self._notices.failed = {title: line for title, line in failed.items() if title in titles}
        kept = {(name, config.sensor) for name, config in sensors.items()}
        gone = [heat for name, heat in self.heat.items() if (name, heat.sensor) not in kept]
        self.heat = {name: inherit(config, self.heat, gone) for name, config in sensors.items()}
        self._sensors = sensors

    def read_temperature(self, sensor: str, reading: Temperatures) -> bool:
        """Whether it changes more than the figures that were last read."""
        before = self.heat[sensor]
        heat = self.heat[sensor] = after_reading(self._sensors[sensor], before, reading)
        self._notices.sensor(_title(sensor), None if reading.plausible else reading.problem)
        if heat.lost and not before.lost:
            self._notices.warn(_lost_channel(sensor))
        if before.ceiling and not heat.ceiling:
            self._notices.warn(f"{_title(sensor)} reads {heat.celsius:.1f} C: dark until it cools")
        return heat._replace(celsius=before.celsius, channels=before.channels) != before

    def conditions(self, bank: Bank) -> Conditions:
        near = [name for name, sensor in self._sensors.items() if bank.config.name in sensor.banks]
        thermal = min((self.heat[name].ceiling for name in near), default=100.0)
        held_by = self.waking.ceiling if self.waking and bank.is_auto else None
        idle = 0.0 if held_by == "idle" else self.idle.ceiling(bank.config)
        asleep = self.asleep or held_by == "sleep"
        return Conditions(thermal, asleep, self.power, bank.blanked, self.dimmed, idle)

    def air(self, banks: set[str], as_read: bool = False) -> float | None:
        """The temperature around these banks' chip: the last known, or as working sensors read."""
        values = [
            self.heat[name].celsius if as_read else self.heat[name].steady_c
            for name, sensor in self._sensors.items()
            if sensor.ambient and sensor.banks & banks
            if not (as_read and _title(name) in self._notices.failed)
        ]
        return max((value for value in values if value is not None), default=None)
