"""Which sources may rest, and waking (rule 15): when light returns, they are read first."""

from typing import NamedTuple

from backlightd.core.fade import NEVER
from backlightd.core.intent import Auto
from backlightd.core.readings import InputPlan
from backlightd.policy.bank import Bank
from backlightd.policy.board import Board
from backlightd.policy.conditions.idle import IDLE, Idle
from backlightd.policy.conditions.power import LID, PowerSupply

LIGHT_SENSOR = "the light sensor"
_SUPPLY_POLL_SECONDS = 5.0
# How long a dark bank waits for its sensors.
_READING_SECONDS = 0.25


class Polling(NamedTuple):
    """Seconds between readings. None is rest."""

    supplies: float | None
    illuminance: float | None


class Waking:
    """A sensor rests while no bank needs it. A dark bank that needs it again stays as it is, until
    the sensor has been read or the time is up. That is the same for every kind of darkness."""

    def __init__(self, board: Board) -> None:
        self.resting: set[str] = set()
        # The sensors that have not been read since they rested.
        self.unread: set[str] = set()
        # The banks that are waiting.
        self.held: set[Bank] = set()
        self.until = NEVER
        self._board = board

    def update(self, now: float) -> None:
        users = self._users()
        self.resting = {sensor for sensor, banks in users.items() if not banks}
        awaited = set() if self.until <= now else (self.unread & users.keys()) - self.resting
        self.unread = self.resting | awaited
        self.until = min(self.until, now + _READING_SECONDS) if awaited else NEVER
        needy = {bank for sensor in awaited for bank in users[sensor]}
        self.held = {bank for bank in needy if not self._board.shown(bank)}

    def _users(self) -> dict[str, list[Bank]]:
        """By sensor that may rest: the banks whose light it could change."""
        banks = [bank for bank in self._board.banks.values() if bank.ambient]
        is_covered = any(LID in bank.ceilings.tops for bank in banks)
        users = [bank for bank in banks if _may_follow(bank) and not is_covered]
        return {LIGHT_SENSOR: users} if banks else {}


def _may_follow(bank: Bank) -> bool:
    is_on = bank.intent.enabled and bank.intent.auto is not Auto.PUT_OUT
    return bank.ceilings.lowest > 0 and (is_on or bool(bank.waiting))


def polling(power: PowerSupply, waking: Waking, board: Board) -> Polling:
    # Not every supply driver announces its changes. Judged by intent, so that a light that the
    # battery has put out comes back with the mains.
    uses_supplies = power.supplies.value and (
        not power.upower.value or power.upower.expires < NEVER
    )
    needs_supplies = uses_supplies and any(
        (bank.target or bank.patterns) and not _is_idle_dark(board, bank)
        for bank in board.banks.values()
    )
    ambient = power.config.ambient
    return Polling(
        _SUPPLY_POLL_SECONDS if needs_supplies else None,
        ambient.interval if ambient and LIGHT_SENSOR not in waking.resting else None,
    )


def input_plan(idle: Idle, board: Board) -> InputPlan:
    table = idle.config.idle
    banks = (board.banks[name] for name in table.banks) if table else ()
    displays = [_is_idle_dark(board, bank) for bank in banks if bank.is_display]
    return idle.plan(table is not None and table.swallow_wake and bool(displays) and all(displays))


def _is_idle_dark(board: Board, bank: Bank) -> bool:
    return bank.fader.goal.ceilings.tops.get(IDLE) == 0 and not board.shown(bank)
