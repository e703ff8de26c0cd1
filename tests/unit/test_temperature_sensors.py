"""Temperature sensors, laid out as their drivers do it."""

import errno
import os

import pytest

from backlightd.sources.temperature import Thermometer
from support.boards import put_all
from support.sysfs import hwmon, iio, remove, supply, zone


def read_celsius(sensor):
    reading = Thermometer(sensor).read()
    if not reading.plausible:
        raise OSError(reading.problem)
    return max(reading.plausible.values())


def test_a_sensor_is_found_by_name_whatever_its_number(sysfs):
    chips = sysfs / "class/hwmon"
    put_all(chips / "hwmon0", name="cpu", temp1_input=99000)
    put_all(chips / "hwmon1", name="lm75", temp1_input=-5500)
    put_all(sysfs / "class/thermal/thermal_zone3", type="cpu-thermal", temp=61000)
    assert (read_celsius("hwmon:LM75"), read_celsius("zone:cpu-thermal")) == (-5.5, 61)
    (chips / "hwmon1").rename(chips / "hwmon12")
    assert read_celsius("hwmon:lm75") == -5.5
    with pytest.raises(
        OSError, match=r"matches hwmon:tmp102 \(found: hwmon:cpu, hwmon:lm75, zone:"
    ):
        read_celsius("hwmon:tmp102")


def test_the_hottest_working_channel_counts_unless_one_is_named(sysfs):
    channels = {"temp1_input": 40000, "temp1_label": "Board", "temp2_input": 50000}
    put_all(sysfs / "class/hwmon/hwmon0", name="x", temp3_input=127000, temp3_fault=1, **channels)
    assert [read_celsius(f"hwmon:x{each}") for each in ("", "/board", "/temp2")] == [50, 40, 50]
    with pytest.raises(OSError, match="faulty"):
        read_celsius("hwmon:x/temp3")


@pytest.mark.parametrize(
    "reading", ["", "hot", "nan", "45.5", "-128000", "255000", "9" * 5000], ids=range(7)
)
def test_nonsense_is_no_temperature(sysfs, reading):
    put_all(sysfs, temp=reading)
    with pytest.raises(OSError, match=r"millidegrees is expected|cannot be right"):
        read_celsius(str(sysfs / "temp"))


@pytest.mark.parametrize(
    ("files", "celsius"),
    [
        ({"in_temp_raw": 47670, "in_temp_scale": 2.517700195, "in_temp_offset": -15887.515}, 80),
        ({"in_temp_object_raw": 17658, "in_temp_scale": 20, "in_temp_offset": -13657.5}, 80),
        ({"in_temp_input": "23450.000000000", "in_temp_scale": 10}, 23.45),
    ],
    ids=["hdc100x", "mlx90614", "bmp280"],
)
def test_an_iio_channel_is_read_in_its_own_units(sysfs, files, celsius):
    put_all(sysfs, **files)
    assert read_celsius(str(sysfs / next(iter(files)))) == pytest.approx(celsius, abs=0.05)


def test_a_driver_that_is_not_ready_gives_a_reason(sysfs, monkeypatch):
    def not_ready(_descriptor, _size):
        raise OSError(errno.EAGAIN, "Resource temporarily unavailable")

    put_all(sysfs, temp=40000)
    monkeypatch.setattr(os, "read", not_ready)
    with pytest.raises(OSError, match="temp: Resource temporarily unavailable"):
        read_celsius(str(sysfs / "temp"))


@pytest.mark.parametrize(
    ("sensor", "celsius"),
    [
        *(("hwmon:lm75", 52), ("lm75", 52), ("hwmon:lm*", 52), ("hwmon:*-0048", 41)),
        *(("hwmon:coretemp/Core *", 63), ("coretemp/Package id 0", 70), ("hwmon:applesmc", 38)),
        *(("zone:cpu?-thermal", 58), ("cpu0-thermal", 55), ("zone:thermal_zone0", 55)),
        *(("hwmon:cpu0-thermal", 55), ("/sys/class/thermal/thermal_zone1", 58)),
        ("/sys/devices/platform/i2c-1/1-0048/hwmon/hwmon*/temp1_input", 41),
        ("/sys/class/hwmon/hwmon2", 70),
        ("/sys/class/power_supply/BAT0/temp", 31.5),
    ],
)
def test_ways_to_name_a_sensor(sysfs, sensor, celsius):
    hwmon(sysfs, 0, "platform/i2c-1/1-0048", name="lm75", temp1_input=41000)
    hwmon(sysfs, 1, "platform/i2c-1/1-0049", name="lm75", temp1_input=52000)
    labels = {"temp1_label": "Package id 0", "temp2_label": "Core 0", "temp10_label": "Core 8"}
    inputs = {"temp1_input": 70000, "temp2_input": 61000, "temp10_input": 63000}
    hwmon(sysfs, 2, "platform/coretemp.0", name="coretemp", **labels, **inputs)
    # An older driver, whose attributes are in the parent device.
    put_all(hwmon(sysfs, 3, "platform/applesmc.768") / "device", name="applesmc", temp1_input=38000)
    hwmon(sysfs, 4, name="cpu0_thermal", temp1_input=55000)
    zone(sysfs, 0, type="cpu0-thermal", temp=55000)
    zone(sysfs, 1, type="cpu1-thermal", temp=58000)
    supply(sysfs, "BAT0", type="Battery", temp=315)
    assert read_celsius(sensor) == celsius


@pytest.mark.parametrize(
    ("sensor", "celsius"),
    # The kernel's IIO ABI: (raw + offset) * scale, or the input, in millidegrees.
    [("iio:bme280", 23.5), ("bme280", 23.5), ("iio:*-0048", 25), ("iio:mlx90614", 26.85)],
)
def test_an_iio_thermometer_is_found_by_name(sysfs, sensor, celsius):
    iio(sysfs, 0, "1-0076", name="bme280", in_temp_input=23500, in_temp_raw=519888)
    iio(sysfs, 1, "1-0048", name="tmp117", in_temp_raw=3200, in_temp_scale=7.8125)
    infrared = {"in_temp_ambient_raw": 15000, "in_temp_object_raw": 19000}
    iio(sysfs, 2, "1-005a", name="mlx90614", in_temp_offset=-13657.5, in_temp_scale=20, **infrared)
    assert read_celsius(sensor) == pytest.approx(celsius)


def test_an_iio_thermometers_stored_peak_is_no_channel(sysfs):
    files = {"in_temp_raw": 25_000, "in_temp_peak_raw": 95_000, "in_temp_scale": 1}
    iio(sysfs, 0, "1-0040", name="hdc2010", **files)
    assert read_celsius("iio:hdc2010") == 25


def test_a_sensor_is_searched_for_again_only_when_a_device_comes_or_goes(sysfs, monkeypatch):
    put_all(sysfs / "kernel", uevent_seqnum=100)
    first = hwmon(sysfs, 0, name="lm75", temp1_input=41000, temp2_input=0, temp2_fault=1)
    thermometer = Thermometer("lm75")
    thermometer.read()
    with monkeypatch.context() as patch:
        patch.delattr(os, "listdir")
        put_all(first, temp2_input=45000, temp2_fault=0)
        assert sorted(thermometer.read().plausible.values()) == [41, 45]
    # Another device takes its number.
    remove(first)
    hwmon(sysfs, 0, name="nvme", temp1_input=30000, temp2_input=30000)
    hwmon(sysfs, 1, name="lm75", temp1_input=80000)
    put_all(sysfs / "kernel", uevent_seqnum=103)
    assert list(thermometer.read().plausible.values()) == [80]
