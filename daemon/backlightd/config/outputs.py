"""How a bank is wired to its output: its pins, its LEDs, and the current that the resistor sets."""

from collections.abc import Mapping

from backlightd.chips.driver import Channel, ChipConfig
from backlightd.config import values
from backlightd.config.table import Table
from backlightd.core.electrical import PIN_TOLERANCE
from backlightd.core.output import Output

# The datasheets round: they give both 8.33k and 8.3k for 30 mA.
_ROUNDING = 1.005
# Under this share of the pin limit, the resistor has probably lost its decimal point.
_MIN_USUAL_CURRENT = 0.08


def read_output(
    chip: ChipConfig, chip_table: Table, name: str, users: Mapping[str, Table]
) -> Output:
    """`users` are the tables of the chip's banks, by output."""
    channel, table = chip.part.channels[name], users[name]
    followers = [other for other in users if chip.part.channels[other].output.follows == name]
    output = _read_pins(chip, channel, table, followers)
    pin_ma = _read_pin_ma(chip, channel, chip_table)
    output = output._replace(pin_ma=pin_ma, led_voltage=table["led_voltage"])
    if output.led_voltage and (chip.is_kernel_light or chip.part.is_bare_pwm):
        table.refuse("led_voltage", "nothing is known of this light's driver; remove this key")
    output = _read_range(chip, output, table)
    least_ma = output.pin_ma * output.peak(output.min_usable)
    if output.min_usable > 1 and 0 < output.pin_limit_ma * PIN_TOLERANCE < least_ma:
        table.warn(
            "min_level",
            f"this level needs {least_ma:.1f} mA a pin, over the limit of "
            f"{output.pin_limit_ma:g} mA, so the bank will stay dark; lower it",
        )
    return output


def _read_range(chip: ChipConfig, output: Output, table: Table) -> Output:
    # A kernel light's range is not known until it is opened.
    top = values.MAX_KERNEL_LEVEL if chip.is_kernel_light else output.max_level
    least = table.refine("min_level", values.integer(0, top)) or 1
    most = table.refine("max_level", values.integer(1, top))
    if most is not None and most < least:
        table.refuse("max_level", f"it is below min_level ({least}); swap them")
    inverted = table["inverted"]
    if inverted and not chip.part.is_invertible:
        table.refuse("inverted", f"the {chip.part.model} cannot be inverted; remove this key")
    return output._replace(min_usable=least, max_usable=most, inverted=inverted)


def _read_pins(chip: ChipConfig, channel: Channel, table: Table, followers: list[str]) -> Output:
    """Each of `followers` has taken one of the output's pins."""
    output = channel.output
    if not table.is_valid("pins"):
        return output
    available = output.pins - len(followers)
    beside = f" beside {followers[0]}" if followers else ""
    noun = "pin" if available == 1 else "pins"
    too_many = f"output {output.name} has {available} {noun}{beside}; write {available} or fewer"
    leds = table["leds"]
    pins = table["pins"] or (None if leds and available > 1 else available)
    has_pump = chip.part.pump is not None

    if pins is not None:
        if pins > available:
            table.refuse("pins", too_many)
        has_open_pin = has_pump and pins < channel.min_pins
        if has_open_pin:
            table.warn(
                "pins",
                "an open pin holds the charge pump at gain 3/2, which makes more heat; "
                f"join spare pins to an LED, so that at least {channel.min_pins} sink current",
            )
        if leds and channel.max_leds and leds > channel.max_leds:
            table.warn("leds", f"the datasheet gives this pin {channel.max_leds} LEDs at most")
        return output._replace(pins=pins, leds=leds or pins, forces_boost=has_open_pin)

    if leds > available:
        table.refuse("leds", f"{too_many}, or add pins = {available} if LEDs share pins")
    if leds >= channel.min_pins:
        return output._replace(pins=leds, leds=leds)
    driven = output.pins - channel.switched_pins
    table.warn(
        "leds",
        f"output {output.name} always drives {driven} pins, and the spare ones may be joined to "
        f"the LEDs or open, so the worst is assumed: the current of {driven} pins"
        + (" and the heat of gain 3/2" if has_pump else "")
        + f"; add pins = {driven} if they are joined, or the number of pins that are connected",
    )
    return output._replace(pins=driven, leds=leds, pins_assumed=True, forces_boost=has_pump)


def _read_pin_ma(chip: ChipConfig, channel: Channel, table: Table) -> float:
    output, key = channel.output, channel.resistor
    if key is None or (channel.resistor_optional and key not in table):
        return output.pin_ma
    if (ohms := table.need(key)) is None:
        return output.pin_ma
    pin_ma: float = 1000 * channel.volts / ohms
    limit = output.pin_limit_ma
    gives = f"gives {pin_ma:.1f} mA a pin"
    over = f"{gives}, over the limit of {limit:g} mA"
    # The current in mA is the constant in volts over the resistance in kilohms.
    choice = (
        f"{channel.volts:g}k divided by the mA that you want ({channel.volts / 20:g}k for 20 mA)"
    )
    advice = f"fit {channel.volts / limit:.3g}k or more: {choice}"
    leader = chip.part.channels[output.follows or output.name].output
    if pin_ma * leader.peak(1) > limit * PIN_TOLERANCE:
        problem = f"{over}, even at its lowest level; {advice}"
        if not channel.resistor_optional:
            table.refuse(key, problem)
        # Any value of an optional resistor is accepted, as a file without it would be.
        table.warn(key, f"{problem}, or the LEDs will stay dark")
    elif pin_ma > limit * PIN_TOLERANCE:
        table.warn(key, f"{over}, so its highest levels will not be used; {advice}")
    elif pin_ma > limit * _ROUNDING:
        table.warn(key, f"{over}; allowed, as it is within 2%. To keep to it, {advice}")
    elif pin_ma < limit * _MIN_USUAL_CURRENT:
        advice = f"check the value and its unit, or fit {choice}"
        table.warn(key, f"{gives}, of a possible {limit:g} mA; {advice}")
    return pin_ma
