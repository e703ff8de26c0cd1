"""The datasheets' equations: current, charge-pump gain, dissipation and junction temperature."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from backlightd.core.output import Output

# 8.25k, the nearest standard resistor to the datasheet's 8.33k, gives 1% over the pin limit.
PIN_TOLERANCE = 1.02
# The datasheet's own example, eight LEDs at 11.1k, comes to 180.2 mA.
TOTAL_TOLERANCE_MA = 1.0
BOOST = 1.5

Levels = Mapping[str, int]


class Ratings(NamedTuple):
    """What a datasheet allows. None or infinity where it gives no figure, or is not at hand."""

    total_ma: float = math.inf
    # Each of these is the least and the most.
    vin: tuple[float, float] | None = None
    led_voltage: tuple[float, float] | None = None
    ambient_c: tuple[float, float] | None = None


class Linear(NamedTuple):
    """Current sinks with no charge pump: the LEDs are fed straight from the supply."""

    dropout_v: float
    quiescent_ma: float
    package: str
    package_limit_w: float
    # The configuration names no package, so this is the one that takes the least power.
    package_assumed: bool = False


class Pump(NamedTuple):
    boost_ohms: float
    pass_ohms: float
    gain_threshold_v: float
    quiescent_ma: float
    celsius_per_watt: float
    junction_limit_c: float
    # Whether lighting only unsensed outputs forces the gain of 3/2.
    unsensed_boosts: bool = False


class Circuit(NamedTuple):
    """A part's outputs and supply on one board."""

    outputs: Mapping[str, Output]
    pump: Pump | None = None
    vin: float = 3.6
    led_voltage: float = 3.2
    ratings: Ratings = Ratings()

    @property
    def min_rated_vin(self) -> float:
        return self.ratings.vin[0] if self.ratings.vin else 0.0

    def led_v(self, name: str) -> float:
        return self.outputs[name].led_voltage or self.led_voltage

    def led_w(self, levels: Levels) -> float:
        return sum(self.led_v(name) * self.average_ma(name, levels) for name in self.outputs) / 1000

    def _code_of(self, name: str, levels: Levels) -> tuple[Output, int]:
        """The output and level whose code sets this output's current."""
        source = self.outputs[name].follows or name
        return self.outputs[source], levels.get(source, 0) if levels.get(name) else 0

    def pin_peak_ma(self, name: str, levels: Levels) -> float:
        source, level = self._code_of(name, levels)
        return self.outputs[name].pin_ma * source.peak(level)

    def average_ma(self, name: str, levels: Levels) -> float:
        source, level = self._code_of(name, levels)
        return self.outputs[name].pins * self.outputs[name].pin_ma * source.light(level)

    def total_peak_ma(self, levels: Levels) -> float:
        return sum(out.pins * self.pin_peak_ma(name, levels) for name, out in self.outputs.items())

    def total_average_ma(self, levels: Levels) -> float:
        return sum(self.average_ma(name, levels) for name in self.outputs)

    def full(self) -> dict[str, int]:
        return {name: output.max_level for name, output in self.outputs.items()}

    def brightest(self) -> dict[str, int]:
        """As `full`, but no higher than each bank's configured `max_level`."""
        return {name: output.usable[-1] for name, output in self.outputs.items()}

    def within_current(self, levels: Levels) -> bool:
        total_ma = 0.0
        for name, output in self.outputs.items():
            if levels.get(name):
                pin_ma = self.pin_peak_ma(name, levels)
                if output.pin_limit_ma and pin_ma > output.pin_limit_ma * PIN_TOLERANCE:
                    return False
                total_ma += output.pins * pin_ma
        return total_ma <= self.ratings.total_ma + TOTAL_TOLERANCE_MA


def _lit(circuit: Circuit, levels: Levels, sensed: bool) -> list[str]:
    return [n for n, out in circuit.outputs.items() if levels.get(n) and out.sensed == sensed]


