"""The ceilings `battery`, `battery-low` and `lid`, from UPower or the kernel's power supplies."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from backlightd.core.fade import NEVER
from backlightd.core.readings import Power, Supply
from backlightd.core.supply import combine, judge, own_reading_counts
from backlightd.policy.ceilings import Ceiling, Condition, Kind, Notice
from backlightd.policy.conditions.expiring import ExpiringReport

BATTERY = Kind("battery", fades_in=True, fades_out=True)
BATTERY_LOW = Kind("battery-low", fades_in=True, fades_out=True)
LID = Kind("lid")


class PowerSupply(Condition):
    def __init__(self) -> None:
        self.upower = ExpiringReport[Power]("UPower")
        self.supplies = ExpiringReport[Power]("/sys/class/power_supply")
        self.lid_opened_at = -NEVER
        # By a stop. The lid still covers the light sensor.
        self._is_lid_lifted = False

    @property
    def state(self) -> Power:
        return combine(self.upower.value, self.supplies.value) or Power()

    @property
    def needs_supplies(self) -> bool:
        """While UPower's word counts, its signals and the kernel's events are enough."""
        upower = self.upower.value if self.upower.expires == NEVER else None
        return self.supplies.value is not None and own_reading_counts(upower, self.supplies.value)

    @property
    def is_lid_shut(self) -> bool:
        """As far as the light is concerned. It then covers the light sensor too."""
        return self.config.power.lid and self.state.lid_closed

    @property
    def on_battery(self) -> bool | None:
        """None while no source can tell."""
        return self.state.on_battery if self.upower.value or self.supplies.value else None

    def read_upower(self, now: float, power: Power | None) -> None:
        if power and self.state.lid_closed and not power.lid_closed:
            self.lid_opened_at = now
        self.upower.update(now, power)

    def read_supplies(self, now: float, found: Sequence[Supply] | None) -> None:
        self.supplies.update(now, judge(found or (), was_low=self.state.low))

    def update(self, now: float) -> None:
        self.upower.expire(now)
        self.supplies.expire(now)
        self.next_change = min(self.upower.expires, self.supplies.expires)

    def ceilings(self) -> Iterator[Ceiling]:
        state, table = self.state, self.config.power
        if state.on_battery:
            yield Ceiling(BATTERY, self._for_comfort(lambda _: table.battery), "it is on battery")
        if state.on_battery and state.low:
            tops = self._for_comfort(lambda _: table.battery_low)
            yield Ceiling(BATTERY_LOW, tops, "the battery is low")
        if self.is_lid_shut and not self._is_lid_lifted:
            yield Ceiling(LID, self._for_comfort(lambda _: 0.0), "the lid is closed")

    def notices(self) -> dict[str, Notice]:
        return self.upower.notices | self.supplies.notices

    def snapshot(self) -> dict[str, Any]:
        upower = self.upower.value
        if upower and self._is_lid_lifted:
            upower = upower._replace(lid_closed=False)
        return {"upower": upower, "supplies": self.supplies.value}

    def restore(self, now: float, snapshot: Mapping[str, Any]) -> None:
        for key, report in (("upower", self.upower), ("supplies", self.supplies)):
            # Good for a few seconds, in case UPower is restarting too.
            report.update(now, Power(*snapshot[key]) if snapshot.get(key) else None)
            report.update(now, None)

    def stop(self, now: float, is_restart: bool) -> None:
        self._is_lid_lifted = not is_restart
