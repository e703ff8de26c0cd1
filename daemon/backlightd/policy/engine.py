"""The engine. It is told of each event and its time, and `decide` says what follows.

Invariants (docs/architecture.md has the rules in full):

- A level is the least of what is asked and of every ceiling, each rounded down. What is asked is
  a pattern, else a kernel trigger, else the fade to the intent.
- Safety ceilings never fade, and only a good reading raises a thermal one.
- Only a person's choice changes intent. Ceilings, ambient light and our own writes never do.
- Every route calls the same method for the same request.
- A request that raises an error has changed nothing.
- An engine that is built from `intents()` and `snapshot()` gives the same levels, except that
  patterns and dimming end.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from backlightd.core.config import Config
from backlightd.core.electrical import Circuit, Levels
from backlightd.core.errors import UnsupportedError, require_range
from backlightd.core.fade import LONGEST_MS
from backlightd.core.intent import Intent, Role
from backlightd.core.pattern import Points
from backlightd.core.readings import (
    InputPlan,
    Key,
    OutsideWrite,
    Power,
    Preparing,
    Supply,
    Temperatures,
)
from backlightd.core.supply import judge
from backlightd.policy import choices, pacing
from backlightd.policy.bank import SHORT_FADE_SECONDS, Bank, Transition
from backlightd.policy.board import Board, Saved
from backlightd.policy.ceilings import rank
from backlightd.policy.decision import Decision
from backlightd.policy.notices import Notices
from backlightd.policy.world import LIGHT_SENSOR, World

# The snapshot of an ordinary request or a wake waits this long, to keep it out of a key's way.
_SNAPSHOT_SECONDS = 0.02


class Engine:
    def __init__(self, now: float, saved: Saved, snapshot: Mapping[str, Any] | None) -> None:
        """Raises LookupError, TypeError or ValueError if the snapshot has another shape."""
        self._notices = Notices()
        self._next = Decision()
        # Chips to render again.
        self._stale: set[str] = set()
        self._is_started = self._ceilings_changed = False
        self.world = World(self._notices)
        self.board = Board(saved, snapshot.get("banks", {}) if snapshot else {})
        if snapshot:
            self.world.restore(now, snapshot)

    # Results

    def decide(self, now: float) -> Decision:
        """Call it after each event, and at `wake_at`."""
        if not self._is_started:
            return Decision()
        if self.world.next_expiry <= now:
            self._expire(now)
        # What is worth a line in the log may show in the status too.
        if self._notices.pending:
            self._stale.update(self.board.chips)
        decision, self._next = self._next, Decision()
        decision.wake_at = self.world.next_expiry
        for name, chip in self.board.chips.items():
            if name in self._stale or chip.frame.next_change <= now:
                reasons, decision.frames[name] = chip.frame.reasons, chip.render(now)
                self._ceilings_changed |= chip.frame.reasons != reasons
            decision.wake_at = min(decision.wake_at, chip.frame.next_change)
        self._stale.clear()
        if self._ceilings_changed:
            self._ceilings_changed = False
            self._notices.ceilings(self.board.ceilings_in_force())
        decision.notices, self._notices.pending = self._notices.pending, []
        return decision

    def polling(self) -> pacing.Polling:
        return pacing.polling(self.settings, self.world, self.board)

    def input_plan(self) -> InputPlan:
        return pacing.input_plan(self.settings, self.world, self.board)

    def parting_levels(self) -> dict[str, Levels]:
        """By chip, what to leave on a kernel light that is removed. Other chips are put out."""
        banks = (self.board.banks[name] for name in self.board.outside)
        return {
            bank.config.chip: {bank.config.output: choices.parting_level(bank)} for bank in banks
        }

    def intents(self) -> dict[str, Intent]:
        """What must outlive a boot."""
        return self.board.intents()

    def snapshot(self) -> dict[str, Any]:
        """What must outlive a restart, as JSON values."""
        return {"banks": self.board.snapshot(), **self.world.snapshot()}

    # Start, reload and stop

    def configure(self, now: float, settings: Config) -> None:
        """Whatever has not changed carries on, fades and patterns included."""
        self.settings = settings
        self.world.use_sensors(settings)
        for bank in self.board.configure(settings):
            self._follow_daylight(now, bank)
        self._next.save_intents = True
        self._apply_conditions(now)

    def start(self, now: float) -> None:
        """The sources have given their first readings. Until now nothing was decided."""
        self._is_started = True
        # A slow start must not use up the time for which the snapshot's report holds.
        self.world.upower.start_grace_again(now)
        self._apply_conditions(now)

    def stop(self, now: float, is_restart: bool = False) -> None:
        """Nobody will be there to lift a comfort ceiling, unless the next process is on its way."""
        self.world.dimmed = False
        if not is_restart:
            self.world.lift_lid_and_idleness(now)
        for bank in self.board.banks.values():
            bank.patterns, bank.trigger_level = {}, None
            bank.blanked &= is_restart
            if bank.seconds_left(now) <= SHORT_FADE_SECONDS:
                bank.follow(Transition())
        self._apply_conditions(now, at_once=self.board.banks.values())

    # Requests. With `ms` None, the bank's default fade time is used.

    def set_brightness(self, now: float, bank: Bank, percent: float, ms: int | None = None) -> None:
        require_range("brightness", percent, 0, 100)
        require_range("a fade's length in ms", ms or 0, 0, LONGEST_MS)
        choices.choose(bank, percent)
        self._request(now, bank, ms)

    def set_level(self, now: float, bank: Bank, level: int, ms: int | None = 0) -> None:
        require_range("the level", level, 0, bank.scale.max_level)
        self.set_brightness(now, bank, bank.scale.brightness(level), ms)

    def write_level(self, now: float, bank: Bank, level: int, ms: int | None) -> None:
        """Through an exported device. Writing back what it shows keeps the intent behind that."""
        level = min(level, bank.scale.max_level)
        if level == bank.target:
            self._request(now, bank, ms)
        else:
            self.set_level(now, bank, level, ms)

    def step(self, now: float, bank: Bank, up: bool) -> None:
        reach = self.board.chip_of(bank).reach(bank)
        self.set_brightness(
            now, bank, choices.step(now, bank, reach, 1 if up else -1, to_grid=True)
        )

    def adjust(self, now: float, bank: Bank, delta: float, ms: int | None = None) -> None:
        require_range("the change", delta, -100, 100)
        reach = self.board.chip_of(bank).reach(bank)
        self.set_brightness(now, bank, choices.step(now, bank, reach, delta, to_grid=False), ms)

    def set_enabled(self, now: float, bank: Bank, enabled: bool, ms: int | None = None) -> None:
        if enabled:
            choices.switch_on(bank)
        else:
            bank.intent = bank.intent._replace(enabled=False)
        self._request(now, bank, ms)

    def toggle(self, now: float, bank: Bank) -> None:
        is_dimmed_to_dark = not bank.ceiling and bank.ceilings.lasting > 0
        self.set_enabled(now, bank, not bank.target or is_dimmed_to_dark)

    def press(self, now: float, key: Key) -> None:
        if (keys := self.settings.keys) is None:
            return
        name = keys.display if key in (Key.BRIGHTNESS_UP, Key.BRIGHTNESS_DOWN) else keys.keyboard
        if name is not None and key is Key.KEYBOARD_TOGGLE:
            self.toggle(now, self.board.banks[name])
        elif name is not None:
            self.step(now, self.board.banks[name], key in (Key.BRIGHTNESS_UP, Key.KEYBOARD_UP))

    def set_auto(self, now: float, bank: Bank, auto: bool) -> None:
        if bank.daylight is None:
            if auto:
                raise UnsupportedError(f"no [ambient] sensor is configured for {bank.config.name}")
            return
        bank.intent = bank.intent._replace(auto=auto)
        self._next.save_intents = True
        self._apply_conditions(now)
        self._follow_daylight(now, bank)

    def play(
        self, now: float, bank: Bank, name: str, points: Points, repeat: int, priority: int
    ) -> None:
        bank.play(now, name, points, repeat, priority, self.board.shown(bank))
        self._stale.add(bank.config.chip)
        if bank.config.role is not Role.INDICATOR and bank.patterns[name].peak:
            self.activity(now)

    def stop_pattern(self, now: float, bank: Bank, name: str) -> None:
        bank.patterns.pop(name, None)
        self._stale.add(bank.config.chip)

    def set_trigger(self, now: float, bank: Bank, level: int | None) -> None:
        """A kernel trigger's level, or None when the trigger ends."""
        bank.trigger_level = level and min(level, bank.scale.max_level)
        self._stale.add(bank.config.chip)

    def set_blanked(self, now: float, bank: Bank, blanked: bool) -> None:
        if bank.blanked and not blanked and bank.target:
            self.activity(now)
        bank.blanked = blanked
        self._apply_conditions(now)

    def set_dimmed(self, now: float, dimmed: bool) -> None:
        self.world.dimmed = dimmed
        if not dimmed:
            self.activity(now)
        self._apply_conditions(now)

    def activity(self, now: float, when: float | None = None) -> None:
        """A person is there, now or at an earlier time."""
        if self.world.idle.activity(now if when is None else when):
            waking = [bank for bank in self.board.banks.values() if "idle" in bank.ceilings.named]
            self._apply_conditions(now, at_once=waking, snapshot_within=_SNAPSHOT_SECONDS)

    def set_inhibited(self, now: float, inhibited: bool) -> None:
        self.world.idle.is_inhibited = inhibited
        self.activity(now)
        self._stale.update(self.board.chips)

    # Readings. None stands for a source that has failed or gone.

    def temperature(self, now: float, sensor: str, reading: Temperatures) -> None:
        if self.world.read_temperature(sensor, reading):
            self._apply_conditions(now)
        # The junction's estimate follows each reading.
        elif self.settings.thermal[sensor].ambient:
            self._stale.update(self.board.chips)

    def illuminance(self, now: float, lux: float | None, problem: str | None = None) -> None:
        self._notices.sensor(LIGHT_SENSOR, problem)
        for bank in self.board.banks.values():
            if bank.daylight and (bank.daylight.read(lux) or bank.intent.awaits_reading):
                self._follow_daylight(now, bank)
        if self.world.waking:
            self._apply_conditions(now, at_once=self.board.banks.values(), ends_waking=True)
        if pacing.light_sensor_rests_for(self.board):
            self._interrupt_daylight()

    def input_looked_at(self, now: float, last_used: float | None, problem: str) -> None:
        """`problem` says why no input device can be read, if none can."""
        idle = self.world.idle
        if idle.config is not None and problem != idle.problem:
            self.activity(now)
            idle.problem = problem
            self._notices.input_devices(problem)
            self._apply_conditions(now)
        if last_used is not None:
            self.activity(now, last_used)
        if idle.advance(now):
            self._apply_conditions(now)

    def upower(self, now: float, power: Power | None) -> None:
        if power and self.world.power.lid_closed and not power.lid_closed:
            self.activity(now)
        self.world.upower.hear(now, power)
        self._apply_conditions(now)

    def supplies(self, now: float, found: Sequence[Supply] | None) -> None:
        before = self.world.power
        self.world.supplies.hear(now, judge(found or (), was_low=before.low))
        if self.world.power != before:
            self._apply_conditions(now)

    def logind(self, now: float, preparing: Preparing | None) -> None:
        world, was_asleep = self.world, self.world.asleep
        world.logind.hear(now, preparing)
        # At shutdown logind goes for good, which is no reason to light up.
        if preparing is not None and preparing.shutdown != world.shutting_down:
            world.shutting_down = preparing.shutdown
            self._next.save_intents = True
        if was_asleep and not world.asleep:
            self.resumed(now)
        self._apply_conditions(now)

    def resumed(self, now: float) -> None:
        self._next.rewrite = True
        self._stale.update(self.board.chips)
        self._interrupt_daylight()
        self.activity(now)

    # Device outcomes

    def opened(self, now: float, chip: str, circuit: Circuit, level: int | None) -> None:
        """A kernel light or a PWM has told its range, and the level that it is at."""
        self.board.opened(now, chip, circuit, level)
        for bank in self.board.chips[chip].banks.values():
            # The floor depends on the range.
            if bank.followed is not None:
                self._follow_daylight(now, bank)
        self._next.save_intents = True
        self._apply_conditions(now)

    def written_outside(self, now: float, chip: str, write: OutsideWrite) -> None:
        # Firmware and drivers do as they like around sleep, and that is nobody's wish.
        for bank in () if self.world.asleep else self.board.chips[chip].banks.values():
            if write.level is not None:
                history, shown = self.board.outside[bank.config.name], self.board.shown(bank)
                level = min(write.level, bank.scale.max_level)
                if (fade := history.take(now, bank, level, shown, self.settings.power)) is not None:
                    self._act_on_intent(now, bank, 0)
                    bank.follow(fade)
            if write.powered is not None:
                self.set_enabled(now, bank, write.powered, 0)

    # The steps that events share

    def _expire(self, now: float) -> None:
        was_asleep = self.world.asleep
        is_late = self.world.waking is not None and self.world.waking.until <= now
        self.world.expire(now)
        if was_asleep and not self.world.asleep:
            self.resumed(now)
        self._apply_conditions(now, at_once=self.board.banks.values(), ends_waking=is_late)

    def _request(self, now: float, bank: Bank, ms: int | None) -> None:
        if (history := self.board.outside.get(bank.config.name)) is not None:
            history.chosen(bank)
        self._act_on_intent(now, bank, bank.config.fade_ms if ms is None else ms)

    def _act_on_intent(self, now: float, bank: Bank, ms: int) -> None:
        bank.trigger_level = None
        self.board.chosen(bank)
        self._next.save_intents = True
        # Putting a light out is not activity.
        is_activity = bank.target > 0 and bank.config.role is not Role.INDICATOR
        # A slow fade that began at the intent would begin with a flash.
        from_shown = "idle" in bank.ceilings.named and ms / 1000 > SHORT_FADE_SECONDS
        if is_activity:
            self.activity(now)
        undims = is_activity and self.world.dimmed
        if undims:
            self.world.dimmed = False
            # This bank's own fade starts from the dimmed level.
            self._apply_conditions(now, at_once=[bank])
        from_shown = is_activity and (from_shown or undims) and bank.ceilings.lasting > 0
        self._fade(now, bank, ms / 1000, from_shown)
        self._snapshot_within(0 if ms / 1000 > SHORT_FADE_SECONDS else _SNAPSHOT_SECONDS)

    def _follow_daylight(self, now: float, bank: Bank) -> None:
        before, intent = bank.brightness, bank.intent
        choices.follow_daylight(bank)
        self._next.save_intents |= bank.intent != intent
        if bank.brightness != before and bank.daylight is not None:
            self._fade_unasked(now, bank, bank.daylight.config.fade_ms / 1000)
        self._snapshot_within(0)

    def _interrupt_daylight(self) -> None:
        for bank in self.board.banks.values():
            if bank.daylight is not None:
                bank.daylight.read(None)

    def _fade_unasked(self, now: float, bank: Bank, seconds: float) -> None:
        """It does not hurry a fade that a person began."""
        if bank.seconds_left(now) > seconds:
            bank.redirect(now)
            self._stale.add(bank.config.chip)
        else:
            self._fade(now, bank, seconds if self.board.is_shown(bank) and bank.ceiling else 0)

    def _fade(self, now: float, bank: Bank, seconds: float, from_shown: bool = False) -> None:
        bank.fade(now, seconds, self.board.shown(bank), from_shown)
        self._stale.add(bank.config.chip)

    def _apply_conditions(
        self,
        now: float,
        at_once: Collection[Bank] = (),
        snapshot_within: float = 0,
        ends_waking: bool = False,
    ) -> None:
        if not self._is_started:
            return
        world, power = self.world, self.settings.power
        world.idle.use(now, self.settings, world.power.on_battery)
        if ends_waking:
            world.waking = None
        elif ceiling := pacing.light_sensor_rests_for(self.board):
            world.wait_for_daylight(now, ceiling, self.board.banks.values())
        for bank in self.board.banks.values():
            glides = bank not in at_once and self.board.is_shown(bank)
            seconds = bank.config.fade_ms / 1000 if glides else 0
            before, intent = bank.brightness, bank.intent
            is_separate = power.separate_levels and bank.config.role is not Role.INDICATOR
            choices.use_supply(bank, is_separate and world.on_battery)
            self._next.save_intents |= bank.intent != intent
            if bank.brightness != before:
                self._fade_unasked(now, bank, seconds)
            ceilings = rank(bank.config, world.conditions(bank), power)
            bank.restrict(now, ceilings, self.board.shown(bank), seconds)
            if (history := self.board.outside.get(bank.config.name)) is not None:
                history.note_ceiling(now, bank.ceiling)
        for chip in self.board.chips.values():
            chip.set_air(world.air(chip.bank_names))
        self._stale.update(self.board.chips)
        self._ceilings_changed = True
        self._snapshot_within(snapshot_within)

    def _snapshot_within(self, seconds: float) -> None:
        self._next.save_snapshot_within = min(self._next.save_snapshot_within, seconds)
