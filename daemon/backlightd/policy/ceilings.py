"""From the state of the world to the ceilings on one bank."""

from collections.abc import Mapping
from typing import NamedTuple

from backlightd.core.config import BankConfig, PowerConfig
from backlightd.core.intent import Role
from backlightd.core.readings import Power

_SAFETY, _AT_ONCE, _GLIDING, _UNTIL_ACTIVITY = range(4)


class Conditions(NamedTuple):
    thermal: float
    asleep: bool
    power: Power
    blanked: bool
    dimmed: bool
    idle: float


class Ceilings(NamedTuple):
    """In percent. Each number is the lowest ceiling of its rank and of the ranks before it."""

    # Those under 100.
    named: Mapping[str, float] = {}
    # Worth holding RESET low for.
    safety: float = 100.0
    at_once: float = 100.0
    # What a request cannot lift.
    lasting: float = 100.0
    # The lowest of those that fade in and out. It stands alone, as its fade does.
    gliding: float = 100.0


def rank(bank: BankConfig, now: Conditions, config: PowerConfig) -> Ceilings:
    """The chip's own ceilings (current, junction heat) follow these, in core/limits.py."""
    # An indicator may be signalling the very thing that saves power elsewhere.
    saves_power = bank.role is not Role.INDICATOR
    on_battery = saves_power and now.power.on_battery
    table = (
        ("thermal", _SAFETY, True, now.thermal),
        ("battery", _GLIDING, on_battery, config.battery),
        ("battery-low", _GLIDING, on_battery and now.power.low, config.battery_low),
        ("lid", _AT_ONCE, saves_power and config.lid and now.power.lid_closed, 0.0),
        ("sleep", _SAFETY, now.asleep, 0.0),
        ("blank", _AT_ONCE, now.blanked, 0.0),
        ("dim", _UNTIL_ACTIVITY, saves_power and now.dimmed, bank.dim),
        ("idle", _UNTIL_ACTIVITY, True, now.idle),
    )
    active = [(name, kind, top) for name, kind, applies, top in table if applies and top < 100]

    def lowest(*kinds: int) -> float:
        return min((top for _, kind, top in active if kind in kinds), default=100.0)

    return Ceilings(
        named={name: top for name, _, top in active},
        safety=lowest(_SAFETY),
        at_once=lowest(_SAFETY, _AT_ONCE),
        lasting=lowest(_SAFETY, _AT_ONCE, _GLIDING),
        gliding=lowest(_GLIDING, _UNTIL_ACTIVITY),
    )
