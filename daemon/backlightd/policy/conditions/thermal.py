"""The ceiling `thermal`, from each temperature sensor."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from backlightd.core.config import Config
from backlightd.core.readings import Temperatures
from backlightd.policy.ceilings import Ceiling, Condition, Kind, Notice
from backlightd.policy.heat import Heat, after_reading, explain, inherit

THERMAL = Kind("thermal", is_safety=True)


def title(name: str) -> str:
    return f"temperature sensor {name}"


class Thermal(Condition):
    def __init__(self) -> None:
        self.heat: dict[str, Heat] = {}

    def configure(self, config: Config) -> None:
        self.config, sensors = config, config.thermal
        kept = {(name, table.sensor) for name, table in sensors.items()}
        gone = [heat for name, heat in self.heat.items() if (name, heat.sensor) not in kept]
        self.heat = {name: inherit(table, self.heat, gone) for name, table in sensors.items()}

    def read(self, name: str, reading: Temperatures, has_rested: bool) -> None:
        # A ceiling rises in steps so that the light does not jump, but this light is still dark.
        is_free = has_rested and reading.plausible
        heat = self.heat[name]._replace(ceiling=100.0) if is_free else self.heat[name]
        self.heat[name] = after_reading(self.config.thermal[name], heat, reading)

    def ceilings(self) -> Iterator[Ceiling]:
        for name, heat in self.heat.items():
            if heat.ceiling < 100:
                table = self.config.thermal[name]
                tops = dict.fromkeys(table.banks, heat.ceiling)
                yield Ceiling(THERMAL, tops, explain(table, heat))

    def air(self, banks: Collection[str], as_read: bool = False) -> float | None:
        """The temperature around these banks' chip: the last known, or as working sensors read."""
        if not self.heat:
            return None
        tables = (each for each in self.config.thermal.values() if each.ambient)
        near = [self.heat[each.name] for each in tables if not each.banks.isdisjoint(banks)]
        if as_read:
            values = [heat.celsius for heat in near if not heat.problem]
        else:
            values = [heat.steady_c for heat in near]
        return max((value for value in values if value is not None), default=None)

    def problems(self) -> dict[str, Notice]:
        found = {}
        for name, heat in self.heat.items():
            state = f"cannot be read: {heat.problem}" if heat.problem else "is back"
            found[title(name)] = Notice(f"{title(name)} {state}", bool(heat.problem))
            if heat.lost:
                text = f"{title(name)} has lost a channel, which may still be hot"
                found[text] = Notice(text, is_warning=True)
        return found

    def notices(self) -> dict[str, Notice]:
        found = self.problems()
        for name, heat in self.heat.items():
            if not heat.ceiling:
                text = f"{title(name)} reads {heat.celsius:.1f} C: dark until it cools"
                found[f"critical {name}"] = Notice(text, is_warning=True)
        return found

    def snapshot(self) -> dict[str, Any]:
        return {"heat": {name: heat.snapshot() for name, heat in self.heat.items()}}

    def restore(self, now: float, snapshot: Mapping[str, Any]) -> None:
        self.heat = {name: Heat.restore(each) for name, each in dict(snapshot["heat"]).items()}
