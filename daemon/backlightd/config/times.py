"""Readers of times of day and days of the week, as people type them."""

import re

from backlightd.config import values
from backlightd.core.schedule import DAY, DAY_NAMES

_WORDS = {"midnight": "0:00", "noon": "12:00"}
_CLOCK = r"([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.?m\.?)?"
_EXPECTED = 'write a time of day in quotes, such as "22:00", "6:30:15" or "10pm"'


def time_of_day(value: object) -> int:
    """In seconds after midnight. "24:00" is the end of the day."""
    # TOML's own times print as 22:00:00. Some locales put a narrow space before "pm".
    word = " ".join(str(value).lower().split())
    if (match := re.fullmatch(_CLOCK, _WORDS.get(word, word))) is None:
        raise ValueError(_EXPECTED)
    hours, minutes, seconds = (int(each or 0) for each in match.groups()[:3])
    if half := match[4]:
        if not 1 <= hours <= 12:
            raise ValueError(f"with {half}m the hour is from 1 to 12; {_EXPECTED}")
        hours = hours % 12 + (12 if half == "p" else 0)
    elif match[2] is None:
        raise ValueError(f"ambiguous, with neither minutes nor am or pm; {_EXPECTED}")
    if (result := 3600 * hours + 60 * minutes + seconds) > DAY:
        raise ValueError(f"a day ends at 24:00; {_EXPECTED}")
    return result


def start_of_period(value: object) -> int:
    if (seconds := time_of_day(value)) == DAY:
        raise ValueError('ambiguous, as it belongs to two days; write "0:00"')
    return seconds


def _day(word: str) -> int:
    found = [day for day, name in enumerate(DAY_NAMES) if name.lower().startswith(word)]
    if len(found) == 1:
        return found[0]
    problem = "is ambiguous" if word and (found or word.isdecimal()) else "is not a day"
    raise ValueError(f'"{word}" {problem}; write names or ranges, such as ["mon-fri", "sunday"]')


def days(value: object) -> frozenset[int]:
    """Monday is 0. A range may pass the end of the week, as "fri-mon" does."""
    if value == []:
        raise ValueError("name at least one day, or remove this key")
    found = set()
    for item in ",".join(map(str, value if isinstance(value, list) else [value])).split(","):
        words = re.split(r"-|\u2013|\.\.| to ", item.lower(), maxsplit=1)
        first, last = _day(words[0].strip()), _day(words[-1].strip())
        found |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return frozenset(found)


def ceiling(value: object) -> float:
    if not (percent := values.percent(value)):
        raise ValueError(
            'it must be above 0; to go dark, write off_after = "20s", which a touch can undo'
        )
    return percent


def idle_time(value: object) -> float:
    if re.fullmatch(r"[0.,]+ ?[a-z]*", str(value).strip().lower()):
        raise ValueError('ambiguous; write "1s" for at once, or "never"')
    return values.idle_time(value)
