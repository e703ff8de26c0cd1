"""From a sensor's readings to a ceiling. A reading is a temperature, a tuple of them, or None."""

import random
from asyncio import sleep

import pytest

from backlightd.core.config import ThermalConfig
from backlightd.core.readings import Temperatures
from backlightd.policy.heat import Heat, after_reading, explain
from backlightd.sim import ln5925
from support.boards import board, put, put_all, thermal
from support.records import record
from support.small_boards import PWM, SECOND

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


@pytest.mark.parametrize("model", ["pwm", "ln5925"])
@pytest.mark.parametrize("is_hot_first", [False, True])
async def test_a_dark_pwm_that_another_program_lights_obeys_heat(device, model, is_hot_first):
    device.heat(95 if is_hot_first else 40)
    bank = await device.start(PWM.replace('"pwm"', f'"{model}"') + thermal(device.sensor))
    bank.write_enabled(is_hot_first)
    await sleep(1)
    channel = device.part().channel
    channel.write("duty_cycle", channel.period_ns)
    device.heat(95)
    await sleep(1.1)
    assert device.light() == 0


async def test_an_ln5925_that_cannot_be_timed_is_put_out_under_a_thermal_ceiling(
    device, monkeypatch
):
    def set_slowly(pin, high):
        pin._drive(high)
        pin._clock.ns += 200_000 if high else 6_000

    device.heat(85)
    text = '[chip.main]\nmodel="ln5925"\ngpio="BL_EN"\n[bank.display]\n'
    await device.start(text + thermal(device.sensor))
    with monkeypatch.context() as busy:
        busy.setattr(ln5925.GpioPin, "set", set_slowly)
        await sleep(60)
        assert device.light() == 0
    await sleep(10)
    assert device.light() == 6.25


async def test_a_restart_still_says_that_the_light_cannot_be_lowered(device):
    device.heat(40)
    text = board("default = 100", extra=thermal(device.sensor))
    await device.start(text.replace('reset = "BL_RESET"', ""))
    device.part().inject("nak")
    device.heat(85)
    await device.restart(crash=True)
    await sleep(1)
    assert device.light() == 100
    assert "the light cannot be lowered" in device.chip().fault


async def test_junction_heat_holds_reset_under_a_lid_that_could_not_darken(device):
    device.heat(25)
    extra = f'[thermal.air]\nsensor="{device.sensor}"\nambient=true\n'
    await device.start(board(extra=extra))
    device.stick(device.config.chips["main"].place)
    device.set_power(lid_closed=True)
    await sleep(2)
    device.heat(130)
    await sleep(20)
    assert device.light() == 0


async def test_critical_follows_its_sensor_when_tables_swap_names(device):
    a, b = device.folder / "a", device.folder / "b"
    put(a, 95000)
    put(b, 30000)

    def text(x, y):
        return (
            PWM
            + SECOND
            + "".join(
                f'[thermal.{n}]\nsensor="{s}"\nbanks=["{k}"]\ncurve=[[0,99]]\ncritical=90\n'
                for n, s, k in ((x, a, "display"), (y, b, "other"))
            )
        )

    await device.start(text("one", "two"))
    a.unlink()
    await sleep(5)
    assert device.light("display") == 0
    await device.reload(text("two", "three"))
    await sleep(1)
    assert device.light("display") == 0


async def test_another_name_for_a_sensor_does_not_forget_a_lost_hot_channel(device, sysfs):
    put_all(hwmon := sysfs / "class/hwmon/hwmon0", name="pcb", temp1_input=95000, temp2_input=35000)
    await device.start(PWM + thermal("hwmon:pcb"))
    put(hwmon / "temp1_input", -128_000)
    await sleep(5)
    for sensor, is_lit in (("hwmon:pc*", False), ("hwmon:pcb/temp2", True)):
        await device.reload(PWM + thermal(sensor))
        await sleep(5)
        assert bool(device.light()) == is_lit


async def test_removing_the_state_file_does_not_end_a_critical_temperature(device):
    device.heat(95)
    await device.start(PWM + thermal(device.sensor))
    device.sensor.unlink()
    await device.service.stop()
    (device.folder / "state.json").unlink()
    await device.restart(crash=True)
    assert device.light() == 0


@pytest.mark.parametrize(
    ("curve", "critical", "readings", "words"),
    [
        (CURVE, 90, [78], "It is back to full below 57 C"),
        (CURVE, 90, [95, 88], "It lights again below 87 C"),
        (((60, 100), (80, 0)), 90, [85], "It lights again below 77 C"),
        (((60, 100), (80, 0)), None, [85], "It lights again below 77 C"),
        (CURVE, 90, [78, 30], "The light is coming back step by step"),
        (((60, 100),), 90, [95, 30], "The light is coming back step by step"),
    ],
)
def test_the_reason_says_what_the_light_is_waiting_for(curve, critical, readings, words):
    # Each threshold is the curve's or the critical one, less the default hysteresis of 3 C.
    config = record(ThermalConfig, "thermal", name="board", curve=curve, critical=critical)
    heat = Heat("")
    for each in readings:
        heat = after_reading(config, heat, Temperatures({0: each}))
    assert explain(config, heat) == f"board reads {readings[-1]} C. {words}"
