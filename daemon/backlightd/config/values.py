"""Single values, as people type them. A reader's ValueError says how to fix the value."""

import re
from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from itertools import pairwise

from backlightd.config.syntax import UNDECODED
from backlightd.core.curve import Curve
from backlightd.core.fade import MAX_FADE_MS, NEVER
from backlightd.core.schedule import DAY
from backlightd.spelling import suggestion

_DECIMAL = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_PREFIXES = {"": 1, "r": 1, "k": 1e3, "m": 1e6}
PERCENT = {"%": 1.0}
VOLTS = {"v": 1.0, "mv": 1e-3}
MILLISECONDS = {
    unit: milliseconds
    for milliseconds, units in (
        (1.0, "ms msec msecs millisecond milliseconds"),
        (1e3, "s sec secs second seconds"),
        (60e3, "min m mins minute minutes"),
        (3600e3, "h hr hrs hour hours"),
    )
    for unit in units.split()
}
SECONDS = {unit: milliseconds / 1000 for unit, milliseconds in MILLISECONDS.items()}
CELSIUS = {"c": 1.0, "°c": 1.0, "°": 1.0, f"{UNDECODED}c": 1.0}
MAX_KERNEL_LEVEL = 2**31 - 1
_HERTZ = {"hz": 1.0, "k": 1e3, "khz": 1e3, "mhz": 1e6}
_UNIT_NAMES = {"%": "percent", "v": "volts", "mv": "millivolts", "c": "degrees Celsius"}
_UNIT_NAMES |= {"s": "seconds", "ms": "milliseconds"}


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("expected some text in quotes")
    if UNDECODED in value:
        raise ValueError("it has characters in an unknown code page; save the file as UTF-8")
    if not value.strip().isprintable():
        raise ValueError("it has control characters; remove them")
    return value.strip()


def one_of(choices: Iterable[str]) -> Callable[[object], str]:
    by_lower = {choice.lower(): choice for choice in choices}

    def read(value: object) -> str:
        word = text(value)
        if word.lower() not in by_lower:
            raise ValueError(f"not known; {suggestion(word, by_lower.values())}")
        return by_lower[word.lower()]

    return read


def member_of(choices: type[StrEnum]) -> Callable[[object], StrEnum]:
    return lambda value: choices(one_of(choices)(value))


def names(value: object) -> tuple[str, ...]:
    """A list, or one name alone."""
    if value == []:
        raise ValueError("name at least one, or remove this key")
    return tuple(map(text, value if isinstance(value, list) else [value]))


def some_of(choices: Iterable[str]) -> Callable[[object], frozenset[str]]:
    return lambda value: frozenset(map(one_of(choices), names(value)))


def as_written(value: object) -> object:
    """For a key that can be read only together with others."""
    return value


def is_active_low(value: object) -> bool:
    high, low = ("normal", "active-high"), ("inversed", "inverted", "active-low")
    return one_of(high + low)(value) in low


