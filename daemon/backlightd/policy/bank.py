"""One bank: its intent, and the fade, patterns and ceilings that stand between that and a level."""

from typing import NamedTuple

from backlightd.core.config import BankConfig
from backlightd.core.errors import LimitError
from backlightd.core.fade import NEVER, Fade
from backlightd.core.intent import Intent, Role
from backlightd.core.output import Output
from backlightd.core.pattern import MOST_PATTERNS, Pattern, Points, check_pattern
from backlightd.core.scale import Scale
from backlightd.core.steps import Steps
from backlightd.policy.ceilings import Ceilings
from backlightd.policy.daylight import Daylight

# Many panels with a fine range are black below about this share of it.
_VISIBLE_SHARE = 0.005
# A longer fade outlives a stop, a crash and a ceiling that hides it. A shorter one may just end.
SHORT_FADE_SECONDS = 1.0


class Demand(NamedTuple):
    """What a bank wants at one moment, before its chip's limits."""

    level: int
    next_change: float
    # The highest level that it would reach if there were no ceilings.
    aim: int
    animating: bool


class Transition(NamedTuple):
    """A fade towards the target. It is in percent, so that it outlives a change of range."""

    origin: float = 0.0
    start: float = 0.0
    seconds: float = 0.0
    position: float | None = None


class Bank:
    def __init__(self, config: BankConfig, output: Output, intent: Intent) -> None:
        self.intent = intent
        # Whether the battery's own brightness is the one in use. None until that is known.
        self.on_battery: bool | None = None
        self.daylight: Daylight | None = None
        # What ambient light asks for. It stands in for the intent's brightness.
        self.followed: float | None = None
        # A kernel trigger's level. It stands in for the target.
        self.trigger_level: int | None = None
        self.blanked = False
        self.ceilings = Ceilings()
        self.patterns: dict[str, Pattern] = {}
        self.transition = Transition()
        self.configure(config, output)

    def configure(self, config: BankConfig, output: Output) -> None:
        self.config = config
        self.output = output
        self.is_display = config.role is Role.DISPLAY
        self.scale = Scale(output.usable, output.light, 1 if output.perceptual else config.gamma)
        floor, visible = config.floor, round(output.max_level * _VISIBLE_SHARE)
        if floor is None and self.is_display and visible > 1 and output.least_usable == 1:
            floor = self.scale.brightness(visible)
        self.steps = Steps(self.scale, config.step, floor, self.is_display)
        self._glide = Fade(self.scale, 0, self.scale.level_under(self.ceilings.gliding))
        self.follow(self.transition)

    @property
    def brightness(self) -> float:
        return self.intent.on(self.on_battery) if self.followed is None else self.followed

    @property
    def level(self) -> int:
        return self.scale.level(self.brightness)

    @property
    def target(self) -> int:
        return self.level if self.intent.enabled else 0

    @property
    def is_auto(self) -> bool:
        return self.daylight is not None and self.intent.auto is not False

    @property
    def ceiling(self) -> float:
        return min(self.ceilings.at_once, self.ceilings.gliding)

    def seconds_left(self, now: float) -> float:
        return max(0.0, self.transition.start + self.transition.seconds - now)

    def fading_level(self, now: float) -> int:
        return self._fade.at(now).level

    def follow(self, transition: Transition) -> None:
        self.transition = origin, start, seconds, position = transition
        origin_level, frame = self.scale.level(origin), self.output.frame_seconds
        self._fade = Fade(self.scale, origin_level, self.target, start, seconds, frame, position)

    def fade(self, now: float, seconds: float, shown: int, from_shown: bool = False) -> None:
        """Start towards the present target. `shown` is the level that the bank is at."""
        hidden = self.fading_level(now)
        if self.patterns:
            shown = min(hidden, self.scale.level_under(self.ceiling))
        # What a ceiling hides must not restart from the ceiling, or it would be dark once lifted.
        origin = hidden if seconds > SHORT_FADE_SECONDS else min(self.target, hidden)
        if from_shown or self.target < shown:
            origin = shown
        if self.trigger_level is not None:
            origin = self.target
        self.follow(Transition(self.scale.brightness(origin), now, seconds))

    def redirect(self, now: float) -> None:
        """Carry on from where the fade is, to the present target, and end at the same time."""
        origin = self.scale.brightness(self.fading_level(now))
        self.follow(Transition(origin, now, self.seconds_left(now), self._fade.position_at(now)))

    def restrict(self, now: float, ceilings: Ceilings, shown: int, seconds: float) -> None:
        self.ceilings = ceilings
        top, before = self.scale.level_under(ceilings.gliding), self._glide.at(now).level
        if top == self._glide.target and seconds:
            return
        # Glide only where it can be seen: between the new ceiling and the light as it is.
        lowers_light = top < min(before, shown)
        raises_light = before < min(top, self.target)
        origin = min(before, shown) if lowers_light else before
        seconds = seconds if lowers_light or raises_light else 0
        self._glide = Fade(self.scale, origin, top, now, seconds, self.output.frame_seconds)

    def play(
        self, now: float, name: str, points: Points, repeat: int, priority: int, shown: int
    ) -> None:
        check_pattern(name, points)
        others = {key: old for key, old in self.patterns.items() if key != name and old.end > now}
        if len(others) >= MOST_PATTERNS:
            raise LimitError(f"a bank holds {MOST_PATTERNS} patterns at most: stop one first")
        pattern = Pattern(points, repeat, priority, now, self.scale.brightness(shown))
        self.patterns = others | {name: pattern}

    def demand(self, now: float) -> Demand:
        if self.patterns:
            self.patterns = {name: old for name, old in self.patterns.items() if old.end > now}
        if self.patterns:
            # Reversed, so that the newest wins a tie.
            top = max(reversed(self.patterns.values()), key=lambda pattern: pattern.priority)
            level, change = top.at(now, self.scale, self.output.frame_seconds)
            end = min(pattern.end for pattern in self.patterns.values())
            aim = self.scale.level(top.peak)
        elif self.trigger_level is not None:
            level, change, end, aim = self.trigger_level, NEVER, NEVER, self.scale.max_level
        else:
            level, change = self._fade.at(now)
            end = NEVER if change == NEVER else self._fade.start + self._fade.seconds
            aim = max(level, self._fade.target)
        glide, glide_change = self._glide.at(now)
        allowed = min(glide, self.scale.level_under(self.ceilings.at_once))
        # A change that nobody can see is no reason to wake.
        next_change = min(change if allowed else NEVER, end, glide_change)
        return Demand(min(level, allowed), next_change, aim, min(change, glide_change) < NEVER)
