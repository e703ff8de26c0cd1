"""Sensors rest while they cannot change the light, and are read before it returns (rule 15)."""

from asyncio import sleep
from collections import Counter

import pytest

from backlightd.core.readings import Power
from backlightd.policy.engine import Engine
from backlightd.service import sensors
from backlightd.sources.illuminance import LightSensor
from backlightd.sources.temperature import Thermometer
from support.boards import board, put_all
from support.small_boards import KERNEL, PWM, ambient
from support.sysfs import supply
from support.virtual import answer

IDLE = "[idle]\noff_after = 1000\n"


def thermometer(device, celsius, more=""):
    """The ceiling is 65 at 70 C, which is 42.25% of full light."""
    device.heat(celsius)
    curve = "curve = [[60, 100], [80, 30]]\ncritical = 90"
    return f'[thermal.board]\nsensor = "{device.sensor}"\n{curve}\n{more}\n'


@pytest.fixture
def reads(monkeypatch):
    counts = Counter()

    def count(owner, name, label):
        def counting(*arguments, **options):
            counts[label] += 1
            return original(*arguments, **options)

        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, counting)

    count(Thermometer, "read", "heat")
    count(LightSensor, "read", "light")
    count(sensors, "read_supplies", "battery")
    count(Engine, "decide", "decisions")
    return counts


@pytest.fixture
def battery(sysfs):
    return supply(sysfs, "BAT0", type="Battery", status="Discharging", capacity=80)


async def darken(device, how):
    match how:
        case "off":
            device.bank().write_enabled(False)
        case "zero":
            device.bank().set_brightness(0)
        case "idle":
            await sleep(1000)
        case "lid":
            device.set_power(lid_closed=True)
        case "sleep":
            await device.set_asleep(True)
    await sleep(10.5)
    assert device.light() == 0


