"""Warnings for values that are valid, but probably not what the writer meant.

A value that is written with its unit, such as "0.5%" or "5min", is taken at its word.
"""

import re
from itertools import pairwise

from backlightd.chips.driver import ChipConfig
from backlightd.config.table import Table
from backlightd.config.values import is_millidegrees, unitless
from backlightd.core.config import Config, IdleTimes, ThermalConfig
from backlightd.core.curve import Curve
from backlightd.core.intent import Role

_ROLE_HINTS = (
    (Role.KEYBOARD, r"\bkeys?\b|keyboard|keypad|kbd|button"),
    (Role.INDICATOR, r"indicator|\bstatus|notif|\b(?:red|green|blue|amber)\b|(?:caps|num)lock"),
)
_ROOM_C = 30
# Few parts are rated for more, while 60 C is 140 F.
_HOTTEST_LIKELY_C = 125


def warn_of_likely_mistakes(root: Table, config: Config[ChipConfig]) -> None:
    for name, table in root.named_tables("chip").items():
        _seconds(table, "health_interval", longest=300)
        _bus(table, config.chips[name])
    for name, table in root.named_tables("bank").items():
        chip = config.chips[config.banks[name].chip]
        _bank(table, f"{name} {chip.place.rpartition('/')[2] if chip.is_kernel_light else ''}")
    for name, table in root.named_tables("thermal").items():
        _thermal(table, config.thermal[name])
    _power(root.table("power"), config)
    _ambient(root.table("ambient"), config)
    for table in (root.table("idle"), root.table("idle").table("on_battery")):
        for key in IdleTimes._fields:
            # 1800 and 3600 are likely to be seconds, and 2000 and 2500 are not.
            is_round = (unitless(table.written(key)) or 0) % 500 == 0
            _seconds(table, key, longest=999 if is_round else 3600)
        _minutes(table, "dim_after", shortest=5)
        _minutes(table, "off_after", shortest=10)
    keys = root.table("keys")
    if "keys" in root and "enabled" not in keys:
        keys.warn("enabled", "missing, so no keys are read; add enabled = true")


def _seconds(table: Table, key: str, longest: float) -> None:
    value = unitless(table.written(key))
    if value is not None and value > longest:
        table.warn(
            key,
            f"this is in seconds, so it means {value / 60:.0f} min; "
            f'write "{value:g}ms" for milliseconds, or "{value:g}s" to keep it',
        )


def _minutes(table: Table, key: str, shortest: float) -> None:
    value = unitless(table.written(key))
    if value is not None and 0 < value < shortest:
        table.warn(
            key,
            "this is in seconds, which is very soon; "
            f'write "{value:g}min" for minutes, or "{value:g}s" to keep it',
        )


def _milliseconds(table: Table, key: str) -> None:
    value = unitless(table.written(key))
    if value is not None and 0 < value <= 10:
        table.warn(
            key,
            "this is in milliseconds, which is too short to see; "
            f'write "{value:g}s" for seconds, or 0 for no fade',
        )
    elif value is not None and value > 60_000:
        table.warn(
            key,
            f"this is in milliseconds, so it means {value / 60_000:.0f} min; "
            f'write "{value / 1000:g}s" if that is right',
        )


def _percent(table: Table, key: str, one_is_likely: bool = True) -> None:
    value = unitless(table.written(key))
    if value is not None and (0 < value < 1 or (value == 1 and not one_is_likely)):
        table.warn(
            key,
            f"this is a percent, not a fraction; write {100 * value:g} for {100 * value:g}%, "
            f'or "{value:g}%" to keep it',
        )


def _rows(table: Table, key: str) -> list[list[object]]:
    rows = table.written(key)
    return rows if isinstance(rows, list) else []


def _percent_curve(table: Table, key: str) -> bool:
    percents = [unitless(percent) for _, percent in _rows(table, key)]
    fractions = any(percents) and all(each is not None and each <= 1 for each in percents)
    fractions |= any(each is not None and 0 < each < 1 for each in percents)
    if fractions:
        advice = 'write 30 for 30%, or "0.3%" if that is meant'
        table.warn(key, f"the second of each pair is a percent, not a fraction; {advice}")
    return fractions


def _bus(table: Table, chip: ChipConfig) -> None:
    if chip.address and table.written("bus") == chip.address:
        table.warn(
            "bus",
            f"{chip.address:#04x} is the chip's address; write the adapter's number, "
            f'as in /dev/i2c-1, or "{chip.place}" to keep it',
        )


