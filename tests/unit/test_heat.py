"""From a sensor's readings to a ceiling. A reading is a temperature, a tuple of them, or None."""

import random

import pytest

from backlightd.core.config import ThermalConfig
from backlightd.core.readings import Temperatures
from backlightd.policy.heat import Heat, after_reading
from support.records import record

CURVE = ((60, 100), (80, 30))


def ceilings_for(readings, curve=CURVE):
    config = record(ThermalConfig, "thermal", name="board", curve=curve, critical=90)
    heat, ceilings = Heat(""), []
    for each in readings:
        channels = each if isinstance(each, tuple) else () if each is None else (each,)
        heat = after_reading(config, heat, Temperatures(dict(enumerate(channels))))
        ceilings.append(heat.ceiling)
    return ceilings


@pytest.mark.parametrize(
    ("readings", "ceilings"),
    [
        ([20, 60, 70, 80, 89.9, 90], [100, 100, 65, 30, 30, 0]),
        ([80, 20, 20, 20], [30, 35, 40, 45]),
        ([91, 89, 87.5, 86.5], [0, 0, 0, 30]),
        ([95, None, 201, -128, 89, 20], [0, 0, 0, 0, 0, 30]),
        ([(105, -128), (30, -128), (30, -128)], [0, 30, 35]),
        ([(35, 95), (35, -128), (36,), (35, 40)], [0, 0, 0, 30]),
        ([(95, 95), (95,), (35,)], [0, 0, 30]),
        ([(35, 40), (35,), (70,)], [100, 100, 65]),
        ([(40, 41, 42), (41, 42), (41, 95), (41,)], [100, 100, 0, 0]),
        ([(40, 35), (40, None), (95, None), None, (None, 35), (40, None)], [100, 100, 0, 0, 0, 30]),
    ],
    ids=[
        "the curve is linear and falls at once",
        "recovery is gentle",
        "critical holds until it has cooled",
        "no failure lifts critical",
        "a dead neighbour does not count",
        "losing the hot channel is no cooling",
        "a lost channel cools with the others",
        "losing a cool channel costs nothing",
        "nor does it make a second loss safe",
        "only the hot channel itself can say that it has cooled",
    ],
)
def test_ceilings(readings, ceilings):
    assert ceilings_for(readings) == ceilings


@pytest.mark.parametrize(
    ("curve", "ceiling"), [(CURVE, 30), (((60, 100), (80, 0)), 1), (((0, 100),), 50)]
)
def test_a_sensor_that_fails_while_cool_gives_neither_darkness_nor_full_power(curve, ceiling):
    assert ceilings_for([35, None], curve) == [100, ceiling]


def test_channels_that_return_under_other_numbers_are_not_lost():
    config = record(ThermalConfig, "thermal", name="board", curve=CURVE, critical=90)
    heat = Heat("")
    for channels in ({"hwmon0/1": 95, "hwmon0/2": 35}, {}, {"hwmon3/1": 35, "hwmon3/2": 35}):
        heat = after_reading(config, heat, Temperatures(channels))
    assert heat.ceiling == 30


def test_a_noisy_sensor_does_not_make_the_ceiling_oscillate():
    rng = random.Random(1)
    ceilings = ceilings_for([70 + rng.uniform(-1.4, 1.4) for _ in range(1000)])
    assert ceilings == sorted(ceilings, reverse=True)
