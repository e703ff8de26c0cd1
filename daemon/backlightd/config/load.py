"""Loads the whole configuration, and reads the tables for sensors, power and keys."""

from collections.abc import Callable, Mapping
from itertools import pairwise

from backlightd.chips.driver import ChipConfig
from backlightd.config import values
from backlightd.config.banks import lux_curve
from backlightd.config.document import read_document
from backlightd.config.doubts import warn_of_likely_mistakes
from backlightd.config.hardware import read_hardware
from backlightd.config.idle import read_idle
from backlightd.config.table import TABLES, Table
from backlightd.core.config import (
    AmbientConfig,
    BankConfig,
    Config,
    KeysConfig,
    PowerConfig,
    ThermalConfig,
)
from backlightd.core.fade import LONGEST_MS
from backlightd.core.intent import Role

_Banks = Mapping[str, BankConfig]
_celsius = values.celsius(-55, 200)
_interval = values.number(0.01, 3600, values.SECONDS)


def load(path: str) -> Config[ChipConfig]:
    """Raises ConfigError."""
    warnings: list[str] = []
    root = Table(path, "", read_document(path), warnings)
    root.allow(TABLES)
    chips, banks = read_hardware(root)
    sensors = root.named_tables("thermal")
    for name, table in root.named_tables("bank").items():
        if banks[name].ambient_curve and "ambient" not in root:
            raise table.error(
                "ambient_curve", 'it needs a sensor; add [ambient] with sensor = "iio:NAME"'
            )
    config = Config(
        chips=chips,
        banks=banks,
        default_bank=_default_bank(banks),
        thermal={name: _read_thermal(name, table, banks) for name, table in sensors.items()},
        power=_read_power(root.table("power")),
        ambient=_read_ambient(root.table("ambient"), banks) if "ambient" in root else None,
        keys=_read_keys(root.table("keys"), banks),
        idle=read_idle(root.table("idle"), banks, _bank_names(banks)) if "idle" in root else None,
    )
    warn_of_likely_mistakes(root, config)
    return config._replace(warnings=tuple(dict.fromkeys(warnings)))


def _with_role(banks: _Banks, role: Role) -> list[str]:
    return [name for name, bank in banks.items() if bank.role is role]


def _default_bank(banks: _Banks) -> str:
    return [*_with_role(banks, Role.DISPLAY), *banks][0]


def _bank_names(banks: _Banks) -> Callable[[object], frozenset[str]]:
    def read(value: object) -> frozenset[str]:
        if value == []:
            raise ValueError("name at least one bank, or remove this key")
        return frozenset(map(values.one_of(banks), value if isinstance(value, list) else [value]))

    return read


def _read_thermal(name: str, table: Table, banks: _Banks) -> ThermalConfig:
    table.allow(ThermalConfig._fields[1:])
    read_sensor = values.matching(
        r"(?P<word>hwmon:|zone:).+|/.+|[^:/]+(?:/.+)?", '"hwmon:NAME", "zone:TYPE" or a path'
    )
    sensor = table.need("sensor", read_sensor, '"hwmon:lm75"')
    example = "[[60, 100], [80, 30]]"
    options = table.given(
        curve=values.curve(_celsius, example),
        critical=_celsius,
        hysteresis=values.celsius(0, 30),
        interval=_interval,
        ambient=values.boolean,
    )
    config = ThermalConfig(
        name, sensor, table.get("banks", _bank_names(banks), frozenset(banks)), **options
    )
    if not ("curve" in table or "critical" in table or config.ambient):
        raise table.error("curve", f"missing; add, for example, curve = {example}")
    if any(hotter > cooler for (_, cooler), (_, hotter) in pairwise(config.curve)):
        raise table.error("curve", f"the ceiling must fall as it gets hotter, as in {example}")
    return config


def _read_power(table: Table) -> PowerConfig:
    table.allow(PowerConfig._fields)
    return PowerConfig(
        **table.given(
            battery=values.percent,
            battery_low=values.percent,
            lid=values.boolean,
            separate_levels=values.boolean,
        )
    )


def _read_ambient(table: Table, banks: _Banks) -> AmbientConfig:
    table.allow(AmbientConfig._fields)
    read_sensor = values.matching(
        r"(?P<word>iio:).+|/.+|[^:/]+", '"iio:NAME" or the path of an IIO device'
    )
    displays = frozenset(_with_role(banks, Role.DISPLAY) or [_default_bank(banks)])
    with_own_curve = {name for name, bank in banks.items() if bank.ambient_curve}
    return AmbientConfig(
        table.need("sensor", read_sensor, '"iio:bh1750"'),
        table.get("banks", _bank_names(banks), displays) | with_own_curve,
        **table.given(
            curve=lux_curve,
            interval=_interval,
            smoothing=values.number(0, 600, values.SECONDS),
            hysteresis=values.percent,
            fade_ms=values.integer(0, LONGEST_MS, values.MILLISECONDS),
        ),
    )


def _read_keys(table: Table, banks: _Banks) -> KeysConfig | None:
    table.allow(("enabled", *KeysConfig._fields))
    keyboard = next(iter(_with_role(banks, Role.KEYBOARD)), None)
    config = KeysConfig(
        table.get("display", values.one_of(banks), _default_bank(banks)),
        table.get("keyboard", values.one_of(banks), keyboard),
    )
    return config if table.get("enabled", values.boolean, False) else None
