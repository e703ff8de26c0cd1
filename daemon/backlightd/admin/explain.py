"""What a configuration will do, in plain words."""

import time
from collections.abc import Iterator

from backlightd.core.config import BankConfig, Config, IdleTimes, ThermalConfig
from backlightd.core.curve import Curve
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.schedule import DAY, DAY_NAMES, Period, leave_a_gap
from backlightd.sources.clock import in_force, next_change


def explain(config: Config) -> Iterator[str]:
    """One line for each rule that applies to each bank, and then the periods."""
    for bank in config.banks.values():
        for rule in (_start, _heat, _power, _ambient, _idle, _screen, _controls):
            yield from (f"{bank.name}: {line}" for line in rule(bank, config))
    for name, period in config.schedule.items():
        yield from (f"schedule {name}: {line}" for line in _period(period, config))


def _brightness(percent: float) -> str:
    return {0.0: "dark", 100.0: "full"}.get(percent, f"{percent:g}%")


def _duration(seconds: float) -> str:
    if seconds >= 120:
        return f"{seconds / 60:.3g} min" if seconds < 7200 else f"{seconds / 3600:.3g} h"
    return f"{seconds:g} s" if seconds >= 1 else f"{seconds * 1000:g} ms"


def _curve(curve: Curve, unit: str) -> list[str]:
    if len(curve) == 1:
        return [f"{_brightness(curve[0][1])} at any reading"]
    words = ["up to", *["at"] * (len(curve) - 2), "from"]
    return [f"{_brightness(y)} {w} {x:g} {unit}" for (x, y), w in zip(curve, words, strict=True)]


def _start(bank: BankConfig, config: Config) -> Iterator[str]:
    ambient = config.ambient_for(bank.name)
    adopts = config.chips[bank.chip].is_adoptable and not bank.has_default
    if adopts and not (ambient and ambient.asks_for_a_brightness(bank)):
        first = "keeps its present brightness at the first start, if it is lit"
    elif ambient:
        first = "follows ambient light from the first start"
    else:
        first = f"is {_brightness(bank.default)} at the first start"
    yield f"{first}; later starts restore the saved brightness"
    output = config.chips[bank.chip].circuit.outputs[bank.output]
    if output.min_usable > 1 or output.max_usable is not None:
        yield f"uses the levels from {output.min_usable} to {output.max_usable or 'the highest'}"
    if output.inverted:
        yield "is inverted, so the device is brightest at 0"


def _heat(bank: BankConfig, config: Config) -> Iterator[str]:
    for thermal in config.thermal.values():
        if bank.name in thermal.banks:
            limits = ", ".join(_heat_limits(thermal))
            yield f"{limits} ({thermal.sensor}, read every {_duration(thermal.interval)})"


def _heat_limits(thermal: ThermalConfig) -> Iterator[str]:
    if any(ceiling < 100 for _, ceiling in thermal.curve):
        yield from _curve(thermal.curve, "C")
    elif thermal.critical is None and not thermal.ambient:
        yield "full at any temperature"
    if thermal.critical is not None:
        yield f"dark at {thermal.critical:g} C"
    if thermal.ambient:
        yield "dimmed as needed to keep the chip under its junction limit"


def _power(bank: BankConfig, config: Config) -> Iterator[str]:
    if bank.role is Role.INDICATOR:
        return
    power = config.power
    ceilings = ((power.battery, "on battery"), (power.battery_low, "on a low battery"))
    limits = [f"{_at_most(ceiling)} {when}" for ceiling, when in ceilings if ceiling < 100]
    if power.lid:
        limits.append("dark while the lid is closed")
    if limits:
        yield ", ".join(limits)
    if power.separate_levels:
        yield "remembers one brightness for mains power and one for battery"


def _at_most(ceiling: float) -> str:
    return f"at most {ceiling:g}%" if ceiling else "dark"


def _ambient(bank: BankConfig, config: Config) -> Iterator[str]:
    if ambient := config.ambient_for(bank.name):
        points = ", ".join(_curve(ambient.curve, "lx"))
        yield f"{points} ({ambient.sensor}, read every {_duration(ambient.interval)})"


