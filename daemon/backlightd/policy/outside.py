"""Rule 13: another program's write is taken at its word.

A program sees a kernel light's level, and not the intent behind it. So it may save a level, write
another and put the first back, as `brightnessctl -s` and `-r` do. Three things are remembered to
make that harmless, none with a timer or a tolerance. A request by another route forgets them.
"""

from itertools import takewhile
from typing import Any, NamedTuple

from backlightd.core.intent import Auto, Intent, Role
from backlightd.core.lux import Corrections, read_points
from backlightd.core.readings import OutsideWrite, Writer
from backlightd.policy.bank import Bank


class _Earlier(NamedTuple):
    """An intent from before a run of writes. A run ends when ambient light next moves the bank."""

    intent: Intent
    # The corrections as that run left them. None while it lasts.
    taught: Corrections | None = None

    @classmethod
    def from_json(cls, values: list[Any]) -> "_Earlier":
        intent, taught = values
        return cls(Intent.from_json(intent), None if taught is None else read_points(list(taught)))

    def ended(self, points: Corrections) -> "_Earlier":
        return self._replace(taught=points) if self.taught is None else self


class OutsideWrites:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        # A program's bl_power stays as it is when `brightness` is written, as in the kernel.
        self._is_powered_off = False
        self.forget()

    def forget(self) -> None:
        # The intent that a ceiling was hiding part of, when a write lowered it.
        self._hidden: _Earlier | None = None
        # The latest write, until it has been compared with that.
        self._written: int | None = None
        # Under ambient light: each level that a lowering left, oldest first, with the intent there.
        self._lowered: dict[int, _Earlier] = {}
        # The intent of a display that was held dark when it was written to.
        self._dark: _Earlier | None = None
        # The corrections before the latest run of writes.
        self._points: Corrections = ()

    def update(self, is_waking: bool) -> None:
        self._is_powered_off &= not self._bank.intent.enabled
        # The ceiling is not known until the sensors that rested have been read.
        if self._hidden is None or is_waking:
            return
        written, self._written = self._written, None
        hidden = self._level_of(self._hidden)
        if hidden <= self._top:
            self._hidden = None
        elif written is not None and written >= self._top:
            if written <= hidden:
                self._bank.put_back(self._restored(self._hidden, self._bank.intent.enabled))
            self._hidden = None

    def written(self, write: OutsideWrite, shown: int) -> bool:
        """Whether the write itself has left the light lit."""
        bank = self._bank
        if self._is_powered_off:
            # `brightness` has kept the level that the light would show.
            shown = min(bank.level, bank.scale.level_under(bank.ceilings.lowest))
        if write.powered is not None:
            self._is_powered_off = not write.powered
            bank.set_enabled(write.powered)
            if self._dark is not None:
                intent = self._dark.intent._replace(enabled=write.powered)
                self._dark = self._dark._replace(intent=intent)
        if write.level is not None and write.writer is Writer.PROGRAM:
            self._program_wrote(min(write.level, bank.scale.max_level), shown)
        elif write.level is not None:
            self._hardware_wrote(write.level, shown, write.writer)
        return not self._is_powered_off and (shown if write.level is None else write.level) > 0

    def _hardware_wrote(self, level: int, shown: int, writer: Writer) -> None:
        bank = self._bank
        is_past_top, level = level > self._top, min(level, bank.scale.max_level)
        # A keyboard's key steps from the light as it is, so under a ceiling it would never come
        # round to 0. Asking again for the level that is hidden ends its cycle.
        is_stuck = writer is Writer.KEY and is_past_top and level == bank.target and shown > 0
        self.forget()
        bank.choose(0 if is_stuck and bank.config.role is Role.KEYBOARD else self._percent(level))

    def take(self, level: int, shown: int) -> None:
        """The level becomes intent. It is all that applies to a device that shows the intent."""
        self._end_run()
        self._take(level, shown)

    def _take(self, level: int, shown: int) -> None:
        bank, taken_back = self._bank, self._lowered.get(level)
        if taken_back is not None or level >= shown:
            # A rise to a level that was left also undoes each lowering since.
            last = level if level > shown else None
            entries = takewhile(lambda entry: entry[0] != last, self._lowered.items())
            self._lowered = {left: earlier for left, earlier in entries if left > level}
        elif bank.is_auto:
            self._lowered.pop(shown, None)
            self._lowered[shown] = _Earlier(bank.intent)
        if taken_back is not None and bank.is_auto:
            bank.take_back(self._restored(taken_back, not self._is_powered_off), level)
        elif self._is_powered_off or not level == shown == bank.target:
            bank.choose(self._percent(level), may_switch_on=not self._is_powered_off)

    def _program_wrote(self, level: int, shown: int) -> None:
        self._end_run()
        bank, before = self._bank, self._bank.intent
        is_held_dark = not bank.ceilings.lowest or not (before.enabled or self._is_powered_off)
        if level == 0 and self._dark is not None:
            enabled = self._dark.intent.enabled and not self._is_powered_off
            bank.put_back(self._restored(self._dark, enabled))
            self.forget()
            return
        taken_back = self._lowered.get(level)
        if bank.is_display and is_held_dark and bank.brightness:
            self._dark = taken_back or _Earlier(before)
        if taken_back and self._top < self._level_of(taken_back):
            self._hidden = taken_back
        elif self._hidden is None and self._top < bank.level:
            self._hidden = _Earlier(before)
        self._written = level
        self._take(level, shown)

    def _end_run(self) -> None:
        if self._bank.is_auto and self._bank.intent.auto is Auto.FOLLOWING:
            points = self._points = self._bank.intent.auto_points
            self._hidden = self._hidden and self._hidden.ended(points)
            self._dark = self._dark and self._dark.ended(points)
            self._lowered = {left: each.ended(points) for left, each in self._lowered.items()}

    def _restored(self, earlier: _Earlier, enabled: bool) -> Intent:
        """Its own run is undone, and so is the present one. The runs between were corrections."""
        intent = earlier.intent._replace(enabled=enabled)
        if earlier.taught is None or (ambient := self._bank.ambient) is None:
            return intent
        taught = ambient.curve(intent._replace(auto_points=earlier.taught))
        return intent._replace(auto_points=taught.undone(intent.auto_points, self._points))

    def _level_of(self, earlier: _Earlier) -> int:
        intent = self._restored(earlier, enabled=True).following()
        return self._bank.scale.level(self._bank.brightness_of(intent))

    @property
    def _top(self) -> int:
        return self._bank.scale.level_under(self._bank.ceilings.persistent)

    def _percent(self, level: int) -> float:
        return self._bank.scale.brightness(level)

    def snapshot(self) -> list[Any]:
        # A script's slow ramp lowers thousands of times. Its start and its end are enough.
        ends = (0, len(self._lowered) - 1)
        lowered = [
            (left, earlier)
            for index, (left, earlier) in enumerate(self._lowered.items())
            if index in ends or earlier.intent.auto is Auto.FOLLOWING
        ]
        return [self._hidden, lowered, self._dark, self._points, self._is_powered_off]

    def restore(self, parsed: list[Any]) -> None:
        self._hidden, self._lowered, self._dark, self._points, self._is_powered_off = parsed

    @staticmethod
    def parse(snapshot: list[Any]) -> list[Any]:
        """Raises LookupError, TypeError or ValueError for nonsense."""
        hidden, lowered, dark, points, is_powered_off = snapshot
        return [
            hidden and _Earlier.from_json(hidden),
            {int(level): _Earlier.from_json(earlier) for level, earlier in lowered},
            dark and _Earlier.from_json(dark),
            read_points(list(points)),
            bool(is_powered_off),
        ]
