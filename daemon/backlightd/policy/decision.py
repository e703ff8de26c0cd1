"""What to write, save, signal and log: the difference between the engine's last two results."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from backlightd.core.fade import NEVER
from backlightd.core.intent import Intent
from backlightd.policy.bank import Bank
from backlightd.policy.board import Board
from backlightd.policy.ceilings import Notice
from backlightd.policy.chip import Frame
from backlightd.policy.fader import Goal


class Result(NamedTuple):
    """All that the engine derives from its facts, apart from where each fade is."""

    notices: Mapping[str, Notice] = {}
    # By bank.
    goals: Mapping[str, Goal] = {}
    intents: Mapping[str, Intent] = {}
    # By chip: the temperature around it, as it counts and as it was read.
    air: Mapping[str, tuple[float | None, float | None]] = {}
    snapshot: Mapping[str, Any] = {"banks": {}}
    resumed_at: float = -NEVER
    is_shutting_down: bool = False


class Decision(NamedTuple):
    # For each chip where something may have changed.
    frames: Mapping[str, Frame] = {}
    wake_at: float = NEVER
    # The chips with a bank that has just had a request.
    asked: frozenset[str] = frozenset()
    notices: Sequence[Notice] = ()
    # The chips may have lost power.
    rewrite: bool = False
    save_intents: bool = False
    save_snapshot: bool = False
    # Somebody is waiting for the light: a short request has come, or a ceiling has lifted.
    is_awaited: bool = False
    # Nothing has happened but a step of a fade or a pattern.
    is_step: bool = False
    result: Result = Result()


class Comparison:
    def __init__(self, board: Board) -> None:
        self.last = Result()
        self._board = board
        self._in_force: dict[str, Notice] = {}

    def step(self, now: float, wake_at: float) -> Decision:
        """The result is as it was."""
        frames = self._render(now, set())
        has_ended = any(frame.has_come_to_rest for frame in frames.values())
        return Decision(
            frames, min(wake_at, self._next_frame), is_step=not has_ended, result=self.last
        )

    def compare_bank(self, now: float, bank: Bank, wake_at: float) -> Decision:
        """The result is as it was, but for this bank."""
        last, name = self.last, bank.config.name
        banks = {**last.snapshot["banks"], name: self._board.snapshot_of(bank)}
        new = last._replace(
            goals={**last.goals, name: bank.fader.goal},
            intents={**last.intents, name: bank.intent},
            snapshot={**last.snapshot, "banks": banks},
        )
        limits = self._board.frame_of(bank).limits
        decision = self._compare(now, new, wake_at, [name])
        is_same = self._board.frame_of(bank).limits == limits
        return decision if is_same else decision._replace(notices=[*self._ceiling_notices()])

    def compare(self, now: float, new: Result, wake_at: float) -> Decision:
        old, decision = self.last, self._compare(now, new, wake_at, new.goals)
        notices = [*_changed(old.notices, new.notices)]
        if decision.frames:
            notices += self._ceiling_notices()
        return decision._replace(notices=notices)

    def _compare(self, now: float, new: Result, wake_at: float, banks: Iterable[str]) -> Decision:
        old, self.last = self.last, new
        has_resumed = new.resumed_at != old.resumed_at
        changed = {chip for chip, air in new.air.items() if has_resumed or air != old.air.get(chip)}
        asked: set[str] = set()
        is_awaited = is_slow = False
        facts, old_facts = new.snapshot["banks"], old.snapshot["banks"]
        for name in banks:
            goal, before = new.goals[name], old.goals.get(name) or Goal()
            if goal is not before or facts.get(name) != old_facts.get(name):
                changed.add(chip := self._board.banks[name].config.chip)
                if goal.request is before.request:
                    is_awaited |= goal.ceilings.lowest > before.ceilings.lowest
                elif not goal.request.is_outside:
                    asked.add(chip)
                    is_awaited, is_slow = True, is_slow or goal.request.is_slow
        frames = self._render(now, changed)
        return Decision(
            frames,
            wake_at=min(wake_at, self._next_frame),
            asked=frozenset(asked),
            rewrite=has_resumed,
            save_intents=(new.intents, new.is_shutting_down) != (old.intents, old.is_shutting_down),
            save_snapshot=new.snapshot != old.snapshot,
            is_awaited=is_awaited and not is_slow,
            result=new,
        )

    @property
    def _next_frame(self) -> float:
        return min((chip.frame.next_change for chip in self._board.chips.values()), default=NEVER)

    def _render(self, now: float, changed: set[str]) -> dict[str, Frame]:
        return {
            name: chip.render(now)
            for name, chip in self._board.chips.items()
            if name in changed or chip.frame.next_change <= now
        }

    def _ceiling_notices(self) -> Iterator[Notice]:
        """A ceiling is logged once when it starts, and once when it ends."""
        found: dict[str, dict[str, float]] = {}
        for name, bank in self._board.banks.items():
            for kind, top in bank.fader.goal.ceilings.tops.items():
                found.setdefault(kind.name, {})[name] = top
            for ceiling, top in self._board.limits(bank).items():
                found.setdefault(ceiling, {})[name] = top
        if found.keys() == self._in_force.keys():
            return
        for ceiling in sorted(self._in_force.keys() - found.keys()):
            yield self._in_force.pop(ceiling)
        for ceiling in sorted(found.keys() - self._in_force.keys()):
            banks = tuple(self._board.banks[name].config for name in found[ceiling])
            self._in_force[ceiling] = Notice(f"ceiling {ceiling} ends", banks=banks)
            listed = ", ".join(f"{name} {top:.0f}%" for name, top in found[ceiling].items())
            yield Notice(f"ceiling {ceiling} starts: {listed}", banks=banks)


def _changed(old: Mapping[str, Notice], new: Mapping[str, Notice]) -> Iterator[Notice]:
    for subject, notice in new.items():
        if notice.is_warning != (subject in old and old[subject].is_warning):
            yield notice
