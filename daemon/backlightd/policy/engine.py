"""The engine. Each event records a fact, and `decide` derives everything else from the facts.

Invariants (docs/architecture.md has the rules in full):

- A level is the least of what is asked and of every ceiling, each rounded down.
- No event says what to write, save, signal or log. Comparing two results does.
- Only a request changes the brightness that was chosen. Ceilings and our own writes never do.
- Every route calls the same method for the same request.
- A request that raises an error has changed nothing.
- An engine that is built from the intents and the snapshot gives the same levels, except that
  patterns and dimming end.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from backlightd.core.config import Config
from backlightd.core.electrical import Circuit
from backlightd.core.errors import require_range
from backlightd.core.fade import MAX_FADE_MS, NEVER
from backlightd.core.intent import SERVICE, Role
from backlightd.core.lux import LightFilter
from backlightd.core.pattern import Points
from backlightd.core.readings import (
    Key,
    OutsideWrite,
    Power,
    Preparing,
    Supply,
    Temperatures,
    Writer,
)
from backlightd.policy.bank import Bank
from backlightd.policy.board import Board, Saved
from backlightd.policy.ceilings import Ceiling, Ceilings, Notice
from backlightd.policy.conditions.blank import Blank
from backlightd.policy.conditions.dim import Dim
from backlightd.policy.conditions.idle import Idle
from backlightd.policy.conditions.power import PowerSupply
from backlightd.policy.conditions.schedule import Schedule
from backlightd.policy.conditions.screen import SCREEN, SCREENS, Screen
from backlightd.policy.conditions.sleep import Sleep
from backlightd.policy.conditions.thermal import Thermal, title
from backlightd.policy.decision import Comparison, Decision, Result
from backlightd.policy.fader import Request
from backlightd.policy.pacing import LIGHT_SENSOR, SUPPLIES, Waking


class Engine:
    def __init__(self, now: float, saved: Saved, snapshot: Mapping[str, Any] | None) -> None:
        """Raises LookupError, TypeError or ValueError if the snapshot has another shape."""
        self.board = Board(saved, snapshot.get("banks", {}) if snapshot else {})
        self.thermal, self.power, self.sleep, self.dim = Thermal(), PowerSupply(), Sleep(), Dim()
        self.screen, self.schedule = Screen(), Schedule()
        self.idle = Idle(self.power, self.sleep, self.schedule)
        self._conditions = [
            self.thermal,
            self.power,
            self.sleep,
            Blank(self.board),
            self.screen,
            self.schedule,
            self.dim,
            self.idle,
        ]
        self.waking = Waking(self.board, self.thermal, self.power)
        # Of the event that is being recorded. Whoever dispatches an event sets it.
        self.cause = SERVICE
        self.ceilings: list[Ceiling] = []
        # The light sensor's readings. None while it fails or rests.
        self.light: LightFilter | None = None
        self._light_sensor = Notice("")
        self._comparison = Comparison(self.board)
        self._is_started = self._is_stopping = False
        self._next_change = NEVER
        # The bank of the latest request since the last decision.
        self._asked: Bank | None = None
        for condition in self._conditions if snapshot else ():
            condition.restore(now, snapshot or {})

    # Results

    def decide(self, now: float, events: int) -> Decision:
        """Call it after events, with their number, and at `wake_at` with none."""
        bank, self._asked = self._asked, None
        if not self._is_started:
            return Decision()
        is_due = self._next_change <= now
        if events == 1 and bank is not None and not is_due and self._concerns_only(bank):
            self._derive_goal(now, bank)
            return self._comparison.compare_bank(now, bank, self._next_change)
        if events or is_due:
            decision = self._derive(now)
        else:
            decision = self._comparison.step(now, self._next_change)
        if decision.frames and not decision.is_step:
            # Sensors rest once the light is out, which only the new frames show.
            self.waking.update(now)
        return decision

    def _concerns_only(self, bank: Bank) -> bool:
        """A request that leaves a lit bank lit, and ends no ceiling, changes nothing else."""
        stays_lit = self.board.shown(bank) and bank.fader.goal.percent and bank.target
        ends_ceiling = any(ceiling.kind.ends_on_request for ceiling in self.ceilings)
        return bool(stays_lit) and not (ends_ceiling or bank.waiting)

    def _derive(self, now: float) -> Decision:
        banks, changes = self.board.banks.values(), self._derive_ceilings(now)
        on_battery = self.config.power.separate_levels and self.power.on_battery
        for bank in banks:
            bank.use_supply(on_battery and bank.config.role is not Role.INDICATOR)
            if bank.patterns:
                bank.patterns = {name: it for name, it in bank.patterns.items() if it.end > now}
                changes += [pattern.end for pattern in bank.patterns.values()]
        self.waking.update(now)
        for bank in banks:
            self._derive_goal(now, bank)
        self._next_change = min(self.waking.until, *changes)
        return self._comparison.compare(now, self._result(), self._next_change)

    def _derive_ceilings(self, now: float) -> list[float]:
        """Gives the times at which the conditions next change."""
        before, self.ceilings, changes = self.ceilings, [], []
        for condition in self._conditions:
            condition.update(now)
            self.ceilings += condition.ceilings()
            changes.append(condition.next_change)
        for name, bank in self.board.banks.items() if self.ceilings != before else ():
            bank.ceilings = Ceilings.on(name, self.ceilings)
        for chip in self.board.chips.values():
            chip.set_air(self.thermal.air(chip.bank_names))
        return changes

    def _derive_goal(self, now: float, bank: Bank) -> None:
        if bank.ambient and LIGHT_SENSOR in self.waking.resting:
            bank.ambient.has_rested, self.light = True, None
        if bank in self.waking.held:
            return
        for step in bank.waiting:
            step()
        bank.waiting = []
        self.board.outside[bank].update(is_waking=self.waking.until < NEVER)
        if (goal := bank.goal) != bank.fader.goal or goal.request is not bank.fader.goal.request:
            seconds = unasked = bank.config.fade_ms / 1000
            if bank.ambient and bank.is_auto:
                unasked = bank.ambient.config.fade_ms / 1000
            bank.fader.follow(now, goal, self.board.shown(bank), seconds, unasked)
        if self._is_stopping:
            bank.fader.finish(now)

    def _result(self) -> Result:
        notices = self._light_notices()
        for condition in self._conditions:
            notices.update(condition.notices())
        air = {
            name: (chip.air_c, self.thermal.air(chip.bank_names, as_read=True))
            for name, chip in self.board.chips.items()
        }
        return Result(
            notices,
            goals={name: bank.fader.goal for name, bank in self.board.banks.items()},
            intents=self.board.intents(),
            air=air,
            snapshot=self.snapshot(),
            resumed_at=self.sleep.resumed_at,
            is_shutting_down=self.sleep.is_shutting_down,
        )

    def _light_notices(self) -> dict[str, Notice]:
        return {LIGHT_SENSOR: self._light_sensor} if self.config.ambient else {}

    @property
    def sensor_problems(self) -> list[str]:
        notices = self.thermal.problems() | self._light_notices() | self.screen.notices()
        notices |= self.idle.line_notices()
        return [notice.text for notice in notices.values() if notice.is_warning]

    def snapshot(self) -> dict[str, Any]:
        """What must outlive a restart, as JSON values."""
        found = {"banks": self.board.snapshot()}
        for condition in self._conditions:
            found |= condition.snapshot()
        return found

    # Start, reload and stop

    def configure(self, now: float, config: Config) -> None:
        """Whatever has not changed carries on, fades and patterns included."""
        self.config, self.light = config, None
        self.board.configure(config)
        for condition in self._conditions:
            condition.configure(config)

    def start(self, now: float) -> None:
        """The sources have given their first readings. Until now nothing was decided."""
        self._is_started = True
        # A slow start must not use up the time for which the snapshot's report holds.
        self.power.upower.renew_grace(now)

    def stop(self, now: float, is_restart: bool = False) -> None:
        self._is_stopping = True
        for condition in self._conditions:
            condition.stop(now, is_restart)
        for bank in self.board.banks.values():
            bank.patterns, bank.trigger_level = {}, None
            # The next start reads the sensor before it knows that the lid covers it.
            if self.power.is_lid_shut and not is_restart:
                bank.give_up_learning()
            # systemd-backlight saves the light next, for a boot in which we may not run.
            if self.sleep.is_shutting_down and self.config.chips[bank.config.chip].is_kernel_light:
                bank.apply_boot_floor()

    # Requests. With `ms` None, the bank's default fade time is used.

    def set_brightness(self, now: float, bank: Bank, percent: float, ms: int | None = None) -> None:
        require_range("brightness", percent, 0, 100)
        require_range("a fade's length in ms", ms or 0, 0, MAX_FADE_MS)
        bank.choose(percent)
        self._requested(now, bank, ms)

    def set_level(self, now: float, bank: Bank, level: int, ms: int | None = 0) -> None:
        require_range("the level", level, 0, bank.scale.max_level)
        self.set_brightness(now, bank, bank.scale.brightness(level), ms)

    def step(self, now: float, bank: Bank, up: bool) -> None:
        self._step(now, bank, 1 if up else -1, None, to_grid=True)

    def adjust(self, now: float, bank: Bank, delta: float, ms: int | None = None) -> None:
        require_range("the change", delta, -100, 100)
        require_range("a fade's length in ms", ms or 0, 0, MAX_FADE_MS)
        self._step(now, bank, delta, ms, to_grid=False)

    def set_enabled(self, now: float, bank: Bank, enabled: bool, ms: int | None = None) -> None:
        if enabled:
            self._after_reading(bank, bank.switch_on)
        else:
            bank.switch_off()
        self._requested(now, bank, ms)

    def toggle(self, now: float, bank: Bank) -> None:
        self.set_enabled(now, bank, not bank.target or self._was_seen_dark(bank))

    def press(self, now: float, key: Key) -> None:
        # It is read before it is seen as activity, so it is not the key that woke anything.
        self.idle.woken.clear()
        if (keys := self.config.keys) is None:
            return
        name = keys.display if key in (Key.BRIGHTNESS_UP, Key.BRIGHTNESS_DOWN) else keys.keyboard
        if name is not None and key is Key.KEYBOARD_TOGGLE:
            self.toggle(now, self.board.banks[name])
        elif name is not None:
            self.step(now, self.board.banks[name], key in (Key.BRIGHTNESS_UP, Key.KEYBOARD_UP))

    def set_auto(self, now: float, bank: Bank, auto: bool) -> None:
        bank.set_auto(auto)
        self.board.outside[bank].forget()

    def reset_auto(self, now: float, bank: Bank) -> None:
        bank.reset_auto()
        self.board.outside[bank].forget()

    def play(
        self, now: float, bank: Bank, name: str, points: Points, repeat: int, priority: int
    ) -> None:
        bank.play(now, name, points, repeat, priority, self.board.shown(bank) or 0)
        if bank.config.role is not Role.INDICATOR and bank.patterns[name].peak:
            self.activity(now)

    def stop_pattern(self, now: float, bank: Bank, name: str) -> None:
        bank.patterns = {key: pattern for key, pattern in bank.patterns.items() if key != name}

    def set_dimmed(self, now: float, dimmed: bool) -> None:
        self.dim.is_dimmed = dimmed
        if not dimmed:
            self.activity(now)

    def activity(self, now: float) -> None:
        self.idle.activity(now)

    def set_inhibited(self, now: float, inhibited: bool) -> None:
        self.idle.has_own_inhibitor = inhibited

    def go_idle(self, now: float) -> None:
        self.idle.go_dark()

    # Kernel devices: the lights that we drive, and the ones that we export

    def opened(self, now: float, chip: str, circuit: Circuit, level: int | None) -> None:
        """A kernel light or a PWM has told its range, and the level that it is at."""
        self.board.opened(chip, circuit, level)

    def written_outside(self, now: float, chip: str, write: OutsideWrite) -> None:
        # Firmware does as it likes around sleep, and that is nobody's wish.
        is_noise = write.writer is Writer.FIRMWARE and self.sleep.is_asleep
        for bank in () if is_noise else self.board.chips[chip].banks.values():
            has_lit = self.board.outside[bank].written(write, self.board.shown(bank) or 0)
            self._chosen(now, bank, 0, write.writer)
            bank.request = bank.request._replace(has_lit=has_lit)

    def write_level(self, now: float, bank: Bank, level: int, ms: int | None) -> None:
        self.board.outside[bank].take(min(level, bank.scale.max_level), bank.target)
        self._chosen(now, bank, ms)

    def set_trigger(self, now: float, bank: Bank, level: int | None) -> None:
        """A kernel trigger's level, or None when the trigger ends."""
        bank.trigger_level = level and min(level, bank.scale.max_level)

    def set_blanked(self, now: float, bank: Bank, blanked: bool) -> None:
        if bank.is_blanked and not blanked and bank.target:
            self.activity(now)
        bank.is_blanked = blanked

    # Readings. None stands for a source that has failed or gone.

    def temperature(self, now: float, sensor: str, reading: Temperatures) -> None:
        self.thermal.read(sensor, reading, has_rested=title(sensor) in self.waking.unread)
        self.waking.unread.discard(title(sensor))

    def illuminance(self, now: float, light: LightFilter | None, problem: str = "") -> None:
        state = f"cannot be read: {problem}" if light is None else "is back"
        self._light_sensor = Notice(f"{LIGHT_SENSOR} {state}", is_warning=light is None)
        self.light = light
        self.waking.unread.discard(LIGHT_SENSOR)
        for bank in () if self.power.is_lid_shut else self.board.banks.values():
            bank.read_light(light)

    def input_looked_at(
        self, now: float, used_at: float | None, problem: str, is_press: bool = True
    ) -> None:
        """`problem` says why no device can be read. `is_press` is False for the end of a press."""
        self.idle.looked_at(now, used_at, problem, is_press)

    def presence(self, now: float, is_present: bool, problem: str) -> None:
        self.idle.read_presence(now, is_present, problem)

    def screens(self, now: float, states: Mapping[str, bool | str]) -> None:
        self.waking.unread.discard(SCREENS)
        self.screen.states = states

    def periods(self, now: float, in_force: frozenset[str]) -> None:
        self.schedule.in_force = in_force

    def upower(self, now: float, power: Power | None) -> None:
        self.power.read_upower(now, power)

    def supplies(self, now: float, found: Sequence[Supply] | None) -> None:
        self.power.read_supplies(now, found)
        self.waking.unread.discard(SUPPLIES)

    def logind(self, now: float, preparing: Preparing | None) -> None:
        self.sleep.read(now, preparing)

    def resumed(self, now: float) -> None:
        """From a sleep whose start was missed."""
        self.sleep.resumed_at = now

    # What requests share

    def _step(self, now: float, bank: Bank, delta: float, ms: int | None, to_grid: bool) -> None:
        must_stay_lit = self._was_seen_dark(bank) and bank.target

        def step() -> None:
            percent = bank.after_step(
                now, self.board.chip_of(bank).highest_level(bank), delta, to_grid
            )
            if percent or not must_stay_lit:
                bank.step_to(percent)

        # A step down from 0 lights nothing, so it need not wake anything.
        if delta > 0 or bank.brightness:
            self._after_reading(bank, step)
        self._requested(now, bank, ms)

    def _was_seen_dark(self, bank: Bank) -> bool:
        """Whether the key behind a request is also what lights the bank (rule 15)."""
        dark = bank.ceilings.dark
        wakes = bool(dark) and all(kind.ends_on_request or kind is SCREEN for kind in dark)
        return wakes or bank in self.waking.held or bank.config.name in self.idle.woken

    def _after_reading(self, bank: Bank, choice: Callable[[], None]) -> None:
        if not self.board.shown(bank) or (bank.is_auto and LIGHT_SENSOR in self.waking.unread):
            bank.waiting.append(choice)
        else:
            choice()

    def _requested(self, now: float, bank: Bank, ms: int | None) -> None:
        self.board.outside[bank].forget()
        self._chosen(now, bank, ms)

    def _chosen(self, now: float, bank: Bank, ms: int | None, writer: Writer | None = None) -> None:
        seconds = (bank.config.fade_ms if ms is None else ms) / 1000
        bank.request = Request(seconds, now, self.cause, is_outside=writer is not None)
        bank.trigger_level, self._asked = None, bank
        self.board.arriving.discard(bank.config.name)
        self.idle.woken.discard(bank.config.name)
        # Putting a light out is not activity, and nor is a change that was only found later.
        lights = (bank.target or bank.waiting) and writer is not Writer.FIRMWARE
        if lights and bank.config.role is not Role.INDICATOR:
            self.set_dimmed(now, False)
