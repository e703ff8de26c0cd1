"""One bank, and what has been asked of it. This is the only code that changes an intent."""

from collections.abc import Callable, Mapping

from backlightd.core.config import AmbientConfig, BankConfig
from backlightd.core.errors import LimitError, UnsupportedError
from backlightd.core.intent import Auto, Intent, Role
from backlightd.core.lux import LightFilter
from backlightd.core.output import Output
from backlightd.core.pattern import MAX_PATTERNS, Pattern, Points, check_pattern
from backlightd.core.scale import Scale
from backlightd.core.steps import Steps
from backlightd.policy.ambient import Ambient
from backlightd.policy.ceilings import Ceilings
from backlightd.policy.fader import Fader, Goal, Request

# Many panels with a fine range are black below about this share of it.
_VISIBLE_SHARE = 0.005
# For switching on a bank that is at 0 and has no default.
_VISIBLE_PERCENT = 50.0


class Bank:
    def __init__(self, config: BankConfig, output: Output, intent: Intent) -> None:
        self.intent = intent
        self.request = Request()
        # Steps that wait for the light sensor, because they start from what it asks for.
        self.waiting: list[Callable[[], None]] = []
        self.patterns: Mapping[str, Pattern] = {}
        self.trigger_level: int | None = None
        self.is_blanked = False
        # Whether it is on battery, with separate levels. None until that is known.
        self.on_battery: bool | None = None
        self.ambient: Ambient | None = None
        self.ceilings = Ceilings()
        self.fader = Fader()
        self.configure(config, output)

    def configure(self, config: BankConfig, output: Output) -> None:
        self.config = config
        self.output = output
        self.is_display = config.role is Role.DISPLAY
        self.scale = Scale(output.usable, output.light, 1 if output.perceptual else config.gamma)
        floor, visible = config.floor, round(output.max_level * _VISIBLE_SHARE)
        if floor is None and self.is_display and visible > 1 and output.min_usable == 1:
            floor = self.scale.brightness(visible)
        self.steps = Steps(self.scale, config.step, floor, self.is_display)
        self.fader.configure(self.scale, output.frame_seconds)

    # What follows from the intent

    @property
    def is_auto(self) -> bool:
        return self.ambient is not None and self.intent.auto is not Auto.OFF

    @property
    def may_follow(self) -> bool:
        """Whether ambient light could light it."""
        return self.is_auto and self.intent.enabled and self.intent.auto is not Auto.PUT_OUT

    @property
    def brightness(self) -> float:
        return self.brightness_of(self.intent)

    def brightness_of(self, intent: Intent) -> float:
        if self.ambient is None or intent.auto is Auto.OFF:
            return intent.brightness_for(self.on_battery)
        percent = self.ambient.percent(intent) if intent.auto is Auto.FOLLOWING else None
        return intent.brightness if percent is None else self.steps.at_least_floor(percent)

    @property
    def level(self) -> int:
        return self.scale.level(self.brightness)

    @property
    def target(self) -> int:
        return self.level if self.intent.enabled else 0

    @property
    def goal(self) -> Goal:
        percent = self.brightness if self.intent.enabled else 0.0
        return Goal(percent, self.request, self.patterns, self.trigger_level, self.ceilings)

    @property
    def level_on_release(self) -> int:
        """For a kernel light that is handed back. Nobody may be left to light a display."""
        safe = self.scale.level_under(self.ceilings.safety)
        if not self.is_display:
            return min(self.target, safe)
        asked = self.scale.level(self.brightness or self._visible)
        return max(min(asked, safe), self.scale.level(self.steps.floor))

    @property
    def _visible(self) -> float:
        return (self.config.has_default and self.config.default) or _VISIBLE_PERCENT

    def after_step(self, now: float, highest: int, delta: float, to_grid: bool) -> float:
        """The brightness after a step, where ceilings let the bank go up to the level `highest`."""
        asked = self.brightness
        is_held_down = 0 < highest < max(self.level, self.fader.level(now))
        start = self.scale.brightness(highest) if is_held_down else asked
        if to_grid:
            result = self.steps.up(start) if delta > 0 else self.steps.down(start)
        else:
            result = self.steps.adjust(start, delta)
        # So a step up goes one step past a ceiling at most, and the ceiling never becomes intent.
        return result if result < start else max(asked, result)

    # Choices

    def choose(self, percent: float, may_switch_on: bool = True) -> None:
        # Adding zero turns -0.0 into 0.0.
        percent, intent, self.waiting = percent + 0.0, self.intent, []
        if percent and may_switch_on:
            intent = intent._replace(enabled=True)
        if self.ambient is not None and self.is_auto:
            # It has one brightness, whatever the supply.
            mode = Auto.AWAITS_READING if percent else Auto.PUT_OUT
            intent = intent._replace(brightness=percent, battery_brightness=None, auto=mode)
            self.intent = self.ambient.learn(intent) if percent else self.ambient.put_out(intent)
        else:
            mode = Auto.OFF if intent.auto is Auto.OFF else Auto.FOLLOWING
            self.intent = intent.with_brightness(percent, self.on_battery)._replace(auto=mode)

    def step_to(self, percent: float) -> None:
        """A step from the brightness for an earlier light teaches nothing about this one."""
        was_on_curve = self.intent.following().auto is Auto.FOLLOWING
        self.choose(percent)
        if percent and was_on_curve and self.ambient and self.ambient.has_rested:
            # With no earlier light, the next reading cannot show that nothing has changed.
            mode = Auto.FOLLOWING if self.ambient.lux is None else Auto.HOLDING
            self.intent = self.intent._replace(auto=mode)

    def set_enabled(self, enabled: bool) -> None:
        self.intent, self.waiting = self.intent._replace(enabled=enabled), []

    def switch_off(self) -> None:
        self.set_enabled(False)
        if self.ambient is not None:
            self.intent = self.ambient.put_out(self.intent)

    def switch_on(self) -> None:
        """Light it: at its brightness, or else by its ambient curve, or else at its default."""
        if self.is_auto and not self.brightness:
            self.intent = self.intent._replace(auto=Auto.FOLLOWING)
            self.intent = self.intent._replace(brightness=self.brightness)
        if not self.brightness:
            self.choose(self.steps.at_least_floor(self._visible))
        self.set_enabled(True)

    def put_back(self, intent: Intent) -> None:
        self.intent, self.waiting = intent.following(), []

    def take_back(self, intent: Intent, level: int) -> None:
        """Return to an earlier intent, and show `level` until the ambient light next changes."""
        self.intent = intent._replace(brightness=self.scale.brightness(level), auto=Auto.HOLDING)
        self.waiting = []
        # One that stays dark has not been seen, so the light in which it returns counts.
        if intent.enabled and self.ceilings.persistent:
            self.require_ambient().drop_old_light()

    def give_up_learning(self) -> None:
        if self.intent.auto is Auto.AWAITS_READING:
            self.intent = self.intent._replace(auto=Auto.HOLDING)

    def require_ambient(self) -> Ambient:
        if self.ambient is None:
            raise UnsupportedError(f"no [ambient] sensor is configured for {self.config.name}")
        return self.ambient

    def set_auto(self, auto: bool) -> None:
        if auto != self.is_auto:
            ambient = self.require_ambient()
            self._use_ambient(ambient, Auto.FOLLOWING if auto else Auto.OFF)
            # It stays as it is until the sensor is read, and does not head for an old light.
            ambient.drop_old_light()

    def reset_auto(self) -> None:
        self.require_ambient()
        stays = self.intent.auto in (Auto.OFF, Auto.PUT_OUT)
        mode = self.intent.auto if stays else Auto.FOLLOWING
        self.intent = self.intent._replace(auto=mode, auto_offset=0.0, auto_points=())

    def play(
        self, now: float, name: str, points: Points, repeat: int, priority: int, shown: int
    ) -> None:
        check_pattern(name, points)
        others = {key: old for key, old in self.patterns.items() if key != name and old.end > now}
        if len(others) >= MAX_PATTERNS:
            raise LimitError(f"a bank holds {MAX_PATTERNS} patterns at most: stop one first")
        pattern = Pattern(points, repeat, priority, now, self.scale.brightness(shown))
        self.patterns = others | {name: pattern}

    # Ambient light, supplies and boots

    def use_curve(self, config: AmbientConfig | None) -> None:
        if config != (self.ambient and self.ambient.config):
            before = self.ambient
            mode = self.intent.following().auto if before else self.intent.auto
            known = (before.lux, before.has_rested) if before else (None, False)
            self._use_ambient(config and Ambient(config, *known), mode)

    def _use_ambient(self, ambient: Ambient | None, mode: Auto) -> None:
        """A bank that starts or stops following ambient light does so from where it is."""
        percent, was_auto = self.brightness, self.is_auto
        self.ambient, self.intent = ambient, self.intent._replace(auto=mode)
        if was_auto != self.is_auto:
            self.intent = self.intent.with_brightness(percent, was_auto and self.on_battery)
        if self.is_auto and self.is_display and not percent and mode is not Auto.PUT_OUT:
            # An offset that was saved with a brightness of 0 only served to give that 0.
            self.intent = self.intent._replace(auto=Auto.PUT_OUT, auto_offset=0.0)

    def read_light(self, light: LightFilter | None) -> None:
        if self.ambient is not None:
            has_changed = self.ambient.read(light)
            self.intent = self.ambient.learn(
                self.intent.following() if has_changed else self.intent
            )

    def use_supply(self, on_battery: bool | None) -> None:
        # Learning of the supply, or losing track of it, is not plugging in or unplugging.
        if on_battery is not None and self.on_battery == (not on_battery) and not self.is_auto:
            self.intent = self.intent.switched_to(on_battery)
        self.on_battery = on_battery

    def adopt(self, level: int) -> None:
        found = self.scale.brightness(level)
        # The level that a ceiling gives was most likely left by an earlier run.
        is_imposed = level == self.scale.level_under(self.ceilings.persistent)
        self.intent = Intent(max(found, self.config.default) if is_imposed else found)
        if self.ambient is not None and not self.ambient.config.asks_for_a_brightness(self.config):
            self.choose(self.intent.brightness)
        self.request = Request()

    def apply_boot_floor(self) -> None:
        """A display is on, at its floor or above."""
        if self.is_display:
            intent, lift = self.intent, self.steps.at_least_floor
            battery = intent.battery_brightness
            self.intent = intent._replace(
                enabled=True,
                brightness=lift(intent.brightness),
                battery_brightness=None if battery is None else lift(battery),
                auto=Auto.FOLLOWING if intent.auto is Auto.PUT_OUT else intent.auto,
            )
        self.request = Request()
