"""What another program means by a write to a kernel light.

It sees the light, not the intent. So it may save a level that a ceiling imposed, and put it back
later (brightnessctl -s and -r, systemd-backlight), or step up from one.
"""

from typing import NamedTuple

from backlightd.core.config import PowerConfig
from backlightd.core.fade import NEVER
from backlightd.core.intent import Intent
from backlightd.policy import choices
from backlightd.policy.bank import SHORT_FADE_SECONDS, Bank, Transition

_MOST_REMEMBERED = 8
_PUT_BACK_SECONDS = 60.0
# How long after the start systemd-backlight may still restore its value, and the floor it applies.
_RESTORE_SECONDS = 30.0
_RESTORE_FLOOR = 0.05
# On a range this fine, nobody writes the very level that was there before by chance.
_FINE_LEVELS = 100
# The share of the range that another program's brightness key is likely to add.
_LARGEST_STEP = 0.1

# A brightness, and whether the bank is on.
Asked = tuple[float, bool]


class _Before(NamedTuple):
    level: int
    intent: Intent
    transition: Transition


class OutsideWrites:
    def __init__(self) -> None:
        # Each level that a write replaced, and what was asked of the bank then.
        self.replaced: dict[int, Asked] = {}
        # How things stood before the latest write, if that lowered the light, as idle scripts do.
        self._before: _Before | None = None
        self._restore_until = 0.0
        self._dark_until = NEVER

    def expect_restore(self, now: float) -> None:
        self._restore_until = now + _RESTORE_SECONDS

    def chosen(self, bank: Bank) -> None:
        """A request came by another route. An imposed level that is put back must not undo it."""
        self._before = None
        self.replaced = {
            level: _asked(bank)
            for level, (brightness, enabled) in self.replaced.items()
            if level != enabled * bank.scale.level(brightness)
        }

    def note_ceiling(self, now: float, ceiling: float) -> None:
        """People write 0 too, so it counts as put back only soon after a ceiling gave it."""
        self._dark_until = min(self._dark_until, now + _PUT_BACK_SECONDS) if ceiling else NEVER

    def take(
        self, now: float, bank: Bank, level: int, shown: int, power: PowerConfig
    ) -> Transition | None:
        """Changes the intent as the write asks, and gives its fade. None if it asks for nothing."""
        may_be_restore, self._restore_until = now < self._restore_until, 0.0
        if may_be_restore and _could_have_left(bank, level, power):
            return None
        if now > self._dark_until and self.replaced.get(0, (0, False))[1]:
            del self.replaced[0]
        if level != shown and level in self.replaced:
            return self._put_back(bank, level)
        self.replaced.pop(shown, None)
        asked = _asked(bank, now if bank.seconds_left(now) > SHORT_FADE_SECONDS else None)
        self.replaced = dict([*self.replaced.items(), (shown, asked)][-_MOST_REMEMBERED:])
        if level == shown or not bank.ceilings.lasting:
            return None
        is_telling = level < shown and bank.output.max_level >= _FINE_LEVELS
        self._before = _Before(shown, bank.intent, bank.transition) if is_telling else None
        if not _pushes_against_ceiling(bank, level, shown):
            choices.choose(bank, bank.scale.brightness(level))
        return Transition()

    def _put_back(self, bank: Bank, level: int) -> Transition:
        before, self._before = self._before, None
        brightness, enabled = self.replaced.pop(level)
        if before and (before.level, before.intent.auto) == (level, bank.intent.auto):
            # As if neither write had happened, whatever the supply and daylight did meanwhile.
            bank.intent, bank.followed = before.intent, None
            choices.follow_daylight(bank)
            return before.transition
        choices.choose(bank, brightness)
        bank.intent = bank.intent._replace(enabled=enabled)
        return Transition()


def _asked(bank: Bank, in_fade_at: float | None = None) -> Asked:
    if in_fade_at is not None and (level := bank.fading_level(in_fade_at)):
        return bank.scale.brightness(level), True
    return bank.brightness, bank.intent.enabled


def _pushes_against_ceiling(bank: Bank, level: int, shown: int) -> bool:
    """It asks for more light, so it must not lower the intent."""
    under = bank.scale.level_under
    # The write itself ends dim and idle, so only one that could be a step leads to the intent.
    is_step = level - shown <= max(1, bank.output.max_level * _LARGEST_STEP)
    is_held = level > under(bank.ceilings.lasting) or (is_step and shown == under(bank.ceiling))
    return is_held and shown < level <= bank.target


def _could_have_left(bank: Bank, level: int, power: PowerConfig) -> bool:
    """Whether the last shutdown may have found this level, imposed by a ceiling."""
    floor = max(1, bank.output.max_level * _RESTORE_FLOOR) if bank.is_display else 0
    ceilings = (power.battery, power.battery_low, bank.config.dim)
    return level <= floor or any(level == bank.scale.level_under(c) for c in ceilings if c < 100)
