"""The light filter and the learned curve, against light traces and simulated people."""

import math
import random
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from backlightd.core.curve import interpolate
from backlightd.core.lux import MAX_POINTS, LearnedCurve, LightFilter

DISPLAY = ((0, 15), (50, 40), (500, 65), (5000, 100))
KEYBOARD = ((0, 60), (10, 40), (200, 0))
LUX = [0, *(1.3**n / 10 for n in range(56))]


def follow(readings, start, interval=1, smoothing=3, hysteresis=20):
    """Each change that the filter makes, as (seconds, lux). The light was at `start` before."""
    light_filter, followed, changes = LightFilter(interval, smoothing, hysteresis), start, []
    for count, lux in enumerate([start] * 99 + readings, -98):
        light_filter.add(lux)
        if (change := light_filter.change_from(followed)) is not None:
            changes.append((count * interval, followed := change))
    return changes


@pytest.mark.parametrize(
    "readings",
    [
        # A shadow of 3 s can cover four readings.
        [5] * 4,
        [0],
        [90_000],
        [90_000, 0] * 20,
        ([5] * 4 + [500]) * 20,
        [random.Random(n).uniform(430, 570) for n in range(300)],
    ],
    ids=["shadow", "one dark", "one bright", "strobe", "avenue of trees", "noise"],
)
def test_what_passes_changes_nothing(readings):
    assert follow([*readings, *[500] * 20], 500) == []


def test_sunshine_takes_three_readings_and_dusk_nine_and_each_is_one_change():
    assert follow([20_000] * 60, 300) == [(3, 20_000)]
    assert follow([4] * 60, 300) == [(9, 4)]


def test_a_wild_reading_or_a_shadow_during_a_change_is_not_followed():
    assert follow([5000, 90_000, *[5000] * 20], 300) == [(3, 5000)]
    assert follow([*[200] * 5, *[1] * 4, *[200] * 20], 300) == [(9, 200)]


def test_a_slow_dusk_is_followed_downwards_only_and_to_within_the_hysteresis():
    rng = random.Random(1)
    dusk = [max(5, 2000 * 0.99**second) * rng.uniform(0.95, 1.05) for second in range(700)]
    followed = [lux for _, lux in follow(dusk, 2000)]
    assert len(followed) > 10
    assert followed == sorted(followed, reverse=True)
    assert 1 + followed[-1] <= (1 + 5) * 1.2 * 1.05


@pytest.mark.parametrize(
    ("interval", "smoothing", "to_brighten", "to_darken"),
    [(1, 0, 1, 1), (1, 10, 10, 30), (0.25, 3, 3, 9), (5, 3, 10, 30)],
)
def test_smoothing_scales_the_waits_but_one_reading_is_enough_only_at_0(
    interval, smoothing, to_brighten, to_darken
):
    assert follow([5000] * 99, 300, interval, smoothing) == [(to_brighten, 5000)]
    assert follow([5] * 99, 300, interval, smoothing) == [(to_darken, 5)]


def taught(configured, *corrections, offset=0):
    curve = LearnedCurve(configured, (), offset)
    for lux, percent in corrections:
        curve = LearnedCurve(configured, curve.corrected(lux, percent), offset)
    return curve


def liking(points, gain=1, shift=0):
    curve = [(math.log1p(lux), percent) for lux, percent in points]
    return lambda lux: min(100, max(2, interpolate(curve, math.log1p(lux)) * gain + shift))


PEOPLE = {
    "darker at night": (DISPLAY, lambda lux: 8 if lux < 10 else liking(DISPLAY)(lux)),
    "brighter at night": (DISPLAY, liking(((0, 35), *DISPLAY[1:]))),
    "saves the battery by day": (DISPLAY, liking((*DISPLAY[:2], (500, 55), (5000, 60)))),
    "brighter by day": (DISPLAY, liking((*DISPLAY[:2], (500, 90), (2000, 100)))),
    "darker everywhere": (DISPLAY, liking(DISPLAY, gain=0.6)),
    "brighter everywhere": (DISPLAY, liking(DISPLAY, shift=15)),
    "the same in any light": (DISPLAY, lambda lux: 50),
    "more contrast": (DISPLAY, liking(((0, 2), (20, 10), (300, 80), (1000, 100)))),
    "a dim keyboard": (KEYBOARD, liking(KEYBOARD, gain=0.4)),
    "a keyboard lit by day": (KEYBOARD, liking(KEYBOARD, shift=25)),
}
DAYS = {
    "office": (2, 50, 500, 5000, 300, 20, 2),
    "outdoors": (0, 30, 300, 3000, 20_000, 600, 100, 3),
    "home": (2, 150, 1000, 50),
}