def boolean(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError("write true or false")
    return word in ("true", "yes", "on", "1")


def _compact(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        advice = ', or a time such as "5min"' if hasattr(value, "minute") else ""
        raise ValueError(f"expected a number{advice}")
    # A space may group thousands or stand before a unit, but "16 9" is not 169.
    grouped = re.sub(r"(?<=\d)[\s_'](?=\d{3}(?!\d))", "", str(value))
    return re.sub(r"(?<!\d)\s|\s(?!\d)", "", grouped).lower().replace("\u2212", "-")


def _decimal(digits: str, unit: str = "", marks: str = ",") -> float:
    """`marks` are those that might be grouping thousands."""
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{marks}]\d{{3}}", digits):
        whole, fraction = digits.replace(",", ".").split(".")
        decimal = float(f"{whole}.{fraction}")
        raise ValueError(f"ambiguous: write {whole}{fraction}{unit} or {decimal:g}{unit}")
    return float(digits.replace(",", "."))


def unitless(value: object) -> float | None:
    """The number, if it was written with no unit."""
    try:
        return _quantity(value, {})
    except ValueError:
        return None


def _quantity(value: object, units: Mapping[str, float]) -> float | None:
    word = _compact(value)
    if match := re.fullmatch(rf"({_DECIMAL})(e[+-]?\d+)?(\D*)", word):
        scale = units.get(match[3]) if match[3] else 1.0
        return scale and _decimal(match[1], match[3]) * float(f"1{match[2] or ''}") * scale
    # A duration may have several parts: "1min 30s".
    if "s" in units and re.fullmatch(r"(?:\d{1,9}[a-z]+){2,4}", word):
        parts = re.findall(r"(\d+)([a-z]+)", word)
        if all(unit in units for _, unit in parts):
            return sum(int(count) * units[unit] for count, unit in parts)
    return None


def time_with_unit(value: str) -> float:
    """In seconds. This is for a command line, where no key says what a bare number means."""
    seconds = _quantity(value, SECONDS)
    if seconds is None or seconds < 0 or unitless(value):
        raise ValueError("needs a unit of time, as in 2s or 500ms")
    return seconds


def _range(low: float, high: float, units: Mapping[str, float]) -> str:
    unit = next((unit for unit, scale in units.items() if scale == 1), "")
    return f"from {low:.10g} to {high:.10g} {_UNIT_NAMES.get(unit, unit)}".strip()


def _other_unit(value: object, units: Mapping[str, float], fits: Callable[[float], bool]) -> str:
    """A hint for a number that would fit if it were in thousandths or thousands of the unit."""
    if (bare := unitless(value)) is not None:
        for unit, scale in units.items():
            if scale in (1e-3, 1e3) and fits(bare * scale):
                name = _UNIT_NAMES.get(unit, unit)
                return f', or "{bare:.10g}{unit}" if you mean {name}'
        if "%" in units and 0 < bare < 1 and fits(100 * bare):
            return f", not a fraction: {100 * bare:g} for {100 * bare:g}%"
    return ""


def number(
    low: float, high: float, units: Mapping[str, float] | None = None
) -> Callable[[object], float]:
    known = units or {}

    def read(value: object) -> float:
        result = _quantity(value, known)
        if result is None:
            example = ', or a time such as "500ms" or "2min"' if "s" in known else ""
            raise ValueError(f"expected a number {_range(low, high, known)}{example}")
        if not low <= result <= high:
            hint = _other_unit(value, known, lambda other: low <= other <= high)
            raise ValueError(f"out of range; write a number {_range(low, high, known)}{hint}")
        return result

    return read


def integer(
    low: int, high: int, units: Mapping[str, float] | None = None
) -> Callable[[object], int]:
    def read(value: object) -> int:
        result = round(number(low, high, units)(value), 6)
        if not result.is_integer():
            hint = _other_unit(value, units or {}, lambda other: 1 <= other <= high)
            raise ValueError(f"expected a whole number {_range(low, high, units or {})}{hint}")
        return int(result)

    return read


percent = number(0, 100, PERCENT)
fade_ms = integer(0, MAX_FADE_MS, MILLISECONDS)


def idle_time(value: object) -> float:
    if value is False or str(value).strip().lower() in ("never", "off"):
        return NEVER
    seconds = number(0, DAY, SECONDS)(value)
    if 0 < seconds < 0.05:
        raise ValueError('too short; write 0.05 seconds or more, or "never"')
    return seconds or NEVER


def interval_or_zero(value: object) -> float:
    seconds = number(0, DAY, SECONDS)(value)
    if 0 < seconds < 0.01:
        raise ValueError("too short; write 0.01 or more, or 0 for never")
    return seconds


def hertz(value: object) -> float:
    try:
        # At 1 MHz each of the 1000 levels is one nanosecond, the kernel's unit.
        return number(1, 1e6, _HERTZ)(value)
    except ValueError as error:
        raise ValueError(f'{error}; it is in hertz, such as 1000 or "20 kHz"') from None


def is_millidegrees(value: object) -> bool:
    return abs(unitless(value) or 0) >= 1000


def celsius(low: float, high: float) -> Callable[[object], float]:
    """A number in the thousands can only have been copied from sysfs, which uses millidegrees."""
    degrees = number(low, high, CELSIUS)
    return lambda value: degrees((unitless(value) or 0) / 1000 if is_millidegrees(value) else value)


def ohms(value: object) -> float:
    # Lower-casing turns both the ohm sign and capital omega into small omega.
    word = re.sub(f"(ohms?|\u03c9|{UNDECODED}+)$", "", _compact(value))
    if match := re.fullmatch(r"(\d+)([rkm])(\d+)", word):
        result = float(f"{match[1]}.{match[3]}") * _PREFIXES[match[2]]
    elif match := re.fullmatch(rf"({_DECIMAL})([rkm]?)", word):
        marks = "," if match[2] or not isinstance(value, str) else ".,"
        try:
            result = _decimal(match[1], marks=marks) * _PREFIXES[match[2]]
        except ValueError:
            thousands = float(match[1].replace(",", "."))
            raise ValueError(f'ambiguous; if it is in kilohms, write "{thousands:g}k"') from None
    else:
        raise ValueError('expected a resistance, such as "16.9k" or 16900')
    if 1 <= result < 1000:
        raise ValueError(f'{result:g} ohms is far too low; did you mean "{result:g}k"?')
    if not 1000 <= result <= 1e6:
        raise ValueError('out of range; write a resistance from "1k" to "1M"')
    return round(result, 6)


def curve(read_x: Callable[[object], float], example: str) -> Callable[[object], Curve]:
    def read(value: object) -> Curve:
        rows = value if isinstance(value, list) else []
        if not rows or not all(isinstance(row, list) and len(row) == 2 for row in rows):
            raise ValueError(f"expected a list of pairs, such as {example}")
        try:
            points = tuple(sorted((read_x(x), percent(y)) for x, y in rows))
        except ValueError as error:
            raise ValueError(f"{error}. The percent comes second, as in {example}") from None
        for (x0, _), (x1, _) in pairwise(points):
            if x0 == x1:
                raise ValueError(f"two points are at {x0:g}; remove one")
        return points

    return read


def falling_curve(read_x: Callable[[object], float], example: str) -> Callable[[object], Curve]:
    def read(value: object) -> Curve:
        points = curve(read_x, example)(value)
        if any(hotter > cooler for (_, cooler), (_, hotter) in pairwise(points)):
            raise ValueError(f"the ceiling must fall as it gets hotter, as in {example}")
        return points

    return read


def matching(pattern: str, expected: str) -> Callable[[object], str]:
    """Keywords in the pattern's group `word` may be in any case."""

    def read(value: object) -> str:
        match = re.fullmatch(pattern, text(value), re.IGNORECASE)
        if match is None:
            raise ValueError(f"expected {expected}")
        word = match.groupdict().get("word") or ""
        return word.lower() + match[0][len(word) :].strip()

    return read
