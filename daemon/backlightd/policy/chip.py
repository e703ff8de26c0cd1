"""The banks of one chip, which share its current and its heat."""

from collections.abc import Mapping
from typing import NamedTuple

from backlightd.core.electrical import Circuit, Levels
from backlightd.core.fade import NEVER
from backlightd.core.limits import Cut, Limits
from backlightd.policy.bank import Bank


class Frame(NamedTuple):
    """A chip at one moment. Everything is by output."""

    levels: Levels
    # The highest levels that are safe, for when the chip cannot be given `levels`.
    safe: Levels
    # The highest levels under all ceilings.
    allowed: Levels
    next_change: float
    animating: frozenset[str]
    # The named ceilings that keep an output below what is asked of it.
    limits: Mapping[str, Mapping[str, float]]
    # Whether a fade has just ended.
    has_come_to_rest: bool = False


class Chip:
    def __init__(self, circuit: Circuit, before: "Chip | None") -> None:
        self.circuit = circuit
        self.banks: dict[str, Bank] = {}
        # What was shown means the same only on the same range.
        shown = {
            name: level
            for name, level in (before.frame.levels.items() if before else ())
            if before and name in circuit.outputs
            if circuit.outputs[name].usable == before.circuit.outputs[name].usable
        }
        self.frame: Frame = Frame(shown, {}, {}, -NEVER, frozenset(), {})
        self.air_c: float | None = None
        self._limits = Limits(circuit, None)
        # The outputs whose lowest level alone would overheat the chip, as safe levels of 0.
        self._too_hot: dict[str, int] = {}

    @property
    def bank_names(self) -> set[str]:
        return {bank.config.name for bank in self.banks.values()}

    def set_air(self, celsius: float | None) -> None:
        """The temperature around the chip, from which its junction's is estimated."""
        if celsius != self.air_c:
            self.air_c, self._limits = celsius, Limits(self.circuit, celsius)
            dark, self._too_hot = dict.fromkeys(self.banks, 0), {}
            for name, bank in self.banks.items():
                _, cuts = self._grant(dark | {name: bank.scale.min_level})
                self._too_hot |= {output: 0 for output, why, _ in cuts if why == "thermal"}

    def highest_level(self, bank: Bank) -> int:
        """The highest level that a request to this bank could give."""
        top = bank.scale.level_under(bank.ceilings.persistent)
        if not self._limits.rules:
            return top
        heading = {
            name: min(each.target, each.scale.level_under(each.ceilings.persistent))
            for name, each in self.banks.items()
        }
        return self._grant(heading | {bank.config.output: top})[0][bank.config.output]

    def render(self, now: float) -> Frame:
        wanted, aims, safe, allowed, animating, next_change = {}, {}, {}, {}, [], NEVER
        # Limits are judged on where each bank is heading, so they stay still while it moves.
        limits: dict[str, dict[str, float]] = {}
        for name, bank in self.banks.items():
            wanted[name], change, aims[name], moving = bank.fader.demand(now)
            next_change = min(next_change, change)
            if moving:
                animating.append(name)
            under, ceilings = bank.scale.level_under, bank.fader.goal.ceilings
            safe[name], allowed[name] = under(ceilings.safety), under(ceilings.lowest)
            tops = ceilings.tops.items()
            limits[name] = {kind.name: top for kind, top in tops if under(top) < aims[name]}

        levels: Levels = wanted
        if self._limits.rules:
            levels, cuts = self._grant(wanted)
            safe |= {name: level for name, why, level in cuts if why == "thermal"} | self._too_hot
            heading = {name: max(wanted[name], min(aims[name], allowed[name])) for name in wanted}
            if heading != wanted:
                _, cuts = self._grant(heading)
            for name, why, level in cuts:
                limits[name][why] = self.banks[name].scale.brightness(level)
        has_come_to_rest = not self.frame.animating.issubset(animating)
        self.frame = Frame(
            levels, safe, allowed, next_change, frozenset(animating), limits, has_come_to_rest
        )
        return self.frame

    def _grant(self, wanted: Levels) -> tuple[Levels, list[Cut]]:
        roles = {name: bank.config.role for name, bank in self.banks.items()}
        return self._limits.grant(roles, wanted)
