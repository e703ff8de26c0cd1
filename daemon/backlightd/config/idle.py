"""The [idle] table."""

from collections.abc import Callable, Mapping

from backlightd.config import values
from backlightd.config.table import Table
from backlightd.core.config import BankConfig, IdleConfig, IdleTimes
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role

_LONGEST_SECONDS = 86_400


def _duration(value: object) -> float:
    if value is False or str(value).strip().lower() in ("never", "off"):
        return NEVER
    seconds = values.number(0, _LONGEST_SECONDS, values.SECONDS)(value)
    if 0 < seconds < 0.05:
        raise ValueError('too short; write 0.05 seconds or more, or "never"')
    return seconds or NEVER


def read_idle(
    table: Table, banks: Mapping[str, BankConfig], bank_names: Callable[[object], frozenset[str]]
) -> IdleConfig:
    table.allow((*IdleTimes._fields, "on_battery", "banks", "swallow_wake"))
    battery = table.table("on_battery")
    battery.allow(IdleTimes._fields)
    on_mains = _read_times(table, IdleTimes())
    on_battery = _read_times(battery, on_mains)
    if on_mains == on_battery == IdleTimes():
        table.warn(
            None, 'no time is set, so nothing will dim; add, for example, off_after = "2min"'
        )

    usual = frozenset(name for name, bank in banks.items() if bank.role is not Role.INDICATOR)
    chosen = table.get("banks", bank_names, usual)
    for name in sorted(chosen - usual):
        table.warn("banks", f"{name} is an indicator, so idleness leaves it alone")
    swallow_wake = table.get("swallow_wake", values.boolean, False)
    return IdleConfig(chosen & usual, on_mains, on_battery, swallow_wake)


def _read_times(table: Table, defaults: IdleTimes) -> IdleTimes:
    times = defaults._replace(**table.given(**dict.fromkeys(IdleTimes._fields, _duration)))
    if times.off_after < times.dim_after < NEVER:
        raise table.error(
            "dim_after" if "dim_after" in table else "off_after",
            f"dim_after ({times.dim_after:g} s) must not come later than off_after "
            f"({times.off_after:g} s); shorten the first or lengthen the second",
        )
    if "keyboard_off_after" in table and times.off_after < times.keyboard_off_after < NEVER:
        table.warn("keyboard_off_after", "it has no effect, as off_after comes first")
    return times
