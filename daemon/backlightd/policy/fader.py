"""From what a bank is to show to its level at each moment: fades, patterns and ceilings."""

from collections.abc import Mapping
from typing import NamedTuple

from backlightd.core.fade import NEVER, Fade
from backlightd.core.intent import SERVICE, Cause
from backlightd.core.pattern import Pattern
from backlightd.core.scale import Scale
from backlightd.policy.ceilings import Ceilings

# A longer fade outlives a stop, a crash and a ceiling that hides it. A shorter one may just end.
_SHORT_FADE_SECONDS = 1.0


class Request(NamedTuple):
    """A bank's latest request. Two that are equal are still two, so compare them with `is`."""

    # How long its fade takes.
    seconds: float = 0.0
    when: float | None = None
    cause: Cause = SERVICE
    # Somebody else has put it on the device already.
    is_outside: bool = False
    # And what they put there gives light.
    has_lit: bool = False

    @property
    def is_slow(self) -> bool:
        return self.seconds > _SHORT_FADE_SECONDS


class Goal(NamedTuple):
    """What a bank is to show. A pattern comes first, then a kernel trigger, then `percent`."""

    percent: float = 0.0
    request: Request = Request()
    patterns: Mapping[str, Pattern] = {}
    trigger_level: int | None = None
    ceilings: Ceilings = Ceilings()

    @property
    def pattern(self) -> Pattern:
        # Reversed, so that the newest wins a tie.
        return max(reversed([*self.patterns.values()]), key=lambda pattern: pattern.priority)

    @property
    def peak(self) -> float:
        """The most that it shows without ceilings, once any fade is over."""
        if self.patterns:
            return self.pattern.peak
        return self.percent if self.trigger_level is None else 100.0


class Demand(NamedTuple):
    """What a bank wants at one moment, before its chip's limits."""

    level: int
    next_change: float
    # The highest level that it would reach if there were no ceilings.
    aim: int
    animating: bool


class Transition(NamedTuple):
    """A fade towards the goal. It is in percent, so that it outlives a change of range."""

    origin: float = 0.0
    start: float = 0.0
    seconds: float = 0.0
    position: float | None = None


class Fader:
    def __init__(self) -> None:
        self.goal = Goal()
        self.transition = Transition()

    def configure(self, scale: Scale, frame_seconds: float) -> None:
        self._scale, self._frame_seconds = scale, frame_seconds
        self._ceiling_fade = Fade(scale, 0, scale.level_under(self.goal.ceilings.fading))
        self.start(self.transition)

    def start(self, transition: Transition) -> None:
        self.transition = origin, start, seconds, position = transition
        ends = self._scale.level(origin), self._scale.level(self.goal.percent)
        self._fade = Fade(self._scale, *ends, start, seconds, self._frame_seconds, position)

    def level(self, now: float) -> int:
        """Where the fade is, whatever hides it."""
        return self._fade.at(now).level

    def follow(
        self, now: float, goal: Goal, shown: int | None, seconds: float, unasked_seconds: float
    ) -> None:
        """`shown` is None before the first frame. `seconds` is how long a ceiling's fade takes."""
        before, self.goal = self.goal, goal
        request, tops = goal.request, goal.ceilings.tops
        is_asked = request is not before.request
        lifted = [kind for kind, top in before.ceilings.tops.items() if tops.get(kind, 100) > top]
        # A request that ends a ceiling takes over its fade. So does a slow one, or it would flash.
        takes_over = is_asked and any(
            k.ends_on_request and (k.fades_out or request.is_slow) for k in lifted
        )
        if goal.ceilings.fading != before.ceilings.fading:
            is_at_once = takes_over or any(kind.fades_in and not kind.fades_out for kind in lifted)
            self._move_ceiling(now, shown or 0, 0 if is_at_once or shown is None else seconds)
        if is_asked:
            self._fade_to(
                now, request.seconds, shown or 0, takes_over and goal.ceilings.persistent > 0
            )
        elif goal.percent != before.percent and self._seconds_left(now) > unasked_seconds:
            # It does not hurry a fade that a person began, and ends at the same time.
            origin, position = self._scale.brightness(self.level(now)), self._fade.position_at(now)
            self.start(Transition(origin, now, self._seconds_left(now), position))
        elif goal.percent != before.percent:
            is_seen = shown is not None and before.ceilings.lowest and goal.trigger_level is None
            self._fade_to(now, unasked_seconds if is_seen else 0, shown or 0)

    def finish(self, now: float) -> None:
        """For a stop, after which nothing would take a short fade to its end."""
        self._move_ceiling(now, 0, 0)
        if self._seconds_left(now) <= _SHORT_FADE_SECONDS:
            self.start(Transition())

    def demand(self, now: float) -> Demand:
        goal, scale, end = self.goal, self._scale, NEVER
        aim = scale.level(goal.peak)
        if goal.patterns:
            level, change = goal.pattern.at(now, scale, self._frame_seconds)
        elif goal.trigger_level is not None:
            level, change = goal.trigger_level, NEVER
        else:
            level, change = self._fade.at(now)
            end = NEVER if change == NEVER else self._fade.start + self._fade.seconds
            aim = max(level, aim)
        top, top_change = self._ceiling_fade.at(now)
        allowed = min(top, scale.level_under(goal.ceilings.at_once))
        # A change that nobody can see is no reason to wake.
        next_change = min(change if allowed else NEVER, end, top_change)
        return Demand(min(level, allowed), next_change, aim, min(change, top_change) < NEVER)

    def _seconds_left(self, now: float) -> float:
        return max(0.0, self.transition.start + self.transition.seconds - now)

    def _fade_to(self, now: float, seconds: float, shown: int, from_shown: bool = False) -> None:
        hidden, target = self.level(now), self._scale.level(self.goal.percent)
        if self.goal.patterns:
            shown = min(hidden, self._scale.level_under(self.goal.ceilings.lowest))
        # What a ceiling hides must not restart from the ceiling, or it would be dark once lifted.
        origin = hidden if seconds > _SHORT_FADE_SECONDS else min(target, hidden)
        if from_shown or target < shown:
            origin = shown
        self.start(Transition(self._scale.brightness(origin), now, seconds))

    def _move_ceiling(self, now: float, shown: int, seconds: float) -> None:
        top = self._scale.level_under(self.goal.ceilings.fading)
        if top == self._ceiling_fade.target and seconds:
            return
        # Fade only where it can be seen: between the new ceiling and the light as it is.
        before = self._ceiling_fade.at(now).level
        lowers_light = top < min(before, shown)
        raises_light = before < min(top, self._scale.level(self.goal.percent))
        origin = min(before, shown) if lowers_light else before
        seconds = seconds if lowers_light or raises_light else 0
        self._ceiling_fade = Fade(self._scale, origin, top, now, seconds, self._frame_seconds)
