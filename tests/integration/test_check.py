"""`backlightd check` says what a file will do, and what the sensors and supplies read."""

import re
from datetime import datetime, timedelta

from support import sysfs
from support.boards import board, example, put, thermal
from support.inputs import ACCELEROMETER, GAMEPAD, TOUCHSCREEN, FakeInput

PANEL = '[chip.panel]\nmodel = "sysfs"\ndevice = "intel_backlight"\n[bank.display]\n'


def check(machine, config, *options, status=0):
    machine.config.write_text(config)
    done = machine.run("backlightd", "check", "--config", machine.config, *options)
    assert done.returncode == status, done.stdout + done.stderr
    return [re.sub(" +", " ", line.strip()) for line in done.stdout.splitlines()]


def missing(lines, *beginnings):
    return [each for each in beginnings if not any(line.startswith(each) for line in lines)]


def test_each_rule_is_explained_for_the_banks_that_it_applies_to(machine):
    more = thermal("hwmon:lm75", 'banks = ["display"]') + "[power]\nbattery = 80\nlid = false"
    lines = check(machine, board("floor = 10\nfade_ms = 1500", extra=more), "--simulate")
    assert not missing(
        lines,
        "display: full up to 60 C, 30% from 80 C, dark at 90 C (hwmon:lm75, read every 20 ms)",
        "display: steps of 5% down to 10%, fades take 1.5 s",
        "keypad: at most 80% on battery, at most 40% on a low battery",
    )
    assert not [line for line in lines if re.match("keypad: .* C|indicator: .*battery", line)]


def test_ambient_light_and_keys_are_explained(machine):
    assert not missing(
        check(machine, example("kiosk"), "--simulate"),
        "display: 15% up to 0 lx, 40% at 50 lx, 65% at 500 lx, full from 5000 lx",
        "keypad: the keyboard-light keys control it",
    )


def test_idleness_is_explained(machine):
    idle = '[idle]\ndim_after = 30\noff_after = "2min"\nkeyboard_off_after = 10\n'
    lines = check(machine, board(extra=idle + 'on_battery = { off_after = "1min" }'), "--simulate")
    assert [line for line in lines if "when idle" in line] == [
        "display: when idle, at most 20% after 30 s, dark after 2 min",
        "display: when idle on battery, at most 20% after 30 s, dark after 60 s",
        "keypad: when idle, dark after 10 s",
        "keypad: when idle on battery, dark after 10 s",
    ]


def test_dimming_to_nothing_is_said_once(machine):
    config = board("dim = 0", extra='[idle]\ndim_after = 5\noff_after = "10m"')
    lines = check(machine, config, "--simulate")
    assert "display: when idle, dark after 5 s" in lines


def test_a_panels_range_and_first_start_are_explained(machine):
    assert not missing(
        check(machine, PANEL + "min_level = 100\ninverted = true", "--simulate"),
        "display: keeps its present brightness at the first start",
        "display: uses the levels from 100 to the highest",
        "display: is inverted",
    )


def test_a_range_beyond_the_devices_own_is_a_warning(machine):
    sysfs.backlight(machine.sysfs, "intel_backlight", max_brightness=255)
    lines = check(machine, PANEL + "min_level = 10\nmax_level = 1000")
    assert [line for line in lines if line.startswith("warning")] == [
        "warning chip panel: max_level = 1000 is above the device's highest level, 255"
    ]


def test_a_percent_in_place_of_the_highest_level_is_a_warning(machine):
    sysfs.backlight(machine.sysfs, "intel_backlight", max_brightness=96000)
    lines = check(machine, PANEL + "max_level = 80")
    assert not missing(lines, "warning chip panel: max_level = 80 is a level out of 96000")
    assert any(line.endswith("write 76800") for line in lines)


def test_a_raw_file_of_a_light_sensor_is_not_said_to_hold_lux(machine):
    sysfs.backlight(machine.sysfs, "intel_backlight")
    sysfs.iio(machine.sysfs, 0, name="als", in_illuminance_raw=1000, in_illuminance_scale=0.1)
    sensor = "/sys/bus/iio/devices/iio:device0/in_illuminance_raw"
    lines = check(machine, PANEL + f'[ambient]\nsensor = "{sensor}"')
    assert not missing(lines, f"ok ambient: {sensor} reads 1000.0, in its own units")


def test_the_input_devices_that_can_wake_the_light_are_listed(machine):
    sysfs.backlight(machine.sysfs, "intel_backlight")
    config = PANEL + "[idle]\noff_after = 60"
    devices = [FakeInput(machine.folder, ACCELEROMETER)]
    assert not missing(check(machine, config), "warning idle: no input device")
    devices.append(FakeInput(machine.folder, TOUCHSCREEN, 1))
    put(machine.sysfs / "class/input/event1/device/name", "Goodix\x1b[2J")
    assert check(machine, config)[-2:] == [
        "ok input event0: a device with no name is ignored",
        r"ok input event1: Goodix\x1b[2J counts as activity, and can wake the screen"
        " (a touchscreen or tablet)",
    ]
    for device in devices:
        device.unplug()


