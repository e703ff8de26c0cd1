"""The ceiling `idle`, from the stages that each bank has reached for want of activity.

A stage is reached only when the input devices have just been looked at, and only activity or an
inhibitor undoes it. So nothing needs to hear each event, and a change of times never darkens a
light at once.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from backlightd.core.config import IdleTimes
from backlightd.core.errors import UnsupportedError
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.readings import NO_INPUT_DEVICE
from backlightd.policy.ceilings import Ceiling, Condition, Kind, Notice
from backlightd.policy.conditions.power import PowerSupply
from backlightd.policy.conditions.schedule import Schedule
from backlightd.policy.conditions.sleep import Sleep

IDLE = Kind("idle", fades_in=True, ends_on_request=True)
# For a bank with `dim = 0` that nothing could wake.
_STILL_VISIBLE = 20.0

# A bank's name, and "keyboard", "dim" or "off".
_Stage = tuple[str, str]


class Idle(Condition):
    def __init__(self, power: PowerSupply, sleep: Sleep, schedule: Schedule) -> None:
        self._power, self._sleep, self._schedule = power, sleep, schedule
        # The dark banks that the latest press of a key has lit (rule 15).
        self.woken: set[str] = set()
        self.has_own_inhibitor = False
        self._reached: set[_Stage] = set()
        self._is_dark_now = self._is_inhibited = self._is_present = self._has_line = False
        # Why no input device can wake the screen, and why the presence line cannot be read.
        self._input_problem = self._line_problem = ""
        self._active_at = self._inhibited_until = -NEVER
        # Seconds after the last activity, for the stages that apply now.
        self._times_from: object = None
        self._after: dict[_Stage, float] = {}
        # It keeps a time that has just been shortened from being over already.
        self._not_before: dict[_Stage, float] = {}

    # Events

    def activity(self, when: float) -> None:
        self._active_at = max(self._active_at, when)
        self._reached, self._is_dark_now = set(), False

    def looked_at(self, now: float, used_at: float | None, problem: str, is_press: bool) -> None:
        if self._why_not_wakeable and not problem:
            # Somebody has plugged it in, or has pressed a key to connect it.
            self.activity(now)
        self._input_problem = problem
        if used_at is not None:
            dark = {name for name, top in self._tops().items() if not top}
            self.woken = dark if dark or is_press else self.woken
            self.activity(used_at)
        self._reached |= {stage for stage, when in self._pending().items() if when <= now + 1e-6}

    def read_presence(self, now: float, is_present: bool, problem: str) -> None:
        if is_present and not self._is_present:
            self.activity(now)
        elif self._is_present:
            self._active_at = now
        self._is_present, self._line_problem = is_present, problem
        self._has_line = bool(self.config.idle and self.config.idle.presence and not problem)

    def go_dark(self) -> None:
        if self.config.idle is None:
            raise UnsupportedError(
                "nothing would wake the screen: add an [idle] table, which may be empty, "
                "and run `sudo backlightd install`"
            )
        if reason := self._why_not_wakeable:
            raise UnsupportedError(f"nothing would wake the screen, because {reason}")
        self._is_dark_now = True

    def update(self, now: float) -> None:
        returned_at = max(self._power.lid_opened_at, self._sleep.resumed_at)
        if returned_at > self._active_at:
            self.activity(returned_at)
        was_inhibited = self._is_inhibited
        self._is_inhibited = self.has_own_inhibitor or bool(self._sleep.inhibitors)
        if was_inhibited:
            self._inhibited_until = now
        elif self._is_inhibited:
            self._reached = {(bank, name) for bank, name in self._reached if name == "keyboard"}
            self._is_dark_now = False
        self._is_dark_now &= self.config.idle is not None
        after, inputs = self._after, (self.config, self._power.on_battery, self._schedule.in_force)
        # This runs for every key, and the times seldom change.
        if inputs != self._times_from:
            self._times_from = inputs
            after = {stage: at for bank in self.config.banks for stage, at in self._times(bank)}
        if after != self._after or not self._reached <= after.keys():
            self._change_to(now, after)

    def _times(self, bank: str) -> Iterator[tuple[_Stage, float]]:
        table, times = self.config.idle, IdleTimes()
        if table is not None and bank in table.banks:
            times = table.on_battery if self._power.on_battery else table.on_mains
        role, (dim, off) = self.config.banks[bank].role, self._schedule.idle_times(bank)
        after = {"dim": dim or times.dim_after, "off": off or times.off_after}
        if role is Role.KEYBOARD:
            after["keyboard"] = times.keyboard_off_after
        if role is not Role.INDICATOR:
            yield from (((bank, name), at) for name, at in after.items() if at < NEVER)

    def _change_to(self, now: float, after: dict[_Stage, float]) -> None:
        was_due, is_first = self._pending(), not self._after
        # A bank that has been renamed stays as it was.
        left = {name for bank, name in self._reached if bank not in self.config.banks}
        inherited = {stage for stage in after.keys() - self._after.keys() if stage[1] in left}
        self._reached = (self._reached & after.keys()) | inherited
        self._after, self._not_before, starts = after, {}, []
        for stage in after.keys() - self._reached:
            # The next stage gets its whole time, counted from the one before it.
            own = {each: at for each, at in after.items() if each[0] == stage[0]}
            soonest = min(at for each, at in own.items() if each not in self._reached)
            starts.append(now - max((at for at in own.values() if at < soonest), default=0))
            # But none is put off, or a loose charger would keep the screen lit.
            self._not_before[stage] = min(starts[-1] + after[stage], was_due.get(stage, NEVER))
        if is_first:
            self._active_at = max(self._active_at, min(starts, default=now))

    def stop(self, now: float, is_restart: bool) -> None:
        if not is_restart:
            self.activity(now)

    # What follows

    @property
    def state(self) -> str:
        tops = self._tops()
        stages = {(name, tops[bank]) for bank, name in self._stages() if name != "keyboard"}
        if self.config.idle is None:
            return ""
        return "off" if ("off", 0) in stages else "dim" if stages else "active"

    @property
    def problem(self) -> str:
        """Why the light only dims. A sign that the clock will light again needs no input."""
        if darkened := [bank for bank, name in self._after if name == "off"]:
            return "" if all(map(self._is_lit_by_clock, darkened)) else self._why_not_wakeable
        return self._why_not_wakeable if self.config.idle and self.config.idle.banks else ""

    @property
    def banks(self) -> set[str]:
        """Those that idleness acts on just now."""
        listed = self.config.idle.banks if self.config.idle else ()
        return {*listed, *(bank for bank, _ in self._after), *self._tops()}

    @property
    def look_at(self) -> float:
        return min(self._pending().values(), default=NEVER)

    @property
    def awaits_input(self) -> bool:
        return bool(self._stages() or self.woken)

    def ceilings(self) -> Iterator[Ceiling]:
        if self._is_dark_now:
            yield Ceiling(IDLE, self._tops(), "it was asked to go dark until the next activity")
        elif self._reached:
            yield Ceiling(IDLE, self._tops(), "nobody has used the device for a while")

    def notices(self) -> dict[str, Notice]:
        input_notice = Notice("when idle, the light can go dark now")
        if self.problem:
            input_notice = Notice(f"when idle, the light only dims, because {self.problem}", True)
        return {"input": input_notice} | self.line_notices() if self.config.idle else {}

    def line_notices(self) -> dict[str, Notice]:
        state = f"cannot be read: {self._line_problem}" if self._line_problem else "is back"
        notice = Notice(f"the presence line {state}", is_warning=bool(self._line_problem))
        return {"presence": notice} if self.config.idle and self.config.idle.presence else {}

    def snapshot(self) -> dict[str, Any]:
        return {
            "idle": (sorted(self._reached), self._input_problem),
            "dark_now": self._is_dark_now,
            "inhibited": (self._is_inhibited, self.has_own_inhibitor),
            "presence": (self._is_present, self._has_line),
        }

    def restore(self, now: float, snapshot: Mapping[str, Any]) -> None:
        reached, self._input_problem = snapshot.get("idle", ((), ""))
        # In release 1.1.0 a stage belongs to every bank.
        pairs = (("", each) if isinstance(each, str) else each for each in reached)
        self._reached = {(str(bank), str(name)) for bank, name in pairs}
        self._is_dark_now = bool(snapshot.get("dark_now"))
        self._is_inhibited, self.has_own_inhibitor = snapshot.get("inhibited", (False, False))
        self._is_present, self._has_line = snapshot.get("presence", (False, False))

    @property
    def _why_not_wakeable(self) -> str:
        return "" if self._has_line else self._input_problem

    def _is_lit_by_clock(self, bank: str) -> bool:
        """Not where there is a device that cannot be read: a touch on it must light the screen."""
        return self._input_problem == NO_INPUT_DEVICE and self._schedule.will_light(bank)

    def _stages(self) -> set[_Stage]:
        stages = {stage for stage in self._reached if stage[0] in self.config.banks}
        if self._is_dark_now and self.config.idle:
            # With only a schedule there is no list of banks.
            banks = self.config.idle.banks or self._for_comfort(lambda bank: 0)
            stages |= {(bank, "off") for bank in banks}
        return stages

    def _tops(self) -> dict[str, float]:
        tops: dict[str, float] = {}
        for bank, name in self._stages():
            dim = self.config.banks[bank].dim
            top = dim if name == "dim" else 0.0
            if self._why_not_wakeable and not self._is_lit_by_clock(bank):
                # Nothing would light it again (rule 17).
                top = dim or _STILL_VISIBLE
            tops[bank] = min(top, tops.get(bank, 100.0))
        return tops

    def _pending(self) -> dict[_Stage, float]:
        due = {}
        for stage in () if self._is_present else self._after.keys() - self._reached:
            # An inhibitor is a film, and not a person at the keyboard.
            if stage[1] == "keyboard":
                since = self._active_at
            else:
                since = NEVER if self._is_inhibited else max(self._active_at, self._inhibited_until)
            due[stage] = max(since + self._after[stage], self._not_before.get(stage, -NEVER))
        return due
