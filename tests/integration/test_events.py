"""logind, UPower, power supplies and sensors, as the real process meets them."""

import os

import pytest

from support.boards import board, put, put_all, thermal
from support.system_bus import HELD, LOGIND, UPOWER, Logind, set_upower
from support.waiting import until

FULL = "default = 100\nfade_ms = 0"
POWER = board(FULL, extra="[power]\nbattery = 50\nbattery_low = 20")


def limits(machine):
    return lambda: machine.display.get("LimitedBy")


@pytest.mark.parametrize("what", ["Sleep", "Shutdown"])
def test_the_lock_is_let_go_only_once_dark_and_saved_and_is_taken_again(machine, what):
    logind = Logind(machine)
    machine.start(board())
    for percent in (100, 50):
        until(logind.locks, HELD)
        machine.display.call("FadeTo", "du", percent, 300)
        logind.prepare(what, True)
        until(logind.locks, [])
        assert (machine.light(), machine.saved()["brightness"]) == (0, percent)
        machine.part().call("Inject", "s", "brownout")
        logind.prepare(what, False)
        until(machine.light, percent**2 / 100)


def test_a_stuck_chip_does_not_keep_the_lock(running):
    logind = Logind(running)
    until(logind.locks, HELD)
    running.part().call("Inject", "s", "stuck")
    logind.prepare("Sleep", True)
    until(logind.locks, [])


def test_logind_may_start_late_and_restart_in_mid_sleep(running):
    logind = Logind(running)
    until(logind.locks, HELD)
    logind.prepare("Sleep", True)
    until(running.light, 0)
    logind.child.stop()
    until(running.light, 35)
    until(Logind(running).locks, HELD)


def test_signals_count_only_from_the_names_owner(machine):
    logind = Logind(machine)
    machine.start(board())
    targets = machine.connections_of(machine.daemon.process.pid)
    assert len(targets) == 2
    for target in targets:
        signal = "/org/freedesktop/login1", f"{LOGIND}.Manager", "PrepareForSleep", "b", "true"
        assert machine.run("busctl", f"--destination={target}", "emit", *signal).returncode == 0
    # The real owner's signal comes later on the same connection, so the others have been seen.
    machine.part().call("TakeWrites")
    logind.prepare("Sleep", False)
    until(lambda: machine.part().call("TakeWrites"))
    assert "sleep" not in machine.daemon.output


def test_battery_low_battery_and_the_lid(machine):
    machine.mock("upower", UPOWER)
    machine.start(POWER)
    set_upower(machine, "OnBattery", "b", True)
    until(machine.light, 25)
    assert machine.manager.get("OnBattery") is True
    assert "limited to 50% by battery" in machine.ctl("status")
    set_upower(machine, "WarningLevel", "u", 3, device=True)
    until(limits(machine), ["battery", "battery-low"])
    set_upower(machine, "OnBattery", "b", False)
    set_upower(machine, "LidIsClosed", "b", True)
    until(limits(machine), ["lid"])
    set_upower(machine, "LidIsClosed", "b", False)
    until(machine.light, 100)


def test_the_first_write_is_already_under_every_ceiling(machine):
    machine.mock("upower", UPOWER, OnBattery=True)
    put(sensor := machine.folder / "temp", 80_000)
    machine.start(POWER + thermal(sensor, 'banks = "keypad"'))
    assert machine.part().call("TakeWrites") == [[0xA0, 0xF0], [0x10, 0x29]]
    assert machine.bank("keypad").get("Limit") == 30


def test_the_kernels_supplies_stand_in_until_upower_comes_and_after_it_goes(machine):
    put_all(
        machine.sysfs / "class/power_supply/BAT0", type="Battery", status="Discharging", capacity=9
    )
    machine.start(POWER)
    assert machine.display.get("LimitedBy") == ["battery", "battery-low"]
    upower = machine.mock("upower", UPOWER, OnBattery=True)
    # It sees the battery, and by its own threshold that is not low.
    set_upower(machine, "Percentage", "d", 9, device=True)
    until(limits(machine), ["battery"])
    upower.stop()
    until(limits(machine), ["battery", "battery-low"])


def test_heat_derates_darkens_and_recovers(machine):
    put(sensor := machine.folder / "temp", 70_000)
    machine.start(board(FULL, extra=thermal(sensor, "ambient = true")))
    assert machine.display.get("Limit", "LimitedBy") == (65, ["thermal"])
    assert 70 < machine.chip().get("JunctionTemperature") < 75
    put(sensor, 95_000)
    until(machine.light, 0)
    put(sensor, 30_000)
    until(machine.light, 100)
    assert machine.daemon.output.count("ceiling thermal") == 2


@pytest.mark.parametrize("failure", ["vanishes", "reads nonsense", "stalls"])
def test_a_failed_sensor_gives_the_lowest_ceiling_until_it_returns(machine, failure):
    put(sensor := machine.folder / "temp", 30_000)
    machine.start(board(FULL, extra=thermal(sensor)))
    if failure == "vanishes":
        sensor.unlink()
    elif failure == "stalls":
        os.mkfifo(machine.folder / "fifo")
        (machine.folder / "fifo").replace(sensor)
    else:
        put(sensor, -128_000)
    until(lambda: machine.display.get("Limit"), 30)
    put(sensor, 30_000)
    until(machine.light, 100)
    assert machine.daemon.output.count("warning: temperature sensor board") == 1


def test_brightness_follows_daylight_until_told_not_to(machine):
    put_all(
        sensor := machine.sysfs / "bus/iio/devices/iio:device0", name="als", in_illuminance_raw=500
    )
    machine.start(board(extra='[ambient]\nsensor = "iio:als"\ninterval = 0.02\nsmoothing = 0'))
    until(lambda: machine.display.get("Auto", "Brightness"), (True, 65))
    machine.ctl("set", "+5")
    # The default curve gives 15 in the dark, which is beyond the correction's reach.
    put(sensor / "in_illuminance_raw", 0)
    until(lambda: machine.display.get("Brightness"), 15)
    put(sensor / "in_illuminance_raw", 500)
    until(lambda: machine.display.get("Brightness"), 70)
    assert (machine.ctl("auto", "off"), machine.display.get("Auto")) == ("off", False)
