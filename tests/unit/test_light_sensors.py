"""Light sensors, laid out as their drivers do it."""

import os
import re

import pytest

from backlightd.sources.illuminance import LightSensor, read_lux
from support.boards import put, put_all
from support.sysfs import iio, remove


def files(**attributes):
    return {f"in_{name}": value for name, value in attributes.items()}


LAYOUTS = {
    "processed": (files(illuminance_input=12.5, illuminance_raw=1, illuminance_scale=9), 12.5),
    "raw": (files(illuminance_raw=100, illuminance_scale=0.5, illuminance_offset=10), 55),
    "shared scale": (files(illuminance0_raw=100, illuminance_scale=2), 200),
    "own scale": (files(illuminance1_raw=10, illuminance1_scale=3, illuminance_scale=2), 30),
    "device's scale": (files(illuminance_raw=10) | {"scale": 4}, 40),
    "unknown scale": (files(illuminance_raw=10, illuminance_scale="0.000000"), 10),
    "below zero": (files(illuminance_raw=1, illuminance_offset=-3), 0),
    "lux and counts": (files(illuminance0_input=7, intensity_both_raw=900, intensity_ir_raw=3), 7),
    "colours": (files(intensity_blue_raw=1, intensity_clear_raw=30, intensity_green_raw=9), 30),
    "no clear": (files(intensity_blue_raw=1, intensity_green_raw=9, intensity_red_raw=4), 9),
    "HID": (files(intensity_both_raw=30000, intensity_scale=0.001, intensity_offset=0), 30),
    "indexed": (files(intensity0_both_raw=30, intensity1_ir_raw=90, proximity_scale=5), 30),
    "modified": (files(illuminance_clear_raw=30, illuminance_ir_raw=90), 30),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_best_channel_is_read(sysfs, layout):
    attributes, lux = LAYOUTS[layout]
    iio(sysfs, 1, name="als", **attributes)
    assert read_lux("iio:als") == pytest.approx(lux)


@pytest.mark.parametrize(
    "sensor",
    [
        *("iio:BH1750", "bh1750", "iio:bh*", "iio:*", "iio:front", "iio:*-0023", "iio:device1"),
        *("/sys/bus/iio/devices/iio:device*", "/sys/bus/iio/devices/*/in_illuminance_input"),
    ],
)
def test_ways_to_name_a_sensor(sysfs, sensor):
    iio(sysfs, 0, "1-0068", name="bhi160", in_accel_x_raw=1, in_intensity_ir_raw=2)
    iio(sysfs, 1, name="bh1750", label="front", in_illuminance_input=80)
    assert read_lux(sensor) == 80


@pytest.mark.parametrize(("text", "lux"), [("(30,0)", 30), ("(4,19)", 19), ("2.5", 2.5)])
def test_a_file(sysfs, text, lux):
    put(sysfs / "devices/platform/applesmc.768/light", text)
    assert read_lux("/sys/devices/platform/applesmc.*/light") == lux


@pytest.mark.parametrize("text", ["", "dark", "nan", "inf", "(30,"])
def test_nonsense_is_not_a_reading(sysfs, text):
    put(sysfs / "lux", text)
    with pytest.raises(OSError, match="not a number"):
        read_lux(str(sysfs / "lux"))


@pytest.mark.parametrize(
    ("second", "first_choice"),
    [
        ("1-005c", "iio:*-0023"),
        ("3-0023", "/sys/devices/platform/soc/fe801000.i2c/i2c-*/*-0023/iio:device*"),
    ],
)
def test_two_sensors_of_one_name_get_a_value_that_selects_each(sysfs, second, first_choice):
    iio(sysfs, 0, "1-0023", name="bh1750", in_illuminance_input=1)
    iio(sysfs, 1, second, name="bh1750", in_illuminance_input=2)
    with pytest.raises(OSError, match=r"matches 2 light sensors.*device0.*device1") as error:
        read_lux("iio:bh1750")
    choices = re.findall(r'sensor = "(.*?)"', str(error.value))
    assert (choices[0], [*map(read_lux, choices)]) == (first_choice, [1, 2])


def test_no_match_lists_what_there_is(sysfs):
    iio(sysfs, 0, name="tsl2563", in_illuminance0_input=1)
    with pytest.raises(OSError, match=r"matches iio:bh1750 \(found: iio:tsl2563\)"):
        read_lux("iio:bh1750")


def test_a_sensor_is_searched_for_again_only_when_it_has_gone(sysfs, monkeypatch):
    first = iio(sysfs, 0, name="als", in_illuminance_raw=10, in_illuminance_scale=2)
    sensor = LightSensor("iio:als")
    assert sensor.read() == 20
    with monkeypatch.context() as patch:
        patch.delattr(os, "listdir")
        put_all(first, in_illuminance_scale=4)
        assert sensor.read() == 40
    remove(first)
    with pytest.raises(OSError, match=r"no light sensor matches|No such file"):
        sensor.read()
    iio(sysfs, 3, name="als", in_illuminance_input=7)
    assert sensor.read() == 7
