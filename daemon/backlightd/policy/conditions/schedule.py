"""The ceiling `schedule`, and the idle times of the periods that the clock says are in force."""

from collections.abc import Iterator

from backlightd.core.schedule import Period, darkening, leave_a_gap
from backlightd.policy.ceilings import Ceiling, Condition, Kind

SCHEDULE = Kind("schedule", fades_in=True, fades_out=True)


class Schedule(Condition):
    in_force: frozenset[str] = frozenset()

    @property
    def periods(self) -> list[Period]:
        return [period for name, period in self.config.schedule.items() if name in self.in_force]

    def ceilings(self) -> Iterator[Ceiling]:
        for period in self.periods:
            if period.ceiling < 100:
                tops = dict.fromkeys(period.banks, period.ceiling)
                yield Ceiling(SCHEDULE, tops, f"the period {period.name} is in force")

    def idle_times(self, bank: str) -> tuple[float | None, float | None]:
        """The shortest `dim_after` and `off_after`. None where no period gives one."""
        periods = [period for period in self.periods if bank in period.banks]
        return (
            min((period.dim_after for period in periods if period.dim_after), default=None),
            min((period.off_after for period in periods if period.off_after), default=None),
        )

    def will_light(self, bank: str) -> bool:
        """Whether a period may darken the bank, and the clock will then light it (rule 17)."""
        periods = darkening(self.config.schedule.values(), bank)
        return any(each.name in self.in_force for each in periods) and leave_a_gap(periods)
