"""One [bank.NAME] table, except for the keys of its wiring, which outputs.py reads."""

from collections.abc import Mapping

from backlightd.chips.driver import ChipConfig
from backlightd.config import values
from backlightd.config.table import Table
from backlightd.core.config import BankConfig
from backlightd.core.fade import LONGEST_MS
from backlightd.core.intent import Role

_OUTPUT_KEYS = ("pins", "leds", "min_level", "max_level", "inverted")
_KEYS = (*_OUTPUT_KEYS, *(key for key in BankConfig._fields if key not in ("name", "has_default")))
lux_curve = values.curve(values.number(0, 1e6, {"lx": 1, "lux": 1}), "[[0, 15], [5000, 100]]")


def _export(value: object) -> str | bool:
    if isinstance(value, bool):
        return value
    if not isinstance(value, str):
        raise ValueError('expected true, false or an LED\'s name: "backlightd::kbd_backlight"')
    name = values.text(value)
    if "/" in name or name in (".", "..") or len(name.encode()) > 63:
        raise ValueError(
            'an LED\'s name has up to 63 bytes and no slash: "backlightd::kbd_backlight"'
        )
    return name


def _only(table: Table, key: str, choices: Mapping[str, object]) -> str:
    """A key that may be left out when there is nothing to choose."""
    first = next(iter(choices))
    if len(choices) == 1 and key not in table:
        return first
    return table.need(key, values.one_of(choices), f'"{first}"')


def read_bank(name: str, table: Table, chips: Mapping[str, ChipConfig]) -> BankConfig:
    table.allow(_KEYS)
    chip = chips[_only(table, "chip", chips)]
    output = _only(table, "output", chip.part.channels)
    role = Role(table.get("role", values.one_of(Role), "display"))
    options = table.given(
        default=values.percent,
        floor=values.percent,
        fade_ms=values.integer(0, LONGEST_MS, values.MILLISECONDS),
        gamma=values.number(0.2, 5),
        step=values.number(0.1, 100, values.PERCENT),
        dim=values.percent,
        ambient_curve=lux_curve,
        export=_export,
    )
    options["has_default"] = "default" in options
    if role is not Role.DISPLAY:
        options.setdefault("default", 0.0)
    if options.get("export") and chip.wiring == "device":
        raise table.error("export", "a sysfs device is already in the kernel; remove this key")
    return BankConfig(name, chip.name, output, role, **options)
