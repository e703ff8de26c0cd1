"""Loads the whole configuration. The tables of chips and banks are read in hardware.py."""

from collections.abc import Iterable, Mapping

from backlightd.chips.driver import ChipConfig
from backlightd.config import keys, values, warnings
from backlightd.config.document import Report, read_document
from backlightd.config.hardware import read_hardware
from backlightd.config.table import Table
from backlightd.core.config import (
    AmbientConfig,
    BankConfig,
    Config,
    IdleConfig,
    IdleTimes,
    KeysConfig,
    PowerConfig,
    ThermalConfig,
)
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.schedule import Period

_Banks = Mapping[str, BankConfig]


def load(path: str) -> Config[ChipConfig]:
    """Raises ConfigError, with every mistake in the file."""
    report = Report(path)
    root = Table(report, "", read_document(path, report))
    root.allow(keys.TABLES)
    chips, banks = read_hardware(root)
    sensors = root.named_tables("thermal")
    schedule = {n: _read_period(n, t, banks) for n, t in root.named_tables("schedule").items()}
    idle = _read_idle(root.table("idle"), chips, banks)
    if "idle" not in root:
        idle = idle._replace(banks=frozenset())
    has_times = any(
        min(p.dim_after or NEVER, p.off_after or NEVER) < NEVER for p in schedule.values()
    )
    config = Config(
        chips=chips,
        banks=banks,
        default_bank=_default_bank(banks),
        thermal={name: _read_thermal(name, table, banks) for name, table in sensors.items()},
        power=_read_power(root.table("power")),
        ambient=_read_ambient(root.table("ambient"), banks) if "ambient" in root else None,
        keys=_read_keys(root.table("keys"), banks) if "keys" in root else None,
        idle=idle if "idle" in root or has_times else None,
        schedule=schedule,
    )
    if report.mistakes:
        raise report.error()
    return config._replace(warnings=tuple(dict.fromkeys(report.warnings)))


def _with_role(banks: _Banks, *roles: Role) -> list[str]:
    return [name for name, bank in banks.items() if bank.role in roles]


def _default_bank(banks: _Banks) -> str:
    return [*_with_role(banks, Role.DISPLAY), *banks, ""][0]


def _chosen_banks(table: Table, banks: _Banks, default: Iterable[str]) -> frozenset[str]:
    # A file with no banks has been refused for that.
    chosen = table.refine("banks", values.some_of(banks)) if banks else None
    return frozenset(chosen or default)


def _read_thermal(name: str, table: Table, banks: _Banks) -> ThermalConfig:
    table.read(keys.THERMAL)
    if "critical" not in table and not table["ambient"] and table.is_valid("ambient"):
        table.need("curve")
    hottest, critical = table["curve"][-1][0], table["critical"]
    has_warning = warnings.critical(table.written("critical")) is not None
    if "curve" in table and critical is not None and critical < hottest and not has_warning:
        table.warn(
            "critical",
            f"the light goes out before the curve ends at {hottest:g} C; "
            "the critical temperature is normally the highest",
        )
    return table.build(ThermalConfig, name=name, banks=_chosen_banks(table, banks, banks))


def _read_power(table: Table) -> PowerConfig:
    power = table.read(keys.POWER).build(PowerConfig)
    if "battery_low" in table and power.battery_low > power.battery > 1:
        table.warn(
            "battery_low",
            f"it is above battery = {power.battery:g}, so it has no effect; are the two swapped?",
        )
    return power


def _read_ambient(table: Table, banks: _Banks) -> AmbientConfig:
    table.read(keys.AMBIENT)
    displays = _with_role(banks, Role.DISPLAY)
    chosen = _chosen_banks(table, banks, displays or [_default_bank(banks)])
    chosen |= {name for name, bank in banks.items() if bank.ambient_curve}
    if "curve" in table and table.is_valid("curve") and chosen.intersection(displays):
        table.warn("curve", warnings.display_curve(table.written("curve"), table["curve"]))
    return table.build(AmbientConfig, banks=chosen, has_curve="curve" in table)


def _read_keys(table: Table, banks: _Banks) -> KeysConfig | None:
    table.read(keys.KEYS)
    if "enabled" not in table:
        table.warn("enabled", "missing, so no keys are read; add enabled = true")
    if not banks:
        return None
    first_keyboard = next(iter(_with_role(banks, Role.KEYBOARD)), None)
    config = KeysConfig(
        table.refine("display", values.one_of(banks)) or _default_bank(banks),
        table.refine("keyboard", values.one_of(banks)) or first_keyboard,
    )
    return config if table["enabled"] else None


def _comfort_banks(table: Table, banks: _Banks) -> frozenset[str]:
    """The displays and keyboards among the table's `banks`."""
    usual = _with_role(banks, Role.DISPLAY, Role.KEYBOARD)
    chosen = _chosen_banks(table, banks, usual)
    for name in sorted(chosen.difference(usual)):
        table.warn("banks", f"{name} is an indicator, so idleness leaves it alone")
    return chosen.intersection(usual)


def _read_idle(table: Table, chips: Mapping[str, ChipConfig], banks: _Banks) -> IdleConfig:
    on_mains = _read_times(table.read(keys.IDLE), IdleTimes())
    on_battery = _read_times(table.table("on_battery").read(keys.IDLE_TIMES), on_mains)
    for name, chip in chips.items():
        if table["presence"] is not None and table["presence"] == chip.gpio_line:
            table.refuse("presence", f"chip {name} drives that line; give the sensor's own")
    if "presence_active_low" in table and "presence" not in table:
        table.warn("presence_active_low", "it has no effect without presence")
    chosen = _comfort_banks(table, banks)
    return table.build(IdleConfig, banks=chosen, on_mains=on_mains, on_battery=on_battery)


def _read_period(name: str, table: Table, banks: _Banks) -> Period:
    table.read(keys.SCHEDULE)
    if table.is_valid("from", "to") and table["from"] == table["to"]:
        table.refuse("to", 'ambiguous, as it is the same as from; a whole day is "0:00" to "24:00"')
    if not any(key in table for key in ("ceiling", "dim_after", "off_after")):
        table.warn(None, "it changes nothing; add, for example, ceiling = 15")
    _read_times(table, IdleTimes())
    if table["dim_after"] or table["off_after"]:
        # For its warning. A ceiling does apply to an indicator that is named.
        _comfort_banks(table, banks)
    chosen = _chosen_banks(table, banks, _with_role(banks, Role.DISPLAY, Role.KEYBOARD))
    return table.build(Period, name=name, start=table["from"], end=table["to"], banks=chosen)


def _read_times(table: Table, defaults: IdleTimes) -> IdleTimes:
    given = {key: table[key] for key in IdleTimes._fields if key in table and table.is_valid(key)}
    times = defaults._replace(**given)
    is_set_here = "dim_after" in given or "off_after" in given
    if is_set_here and times.off_after < times.dim_after < NEVER:
        table.refuse(
            "dim_after" if "dim_after" in table else "off_after",
            f"dim_after ({times.dim_after:g} s) must not come later than off_after "
            f"({times.off_after:g} s); shorten the first or lengthen the second",
        )
    if "keyboard_off_after" in table and times.off_after < times.keyboard_off_after < NEVER:
        table.warn("keyboard_off_after", "it has no effect, as off_after comes first")
    return times
