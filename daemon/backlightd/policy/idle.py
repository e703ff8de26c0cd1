"""Idleness: the stages that time without activity has reached, and the ceilings that they give.

A stage is reached only when the input devices have just been looked at, and only activity undoes
it. So nothing needs to hear each event, and a change of supply or settings never moves the light.
"""

from typing import NamedTuple

from backlightd.core.config import BankConfig, Config, IdleConfig
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.readings import InputPlan


class _Stages(NamedTuple):
    """Seconds after the last activity."""

    keyboard: float = NEVER
    dim: float = NEVER
    off: float = NEVER


class Idle:
    def __init__(self) -> None:
        self.config: IdleConfig | None = None
        self.reached: set[str] = set()
        self.is_inhibited = False
        # Why no input device can be read, if none can.
        self.problem = ""
        self._active_at = 0.0
        # By stage. It keeps a time that has just been shortened from being over already.
        self._not_before: dict[str, float] = {}
        self._stages: _Stages | None = None

    @property
    def state(self) -> str:
        if self.config is None:
            return ""
        if "off" in self.reached and not self.problem:
            return "off"
        return "dim" if self.reached & {"dim", "off"} else "active"

    def use(self, now: float, settings: Config, on_battery: bool) -> None:
        self.config, stages = settings.idle, _Stages()
        if self.config is not None:
            times = self.config.on_battery if on_battery else self.config.on_mains
            stages = _Stages(times.keyboard_off_after, times.dim_after, times.off_after)
        else:
            self.problem = ""
        if stages != self._stages:
            self._change_to(now, stages)

    def _change_to(self, now: float, stages: _Stages) -> None:
        after, was_due = stages._asdict(), self._pending()
        self.reached = {name for name in self.reached if after[name] < NEVER}
        # The next stage gets its whole time, counted from the one before it.
        soonest = min((at for name, at in after.items() if name not in self.reached), default=0)
        passed = [after[name] for name in self.reached if after[name] < soonest]
        since = now - max(passed, default=0)
        if self._stages is None:
            self._active_at = since
        # But none is put off, or a loose charger would keep the screen lit.
        self._not_before = {
            name: min(since + at, was_due.get(name, NEVER)) for name, at in after.items()
        }
        self._stages = stages

    def activity(self, when: float) -> bool:
        """Whether it ends a stage."""
        self._active_at = max(self._active_at, when)
        was_idle, self.reached = bool(self.reached), set()
        return was_idle

    def advance(self, now: float) -> bool:
        """Whether a stage has been reached."""
        due = {name for name, when in self._pending().items() if when <= now + 1e-6}
        self.reached |= due
        return bool(due)

    def plan(self, swallow: bool) -> InputPlan:
        look_at = min(self._pending().values(), default=NEVER)
        return InputPlan(look_at, bool(self.reached), swallow)

    def ceiling(self, bank: BankConfig) -> float:
        if self.config is None or bank.name not in self.config.banks:
            return 100.0
        is_out = "off" in self.reached or (
            "keyboard" in self.reached and bank.role is Role.KEYBOARD
        )
        if not self.problem:
            return 0.0 if is_out else bank.dim if "dim" in self.reached else 100.0
        # Nothing could wake it, so it must not go dark.
        return (bank.dim or 100.0) if is_out or "dim" in self.reached else 100.0

    def _pending(self) -> dict[str, float]:
        stages = self._stages._asdict() if self._stages and not self.is_inhibited else {}
        return {
            name: max(self._active_at + at, self._not_before[name])
            for name, at in stages.items()
            if name not in self.reached
        }
