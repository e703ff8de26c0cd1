"""Reading a [schedule] table, and when its period is in force. zoneinfo gives the instants."""

import re
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from backlightd.config.document import ConfigError
from backlightd.config.load import load
from backlightd.core.schedule import DAY, Period, leave_a_gap
from backlightd.sources.clock import in_force, next_boundary, next_change
from support.boards import board
from support.clock import local_zone


@pytest.fixture
def read(tmp_path):
    def read(start='"22:00"', end='"06:30"', more="ceiling = 15"):
        path = tmp_path / "board.toml"
        path.write_text(board(extra=f"[schedule.night]\nfrom = {start}\nto = {end}\n{more}"))
        return load(str(path))

    return read


@pytest.mark.parametrize(
    ("typed", "clock"),
    [
        ('"7:00"', (7, 0, 0)),
        ('"07:05:09"', (7, 5, 9)),
        ("22:15:30", (22, 15, 30)),
        ('"10pm"', (22, 0, 0)),
        ('" 10:30 P.M. "', (22, 30, 0)),
        ('"10:30\u202fpm"', (22, 30, 0)),
        ('"12am"', (0, 0, 0)),
        ('"12:30am"', (0, 30, 0)),
        ('"12pm"', (12, 0, 0)),
        ('"Noon"', (12, 0, 0)),
        ('"midnight"', (0, 0, 0)),
    ],
)
def test_times_of_day(read, typed, clock):
    hours, minutes, seconds = clock
    assert read(typed).schedule["night"].start == 3600 * hours + 60 * minutes + seconds


@pytest.mark.parametrize(
    ("typed", "days"),
    [
        ('["mon", "Tuesday"]', {0, 1}),
        ('"sun"', {6}),
        ('"mon-fri"', {0, 1, 2, 3, 4}),
        ('["Friday \u2013 Monday", "wed"]', {4, 5, 6, 0, 2}),
        ('"sat..sun"', {5, 6}),
        ('"tues to thurs, sat"', {1, 2, 3, 5}),
    ],
)
def test_days(read, typed, days):
    assert read(more=f"days = {typed}").schedule["night"].days == days


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"start": "22"}, "from = 22: ambiguous"),
        ({"start": '"7"'}, "ambiguous"),
        ({"start": "22.3"}, "write a time of day"),
        ({"start": "2200"}, "write a time of day"),
        ({"start": '"22:60"'}, "write a time of day"),
        ({"start": '"22:00Z"'}, "write a time of day"),
        ({"start": "2026-01-01T22:00:00"}, "write a time of day"),
        ({"start": '"13pm"'}, "from 1 to 12"),
        ({"start": '"24:00"'}, 'write "0:00"'),
        ({"end": '"24:01"'}, "a day ends at 24:00"),
        ({"end": '"10pm"'}, 'a whole day is "0:00" to "24:00"'),
        ({"more": "days = [1, 2]"}, '"1" is ambiguous'),
        ({"more": 'days = ["s"]'}, '"s" is ambiguous'),
        ({"more": 'days = "weekend"'}, '"weekend" is not a day'),
        ({"more": 'days = "mon-"'}, '"" is not a day'),
        ({"more": "days = []"}, "at least one day"),
        ({"more": "ceiling = 0"}, "to go dark, write off_after"),
        ({"more": "off_after = 0"}, "ambiguous"),
        ({"more": 'off_after = "0s"'}, "ambiguous"),
        ({"more": 'dim_after = "1min"\noff_after = "20s"'}, "must not come later"),
        ({"more": "brightness = 15"}, "did you mean ceiling?"),
        ({"more": 'banks = ["dispaly"]'}, "did you mean display?"),
    ],
)
def test_a_mistake_gets_one_message(read, setting, words):
    with pytest.raises(ConfigError, match=re.escape(words)) as caught:
        read(**setting)
    assert len(caught.value.mistakes) == 1


