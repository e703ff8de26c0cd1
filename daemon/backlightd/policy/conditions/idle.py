"""The ceiling `idle`, from the stages that time without activity has reached.

A stage is reached only when the input devices have just been looked at, and only activity undoes
it. So nothing needs to hear each event, and a change of supply or settings never moves the light.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from backlightd.core.config import BankConfig
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.readings import InputPlan
from backlightd.policy.ceilings import Ceiling, Condition, Kind, Notice
from backlightd.policy.conditions.power import PowerSupply
from backlightd.policy.conditions.sleep import Sleep

IDLE = Kind("idle", fades_in=True, ends_on_request=True)


class _Stages(NamedTuple):
    """Seconds after the last activity."""

    keyboard: float = NEVER
    dim: float = NEVER
    off: float = NEVER


class Idle(Condition):
    def __init__(self, power: PowerSupply, sleep: Sleep) -> None:
        self._power, self._sleep = power, sleep
        # The dark banks that the latest press of a key has lit (rule 15).
        self.woken: set[str] = set()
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
        if self.config.idle is None:
            return ""
        if "off" in self.reached and not self.problem:
            return "off"
        return "dim" if self.reached & {"dim", "off"} else "active"

    def update(self, now: float) -> None:
        if (
            returned_at := max(self._power.lid_opened_at, self._sleep.resumed_at)
        ) > self._active_at:
            self.activity(returned_at)
        table, stages = self.config.idle, _Stages()
        if table is not None:
            times = table.on_battery if self._power.on_battery else table.on_mains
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

    def activity(self, when: float) -> None:
        self._active_at, self.reached = max(self._active_at, when), set()

    def looked_at(self, now: float, used_at: float | None, problem: str, is_press: bool) -> None:
        if self.config.idle is not None and problem != self.problem:
            self.activity(now)
            self.problem = problem
        if used_at is not None and is_press:
            self.woken = {name for name, top in self._tops().items() if not top}
        if used_at is not None:
            self.activity(used_at)
        self.reached |= {name for name, when in self._pending().items() if when <= now + 1e-6}

    def plan(self, swallow: bool) -> InputPlan:
        look_at = min(self._pending().values(), default=NEVER)
        return InputPlan(look_at, bool(self.reached or self.woken), swallow)

    def ceilings(self) -> Iterator[Ceiling]:
        if self.reached:
            yield Ceiling(IDLE, self._tops(), "nobody has used the device for a while")

    def notices(self) -> dict[str, Notice]:
        if self.problem:
            return {
                "input": Notice(f"when idle, the light only dims, because {self.problem}", True)
            }
        return {"input": Notice("an input device can be read now")} if self.config.idle else {}

    def snapshot(self) -> dict[str, Any]:
        return {"idle": (sorted(self.reached), self.problem)}

    def restore(self, now: float, snapshot: Mapping[str, Any]) -> None:
        reached, self.problem = snapshot.get("idle", ((), ""))
        self.reached = set(reached)

    def stop(self, now: float, is_restart: bool) -> None:
        if not is_restart:
            self.activity(now)

    def _tops(self) -> dict[str, float]:
        names = self.config.idle.banks if self.config.idle else ()
        return {name: self._top(self.config.banks[name]) for name in names}

    def _top(self, bank: BankConfig) -> float:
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