async def test_noise_never_reaches_the_engine(device, reads, battery):
    await device.start(PWM + thermometer(device, 45) + ambient(device, 300))
    await sleep(0.25)
    reads.clear()
    for turn in range(120):
        device.heat(45 + turn % 7 / 4 - 0.75)
        ambient(device, 300 + turn % 5 * 15 - 30)
        put_all(battery, capacity=80 - turn // 10)
        await sleep(0.5)
    # A minute at the default intervals of 2, 1 and 5 s.
    assert reads == {"heat": 30, "light": 60, "battery": 12}


@pytest.mark.parametrize("how", ["off", "zero", "idle", "lid", "sleep"])
@pytest.mark.parametrize("celsius", [45, 70])
# Others can light a PWM unannounced, so its thermometer goes on at a fifth of its rate.
@pytest.mark.parametrize(
    ("light", "left"), [(board(), {}), (PWM, {"heat": 6})], ids=["chip", "pwm"]
)
async def test_sensors_rest_in_the_dark(device, keys, reads, battery, how, celsius, light, left):
    await device.start(light + thermometer(device, celsius) + ambient(device, 300) + IDLE)
    await darken(device, how)
    reads.clear()
    await sleep(60)
    assert reads == left


ROUTES = [
    *(("off", route) for route in ("request", "on", "step", "pattern", "trigger", "reboot")),
    *(("zero", route) for route in ("request", "on", "step", "export")),
    *(("idle", route) for route in ("touch", "request", "step", "pattern", "reload", "stop")),
    ("lid", "open"),
    ("sleep", "resume"),
]


async def relight(device, keys, route, text):
    bank, state = device.bank(), device.engine.board.banks["display"]
    match route:
        case "request":
            bank.fade_to(100, 0)
        case "on":
            bank.write_enabled(True)
        case "step":
            bank.step_up()
        case "pattern":
            bank.play("a", [(100, 0), (100, 9000)], 0, 0)
        case "trigger":
            device.dispatch(Engine.set_trigger, state, 1000)
        case "export":
            device.dispatch(Engine.write_level, state, 1000, 0)
        case "touch":
            keys.tap()
        case "reload":
            await device.reload(text)
        case "stop":
            await device.service.stop()
        case "reboot":
            await device.restart(reboot=True)
        case "open":
            device.set_power()
        case "resume":
            await device.set_asleep(False)


@pytest.mark.parametrize(("how", "route"), ROUTES)
@pytest.mark.parametrize("celsius", [45, 95])
async def test_a_board_that_got_hot_in_the_dark_is_never_lit(device, keys, how, route, celsius):
    text = PWM + "default = 100\nfade_ms = 0\n" + thermometer(device, 45)
    await device.start(text + IDLE)
    await darken(device, how)
    device.heat(celsius)
    seen = device.record()
    await relight(device, keys, route, text)
    # Far less than the thermometer's interval, and than the limit on the wait for it.
    await sleep(0.01)
    assert bool(seen or device.light()) == (celsius == 45)


async def test_a_board_that_cooled_in_the_dark_comes_back_at_full(device):
    bank = await device.start(PWM + "default = 100\nfade_ms = 0\n" + thermometer(device, 85))
    await darken(device, "off")
    device.heat(40)
    await answer(bank.write_enabled(True))
    assert device.light() == 100


async def test_a_thermometer_that_fails_in_the_dark_raises_no_ceiling(device):
    text = PWM + "default = 100\nfade_ms = 0\n" + thermometer(device, 85)
    bank = await device.start(text)
    await darken(device, "off")
    device.sensor.unlink()
    await answer(bank.write_enabled(True))
    # The curve's lowest ceiling is 30.
    assert device.light() == pytest.approx(9)


@pytest.mark.parametrize("more", ["", "ambient = true"])
async def test_a_thermometer_is_read_while_heat_keeps_the_light_out(device, more):
    await device.start(board("default = 100", extra=thermometer(device, 95, more)))
    await sleep(60)
    assert device.light() == 0
    device.heat(25)
    await sleep(60)
    assert device.light() == 100


async def test_a_thermometer_is_read_until_a_slow_fade_to_dark_has_ended(device, reads):
    bank = await device.start(PWM + "default = 100\n" + thermometer(device, 45))
    bank.fade_to(0, 600_000)
    await sleep(10)
    device.heat(70)
    await sleep(2.1)
    assert device.light() == pytest.approx(42.25, abs=0.1)
    await sleep(600)
    reads.clear()
    await sleep(60)
    assert reads == {"heat": 6}


async def test_a_chip_that_could_not_be_switched_off_is_still_reset_for_heat(device):
    bank = await device.start(board(extra=thermometer(device, 45)))
    device.stick(device.config.chips["main"].place)
    bank.write_enabled(False)
    await sleep(10)
    assert device.light() > 0
    device.heat(95)
    await sleep(2.1)
    assert device.light() == 0


async def test_another_programs_write_is_not_blacked_out_while_the_sensors_are_read(device):
    await device.start(KERNEL + thermometer(device, 45) + ambient(device, 300))
    await darken(device, "zero")
    device.stick("sensor")
    device.part().write("brightness", 100)
    device.service.runtime.chips.supervisors["main"].check()
    await sleep(0.1)
    assert device.light() == pytest.approx(100 / 2.55)


async def test_a_hung_thermometer_delays_the_light_briefly_and_then_lowers_it(device):
    bank = await device.start(PWM + "default = 100\nfade_ms = 0\n" + thermometer(device, 45))
    await darken(device, "off")
    device.stick("sensor")
    bank.write_enabled(True)
    await sleep(0.26)
    assert device.light() == 100
    await sleep(1.3)
    assert device.light() == pytest.approx(9)


async def test_a_battery_that_ran_low_in_the_dark_is_known_before_the_light_returns(
    device, battery
):
    bank = await device.start(PWM + "default = 100\n" + "[power]\nbattery_low = 40")
    await darken(device, "off")
    put_all(battery, capacity=5)
    seen = device.record()
    bank.write_enabled(True)
    await sleep(5)
    # 40% is 160 of the PWM's 1000 levels.
    assert max(level for _, level in seen) == 160


async def test_the_light_sensor_rests_under_auto_off_and_is_read_before_auto_on(device, reads):
    text = PWM + ambient(device, 5000, "fade_ms = 0")
    bank = await device.start(text, Power())
    bank.write_auto(False)
    bank.set_brightness(50)
    await sleep(1)
    reads.clear()
    ambient(device, 0)
    await sleep(60)
    assert reads["light"] == 0
    seen = device.record()
    bank.write_auto(True)
    await sleep(0.01)
    # 15%, and never the 100% that the old reading would give.
    assert [level for _, level in seen] == [pytest.approx(22, abs=1)]


@pytest.mark.parametrize("route", ["reload", "crash", "restart"])
async def test_light_that_a_reload_or_a_start_returns_is_for_the_room_as_it_is(device, keys, route):
    await device.start(PWM + ambient(device, 5000) + IDLE)
    await darken(device, "idle")
    text = PWM + ambient(device, 0, "hysteresis = 25")
    if route == "reload":
        await device.reload(text)
    else:
        device.prepare(text)
        await device.restart(crash=route == "crash")
    # 15%, and not the 100% of the last reading before the dark.
    assert device.light() == pytest.approx(2.25, abs=0.1)
