"""The real logind, UPower, hwmon and IIO."""

from pathlib import Path

import kernel
import pytest
from kernel import Trace, sh
from service import RESTARTS

from support.boards import board, thermal
from support.waiting import until

FULL = "default = 100\nfade_ms = 0"
POWER = board(FULL, extra="[power]\nbattery = 50\nbattery_low = 20")


def holds_its_locks():
    return sh("systemd-inhibit --list --mode=delay").count("Switching the lights off") == 2


def set_supply(**parameters):
    for name, value in parameters.items():
        Path("/sys/module/test_power/parameters", name).write_text(str(value))


@pytest.fixture
def supplies():
    sh("modprobe test_power")
    yield
    set_supply(ac_online="on", battery_status="charging", battery_capacity=80)
    sh("systemctl unmask --runtime upower; systemctl stop upower")


def test_suspend_goes_dark_and_resume_rewrites(service):
    service.start(board(FULL))
    Path("/sys/power/pm_test").write_text("freezer")
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("0")
    for _ in range(2):
        until(holds_its_locks)
        trace = Trace()
        sh("systemctl suspend")
        until(lambda trace=trace: trace.writes()[-1:], [(0x10, 0x29)])
        assert trace.writes()[0] == (0x10, 0x20)
        assert {at for at, _ in trace.writes()} == {0x10, 0xA0, 0xB0, 0xC0}
    until(holds_its_locks)


def test_battery_through_upower_and_a_restart_that_does_not_flash(service, supplies):
    service.start(POWER)
    until(lambda: kernel.attempt("systemctl is-active upower").stdout, "active\n")
    set_supply(ac_online="off", usb_online="off", battery_status="discharging")
    until(lambda: kernel.register(0xA0), 0xF0)
    (entry,) = [each for each in service.journal() if "battery starts" in each["MESSAGE"]]
    assert (entry["PRIORITY"], entry["BANK"], entry["CHIP"]) == ("6", ["display", "keypad"], "main")
    trace = Trace()
    service.replace(RESTARTS[1])
    assert trace.text == ""
    set_supply(battery_capacity=15)
    until(lambda: service.display.get("LimitedBy"), ["battery", "battery-low"])
    # UPower takes a battery with a negative current to be draining, whatever its status says.
    set_supply(ac_online="on", battery_current=1600, battery_status="charging")
    until(lambda: kernel.register(0xA0), 0xFF)


def test_without_upower_the_kernels_events_reach_the_sandbox(service, supplies):
    sh("systemctl mask --runtime --now upower")
    # Dark, so that nothing is polled.
    service.start(POWER)
    service.display.call("SetLevel", "u", 0)
    set_supply(ac_online="off", usb_online="off", battery_status="discharging")
    until(lambda: service.manager.get("OnBattery"))


def test_a_thermal_zone(service):
    service.start(board(FULL, extra=thermal("zone:fake-zone").replace("0.02", "0.3")))
    Path("/sys/module/fake_board/parameters/millidegrees").write_text("70000")
    until(lambda: service.display.get("Limit"), 65)


def test_a_hwmon_sensor_that_vanishes_returns_hot_and_cools(service):
    # The low byte of the LM75's word is whole degrees.
    kernel.poke(0, 70, 0x48, "w")
    sh("modprobe lm75")
    kernel.bind("lm75", 0x48)
    until(lambda: list(Path("/sys/bus/i2c/devices").glob("*-0048/hwmon/*")))
    service.start(board(FULL, extra=thermal("hwmon:lm75").replace("0.02", "0.2")))
    assert service.display.get("Limit") == 65
    kernel.unbind(0x48)
    until(lambda: (service.display.get("Limit"), kernel.register(0x10)), (30, 0x29))
    kernel.poke(0, 95, 0x48, "w")
    kernel.bind("lm75", 0x48)
    until(lambda: kernel.register(0x10), 0x20)
    kernel.poke(0, 25, 0x48, "w")
    until(lambda: (kernel.register(0x10), kernel.register(0xA0)), (0x29, 0xFF))
    kernel.unbind(0x48)


def test_an_iio_light_sensor(service):
    # The AL3320A's count is at 0x22, and its driver starts at 0.032 lx a count.
    kernel.poke(0x22, 15625, 0x1C, "w")
    sh("modprobe al3320a")
    kernel.bind("al3320a", 0x1C)
    service.start(board(extra='[ambient]\nsensor = "iio:al3320a"\ninterval = 0.2\nsmoothing = 0'))
    until(lambda: service.display.get("Brightness"), 65)
    kernel.poke(0x22, 0, 0x1C, "w")
    until(lambda: service.display.get("Brightness"), 15)
    kernel.unbind(0x1C)
