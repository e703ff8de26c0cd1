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


class Row(NamedTuple):
    # From the value as it is written. Its ValueError says how to fix the value.
    read: Callable[[object], Any]
    default: object = None
    # From a valid value as it is written: why it is probably not what was meant, or None.
    warning: Callable[[Any], str | None] | None = None
    # What to suggest if the key is needed and missing.
    example: str = ""
    is_required: bool = False


Rows = Mapping[str, Row]

_RESISTORS = [c.resistor for part in PARTS.values() for c in part.channels.values() if c.resistor]
_CELSIUS = values.celsius(-55, 200)
_LED_VOLTS = values.number(1.5, 4.5, values.VOLTS)
_INTERVAL = values.number(0.01, 3600, values.SECONDS)
_LUX_CURVE = values.curve(values.number(0, 1e6, {"lx": 1, "lux": 1}), "[[0, 15], [5000, 100]]")
_THERMAL_CURVE = "[[60, 100], [80, 30]]"
_AMBIENT_CURVE = ((0.0, 15.0), (50.0, 40.0), (500.0, 65.0), (5000.0, 100.0))

CHIP: Rows = {
    "model": Row(places.part, example='"lm27965"', is_required=True),
    "bus": Row(places.bus, example="1"),
    "uart": Row(places.uart, example='"/dev/ttyS1"'),
    "gpio": Row(places.line, example='"gpiochip0:17"'),
    "pwm": Row(places.pwm, example='"pwmchip0:0"'),
    "device": Row(places.device, example='"backlight/NAME"'),
    "address": Row(values.as_written),
    "reset": Row(places.line),
    **dict.fromkeys(_RESISTORS, Row(values.ohms, example='"16.9k"')),
    "swap_nibbles": Row(values.boolean, False),
    "frequency": Row(values.hertz, 1000.0, warnings.frequency),
    "polarity": Row(values.is_active_low, False),
    "vin": Row(values.number(2.5, 5.5, values.VOLTS), Circuit({}).vin),
    "led_voltage": Row(_LED_VOLTS, Circuit({}).led_voltage),
    "health_interval": Row(values.interval_or_zero, 10.0, warnings.seconds_over(300)),
}

BANK: Rows = {
    "chip": Row(values.text),
    "output": Row(values.text),
    "pins": Row(values.integer(1, 1000)),
    "leds": Row(values.integer(1, 1000)),
    "led_voltage": Row(_LED_VOLTS),
    "role": Row(values.member_of(Role), Role.DISPLAY),
    "default": Row(values.percent, 60.0, warnings.fraction_or_one),
    "floor": Row(values.percent, None, warnings.fraction),
    "fade_ms": Row(values.fade_ms, 200, warnings.fade),
    "gamma": Row(values.number(0.2, 5), 2.0, warnings.gamma),
    "step": Row(values.number(0.1, 100, values.PERCENT), 5.0, warnings.fraction),
    "dim": Row(values.percent, 20.0, warnings.fraction),
    "min_level": Row(values.integer(0, values.MAX_KERNEL_LEVEL), 1),
    "max_level": Row(values.integer(1, values.MAX_KERNEL_LEVEL)),
    "inverted": Row(values.boolean, False),
    "ambient_curve": Row(_LUX_CURVE, None, warnings.fractions_in_curve),
    "export": Row(places.export),
    "screen": Row(places.connector),
}

THERMAL: Rows = {
    "sensor": Row(places.thermometer, example='"hwmon:lm75"', is_required=True),
    "curve": Row(
        values.falling_curve(_CELSIUS, _THERMAL_CURVE),
        ((0.0, 100.0),),
        warnings.thermal_curve,
        example=_THERMAL_CURVE,
    ),
    "critical": Row(_CELSIUS, None, warnings.critical),
    "hysteresis": Row(values.celsius(0, 30), 3.0, warnings.celsius),
    "interval": Row(_INTERVAL, 2.0, warnings.seconds_over(60)),
    "banks": Row(values.names),
    "ambient": Row(values.boolean, False),
}

POWER: Rows = {
    "battery": Row(values.percent, 100.0, warnings.fraction_or_one),
    "battery_low": Row(values.percent, 40.0, warnings.fraction_or_one),
    "lid": Row(values.boolean, True),
    "separate_levels": Row(values.boolean, False),
}

AMBIENT: Rows = {
    "sensor": Row(places.light_sensor, example='"iio:bh1750"', is_required=True),
    "banks": Row(values.names),
    "curve": Row(_LUX_CURVE, _AMBIENT_CURVE, warnings.fractions_in_curve),
    "interval": Row(_INTERVAL, 1.0, warnings.seconds_over(60)),
    "smoothing": Row(values.number(0, 600, values.SECONDS), 3.0, warnings.seconds_over(60)),
    "hysteresis": Row(values.percent, 20.0, warnings.fraction),
    "fade_ms": Row(values.fade_ms, 2000, warnings.fade),
}

KEYS: Rows = {
    "enabled": Row(values.boolean, False),
    "display": Row(values.text),
    "keyboard": Row(values.text),
}

IDLE_TIMES: Rows = {
    "dim_after": Row(values.idle_time, NEVER, warnings.idle_time(shortest=5)),
    "off_after": Row(values.idle_time, NEVER, warnings.idle_time(shortest=10)),
    "keyboard_off_after": Row(values.idle_time, NEVER, warnings.idle_time(shortest=0)),
}

IDLE: Rows = {
    **IDLE_TIMES,
    "on_battery": Row(values.as_written),
    "banks": Row(values.names),
    "swallow_wake": Row(values.boolean, False),
    "ignore": Row(lambda value: () if value == [] else values.names(value), ()),
    "presence": Row(places.line),
    "presence_active_low": Row(values.boolean, False),
}

SCHEDULE: Rows = {
    "from": Row(times.start_of_period, example='"22:00"', is_required=True),
    "to": Row(times.time_of_day, example='"06:30"', is_required=True),
    "days": Row(times.days, frozenset(range(7))),
    "ceiling": Row(times.ceiling, 100.0, warnings.fraction_or_one),
    "dim_after": Row(times.idle_time, None, IDLE_TIMES["dim_after"].warning),
    "off_after": Row(times.idle_time, None, IDLE_TIMES["off_after"].warning),
    "banks": Row(values.names),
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
    "sensor": ("path", "device", "file"),
    "critical": ("max", "limit"),
    "from": ("start", "begin"),
    "to": ("end", "until", "stop"),
    "ceiling": ("brightness", "max", "max_brightness", "limit"),
    "battery_low": ("low",),
    "off_after": ("timeout", "blank_after"),
}
