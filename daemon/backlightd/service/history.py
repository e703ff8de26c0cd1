"""Each bank's last changes and its last request, kept for this boot and sent to the journal."""

import asyncio
import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from backlightd.core.change import AGENTS, Change
from backlightd.core.intent import SERVICE, Cause
from backlightd.devices.supervisor import Supervisor
from backlightd.policy.causes import BankState, blame, states_at
from backlightd.policy.ceilings import Ceiling
from backlightd.policy.decision import Decision
from backlightd.printable import plain
from backlightd.service.runtime import Component, Runtime
from backlightd.service.snapshot import BootFile
from backlightd.tasks import LogLimit, Timer

log = logging.getLogger(__name__)

# For each bank. With the longest details, they still fit into one reply.
MAX_ENTRIES, _MAX_DETAIL = 100, 200
# Long enough to keep the work out of a key's way.
_LATER_SECONDS = 0.02
# Changes with one cause and no longer pause than this are one entry.
_PAUSE_SECONDS = 1.0
# So are a sensor's, however slow, while they go one way. The journal waits this long for more.
_SENSORS, _DRIFT_SECONDS = ("ambient", "thermal"), 60.0


def _parse(fields: list[Any]) -> Change:
    numbers, texts = map(float, fields[:4]), map(str, fields[4:])
    return Change._make([*numbers, *texts])


