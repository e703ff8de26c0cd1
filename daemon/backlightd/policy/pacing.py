"""What the engine needs from the sources just now. One that cannot change the light rests."""

from typing import NamedTuple

from backlightd.core.config import Config
from backlightd.core.readings import InputPlan
from backlightd.policy.bank import Bank
from backlightd.policy.board import Board
from backlightd.policy.world import World

_SUPPLY_POLL_SECONDS = 5.0


class Polling(NamedTuple):
    """Seconds between readings. None is rest."""

    supplies: float | None
    illuminance: float | None


def polling(settings: Config, world: World, board: Board) -> Polling:
    # Not every supply driver announces its changes. Judged by intent, so that a light that the
    # battery has put out comes back with the mains.
    uses_supplies = world.supplies.value and (not world.upower.value or world.upower.is_stale)
    needs_supplies = uses_supplies and any(
        (bank.target or bank.patterns) and not _is_idle_dark(board, bank)
        for bank in board.banks.values()
    )
    ambient, needs_light = settings.ambient, world.waking or not light_sensor_rests_for(board)
    return Polling(
        _SUPPLY_POLL_SECONDS if needs_supplies else None,
        ambient.interval if ambient and needs_light else None,
    )


def light_sensor_rests_for(board: Board) -> str | None:
    """The ceiling that keeps every bank which has an ambient curve dark, if there is one."""
    banks = [bank for bank in board.banks.values() if bank.daylight]
    if banks and all("sleep" in bank.ceilings.named for bank in banks):
        return "sleep"
    return "idle" if banks and all(_is_idle_dark(board, bank) for bank in banks) else None


def input_plan(settings: Config, world: World, board: Board) -> InputPlan:
    config = settings.idle
    banks = (board.banks[name] for name in config.banks) if config else ()
    displays = [_is_idle_dark(board, bank) for bank in banks if bank.is_display]
    swallow = config is not None and config.swallow_wake and bool(displays) and all(displays)
    return world.idle.plan(swallow)


def _is_idle_dark(board: Board, bank: Bank) -> bool:
    return bank.ceilings.named.get("idle") == 0 and not board.shown(bank)