def test_ignored_devices_and_a_missing_presence_line_are_no_way_to_wake(machine):
    sysfs.backlight(machine.sysfs, "intel_backlight")
    pad = FakeInput(machine.folder, GAMEPAD | {"name": "Nintendo Switch Pro Controller"})
    idle = '[idle]\nignore = ["Nintendo*", "Sony*"]\npresence = "/nowhere/gpiochip0:17"'
    assert not missing(
        check(machine, PANEL + idle, status=69),
        "display: not idle while the line /nowhere/gpiochip0:17 is high",
        "ok input event0: Nintendo Switch Pro Controller is ignored, as `ignore` says",
        "note ignore: 'Sony*' matches no device",
        "FAILED presence: /nowhere/gpiochip0 does not exist",
        "warning idle: no input device could wake the light",
    )
    pad.unplug()


def test_every_sensor_and_supply_is_read(machine):
    sysfs.laptop(machine.sysfs)
    sysfs.hwmon(machine.sysfs, 0, name="lm75", temp1_input=70000, temp2_input=-128000)
    sysfs.iio(machine.sysfs, 0, name="als", in_illuminance_raw=500, in_illuminance_scale=0.5)
    sysfs.supply(machine.sysfs, "hidpp_battery_0", type="Battery", scope="Device")
    assert not missing(
        check(machine, PANEL + thermal("hwmon:lm75") + '[ambient]\nsensor = "als"'),
        "ok thermal board: hwmon:lm75 reads 70.0 C, which allows 65%",
        "warning thermal board: one channel is ignored: it reads -128 C",
        "ok ambient: als reads 250.0 lx",
        "ok supply AC: charger, online",
        "ok supply BAT0: battery, 64%, charging",
        "ok supply hidpp_battery_0: ignored",
        "ok power: on mains",
    )


def test_a_file_in_whole_degrees_and_a_wrong_unit_are_warnings(machine):
    sysfs.laptop(machine.sysfs)
    put(machine.folder / "temp", 95)
    config = PANEL + thermal(machine.folder / "temp").replace("0.02", "2000")
    interval, sensor = [line for line in check(machine, config) if line.startswith("warning")]
    assert "interval = 2000" in interval
    assert "`sensor` expects millidegrees" in sensor


def test_a_missing_sensor_fails_unless_the_board_is_simulated(machine):
    sysfs.laptop(machine.sysfs)
    config = PANEL + thermal("hwmon:lm75")
    reason = "thermal board: no temperature sensor matches hwmon:lm75 (found: hwmon:coretemp)"
    assert f"FAILED {reason}" in check(machine, config, status=69)
    assert f"note {reason}" in check(machine, config, "--simulate")


def test_two_names_for_one_device_are_found_out(machine):
    sysfs.laptop(machine.sysfs)
    twin = 'chip = "panel"\n[chip.twin]\nmodel = "sysfs"\ndevice = "backlight/*"'
    lines = check(machine, PANEL + twin, status=69)
    assert not missing(lines, "FAILED chip twin: it is the same device as chip panel")


def test_each_period_is_explained_with_its_next_start(machine):
    night = '[schedule.night]\nfrom = "10pm"\nto = 06:30:00\nceiling = 15\noff_after = "20s"\n'
    lines = check(machine, board(extra=night + 'days = "mon-tue"\nbanks = "display"'), "--simulate")
    *said, when = [line for line in lines if line.startswith("schedule")]
    assert said == [
        "schedule night: on Monday, Tuesday from 22:00 to 06:30 the next day",
        "schedule night: display is at most 15%, will go dark after 20 s without activity",
    ]
    day, date = re.search(r"next starts (Monday|Tuesday) (\S+) at 22:00 ", when).groups()
    start = datetime.fromisoformat(f"{date} 22:00")
    assert f"{start:%A}" == day
    assert timedelta(minutes=-1) < start - datetime.now() <= timedelta(days=6)


def test_the_screen_is_suggested_where_there_is_no_doubt_and_then_read(machine):
    def findings(config):
        return [line for line in check(machine, config, "--simulate")[1:] if "screen" in line]

    sysfs.connector(machine.sysfs, "gpu", "card0-HDMI-A-1")
    assert findings(board()) == []
    sysfs.connector(machine.sysfs, "gpu", "card0-DSI-1", on=False)
    (note,) = findings(board())
    assert re.fullmatch(r'note display: .* add screen = "DSI-1" to its table', note)
    assert findings(PANEL) == []
    assert findings(board('screen = "DSI-1"')) == [
        "display: dark while the screen on DSI-1 is off",
        "ok screen DSI-1: it is off, so display will be dark",
    ]
    assert re.match(
        "warning screen DSI-2: .*has DSI-1, HDMI-A-1", findings(board('screen = "DSI-2"'))[1]
    )
    sysfs.connector(machine.sysfs, "gpu", "card0-DSI-2")
    assert findings(board()) == []


def test_a_battery_that_runs_out_on_a_charger_is_not_left_to_upower(machine):
    sysfs.supply(machine.sysfs, "AC", type="Mains", online=1)
    sysfs.supply(machine.sysfs, "BAT0", type="Battery", status="Discharging", capacity=4)
    machine.config.write_text(board())
    done = machine.run("backlightd", "check", machine.config, "--simulate")
    assert "power: on a low battery; that counts even if UPower" in done.stdout