def test_a_bare_time_without_seconds_is_taken_where_toml_allows_it(read):
    if sys.version_info >= (3, 15):
        assert read(start="22:00").schedule == read(start='"22:00"').schedule
    else:
        with pytest.raises(ConfigError, match='put the value in quotes: from = "22:00"') as caught:
            read(start="22:00")
        assert len(caught.value.mistakes) == 1


def test_a_period_that_does_nothing_is_a_warning(read):
    (warning,) = read(more="").warnings
    assert "it changes nothing" in warning


def period(start_hour, end_hour, days=range(7)):
    start, end = int(3600 * start_hour), int(3600 * end_hour)
    return Period("p", start, end, frozenset(days), frozenset(), 15, None, None)


# In 2026 Berlin's clocks go from 02:00 to 03:00 on 29 March, and from 03:00 to 02:00 on 25 October.
# Lord Howe's go back half an hour, from 02:00 on 5 April. Samoa left out Friday 30 December 2011.
@pytest.mark.parametrize(
    ("zone", "hours", "since", "changes"),
    [
        ("UTC", (22, 6.5, [6]), "2026-06-01T06:00", ["Mon 06:30", "Sun 22:00", "Mon 06:30"]),
        ("UTC", (0, 24, [4, 5]), "2040-06-04T06:00", ["Fri 00:00", "Sun 00:00", "Fri 00:00"]),
        ("Europe/Berlin", (22, 6.5), "2026-03-28T12:00", ["Sat 22:00", "Sun 06:30", "Sun 22:00"]),
        ("Europe/Berlin", (22, 6.5), "2026-10-24T12:00", ["Sat 22:00", "Sun 06:30", "Sun 22:00"]),
        ("Europe/Berlin", (2.5, 6), "2026-03-28T12:00", ["Sun 03:00", "Sun 06:00", "Mon 02:30"]),
        ("Europe/Berlin", (22, 2.5), "2026-03-28T23:00", ["Sun 03:00", "Sun 22:00"]),
        ("Europe/Berlin", (2, 2.5), "2026-03-28T12:00", ["Mon 02:00"]),
        ("Europe/Berlin", (22, 2.5), "2026-10-24T23:00", ["Sun 02:30", "Sun 02:00", "Sun 02:30"]),
        ("Europe/Berlin", (22, 3), "2026-10-24T23:00", ["Sun 03:00", "Sun 22:00"]),
        ("Australia/Lord_Howe", (22, 6), "2026-04-04T23:00", ["Sun 06:00"]),
        ("Pacific/Apia", (8, 9), "2011-12-29T12:00", ["Sat 08:00"]),
    ],
)
def test_a_period_follows_the_local_clock(zone, hours, since, changes):
    instant = int(datetime.fromisoformat(since).replace(tzinfo=ZoneInfo(zone)).timestamp())
    with local_zone(zone):
        for expected in changes:
            instant = next_change(period(*hours), instant)
            assert f"{datetime.fromtimestamp(instant, ZoneInfo(zone)):%a %H:%M}" == expected


half_hours = st.integers(0, 47).map(lambda count: count / 2)
# The days before Berlin's two changes in 2026.
instants = st.sampled_from([1_774_600_000, 1_792_750_000]).flatmap(
    lambda first: st.integers(first, first + 2 * DAY)
)


@given(half_hours, half_hours, st.sets(st.integers(0, 6), min_size=1), instants)
def test_nothing_changes_while_it_sleeps(start, end, days, instant):
    periods = [period(start, end, days)]
    with local_zone("Europe/Berlin"):
        wake = next_boundary(periods, instant)
        assert wake > instant
        seen = {in_force(periods, each) for each in [*range(instant, wake, 900), wake - 1]}
    assert len(seen) == 1


def test_periods_that_cover_the_week_leave_no_gap():
    assert not leave_a_gap([period(0, 24)])
    assert not leave_a_gap([period(22, 7), period(6, 22)])
    assert leave_a_gap([period(22, 6), period(6, 22, range(6))])