def gain(circuit: Circuit, pump: Pump, levels: Levels) -> float:
    if any(output.forces_boost for name, output in circuit.outputs.items() if levels.get(name)):
        return BOOST
    if not (sensed := _lit(circuit, levels, sensed=True)):
        return BOOST if pump.unsensed_boosts and any(levels.values()) else 1.0
    droop = circuit.total_peak_ma(levels) / 1000 * pump.pass_ohms
    headroom = circuit.vin - droop - max(map(circuit.led_v, sensed))
    return 1.0 if headroom > pump.gain_threshold_v else BOOST


def dissipation_w(circuit: Circuit, at_gain: float, levels: Levels) -> float:
    return (
        sum(
            max(0.0, at_gain * circuit.vin - circuit.led_v(name)) * circuit.average_ma(name, levels)
            for name in circuit.outputs
        )
        / 1000
    )


def junction_rise_c(circuit: Circuit, pump: Pump, levels: Levels) -> float:
    return dissipation_w(circuit, gain(circuit, pump, levels), levels) * pump.celsius_per_watt


def efficiency(circuit: Circuit, pump: Pump, levels: Levels) -> float:
    led_ma = circuit.total_average_ma(levels)
    input_ma = gain(circuit, pump, levels) * led_ma + pump.quiescent_ma
    return 1000 * circuit.led_w(levels) / (circuit.vin * input_ma)


def lowest_supply_v(circuit: Circuit, pump: Pump, levels: Levels) -> float:
    """The datasheets' maximum-current equation, solved for the supply."""
    lit = [name for name in circuit.outputs if levels.get(name)]
    boosted_v = _needed_v(circuit, levels, lit, pump.boost_ohms) / BOOST
    if (short := short_supply_v(circuit, pump, levels)) is not None:
        low_v, high_v = short
        if not low_v or any(low_v < volts < high_v for volts in (circuit.vin, boosted_v)):
            return high_v
    return _round_up(boosted_v)


def short_supply_v(circuit: Circuit, pump: Pump, levels: Levels) -> tuple[float, float] | None:
    """The supplies between which the gain is 1, and an output that the pump does not see runs
    short. The first is 0 if nothing raises the gain."""
    sensed, unsensed = _lit(circuit, levels, sensed=True), _lit(circuit, levels, sensed=False)
    direct_v = _needed_v(circuit, levels, unsensed, pump.pass_ohms)
    if not unsensed or gain(circuit._replace(vin=direct_v), pump, levels) == BOOST:
        return None
    droop_v = circuit.total_peak_ma(levels) * pump.pass_ohms / 1000
    tops = [droop_v + circuit.led_v(name) + pump.gain_threshold_v for name in sensed]
    return max(tops, default=0.0), _round_up(direct_v)


def _needed_v(circuit: Circuit, levels: Levels, names: Iterable[str], ohms: float) -> float:
    droop_v = circuit.total_peak_ma(levels) * ohms / 1000
    return droop_v + max((_sink_v(circuit, name, levels) for name in names), default=0.0)


def _sink_v(circuit: Circuit, name: str, levels: Levels) -> float:
    """What an output's LEDs and its current sink need together."""
    headroom_mv = circuit.outputs[name].headroom_mv_per_ma * circuit.pin_peak_ma(name, levels)
    return circuit.led_v(name) + headroom_mv / 1000


def linear_lowest_supply_v(circuit: Circuit, linear: Linear) -> float:
    return _round_up(max(map(circuit.led_v, circuit.outputs)) + linear.dropout_v)


def _round_up(volts: float) -> float:
    """To the 10 mV that messages show, so that a supply which they name is really enough."""
    return math.ceil(round(100 * volts, 6)) / 100


def linear_dissipation_w(circuit: Circuit, linear: Linear) -> float:
    """With every bank at its brightest."""
    quiescent_w = circuit.vin * linear.quiescent_ma / 1000
    return dissipation_w(circuit, 1, circuit.brightest()) + quiescent_w
