"""The design report: what the datasheet's equations say about one chip on one board."""

import math
from collections.abc import Iterator, Mapping

from backlightd.chips.driver import ChipConfig
from backlightd.core import electrical
from backlightd.core.config import BankConfig
from backlightd.core.electrical import BOOST, Circuit, Levels, Linear, Pump
from backlightd.core.limits import Roles, within_budget
from backlightd.core.output import Output
from backlightd.tables import table

_Figures = Iterator[tuple[str, str]]


def design_report(chip: ChipConfig, banks: Mapping[str, BankConfig]) -> str:
    """`banks` are the chip's own, by output."""
    if not banks:
        return "  No bank uses this chip."
    if chip.is_kernel_light:
        return table([(f"bank {bank.name}", f"role {bank.role}") for bank in banks.values()], "  ")
    roles = {output: bank.role for output, bank in banks.items()}
    rows = [("BANK", "OUTPUT", "ROLE", "LEDS", "PER PIN", "TOTAL", "LEVELS", "")]
    for name, output in chip.circuit.outputs.items():
        rows.append(
            (
                banks[name].name,
                name,
                banks[name].role,
                _leds(output),
                _milliamps(output.pin_ma),
                _milliamps(output.pin_ma * output.pins),
                str(output.max_level),
                "; ".join(_restrictions(chip.circuit, output, roles, banks)),
            )
        )
    return f"{table(rows, '  ')}\n\n{table(list(_figures(chip, roles)), '  ')}"


def _leds(output: Output) -> str:
    if output.leds == output.pins:
        return str(output.leds)
    pins = "1 pin" if output.pins == 1 else f"{output.pins} pins"
    return f"{output.leds} on {'up to ' if output.pins_assumed else ''}{pins}"


def _milliamps(current: float) -> str:
    return f"{current:.1f} mA" if current else "unknown"


def _restrictions(
    circuit: Circuit, output: Output, roles: Roles, banks: Mapping[str, BankConfig]
) -> Iterator[str]:
    full = circuit.brightest()
    by_itself = {name: full[name] * (name == output.name) for name in full}
    alone = within_budget(circuit, roles, by_itself)[output.name]
    if len(output.usable) < output.max_level:
        yield f"uses levels {output.usable[0]} to {output.usable[-1]}"
    if alone < output.usable[-1]:
        yield f"current limit: level {alone} at most"
    if (together := within_budget(circuit, roles, full)[output.name]) < alone:
        yield f"current limit: level {together} when every bank is at full"
    if output.follows:
        yield f"lights only while {banks[output.follows].name} does"


def _figures(chip: ChipConfig, roles: Roles) -> _Figures:
    """With every bank as high as the current limits allow."""
    circuit, part = chip.circuit, chip.part
    if part.is_bare_pwm:
        lit_while = "low" if chip.lights_while_low else "high"
        yield "PWM", f"{chip.frequency:.0f} Hz; the LEDs light while the pin is {lit_while}"
        yield "Current and heat", "not known: the LED driver sets them"
        return
    levels = within_budget(circuit, roles, circuit.brightest())
    yield "Total at full", _total(circuit, levels)
    allowed_ma = circuit.ratings.total_ma + electrical.TOTAL_TOLERANCE_MA
    if circuit.total_peak_ma(circuit.brightest()) > allowed_ma:
        yield from _resistors_within_limits(chip)
    if part.pump is not None:
        yield from _pump_figures(circuit, part.pump, levels)
    if part.linear is not None:
        yield from _linear_figures(circuit, part.linear)
    for name, output in circuit.outputs.items():
        channel = part.channels[name]
        # Fewer pins than the datasheet's circuits use have drawn a warning already.
        if channel.min_pins <= output.pins < channel.output.pins - channel.switched_pins:
            yield (
                f"Last pin of {name}",
                f"taken as unused; if it is joined to an LED, write pins = {channel.output.pins}",
            )


def _total(circuit: Circuit, levels: Levels) -> str:
    total_ma = circuit.total_peak_ma(circuit.brightest())
    if not total_ma:
        return "unknown, so no current limit is enforced; add rset"
    words = f"{total_ma:.1f} mA"
    if circuit.ratings.total_ma < float("inf"):
        words += f" of {circuit.ratings.total_ma:g} mA"
    if levels != circuit.brightest():
        words += f", limited to {circuit.total_peak_ma(levels):.1f} mA, which the figures below use"
    return words


