"""Rule 13: another program's write is taken at its word.

A program sees a kernel light's level, and not the intent behind it. So it may save a level, write
another and put the first back, as `brightnessctl -s` and `-r` do. Three things are remembered to
make that harmless, none with a timer or a tolerance. A request by another route forgets them.
"""

from itertools import islice, takewhile
from typing import Any

from backlightd.core.intent import Intent, Role
from backlightd.core.readings import OutsideWrite, Writer
from backlightd.policy.bank import Bank


class OutsideWrites:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        # A program's bl_power stays as it is when `brightness` is written, as in the kernel.
        self._is_powered_off = False
        self.forget()

    def forget(self) -> None:
        # The intent that a ceiling was hiding part of, when a write lowered it.
        self._hidden: Intent | None = None
        # The latest write, until it has been compared with that.
        self._written: int | None = None
        # Under ambient light: each level that a lowering left, oldest first, with the intent there.
        self._lowered: dict[int, Intent] = {}
        # The intent of a display that was held dark when it was written to.
        self._dark: Intent | None = None

    def update(self, is_waking: bool) -> None:
        self._is_powered_off &= not self._bank.intent.enabled
        # The ceiling is not known until the sensors that rested have been read.
        if self._hidden is None or is_waking:
            return
        written, self._written = self._written, None
        hidden = self._bank.scale.level(self._bank.brightness_of(self._hidden))
        if hidden <= self._top:
            self._hidden = None
        elif written is not None and written >= self._top:
            if written <= hidden:
                self._bank.put_back(self._hidden._replace(enabled=self._bank.intent.enabled))
            self._hidden = None

    def written(self, write: OutsideWrite, shown: int) -> None:
        if write.powered is not None:
            self._is_powered_off = not write.powered
            self._bank.set_enabled(write.powered)
        if write.level is not None and write.writer is Writer.PROGRAM:
            self._program_wrote(min(write.level, self._bank.scale.max_level), shown)
        elif write.level is not None:
            self._hardware_wrote(write.level, shown, write.writer)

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
        bank, taken_back = self._bank, self._lowered.get(level)
        if taken_back is not None or level >= shown:
            # A rise to a level that was left also undoes each lowering since.
            last = level if level > shown else None
            entries = takewhile(lambda entry: entry[0] != last, self._lowered.items())
            self._lowered = {left: intent for left, intent in entries if left > level}
        elif bank.is_auto:
            self._lowered.pop(shown, None)
            self._lowered[shown] = bank.intent
        if taken_back is not None and bank.is_auto:
            bank.put_back(
                taken_back._replace(enabled=not self._is_powered_off), holding=self._percent(level)
            )
        elif self._is_powered_off or not level == shown == bank.target:
            bank.choose(self._percent(level), may_switch_on=not self._is_powered_off)

    def _program_wrote(self, level: int, shown: int) -> None:
        bank, before = self._bank, self._bank.intent
        is_held_dark = not bank.ceilings.lowest or not (before.enabled or self._is_powered_off)
        if level == 0 and self._dark is not None:
            enabled = self._dark.enabled and not self._is_powered_off
            bank.put_back(self._dark._replace(enabled=enabled))
            self.forget()
            return
        if bank.is_display and is_held_dark and bank.brightness:
            self._dark = before
        if self._hidden is None and self._top < bank.level:
            self._hidden = before.following()
        self._written = level
        self.take(level, shown)

    @property
    def _top(self) -> int:
        return self._bank.scale.level_under(self._bank.ceilings.persistent)

    def _percent(self, level: int) -> float:
        return self._bank.scale.brightness(level)

    def snapshot(self) -> list[Any]:
        # A script's slow ramp lowers thousands of times. Its start and its end are enough.
        lowered = [*islice(self._lowered.items(), 1), *islice(reversed(self._lowered.items()), 1)]
        return [self._hidden, lowered, self._dark, self._is_powered_off]

    def restore(self, values: list[Any]) -> None:
        hidden, lowered, dark, self._is_powered_off = values
        self._hidden = hidden and Intent.from_json(hidden)
        self._lowered = {level: Intent.from_json(intent) for level, intent in lowered}
        self._dark = dark and Intent.from_json(dark)
