"""Rule 15 on an injected clock: sensors that rested are read before light returns."""

from asyncio import sleep

import pytest

from support.small_boards import KERNEL, PWM, ambient


def thermal(device, celsius):
    device.heat(celsius)
    return f'[thermal.t]\nsensor="{device.sensor}"\ncurve=[[40,100],[60,20]]\ncritical=70\n'


@pytest.mark.parametrize("darkness", ["idle", "off"])
async def test_a_step_does_not_start_from_the_heat_of_an_hour_ago(device, keys, darkness):
    bank = await device.start(f"{PWM}default=90\n{thermal(device, 60)}[idle]\noff_after=10\n")
    if darkness == "off":
        bank.write_enabled(False)
    await sleep(20)
    device.heat(25)
    await sleep(3600)
    bank.step_down()
    await sleep(3)
    assert device.light() == pytest.approx(85**2 / 100, abs=0.1)


@pytest.mark.parametrize("end", [0, 1])
async def test_a_slow_fade_out_does_not_show_before_the_thermometer_is_read(device, end):
    bank = await device.start(f"{PWM}default=100\n{thermal(device, 25)}")
    bank.fade_to(end, 1_800_000)
    device.set_power(lid_closed=True)
    await sleep(5)
    device.heat(90)
    seen = device.record()
    device.stick("sensor")
    device.set_power()
    await sleep(0.1)
    device.stick("sensor", False)
    await sleep(2)
    assert (seen, device.light()) == ([], 0)


@pytest.mark.parametrize("meanwhile", ["nothing", "reload", "restart"])
async def test_a_covered_sensor_teaches_nothing(device, meanwhile):
    text = KERNEL + ambient(device, 500)
    bank = await device.start(text)
    device.set_power(lid_closed=True)
    ambient(device, 0)
    await sleep(5)
    bank.set_brightness(40)
    if meanwhile != "nothing":
        await (device.reload(text) if meanwhile == "reload" else device.restart())
    await sleep(5)
    ambient(device, 500)
    device.set_power()
    await sleep(10)
    assert device.light() == pytest.approx(16, abs=0.2)


@pytest.mark.parametrize(("celsius", "level"), [(25, 100), (60, 255)])
async def test_a_write_is_judged_against_the_heat_as_it_is_now(device, keys, celsius, level):
    """At 60 C the ceiling is level 10, so a write of 100 keeps the intent that it hides."""
    await device.start(f"{KERNEL}default=100\n{thermal(device, 60)}[idle]\noff_after=10\n")
    await sleep(21)
    device.heat(celsius)
    device.part().write("brightness", 100)
    device.service.runtime.chips.supervisors["main"].check()
    await sleep(1)
    device.heat(25)
    for _ in range(10):
        keys.tap()
        await sleep(5)
    assert device.light() == 100 * level / 255


@pytest.mark.parametrize("darkness", ["idle", "off", "lid"])
@pytest.mark.parametrize(("lux", "brightness"), [(0, 25), (5000, 100)])
async def test_a_step_that_a_slow_sensor_missed_teaches_nothing(
    device, keys, darkness, lux, brightness
):
    """The curve gives 15 at 0 lx, so two steps give 25. It gives 100 at 5000 lx."""
    bank = await device.start(PWM + ambient(device, 0) + "[idle]\noff_after=10\n")
    bank.write_enabled(darkness != "off")
    device.set_power(lid_closed=darkness == "lid")
    await sleep(20)
    ambient(device, lux)
    device.stick("sensor")
    for _ in range(2):
        bank.step_up()
        await sleep(0.4)
    device.set_power()
    device.stick("sensor", False)
    await sleep(3)
    assert (bank.brightness, bank.get_curve()["points"]) == (brightness, [])


async def test_a_step_whose_first_reading_fails_teaches_nothing(device, keys):
    bank = await device.start(PWM + ambient(device, 0) + "[idle]\noff_after=100\n")
    await sleep(110)
    ambient(device, "dead")
    bank.step_up()
    await sleep(0.5)
    ambient(device, 5000)
    await sleep(15)
    assert (device.light(), bank.get_curve()["points"]) == (100, [])


@pytest.mark.parametrize("meanwhile", ["restart", "reload", "auto off and on"])
async def test_a_step_behind_the_lid_teaches_nothing(device, meanwhile):
    await device.start(PWM + ambient(device, 0))
    device.set_power(lid_closed=True)
    await sleep(5)
    if meanwhile == "restart":
        await device.restart()
    elif meanwhile == "reload":
        await device.reload(PWM + ambient(device, 0, "hysteresis=25"))
    else:
        for auto in (False, True):
            device.bank().write_auto(auto)
    device.bank().step_up()
    await sleep(1)
    ambient(device, 5000)
    device.set_power()
    await sleep(15)
    assert (device.light(), device.bank().get_curve()["points"]) == (100, [])


@pytest.mark.parametrize("how", ["stop", "reboot"])
async def test_a_stop_behind_the_lid_learns_nothing_from_the_covered_sensor(device, how):
    bank = await device.start(KERNEL + ambient(device, 500))
    device.set_power(lid_closed=True)
    ambient(device, 0)
    await sleep(5)
    bank.set_brightness(80)
    await device.restart(**{how: True})
    device.set_power()
    await sleep(15)
    assert device.light() == pytest.approx(15**2 / 100, abs=0.2)


async def test_a_stop_behind_the_lid_does_not_leave_the_light_for_the_covered_sensor(device):
    await device.start(KERNEL + ambient(device, 5000))
    device.set_power(lid_closed=True)
    ambient(device, 0)
    await sleep(5)
    await device.service.stop()
    assert device.light() == 100
