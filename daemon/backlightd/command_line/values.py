"""Values as people type them. Each reader raises ArgumentTypeError, saying what it expects."""

import re
from argparse import ArgumentTypeError

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_HOUR_MS = 3_600_000
_MAX_U32 = 0xFFFFFFFF

# A percent, and whether it is to be added to the present brightness.
Brightness = tuple[float, bool]


def starts_like_a_number(text: str) -> bool:
    return text.strip().lstrip("+-.,")[:1].isdecimal()


def _float(digits: str) -> float:
    return float(digits.replace(",", "."))


def _change(text: str, expected: str, too_large: str = "") -> Brightness:
    text = text.strip()
    match = re.fullmatch(rf"([+-]?){_NUMBER}\s*%?([+-]?)", text)
    if match is None or (match[1] and match[3]):
        raise ArgumentTypeError(f"{text!r} is not a brightness; write {expected}")
    if _float(match[2]) > 100:
        raise ArgumentTypeError(
            f"{text} is out of range: brightness is a percent, from 0 to 100{too_large}"
        )
    sign = match[1] or match[3]
    return _float(sign + match[2]), bool(sign)


def is_brightness(text: str) -> bool:
    return starts_like_a_number(text) or text.lower() in ("max", "min")


def brightness(text: str) -> Brightness | None:
    """None stands for `min`, which depends on the bank."""
    if text.lower() in ("max", "min"):
        return (100.0, False) if text.lower() == "max" else None
    if is_auto_action(text):
        raise ArgumentTypeError(f"{text!r} is not a brightness; did you mean the command {text}?")
    if re.fullmatch(rf"{_NUMBER}(m?s|sec|min)", text):
        raise ArgumentTypeError(f"{text!r} is not a brightness; did you mean --fade {text}?")
    level = f"; to set a hardware level, use --level {text if text.isdecimal() else 'N'}"
    return _change(text, "40, 40%, +10, -10, 10%-, max or min", level)


def percent(text: str) -> float:
    value, signed = _change(text, "40 or 40%")
    if signed:
        raise ArgumentTypeError(f"{text.strip()!r} must be 0 to 100, without a sign")
    return value


def milliseconds(text: str) -> int:
    from backlightd.config.values import time_with_unit

    text = text.strip()
    try:
        ms = 1000 * time_with_unit(text)
    except ValueError as error:
        raise ArgumentTypeError(f"{text!r}: {error}") from None
    if not ms <= _HOUR_MS:
        raise ArgumentTypeError(f"{text} is too long: the limit is an hour")
    return round(ms)


def is_point(text: str) -> bool:
    return starts_like_a_number(text) and ":" in text


def point(text: str) -> tuple[float, int]:
    level, colon, time = text.partition(":")
    if not colon:
        raise ArgumentTypeError(f"{text.strip()!r} is not PERCENT:TIME, as in 100:500ms")
    return percent(level), milliseconds(time)


def count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text) or int(text) > _MAX_U32:
        raise ArgumentTypeError(f"{text.strip()!r} is not a whole number from 0 to {_MAX_U32}")
    return int(text)


def is_auto_action(text: str) -> bool:
    return text.lower() in ("on", "off", "reset")


def auto_action(text: str) -> str:
    if not is_auto_action(text):
        raise ArgumentTypeError(f"{text.strip()!r} is not on, off or reset")
    return text.lower()


def name(text: str) -> str:
    if not text.isprintable():
        raise ArgumentTypeError(f"{text!r} has characters that cannot be printed")
    return text