def _resistors_within_limits(chip: ChipConfig) -> _Figures:
    """Every current scaled alike, until both the total and each pin are within their limits."""
    circuit, levels = chip.circuit, chip.circuit.brightest()
    excess = max(
        circuit.total_peak_ma(levels) / circuit.ratings.total_ma,
        *(circuit.pin_peak_ma(n, levels) / out.pin_limit_ma for n, out in circuit.outputs.items()),
    )
    used = {chip.part.channels[name].resistor for name in circuit.outputs}
    fits = [
        f"{key} {math.ceil(ohms * excess / 10) / 100:g}k"
        for key, ohms in chip.resistors.items()
        if key in used
    ]
    yield "For full light", f"fit {' and '.join(fits)} or more"


def _supply_figures(circuit: Circuit, needed_v: float) -> _Figures:
    volts = {name: f"{circuit.led_v(name):g} V" for name in circuit.outputs}
    leds = ", ".join(f"{each} on {name}" for name, each in volts.items())
    if len(distinct := set(volts.values())) == 1:
        (leds,) = distinct
    yield "Supply and LEDs", f"vin {circuit.vin:g} V, led_voltage {leds}"
    if needed_v < circuit.min_rated_vin:
        words = f"{circuit.min_rated_vin:.2f} V, the least that the part is rated for"
    else:
        words = f"{needed_v:.2f} V still gives the full current"
    if circuit.vin < max(needed_v, circuit.min_rated_vin):
        words += ": vin is too low"
    yield "Lowest supply", words


def _pump_figures(circuit: Circuit, pump: Pump, levels: Levels) -> _Figures:
    needed_v = electrical.lowest_supply_v(circuit, pump, levels)
    yield from _supply_figures(circuit, needed_v)
    if (short := electrical.short_supply_v(circuit, pump, levels)) and needed_v < short[1]:
        names = " and ".join(name for name, each in circuit.outputs.items() if not each.sensed)
        volts = f"from {short[0]:.2f} to {short[1]:.2f} V"
        yield "Except", f"{volts}, where the gain is 1 and {names} will be dim or dark"
    for name, output in circuit.outputs.items():
        alone_v = electrical.lowest_supply_v(circuit, pump, {name: levels[name]})
        if not output.sensed and not pump.unsensed_boosts and alone_v > needed_v:
            words = f"needs {alone_v:.2f} V, as it cannot raise the gain"
            yield f"{name} lit alone", words + ": it will be dim or dark" * (circuit.vin < alone_v)
    gain = electrical.gain(circuit, pump, levels)
    words = "3/2" if gain == BOOST else "1"
    for output in circuit.outputs.values():
        if output.forces_boost:
            verb = "may be" if output.pins_assumed else "is"
            words += f"; a pin of {output.name} {verb} open"
    yield "Gain", words
    # The equation holds only while the sinks regulate.
    if circuit.vin >= max(needed_v, *(circuit.led_v(name) / gain for name in circuit.outputs)):
        yield "Efficiency", f"{electrical.efficiency(circuit, pump, levels):.0%}"
    yield "Dissipation", f"{electrical.dissipation_w(circuit, gain, levels):.3f} W"
    rise, limit = electrical.junction_rise_c(circuit, pump, levels), pump.junction_limit_c
    yield "Junction rise", f"{rise:.1f} C, so {limit:g} C at an ambient of {limit - rise:.1f} C"
    if gain != BOOST:
        # A lower battery voltage or colder LEDs can cause this gain.
        watts = electrical.dissipation_w(circuit, BOOST, levels)
        yield "At gain 3/2", f"{watts:.3f} W, a rise of {watts * pump.celsius_per_watt:.1f} C"
    yield from _ambient_figures(circuit, "; the junction limit takes precedence")


def _linear_figures(circuit: Circuit, linear: Linear) -> _Figures:
    yield from _supply_figures(circuit, electrical.linear_lowest_supply_v(circuit, linear))
    milliwatts = 1000 * electrical.linear_dissipation_w(circuit, linear)
    assumed = ", assumed because model names no package" if linear.package_assumed else ""
    limit = f"{1000 * linear.package_limit_w:.0f} mW"
    yield "Dissipation", f"{milliwatts:.0f} mW of {limit} for the {linear.package}{assumed}"
    yield from _ambient_figures(circuit)


def _ambient_figures(circuit: Circuit, proviso: str = "") -> _Figures:
    if (rated := circuit.ratings.ambient_c) is not None:
        yield "Rated ambient", f"{rated[0]:g} to {rated[1]:g} C{proviso}"
