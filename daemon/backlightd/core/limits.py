"""What one chip can deliver, on its board and in the air around it, and each bank's share."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby

from backlightd.core.electrical import BOOST, Circuit, Levels, Pump, dissipation_w, junction_rise_c
from backlightd.core.intent import Role

Roles = Mapping[str, Role]
# An output, the name of the ceiling that cut it, and the level that it was left.
Cut = tuple[str, str, int]
_RANK = {Role.DISPLAY: 0, Role.KEYBOARD: 1, Role.INDICATOR: 2}


def share(
    circuit: Circuit, roles: Mapping[str, Role], wanted: Levels, fits: Callable[[Levels], bool]
) -> Levels:
    """Keep every bank lit that can be, then raise displays first and equals together."""
    if fits(wanted):
        return wanted
    levels = dict.fromkeys(wanted, 0)

    def raise_one(name: str) -> bool:
        higher = max(levels[name] + 1, circuit.outputs[name].usable[0])
        if higher <= wanted[name] and fits(levels | {name: higher}):
            levels[name] = higher
            return True
        return False

    def rank(name: str) -> int:
        return _RANK[roles[name]]

    ranked = sorted(wanted, key=rank)
    lit = [name for name in ranked if raise_one(name)]
    for _, equals in groupby(lit, key=rank):
        rising = list(equals)
        while rising:
            dimmest = min(rising, key=lambda name: circuit.outputs[name].light(levels[name]))
            if not raise_one(dimmest):
                rising.remove(dimmest)
    return levels


def within_budget(circuit: Circuit, roles: Roles, wanted: Levels) -> Levels:
    """`wanted`, lowered as far as the current limits require."""
    return share(circuit, roles, wanted, circuit.within_current)


class Limits:
    def __init__(self, circuit: Circuit, ambient_c: float | None) -> None:
        self._circuit = circuit
        # Only the rules that some levels could break. A well-designed board has none.
        self.rules: list[tuple[str, Callable[[Roles, Levels], Levels]]] = []
        full, pump = circuit.full(), circuit.pump
        if not circuit.within_current(full):
            self.rules.append(("current", partial(within_budget, circuit)))
        if pump is not None and ambient_c is not None:
            room_c = pump.junction_limit_c - ambient_c
            if dissipation_w(circuit, BOOST, full) * pump.celsius_per_watt >= room_c:
                fits = partial(self._is_cool, pump, room_c)
                self.rules.append(("thermal", partial(share, circuit, fits=fits)))
        if any(output.follows for output in circuit.outputs.values()):
            # An output is dark while the one that it follows is. Applied first, so that it takes
            # no share of the budget, and last, because the budget may put the other one out.
            following = ("bank-b", self._darken_followers)
            self.rules = [following, *self.rules, following]

    def grant(self, roles: Roles, wanted: Levels) -> tuple[Levels, list[Cut]]:
        cuts = []
        for why, rule in self.rules:
            levels = rule(roles, wanted)
            cuts += [(name, why, level) for name, level in levels.items() if level < wanted[name]]
            wanted = levels
        return wanted, cuts

    def _is_cool(self, pump: Pump, room_c: float, levels: Levels) -> bool:
        circuit = self._circuit
        return junction_rise_c(circuit, pump, levels) < room_c and circuit.within_current(levels)

    def _darken_followers(self, _roles: Roles, levels: Levels) -> Levels:
        outputs = self._circuit.outputs
        return {
            name: 0 if (leader := outputs[name].follows) and not levels[leader] else level
            for name, level in levels.items()
        }
