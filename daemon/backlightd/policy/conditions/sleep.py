"""The ceiling `sleep`, from logind's warning of sleep or shutdown."""

from collections.abc import Iterator

from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.readings import Inhibitor, Preparing
from backlightd.policy.ceilings import Ceiling, Condition, Kind, Notice
from backlightd.policy.conditions.expiring import ExpiringReport

SLEEP = Kind("sleep", is_safety=True)


class Sleep(Condition):
    def __init__(self) -> None:
        self.is_asleep = self.is_shutting_down = False
        self.resumed_at = -NEVER
        self._logind = ExpiringReport[Preparing]("logind")

    @property
    def inhibitors(self) -> tuple[Inhibitor, ...]:
        """Of idleness. They come with the rest of logind's report, and hold for as long."""
        return (self._logind.value or Preparing()).inhibitors

    def read(self, now: float, preparing: Preparing | None) -> None:
        self._logind.update(now, preparing)
        # At shutdown logind goes for good, which is no reason to light up.
        if preparing is not None:
            self.is_shutting_down = preparing.shutdown
        self.update(now)

    def update(self, now: float) -> None:
        self._logind.expire(now)
        self.next_change, was_asleep = self._logind.expires, self.is_asleep
        self.is_asleep = self.is_shutting_down or (self._logind.value or Preparing()).sleep
        if was_asleep and not self.is_asleep:
            self.resumed_at = now

    def ceilings(self) -> Iterator[Ceiling]:
        if self.is_shutting_down:
            # systemd-backlight is about to save the kernel's lights, and must not find them dark.
            tops = {
                name: 0.0
                for name, bank in self.config.banks.items()
                if bank.role is Role.INDICATOR or not self.config.chips[bank.chip].is_kernel_light
            }
            yield Ceiling(SLEEP, tops, "the system is shutting down")
        elif self.is_asleep:
            yield Ceiling(SLEEP, dict.fromkeys(self.config.banks, 0.0), "the system is asleep")

    def notices(self) -> dict[str, Notice]:
        return self._logind.notices