class History(Component):
    """Times are seconds since the boot, which neither sleep nor setting the clock upsets."""

    def __init__(self, runtime: Runtime, file: BootFile) -> None:
        self._runtime, self._engine, self._file = runtime, runtime.engine, file
        self._loop_time = asyncio.get_running_loop().time
        self._entries: dict[str, deque[Change]] = defaultdict(partial(deque, maxlen=MAX_ENTRIES))
        self._requests: dict[str, Change] = {}
        # What has yet to be entered, in order, with the cause whose caller's name it waits for.
        self._unread: list[tuple[Cause, Callable[[], None]]] = []
        # Each bank as the last decision that was read left it.
        self._states: dict[str, BankState] = {}
        # By chip: whether it has failed, and its number of recoveries.
        self._health: dict[str, tuple[bool, int]] = {}
        # The banks that have an entry for a fault, and none yet for its repair.
        self._failed: set[str] = set()
        # By bank: the percent at which its device was found, if that was not the one wanted.
        self._found: dict[str, float] = {}
        # By bank and beginning: when an entry is due in the journal, and the entry.
        self._unlogged: dict[tuple[str, float], tuple[float, Change]] = {}
        self._log_limit = LogLimit()
        self._timer, self._journal_timer = Timer(), Timer()
        self._is_unsaved = False
        with suppress(ArithmeticError, LookupError, TypeError, ValueError):
            saved = file.read()
            for name, entries in dict(saved["entries"]).items():
                self._entries[name].extend(map(_parse, entries))
            self._requests = {name: _parse(each) for name, each in dict(saved["requests"]).items()}

    def entries(self, bank: str) -> list[Change]:
        """The oldest first, with times since 1970."""
        self._enter_unread()
        return [self._dated(each) for each in self._entries[bank]]

    def last_request(self, bank: str) -> Change | None:
        self._enter_unread()
        return self._dated(self._requests[bank]) if bank in self._requests else None

    def decided(self, decision: Decision) -> None:
        # This comes before the write, so it only takes notes.
        if decision.frames:
            cause, ceilings = self._engine.cause, self._engine.ceilings
            read = partial(self._read_decision, self._loop_time(), cause, ceilings, decision)
            self._unread.append((cause, read))
            self._timer.set_by(_LATER_SECONDS, self._catch_up)

    def chip_updated(self, supervisor: Supervisor) -> None:
        chip, fault = supervisor.config.name, supervisor.health.fault
        had_failed, recoveries = self._health.get(chip, (False, 0))
        self._health[chip] = fault is not None, supervisor.health.recoveries
        if fault is not None and not had_failed:
            cause, detail = "fault", f"chip {chip} is unavailable: {fault}"
        elif fault is None and had_failed:
            cause, detail = "repair", f"chip {chip} is working again"
        elif supervisor.health.recoveries > recoveries:
            cause, detail = "repair", f"chip {chip} had lost its settings, and was rewritten"
        else:
            return
        now = self._now()
        for name, bank in self._engine.board.banks.items():
            if bank.config.chip != chip:
                continue
            percent = BankState.of(self._engine, bank).percent
            # The write that failed may have been meant to put it out.
            if percent or supervisor.applied.get(bank.config.output) or name in self._failed:
                (self._failed.add if cause == "fault" else self._failed.discard)(name)
                change = Change(now, now, percent, percent, cause, "", detail)
                self._unread.append((SERVICE, partial(self._add, name, change)))
        self._timer.set_by(_LATER_SECONDS, self._catch_up)

    def chip_opened(self, supervisor: Supervisor) -> None:
        level, board = supervisor.driver.level, self._engine.board
        if level is not None:
            for bank in board.chips[supervisor.config.name].banks.values():
                if bank.config.name not in self._states and level != board.shown(bank):
                    percent = bank.scale.brightness(min(level, bank.scale.max_level))
                    self._found[bank.config.name] = percent

    def flush(self) -> None:
        """For a stop."""
        self.save()
        for key in list(self._unlogged)[-MAX_ENTRIES:]:
            self._log(key)

    def stop(self) -> None:
        self._timer.cancel()
        self._journal_timer.cancel()

    def save(self) -> None:
        self._enter_unread()
        if self._is_unsaved and self._runtime.saver is not None:
            banks = self._engine.board.banks
            entries = {name: list(self._entries[name]) for name in banks}
            self._file.write({"entries": entries, "requests": self._requests})
            self._is_unsaved = False

    def _now(self) -> float:
        slept = time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()
        return self._loop_time() + slept

    def _dated(self, change: Change) -> Change:
        booted = time.time() - self._now()
        return change._replace(time=booted + change.time, began=booted + change.began)

    def _catch_up(self) -> None:
        # The start enters its own notes, once the devices have been found.
        if self._runtime.saver is None:
            return
        callers = (cause.caller for cause, _ in self._unread if cause.caller)
        if any(each.name is None for each in callers) and len(self._unread) < MAX_ENTRIES:
            self._timer.set_by(_LATER_SECONDS, self._catch_up)
        else:
            self.save()

    def _enter_unread(self) -> None:
        unread, self._unread = self._unread, []
        for _, enter in unread:
            enter()

    def _read_decision(
        self, when: float, event: Cause, ceilings: list[Ceiling], decision: Decision
    ) -> None:
        slept = self._now() - self._loop_time()
        for state in states_at(decision, ceilings, self._engine.config):
            self._compare(when + slept, event, state)

    def _compare(self, when: float, event: Cause, state: BankState) -> None:
        name, request = state.config.name, state.goal.request
        before = self._states.get(name)
        if before and not state.percent and state.goal.ceilings == before.goal.ceilings:
            # A dark bank that waits for its sensors is still under the ceilings that have ended.
            state = state._replace(ceilings=before.ceilings)
        self._states[name] = state
        change = partial(Change, when, when)
        if before is None:
            entries = self._entries[name]
            was = self._found.pop(name, entries[-1].after if entries else None)
            if state.percent != (was or 0.0):
                was = state.percent if was is None else was
                self._add(name, change(was, state.percent, "service", "", "it took the light over"))
            return
        if request is not before.goal.request and request.when is not None:
            event, self._is_unsaved = request.cause, True
            percents = before.goal.percent, state.goal.percent
            self._requests[name] = change(*percents, event.kind, _name_of(event))
        if found := blame(before, state, event):
            cause, detail = found
            if found == ("thermal", "ended") and (readings := self._readings(name)):
                detail = readings
            elif detail == "ended" and event.kind in AGENTS and event.kind != "caller":
                detail = f"ended, by {AGENTS[event.kind]}"
            self._add(name, change(before.percent, state.percent, cause, _name_of(event), detail))

    def _readings(self, bank: str) -> str:
        tables = self._engine.config.thermal
        return ", ".join(
            f"{name} reads {heat.celsius:.0f} C"
            for name, heat in self._engine.thermal.heat.items()
            if bank in tables[name].banks and heat.celsius is not None
        )

    def _add(self, bank: str, change: Change) -> None:
        change = change._replace(detail=plain(change.detail)[:_MAX_DETAIL])
        entries, wait = self._entries[bank], _PAUSE_SECONDS
        is_flapping = change.cause in ("fault", "repair") and any(
            each.cause == change.cause and change.time - each.time < _DRIFT_SECONDS
            for each in entries
        )
        if entries and _continues(last := entries[-1], change):
            wait = _DRIFT_SECONDS if change.time - last.time > _PAUSE_SECONDS else wait
            change = change._replace(began=last.began, before=entries.pop().before)
        elif entries and (bank, last.began) in self._unlogged:
            # Nothing more can be added to it.
            self._unlogged[bank, last.began] = self._loop_time(), last
        if len(entries) == MAX_ENTRIES:
            self._unlogged.pop((bank, entries[0].began), None)
        entries.append(change)
        self._is_unsaved = True
        if not is_flapping:
            self._unlogged[bank, change.began] = self._loop_time() + wait, change
            self._journal_timer.set_by(_PAUSE_SECONDS, self._log_due)

    def _log_due(self) -> None:
        now = self._loop_time()
        while self._unlogged:
            key = min(self._unlogged, key=lambda each: self._unlogged[each][0])
            due = self._unlogged[key][0]
            if due > now or not self._log_limit.take(now):
                self._journal_timer.set_at(max(due, self._log_limit.allows_at), self._log_due)
                return
            self._log(key)

    def _log(self, key: tuple[str, float]) -> None:
        bank, change = key[0], self._dated(self._unlogged.pop(key)[1])
        fields = {
            "BRIGHTNESS_FROM": f"{change.before:g}",
            "BRIGHTNESS_TO": f"{change.after:g}",
            "CAUSE": change.cause,
            "CHANGE_USEC": round(change.time * 1e6),
            **({"CALLER": change.caller} if change.caller else {}),
        }
        extra = {"banks": [bank], "fields": fields}
        log.info("%s: %s, %s", plain(bank), change.percents, change.reason, extra=extra)


def _name_of(cause: Cause) -> str:
    return (cause.caller and cause.caller.name) or ""


def _continues(last: Change, change: Change) -> bool:
    if (last.cause, last.caller) != (change.cause, change.caller):
        return False
    if change.cause in _SENSORS:
        return (last.after - last.before) * (change.after - change.before) > 0
    return last.detail == change.detail and change.time - last.time <= _PAUSE_SECONDS