def days_of_corrections(rng, configured, wanted, places, tolerance):
    """Over a fortnight, with the lux varying by 20% from day to day."""
    curve, days = taught(configured), []
    for day in range(14):
        for lux in (each * rng.uniform(0.8, 1.2) for each in places):
            if abs(curve.percent(lux) - wanted(lux)) > tolerance:
                curve = LearnedCurve(configured, curve.corrected(lux, wanted(lux)))
                days.append(day)
    return days


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("person", PEOPLE)
def test_after_the_first_day_a_person_corrects_once_at_most(person, day):
    """They put up with one key's step of error."""
    for seed in range(5):
        days = days_of_corrections(random.Random(seed), *PEOPLE[person], DAYS[day], tolerance=5)
        assert days[0] == 0
        assert sum(map(bool, days)) <= 1, (seed, days)


@pytest.mark.parametrize(("tolerance", "percent"), [(5, 94), (3, 81)])
def test_the_share_of_random_people_who_do_so_is_as_the_manual_says(tolerance, percent):
    places = (0, 1, 2, 3), (15, 30, 50), (100, 150, 200), (300, 500), (1500, 3000, 5000)
    content = 0
    for rng in map(random.Random, range(500)):
        tastes = sorted(rng.uniform(2, 100) for _ in range(5))
        wanted = liking(zip((0, 10, 100, 1000, 10_000), tastes, strict=True))
        day = [rng.choice(each) for each in (*places, (8000, 20_000))]
        content += sum(map(bool, days_of_corrections(rng, DISPLAY, wanted, day, tolerance))) <= 1
    assert content / 5 >= percent


def test_a_correction_changes_nothing_far_from_it():
    assert taught(DISPLAY, (5000, 60)).percent(50) == 40
    assert taught(DISPLAY, (2, 8)).percent(50) == 40
    assert taught(DISPLAY, (2, 8), (20_000, 80)).percent(500) == 65


def test_a_key_held_to_the_end_and_back_is_one_correction():
    earlier = (2, 8), (50, 30), (5000, 90)
    there_and_back = [*range(60, 0, -5), *range(5, 101, 5), 70]
    presses = [(500 + n % 3 * 20, percent) for n, percent in enumerate(there_and_back)]
    assert taught(DISPLAY, *earlier, *presses).points == (*earlier, presses[-1])


def test_a_point_that_was_contradicted_does_not_return_later():
    curve = taught(DISPLAY, (50, 60), (500, 30), (2, 8), (500, 70))
    assert curve.points == ((2, 8), (500, 70))


def test_points_hold_on_a_new_curve_unless_they_run_against_it():
    points = (2, 8), (500, 70)
    assert LearnedCurve(((0, 50), (100, 100)), points).points == points
    assert LearnedCurve(KEYBOARD, points).points == points[1:]


def test_the_offset_of_an_earlier_release_shifts_the_curve_and_outlives_a_correction():
    assert [taught(DISPLAY, offset=10).percent(lux) for lux in (0, 50, 5000)] == [25, 50, 100]
    assert taught(DISPLAY, (5000, 70), offset=10).percent(50) == 50


corrections = st.lists(
    st.tuples(
        st.sampled_from([0, 1e300]) | st.floats(0, 12).map(math.expm1),
        st.sampled_from([0, 100]) | st.floats(0, 100),
    ),
    min_size=1,
    max_size=60,
)


@pytest.mark.parametrize(
    ("configured", "direction"),
    [
        (DISPLAY, 1),
        (((10, 20), (20, 80), (300, 80), (400, 100)), 1),
        (KEYBOARD, -1),
        (((0, 20), (30, 60), (300, 0)), 0),
        (((0, 50),), 0),
    ],
)
@given(made=corrections, offset=st.sampled_from([0, -40, 25]))
def test_the_points_hold_exactly_and_the_curve_keeps_its_direction(
    configured, direction, made, offset
):
    curve = taught(configured, *made, offset=offset)
    assert curve.points[-1] == made[-1]
    assert len(curve.corrected(7, 7)) <= MAX_POINTS
    assert tuple((lux, curve.percent(lux)) for lux, _ in curve.points) == curve.points
    values = [curve.percent(lux) for lux in LUX]
    assert 0 <= min(values) <= max(values) <= 100
    assert min(direction * (after - before) for before, after in pairwise(values)) >= -1e-6