def _idle(bank: BankConfig, config: Config) -> Iterator[str]:
    if (idle := config.idle) is None or bank.name not in idle.banks:
        return
    yield f"when idle, {_idle_stages(bank, idle.on_mains)}"
    if idle.on_battery != idle.on_mains:
        yield f"when idle on battery, {_idle_stages(bank, idle.on_battery)}"
    if idle.presence is not None:
        level = "low" if idle.presence_active_low else "high"
        yield f"not idle while the line {idle.presence} is {level}"
    if idle.swallow_wake and bank.role is Role.DISPLAY:
        yield "applications do not get the touch or key that wakes it from dark"


def _idle_stages(bank: BankConfig, times: IdleTimes) -> str:
    off = min(times.off_after, times.keyboard_off_after if bank.role is Role.KEYBOARD else NEVER)
    stages = []
    if bank.dim == 0:
        off = min(off, times.dim_after)
    if times.dim_after < off:
        stages.append(f"{_at_most(bank.dim)} after {_duration(times.dim_after)}")
    if off < NEVER:
        stages.append(f"dark after {_duration(off)}")
    return ", ".join(stages) or "stays lit until `backlightctl idle`"


def _screen(bank: BankConfig, config: Config) -> Iterator[str]:
    if bank.screen is not None:
        yield f"dark while the screen on {bank.screen} is off"


def _period(period: Period, config: Config) -> Iterator[str]:
    days = ", ".join(DAY_NAMES[day] for day in sorted(period.days))
    hours = f"from {_clock(period.start)} to {_clock(period.end)}"
    overnight = " the next day" if period.end < period.start else ""
    yield f"{'every day' if len(period.days) == 7 else f'on {days}'} {hours}{overnight}"
    for bank in config.banks.values():
        if bank.name in period.banks:
            effects = ", ".join(_period_effects(period, bank, config))
            yield f"{bank.name} {effects or 'is left alone'}"
    now = int(time.time())
    if not leave_a_gap([period]):
        yield "always in force"
    elif in_force([period], now):
        end = next_change(period, now)
        yield f"in force until {_date(end)}; next starts {_date(next_change(period, end))}"
    else:
        yield f"next starts {_date(next_change(period, now))}"


def _period_effects(period: Period, bank: BankConfig, config: Config) -> Iterator[str]:
    if period.ceiling < 100:
        yield f"is {_at_most(period.ceiling)}"
    for verb, seconds in (("dim", period.dim_after), ("go dark", period.off_after)):
        if seconds is None or bank.role is Role.INDICATOR:
            continue
        if seconds < NEVER:
            yield f"will {verb} after {_duration(seconds)} without activity"
        elif verb == "go dark" and _has_keyboard_time(bank, config):
            yield "will go dark only by `keyboard_off_after`"
        else:
            yield f"will not {verb} when idle"


def _has_keyboard_time(bank: BankConfig, config: Config) -> bool:
    if (idle := config.idle) is None or bank.name not in idle.banks:
        return False
    shortest = min(idle.on_mains.keyboard_off_after, idle.on_battery.keyboard_off_after)
    return bank.role is Role.KEYBOARD and shortest < NEVER


def _clock(seconds: int) -> str:
    text = time.strftime("%H:%M:%S", time.gmtime(seconds)) if seconds < DAY else "24:00:00"
    return text.removesuffix(":00")


def _date(instant: int) -> str:
    return time.strftime("%A %Y-%m-%d at %H:%M:%S %Z", time.localtime(instant)).replace(":00 ", " ")


def _controls(bank: BankConfig, config: Config) -> Iterator[str]:
    floor = f" down to {bank.floor:g}%" if bank.floor else ""
    fade = f"fades take {_duration(bank.fade_ms / 1000)}" if bank.fade_ms else "no fades"
    yield f"steps of {bank.step:g}%{floor}, {fade}"
    if (keys := config.keys) is not None:
        if bank.name == keys.display:
            yield "the brightness keys control it"
        if bank.name == keys.keyboard:
            yield "the keyboard-light keys control it"
