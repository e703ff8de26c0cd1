"""Warnings for a supply, LED voltage or package power that is outside the part's ratings."""

import math
from collections.abc import Mapping

from backlightd.chips.driver import ChipConfig
from backlightd.config.table import Table
from backlightd.core import electrical
from backlightd.core.electrical import Circuit, Linear
from backlightd.core.limits import within_budget


def check_ratings(chip: ChipConfig, table: Table, users: Mapping[str, Table]) -> None:
    """`users` are the tables of the chip's banks, by output."""
    circuit, part = chip.circuit, chip.part
    _check_range(table, "vin", part.ratings.vin, part.model)
    for each in (table, *users.values()):
        _check_range(each, "led_voltage", part.ratings.led_voltage, part.model)
    if not circuit.outputs:
        return
    if part.linear is not None:
        lowest_v = electrical.linear_lowest_supply_v(circuit, part.linear)
        _check_headroom(table, users, circuit, lowest_v)
        _check_package(table, circuit, part.linear)
    if part.pump is not None:
        roles = {output: bank["role"] for output, bank in users.items()}
        levels = within_budget(circuit, roles, circuit.brightest())
        lowest_v = electrical.lowest_supply_v(circuit, part.pump, levels)
        _check_headroom(table, users, circuit, lowest_v)


def _check_range(table: Table, key: str, rated: tuple[float, float] | None, model: str) -> None:
    if rated is not None and table[key] and not rated[0] <= table[key] <= rated[1]:
        table.warn(key, f"outside the {model}'s rating of {rated[0]:.1f} to {rated[1]:.1f} V")


def _check_headroom(
    table: Table, users: Mapping[str, Table], circuit: Circuit, lowest_v: float
) -> None:
    if circuit.vin >= lowest_v:
        return
    highest = max(circuit.outputs, key=circuit.led_v)
    problem = (
        f"a supply of {circuit.vin:g} V is too low for LEDs of {circuit.led_v(highest):g} V, which "
        f"will be dim or dark; vin must be {max(lowest_v, circuit.min_rated_vin):.2f} V or more"
    )
    if "vin" in table:
        table.warn("vin", problem)
    else:
        (users[highest] if "led_voltage" in users[highest] else table).warn("led_voltage", problem)


def _check_package(table: Table, circuit: Circuit, linear: Linear) -> None:
    watts = electrical.linear_dissipation_w(circuit, linear)
    if watts <= linear.package_limit_w:
        return
    amps = circuit.total_average_ma(circuit.brightest()) / 1000
    led_w = circuit.led_w(circuit.brightest())
    highest_v = (linear.package_limit_w + led_w) / (amps + linear.quiescent_ma / 1000)
    other = '; for another package, give its order code, such as model = "LN5925QR"'
    table.warn(
        "vin",
        f"at full brightness the chip dissipates {1000 * watts:.0f} mW, over the "
        f"{1000 * linear.package_limit_w:.0f} mW that the {linear.package} package can take; "
        f"lower the supply to {math.floor(100 * highest_v) / 100:.2f} V"
        + (other if linear.package_assumed else ""),
    )
