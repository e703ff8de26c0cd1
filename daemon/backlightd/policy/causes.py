"""Why a bank is as it is, and what made the difference between two of its states (rule 18)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from backlightd.core.change import lux_text
from backlightd.core.config import BankConfig, Config
from backlightd.core.intent import Auto, Cause
from backlightd.core.output import Output
from backlightd.policy.bank import Bank
from backlightd.policy.ceilings import Ceiling
from backlightd.policy.conditions.thermal import title
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.policy.fader import Goal
from backlightd.policy.pacing import LIGHT_SENSOR

# The ceilings that follow from the chip itself, in core/limits.py.
_CHIP_REASONS = {
    "current": "a pin, or the chip as a whole, would draw more than its limit",
    "thermal": "the chip's junction would get too hot",
    "bank-b": "output B3 lights only while bank B does",
}


class Limit(NamedTuple):
    name: str
    percent: float
    reason: str


class BankState(NamedTuple):
    """A bank at one moment."""

    config: BankConfig
    goal: Goal
    ceilings: Sequence[Ceiling]
    limited_by: Mapping[str, float]
    # The ambient light that it follows, if it does.
    lux: float | None = None
    on_battery: bool | None = None
    # As the configuration gives it.
    output: Output | None = None

    @classmethod
    def of(cls, engine: Engine, bank: Bank) -> "BankState":
        return cls(bank.config, bank.fader.goal, engine.ceilings, engine.board.limits(bank))

    @property
    def percent(self) -> float:
        """Where the light is heading. For a pattern, that is its peak."""
        return min(self.goal.peak, self.goal.ceilings.lowest, *self.limited_by.values())

    @property
    def limits(self) -> list[Limit]:
        """Every ceiling on it, the lowest first."""
        found = [
            Limit(ceiling.kind.name, top, ceiling.reason)
            for ceiling in self.ceilings
            if (top := ceiling.tops.get(self.config.name, 100.0)) < 100
        ]
        for name, top in self.limited_by.items():
            if name in _CHIP_REASONS and not any(each[:2] == (name, top) for each in found):
                found.append(Limit(name, top, _CHIP_REASONS[name]))
        return sorted(found, key=lambda limit: limit.percent)

    @property
    def override(self) -> tuple[str, str] | None:
        """What is shown instead of the intent, as a cause and its detail."""
        if patterns := self.goal.patterns:
            return "pattern", next(name for name in patterns if patterns[name] is self.goal.pattern)
        return (
            None if self.goal.trigger_level is None else ("trigger", "a kernel trigger drives it")
        )


def old_readings(engine: Engine, bank: Bank) -> list[str]:
    """The resting sensors whose last readings a bank's ceilings or brightness still go by."""
    used = [
        title(name)
        for name, heat in engine.thermal.heat.items()
        if heat.ceiling < 100 and bank.config.name in engine.config.thermal[name].banks
    ]
    used += [LIGHT_SENSOR] if bank.may_follow else []
    return [sensor for sensor in used if sensor in engine.waking.resting]


def states_at(decision: Decision, ceilings: Sequence[Ceiling], file: Config) -> Iterator[BankState]:
    """Of the banks that it may have changed, unless a reload has moved or removed them since."""
    result = decision.result
    for name, facts in result.snapshot["banks"].items():
        config = file.banks.get(name)
        frame = decision.frames.get(config.chip) if config else None
        if config and frame and config.output in frame.limits:
            lux = None if result.intents[name].auto is Auto.OFF else facts["lux"]
            goal, limits = result.goals[name], frame.limits[config.output]
            output = file.chips[config.chip].circuit.outputs.get(config.output)
            yield BankState(config, goal, ceilings, limits, lux, facts["on_battery"], output)


def blame(before: BankState, after: BankState, event: Cause) -> tuple[str, str] | None:
    """The cause and its detail, if the light changes. `event` is behind the engine's last event."""
    request = after.goal.request
    is_asked = request is not before.goal.request and request.when is not None
    if after.override != before.override and not is_asked:
        return after.override or (before.override and (before.override[0], "ended"))
    if after.percent == before.percent:
        if after.percent and after.config.gamma != before.config.gamma:
            return "reload", "gamma was changed"
        if after.percent and after.output != before.output:
            return "reload", "its levels or its LEDs were changed"
        return None
    if is_asked:
        return request.cause.kind, ""
    if after.percent < before.percent and after.percent < after.goal.peak and after.limits:
        return after.limits[0].name, after.limits[0].reason
    if before.percent < min(after.percent, before.goal.peak) and before.limits:
        name = before.limits[0].name
        return name, next((each.reason for each in after.limits if each.name == name), "ended")
    if after.override:
        return after.override
    if event.kind == "caller":
        return event.kind, ""
    if after.lux is not None:
        return "ambient", f"the light sensor reads {lux_text(after.lux)}"
    if after.on_battery != before.on_battery:
        return (
            "supply",
            f"it has its own brightness on {'battery' if after.on_battery else 'mains'}",
        )
    return "service", "its configuration or its device changed"
