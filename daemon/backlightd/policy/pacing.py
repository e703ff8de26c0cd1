"""Which sources may rest, and waking (rule 15): when light returns, they are read first."""

from backlightd.core.fade import NEVER
from backlightd.core.readings import InputPlan
from backlightd.policy.bank import Bank
from backlightd.policy.board import Board
from backlightd.policy.conditions.blank import BLANK
from backlightd.policy.conditions.dim import DIM
from backlightd.policy.conditions.idle import IDLE, Idle
from backlightd.policy.conditions.power import BATTERY, BATTERY_LOW, PowerSupply
from backlightd.policy.conditions.screen import SCREEN, screen_users
from backlightd.policy.conditions.thermal import THERMAL, Thermal, title

LIGHT_SENSOR, SUPPLIES = "the light sensor", "the power supplies"
# How long a dark bank waits for its sensors.
_READING_SECONDS = 0.25


class Waking:
    """A sensor rests while no bank needs it. A dark bank that needs it again stays as it is, until
    the sensor has been read or the time is up. That is the same for every kind of darkness."""

    def __init__(self, board: Board, thermal: Thermal, power: PowerSupply) -> None:
        self.resting: set[str] = set()
        # The sensors that have not been read since they rested.
        self.unread: set[str] = set()
        # The banks that are waiting.
        self.held: set[Bank] = set()
        self.until = NEVER
        self._board, self._thermal, self._power = board, thermal, power

    def update(self, now: float) -> None:
        users = self._users() | screen_users(self._board)
        self.resting = {sensor for sensor, banks in users.items() if not banks}
        awaited = set() if self.until <= now else (self.unread & users.keys()) - self.resting
        self.unread = self.resting | awaited
        self.until = min(self.until, now + _READING_SECONDS) if awaited else NEVER
        needy = {bank for sensor in awaited for bank in users[sensor]}
        self.held = {bank for bank in needy if not self._board.is_lit(bank)}

    def _users(self) -> dict[str, list[Bank]]:
        """By sensor: the banks whose light it could change."""
        banks, power = self._board.banks.values(), self._power
        users = {SUPPLIES: list(filter(self._may_shine, banks)) if power.needs_supplies else []}
        for name, table in self._thermal.config.thermal.items():
            # The air around a chip limits all of its banks.
            near = [bank for bank in banks if table.ambient or bank.config.name in table.banks]
            is_critical = not self._thermal.heat[name].ceiling
            users[title(name)] = near if is_critical else list(filter(self._may_shine, near))
        if followers := [bank for bank in banks if bank.ambient]:
            users[LIGHT_SENSOR] = [] if power.is_lid_shut else list(filter(_may_follow, followers))
        return users

    def _may_shine(self, bank: Bank) -> bool:
        """Whether it is lit, or would be if heat and the battery allowed."""
        if self._board.shown(bank):
            return True
        # A screen rests while something else keeps its bank dark, so that must not rest for it.
        dark = bank.ceilings.dark - {SCREEN} or bank.ceilings.dark
        return self._board.wants_light(bank) and dark <= {THERMAL, BATTERY, BATTERY_LOW}


def _may_follow(bank: Bank) -> bool:
    return bank.ceilings.lowest > 0 and (bank.may_follow or bool(bank.waiting))


def input_plan(idle: Idle, board: Board) -> InputPlan:
    """With `swallow_wake`, input that would light a dark screen is swallowed. If it would not,
    only touches are, since a key may be bound to switching it on."""
    plan, table = InputPlan(idle.look_at, idle.awaits_input, swallow=False), idle.config.idle
    banks = (board.banks[name] for name in idle.banks) if table and table.swallow_wake else ()
    displays = [bank for bank in banks if bank.is_display]
    wakes = False
    for bank in displays:
        goal = bank.fader.goal
        dark = goal.ceilings.dark
        # Another program lifts these when it sees input, so it must see it.
        if board.shown(bank) or (goal.peak and not dark) or dark & {SCREEN, BLANK, DIM}:
            return plan
        wakes |= goal.peak > 0 and dark == {IDLE}
    return plan._replace(swallow=wakes, withhold_touches=bool(displays))
