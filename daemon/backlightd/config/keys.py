"""One row for each key of the configuration: its reader, its default and its warning.

A value reaches the field of the same name in core/config.py. Where a default or a choice depends
on other keys, load.py or hardware.py supplies it. docs/keys.toml describes each key to users.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from backlightd.chips import PARTS
from backlightd.config import places, times, values, warnings
from backlightd.core.electrical import Circuit
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role


class Key(NamedTuple):
    # From the value as it is written. Its ValueError says how to fix the value.
    read: Callable[[object], Any]
    default: object = None
    # From a valid value as it is written: why it is probably not what was meant, or None.
    warning: Callable[[Any], str | None] | None = None
    # What to suggest if the key is needed and missing.
    example: str = ""
    is_required: bool = False


Rows = Mapping[str, Key]

_RESISTORS = [c.resistor for part in PARTS.values() for c in part.channels.values() if c.resistor]
_CELSIUS = values.celsius(-55, 200)
_LED_VOLTS = values.number(1.5, 4.5, values.VOLTS)
_INTERVAL = values.number(0.01, 3600, values.SECONDS)
_LUX_CURVE = values.curve(values.number(0, 1e6, {"lx": 1, "lux": 1}), "[[0, 15], [5000, 100]]")
_THERMAL_CURVE = "[[60, 100], [80, 30]]"
_AMBIENT_CURVE = ((0.0, 15.0), (50.0, 40.0), (500.0, 65.0), (5000.0, 100.0))

CHIP: Rows = {
    "model": Key(places.part, example='"lm27965"', is_required=True),
    "bus": Key(places.bus, example="1"),
    "uart": Key(places.uart, example='"/dev/ttyS1"'),
    "gpio": Key(places.line, example='"gpiochip0:17"'),
    "pwm": Key(places.pwm, example='"pwmchip0:0"'),
    "device": Key(places.device, example='"backlight/NAME"'),
    "address": Key(values.as_written),
    "reset": Key(places.line),
    **dict.fromkeys(_RESISTORS, Key(values.ohms, example='"16.9k"')),
    "swap_nibbles": Key(values.boolean, False),
    "frequency": Key(values.hertz, 1000.0, warnings.frequency),
    "polarity": Key(values.is_active_low, False),
    "vin": Key(values.number(2.5, 5.5, values.VOLTS), Circuit({}).vin),
    "led_voltage": Key(_LED_VOLTS, Circuit({}).led_voltage),
    "health_interval": Key(values.interval_or_zero, 10.0, warnings.seconds_over(300)),
}

BANK: Rows = {
    "chip": Key(values.text),
    "output": Key(values.text),
    "pins": Key(values.integer(1, 1000)),
    "leds": Key(values.integer(1, 1000)),
    "led_voltage": Key(_LED_VOLTS),
    "role": Key(values.member_of(Role), Role.DISPLAY),
    "default": Key(values.percent, 60.0, warnings.fraction_or_one),
    "floor": Key(values.percent, None, warnings.fraction),
    "fade_ms": Key(values.fade_ms, 200, warnings.fade),
    "gamma": Key(values.number(0.2, 5), 2.0, warnings.gamma),
    "step": Key(values.number(0.1, 100, values.PERCENT), 5.0, warnings.fraction),
    "dim": Key(values.percent, 20.0, warnings.fraction),
    "min_level": Key(values.integer(0, values.MAX_KERNEL_LEVEL), 1),
    "max_level": Key(values.integer(1, values.MAX_KERNEL_LEVEL)),
    "inverted": Key(values.boolean, False),
    "ambient_curve": Key(_LUX_CURVE, None, warnings.fractions_in_curve),
    "export": Key(places.export),
    "screen": Key(places.connector),
}

THERMAL: Rows = {
    "sensor": Key(places.thermometer, example='"hwmon:lm75"', is_required=True),
    "curve": Key(
        values.falling_curve(_CELSIUS, _THERMAL_CURVE),
        ((0.0, 100.0),),
        warnings.thermal_curve,
        example=_THERMAL_CURVE,
    ),
    "critical": Key(_CELSIUS, None, warnings.critical),
    "hysteresis": Key(values.celsius(0, 30), 3.0, warnings.celsius),
    "interval": Key(_INTERVAL, 2.0, warnings.seconds_over(60)),
    "banks": Key(values.names),
    "ambient": Key(values.boolean, False),
}

POWER: Rows = {
    "battery": Key(values.percent, 100.0, warnings.fraction_or_one),
    "battery_low": Key(values.percent, 40.0, warnings.fraction_or_one),
    "lid": Key(values.boolean, True),
    "separate_levels": Key(values.boolean, False),
}

AMBIENT: Rows = {
    "sensor": Key(places.light_sensor, example='"iio:bh1750"', is_required=True),
    "banks": Key(values.names),
    "curve": Key(_LUX_CURVE, _AMBIENT_CURVE, warnings.fractions_in_curve),
    "interval": Key(_INTERVAL, 1.0, warnings.seconds_over(60)),
    "smoothing": Key(values.number(0, 600, values.SECONDS), 3.0, warnings.seconds_over(60)),
    "hysteresis": Key(values.percent, 20.0, warnings.fraction),
    "fade_ms": Key(values.fade_ms, 2000, warnings.fade),
}

KEYS: Rows = {
    "enabled": Key(values.boolean, False),
    "display": Key(values.text),
    "keyboard": Key(values.text),
}

IDLE_TIMES: Rows = {
    "dim_after": Key(values.idle_time, NEVER, warnings.idle_time(shortest=5)),
    "off_after": Key(values.idle_time, NEVER, warnings.idle_time(shortest=10)),
    "keyboard_off_after": Key(values.idle_time, NEVER, warnings.idle_time(shortest=0)),
}

IDLE: Rows = {
    **IDLE_TIMES,
    "on_battery": Key(values.as_written),
    "banks": Key(values.names),
    "swallow_wake": Key(values.boolean, False),
    "ignore": Key(lambda value: () if value == [] else values.names(value), ()),
    "presence": Key(places.line),
    "presence_active_low": Key(values.boolean, False),
}

SCHEDULE: Rows = {
    "from": Key(times.start_of_period, example='"22:00"', is_required=True),
    "to": Key(times.time_of_day, example='"06:30"', is_required=True),
    "days": Key(times.days, frozenset(range(7))),
    "ceiling": Key(times.ceiling, 100.0, warnings.fraction_or_one),
    "dim_after": Key(times.idle_time, None, IDLE_TIMES["dim_after"].warning),
    "off_after": Key(times.idle_time, None, IDLE_TIMES["off_after"].warning),
    "banks": Key(values.names),
}

# Each of these has any number of tables, headed [chip.NAME].
NAMED_TABLES = {"chip": CHIP, "bank": BANK, "thermal": THERMAL, "schedule": SCHEDULE}
TABLES = NAMED_TABLES | {"power": POWER, "ambient": AMBIENT, "keys": KEYS, "idle": IDLE}

# Other words that people try for a table or a key, where the spelling gives no clue.
TABLE_SYNONYMS = {
    "chip": ("device", "driver", "controller"),
    "bank": ("display", "backlight", "keyboard", "keypad", "panel", "led", "light"),
    "thermal": ("temperature", "temp", "heat"),
    "power": ("battery", "lid"),
    "ambient": ("als", "auto", "light_sensor"),
    "idle": ("dim", "screensaver", "timeout"),
    "schedule": ("night", "period", "clock"),
}
KEY_SYNONYMS = {
    "model": ("type", "part", "chip", "driver"),
    "bus": ("i2c", "i2c_bus", "adapter"),
    "device": ("path",),
    "role": ("type", "kind"),
    "output": ("channel", "bank"),
    "default": ("brightness", "level", "initial", "default_brightness"),
    "floor": ("min", "minimum", "min_brightness"),
    "max_level": ("maximum", "max_brightness"),
    "screen": ("connector",),
    "from": ("start", "begin"),
    "to": ("end", "until", "stop"),
    "ceiling": ("brightness", "max", "max_brightness", "limit"),
    "off_after": ("timeout", "blank_after"),
}
