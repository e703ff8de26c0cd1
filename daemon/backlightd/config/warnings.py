"""Warnings for values that are valid, but probably not what the writer meant.

Each takes a value as it is written, and gives the warning or None. A value that is written with
its unit, such as "0.5%" or "5min", is taken at its word.
"""

import re
from collections.abc import Callable
from itertools import pairwise

from backlightd.chips.driver import ChipConfig
from backlightd.config.values import hertz, is_millidegrees, percent, unitless
from backlightd.core.curve import Curve
from backlightd.core.intent import Role

_Pairs = list[list[object]]
_ROLE_HINTS = (
    (Role.KEYBOARD, r"\bkeys?\b|keyboard|keypad|kbd|button"),
    (Role.INDICATOR, r"indicator|\bstatus|notif|\b(?:red|green|blue|amber)\b|(?:caps|num)lock"),
)
_ROOM_C = 30
# Few parts are rated for more, while 60 C is 140 F.
_HOTTEST_LIKELY_C = 125
# Below the first, most people see the flicker. Above the second, few LED drivers can follow.
_USUAL_HERTZ = (100, 100_000)


def seconds_over(longest: float) -> Callable[[object], str | None]:
    def warning(written: object) -> str | None:
        if (value := unitless(written) or 0) <= longest:
            return None
        return (
            f"this is in seconds, so it means {value / 60:.0f} min; "
            f'write "{value:g}ms" for milliseconds, or "{value:g}s" to keep it'
        )

    return warning


def idle_time(shortest: float) -> Callable[[object], str | None]:
    def warning(written: object) -> str | None:
        if 0 < (value := unitless(written) or 0) < shortest:
            return (
                "this is in seconds, which is very soon; "
                f'write "{value:g}min" for minutes, or "{value:g}s" to keep it'
            )
        # 1800 and 3600 are likely to be seconds, and 2000 and 2500 are not.
        return seconds_over(999 if value % 500 == 0 else 3600)(written)

    return warning


def fade(written: object) -> str | None:
    if 0 < (value := unitless(written) or 0) <= 10:
        return (
            "this is in milliseconds, which is too short to see; "
            f'write "{value:g}s" for seconds, or 0 for no fade'
        )
    if value > 60_000:
        return (
            f"this is in milliseconds, so it means {value / 60_000:.0f} min; "
            f'write "{value / 1000:g}s" if that is right'
        )
    return None


def fraction_or_one(written: object) -> str | None:
    if not 0 < (value := unitless(written) or 0) <= 1:
        return None
    return (
        f"this is a percent, not a fraction; write {100 * value:g} for {100 * value:g}%, "
        f'or "{value:g}%" to keep it'
    )


def fraction(written: object) -> str | None:
    """For a key where 1% is a likely value."""
    return None if unitless(written) == 1 else fraction_or_one(written)


def fractions_in_curve(pairs: _Pairs) -> str | None:
    percents = [unitless(percent) for _, percent in pairs]
    are_all_small = any(percents) and all(each is not None and each <= 1 for each in percents)
    if not are_all_small and not any(map(fraction, percents)):
        return None
    advice = 'write 30 for 30%, or "0.3%" if that is meant'
    return f"the second of each pair is a percent, not a fraction; {advice}"


def gamma(written: object) -> str | None:
    if 0 < (value := unitless(written) or 0) < 1:
        return f"below 1, most steps look alike; did you mean {1 / value:.2g}?"
    return None


def frequency(written: object) -> str | None:
    if (value := hertz(written)) < _USUAL_HERTZ[0]:
        return f'{value:g} Hz flickers visibly; for kilohertz, write "{value:g} kHz"'
    if value > _USUAL_HERTZ[1]:
        return (
            f"few LED drivers can follow {value / 1000:g} kHz; "
            f"if this is a period in nanoseconds, write {1e9 / value:.0f}"
        )
    return None


def address_as_bus(written: object, chip: ChipConfig) -> str | None:
    if not chip.address or written != chip.address:
        return None
    return (
        f"{chip.address:#04x} is the chip's address; write the adapter's number, "
        f'as in /dev/i2c-1, or "{chip.place}" to keep it'
    )


def missing_role(names: str) -> str | None:
    """`names` are those of a bank and of its kernel device."""
    for role, hint in _ROLE_HINTS:
        if re.search(hint, names.lower().replace("_", " ")):
            return (
                "missing, so this bank is a display, which is lit at every boot; "
                f'add role = "{role}", or role = "display" to keep that'
            )
    return None


def celsius(*written: object) -> str | None:
    if any(map(is_millidegrees, written)):
        return "taken as millidegrees; write degrees Celsius, such as 60 for 60000"
    if any((unitless(each) or 0) > _HOTTEST_LIKELY_C for each in written):
        return "this is in degrees Celsius, and very hot; is it in Fahrenheit?"
    return None


def critical(written: object) -> str | None:
    if (value := unitless(written)) is not None and value <= _ROOM_C:
        return "this is in degrees Celsius, so a warm room will turn the light off"
    return celsius(written)


def thermal_curve(pairs: _Pairs) -> str | None:
    if warning := celsius(*(degrees for degrees, _ in pairs)) or fractions_in_curve(pairs):
        return warning
    points = [(x, percent(y)) for degrees, y in pairs if (x := unitless(degrees)) is not None]
    if len(points) < len(pairs):
        return None
    (_, highest), (hottest, lowest) = min(points), max(points)
    # A curve normally starts at a ceiling of 100, and is written from cool to hot.
    is_backwards = len(points) > 1 and points[0][0] == hottest
    if highest < 100 and (hottest == 100 or is_backwards):
        swapped = ", ".join(f"[{y:g}, {x:g}]" for x, y in sorted(points, reverse=True))
        return (
            f"this never allows more than {highest:g}%; each pair is [degrees, percent], "
            f"so did you mean [{swapped}]?"
        )
    if hottest <= _ROOM_C and lowest < 100:
        return (
            f"this limits the light to {lowest:g}% in a warm room; each pair is [degrees, percent]"
        )
    return None


def display_curve(pairs: _Pairs, curve: Curve) -> str | None:
    """For an ambient curve that a display follows. A keyboard's may well fall."""
    if fractions_in_curve(pairs):
        return None
    if any(brighter < darker for (_, darker), (_, brighter) in pairwise(curve)):
        return "the display dims as the room gets brighter; each pair is [lux, percent]"
    if curve[0][1] == 0 and curve[0][0] > 0:
        return f"the display goes out below {curve[0][0]:g} lx; each pair is [lux, percent]"
    return None