def _bank(table: Table, names: str) -> None:
    _percent(table, "default", one_is_likely=False)
    for key in ("floor", "step", "dim"):
        _percent(table, key)
    _milliseconds(table, "fade_ms")
    _percent_curve(table, "ambient_curve")
    floor, default = (unitless(table.written(key)) for key in ("floor", "default"))
    if floor and default and floor > default:
        table.warn("floor", f"it is above default = {default:g}; are the two swapped?")
    if 0 < (gamma := unitless(table.written("gamma")) or 0) < 1:
        table.warn("gamma", f"below 1, most steps look alike; did you mean {1 / gamma:.2g}?")
    words = names.lower().replace("_", " ")
    role = next((role for role, hint in _ROLE_HINTS if re.search(hint, words)), None)
    if role is not None and "role" not in table:
        table.warn(
            "role",
            "missing, so this bank is a display, which is lit at every boot; "
            f'add role = "{role}", or role = "display" to keep that',
        )


def _thermal(table: Table, config: ThermalConfig) -> None:
    _seconds(table, "interval", longest=60)
    written = {key: [table.written(key)] for key in ("critical", "hysteresis")}
    written["curve"] = [celsius for celsius, _ in _rows(table, "curve")]
    for key, temperatures in written.items():
        if any(map(is_millidegrees, temperatures)):
            table.warn(key, "taken as millidegrees; write degrees Celsius, such as 60 for 60000")
        elif any((unitless(each) or 0) > _HOTTEST_LIKELY_C for each in temperatures):
            table.warn(key, "this is in degrees Celsius, and very hot; is it in Fahrenheit?")
    if "curve" in table and not _percent_curve(table, "curve"):
        _thermal_curve(table, config.curve)
    if config.critical is None:
        return
    if config.critical <= _ROOM_C and unitless(table.written("critical")) is not None:
        table.warn("critical", "this is in degrees Celsius, so a warm room will turn the light off")
    elif "curve" in table and config.critical < config.curve[-1][0]:
        table.warn(
            "critical",
            f"the light goes out before the curve ends at {config.curve[-1][0]:g} C; "
            "the critical temperature is normally the highest",
        )


def _thermal_curve(table: Table, curve: Curve) -> None:
    (_, highest), (hottest, lowest) = curve[0], curve[-1]
    temperatures = [unitless(celsius) for celsius, _ in _rows(table, "curve")]
    if None in temperatures:
        return
    # A curve normally starts at a ceiling of 100, and is written from cool to hot.
    backwards = len(curve) > 1 and temperatures[0] == hottest
    if highest < 100 and (hottest == 100 or backwards):
        swapped = ", ".join(f"[{y:g}, {x:g}]" for x, y in reversed(curve))
        table.warn(
            "curve",
            f"this never allows more than {highest:g}%; each pair is [degrees, percent], "
            f"so did you mean [{swapped}]?",
        )
    elif hottest <= _ROOM_C and lowest < 100:
        table.warn(
            "curve",
            f"this limits the light to {lowest:g}% in a warm room; each pair is [degrees, percent]",
        )


def _power(table: Table, config: Config) -> None:
    for key in ("battery", "battery_low"):
        _percent(table, key, one_is_likely=False)
    power = config.power
    if "battery_low" in table and power.battery_low > power.battery > 1:
        table.warn(
            "battery_low",
            f"it is above battery = {power.battery:g}, so it has no effect; are the two swapped?",
        )


def _ambient(table: Table, config: Config) -> None:
    if config.ambient is None:
        return
    _seconds(table, "interval", longest=60)
    _seconds(table, "smoothing", longest=60)
    _percent(table, "hysteresis")
    _milliseconds(table, "fade_ms")
    if _percent_curve(table, "curve"):
        return
    curve = config.ambient.curve
    if not any(config.banks[name].role is Role.DISPLAY for name in config.ambient.banks):
        return
    if any(brighter < darker for (_, darker), (_, brighter) in pairwise(curve)):
        table.warn(
            "curve", "the display dims as the room gets brighter; each pair is [lux, percent]"
        )
    elif curve[0][1] == 0 and curve[0][0] > 0:
        table.warn(
            "curve",
            f"the display goes out below {curve[0][0]:g} lx; each pair is [lux, percent]",
        )
