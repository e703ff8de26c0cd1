"""Ambient light against a person's choices, fades, idleness, supplies and restarts.

The default curve gives 15, 40, 65 and 100 at 0, 50, 500 and 5000 lx.
"""

from asyncio import sleep

import pytest

from backlightd.core.readings import Power
from support.boards import board, put
from support.small_boards import KERNEL, PWM, ambient
from support.virtual import answer


class Room:
    def __init__(self, device):
        self.device, self.file = device, device.folder / "lux"

    def config(self, more=""):
        table = f'[ambient]\nsensor = "{self.file}"\nbanks = ["display", "keypad"]\n'
        return board(extra=f"{table}smoothing = 0\n{more}")

    async def start(self, lux, more=""):
        put(self.file, lux)
        return await self.device.start(self.config(more))

    async def light(self, lux):
        put(self.file, lux)
        await sleep(5)


@pytest.fixture
def room(device):
    return Room(device)


async def test_the_first_write_is_already_at_the_ambient_level(device, room):
    await room.start(0)
    assert device.take_writes()[0] == (0xA0, 0xE1)


async def test_a_correction_outlives_auto_off_and_a_reboot(device, room):
    display = await room.start(50)
    display.set_brightness(50)
    await room.light(5000)
    assert display.brightness == 100
    display.write_auto(False)
    await room.light(50)
    display = await device.restart(reboot=True)
    assert (display.auto, display.brightness) == (False, 100)
    display.write_auto(True)
    await sleep(5)
    assert display.brightness == 50


@pytest.mark.parametrize("worked_before", [False, True])
@pytest.mark.parametrize("reboot", [False, True])
async def test_a_choice_made_while_the_sensor_is_dead_is_kept(device, room, worked_before, reboot):
    display = await room.start(500 if worked_before else "dead")
    await room.light("dead")
    display.set_brightness(50)
    display = await device.restart(reboot=reboot)
    await room.light(0)
    assert (display.brightness, device.light()) == (50, 25)
    await room.light(5000)
    assert display.brightness == 100
    await room.light(0)
    assert display.brightness == 50


async def test_a_choice_is_not_dragged_along_by_smoothing_that_was_under_way(device, room):
    put(room.file, 500)
    display = await device.start(room.config().replace("smoothing = 0", "smoothing = 30"))
    await room.light(0)
    display.set_brightness(50)
    await sleep(300)
    assert device.light() == 25


@pytest.mark.parametrize("bank", ["display", "keypad"])
@pytest.mark.parametrize("how", ["zero", "off"])
async def test_what_was_put_out_stays_out_and_comes_on_for_the_light_as_it_is(
    device, room, bank, how
):
    await room.start(10)
    device.bank(bank).set_brightness(0) if how == "zero" else device.bank(bank).toggle()
    for lux in (7, 5000, 50):
        await room.light(lux)
        await device.restart()
        assert device.light(bank) == 0
    await answer(device.bank(bank).toggle())
    assert device.bank(bank).brightness == 40


async def test_ambient_light_does_not_hurry_a_persons_fade(device, room):
    display = await room.start(50)
    display.fade_to(100, 1_800_000)
    await room.light(500)
    assert device.light() < 20


async def test_neither_a_change_of_supply_nor_a_reload_brings_back_an_old_level(device, room):
    display = await room.start(500, "[power]\nseparate_levels = true")
    device.set_power(on_battery=True)
    display.set_brightness(65)
    await room.light(0)
    device.take_writes()
    device.set_power(on_battery=False)
    await device.reload(board())
    await sleep(5)
    assert [write for write in device.take_writes() if write[0] == 0xA0] == []


async def test_a_new_ambient_curve_does_not_flash_a_kernel_light(device):
    bank = await device.start(KERNEL + ambient(device, 500))
    await sleep(5)
    before, seen = bank.actual_level, device.record()
    await device.reload(KERNEL + ambient(device, 500, "curve=[[0,10],[500,60],[5000,100]]"))
    await sleep(5)
    assert max(level for _, level in seen) <= before, (before, seen[:3], seen[-1])


async def test_a_choice_made_while_the_light_sensor_rests_is_kept(device, keys):
    bank = await device.start(PWM + ambient(device, 5000) + "[idle]\noff_after=10\n")
    await sleep(20)
    assert device.light() == 0
    ambient(device, 0)
    await sleep(3600)
    bank.set_brightness(50)
    await sleep(5)
    assert bank.brightness == 50


async def test_leaving_auto_on_battery_does_not_move_the_light(device):
    bank = await device.start(PWM + ambient(device, 500) + "[power]\nseparate_levels=true\n")
    device.set_power(on_battery=True)
    bank.write_auto(False)
    bank.set_brightness(20)
    bank.write_auto(True)
    await sleep(5)
    bank.set_brightness(70)
    await sleep(5)
    bank.write_auto(False)
    await sleep(5)
    assert bank.brightness == 70


async def test_being_put_out_on_battery_leaves_no_offset_on_mains(device):
    bank = await device.start(PWM + ambient(device, 5000) + "[power]\nseparate_levels=true\n")
    bank.write_auto(False)
    device.set_power(on_battery=True)
    bank.set_brightness(0)
    device.set_power()
    await sleep(1)
    assert device.light() > 0
    bank.write_auto(True)
    await sleep(5)
    assert bank.brightness == 100


async def test_a_keyboard_that_daylight_had_darkened_under_1_0_lights_again(device):
    saved = '{"version": 1, "banks": {"display": {"brightness": 0.0, "auto_offset": -10.0}}}'
    (device.folder / "state.json").write_text(saved)
    curve = 'banks=["display"]\ncurve=[[0,60],[100,0]]'
    await device.start(PWM + 'role="keyboard"\n' + ambient(device, 0, curve))
    assert device.light() == 25


@pytest.mark.parametrize("end", ["touch", "plug", "reload", "stop", "resume"])
async def test_the_light_returns_to_what_ambient_light_calls_for_now(device, keys, end):
    text = PWM + ambient(device, 5000)
    idle = "" if end == "resume" else "[idle.on_battery]\noff_after=10"
    await device.start(text + idle, Power(on_battery=True))
    if end == "resume":
        await device.set_asleep(True)
    await sleep(20)
    assert device.light() == 0
    ambient(device, 0)
    seen = device.record()
    match end:
        case "touch":
            keys.tap()
        case "plug":
            device.set_power()
        case "reload":
            await device.reload(text)
        case "stop":
            await device.service.stop()
        case "resume":
            await device.set_asleep(False)
    await sleep(5)
    # The curve gives 15% in the dark.
    assert [(round(seconds, 1), level) for seconds, level in seen] == [
        (0, pytest.approx(22, abs=1))
    ]


async def test_a_stuck_light_sensor_delays_a_resume_only_briefly(device):
    await device.start(PWM + ambient(device, 5000))
    await device.set_asleep(True)
    await sleep(20)
    device.stick("sensor")
    await device.set_asleep(False)
    await sleep(0.3)
    assert device.light() == 100


async def test_ambient_changes_neither_hurry_nor_stall_a_long_fade(device):
    bank = await device.start(board(extra=ambient(device, 500, "smoothing=0")))
    bank.fade_to(10, 0)
    bank.fade_to(90, 1_800_000)
    for turn in range(450):
        ambient(device, 500 if turn % 2 else 380)
        await sleep(2)
    # Halfway, it is at about 50%, which is a quarter of full light.
    assert 20 <= device.light() <= 30
    await sleep(901)
    assert device.light() == pytest.approx(81, abs=4)


async def test_a_long_fade_comes_back_from_dim_where_it_was(device):
    bank = await device.start(PWM + ambient(device, 5000))
    bank.fade_to(15, 1_800_000)
    device.manager().dim()
    await sleep(1)
    ambient(device, 2000)
    await sleep(10)
    device.manager().undim()
    await sleep(1)
    assert device.light() > 95


async def test_ambient_light_keeps_the_floor_of_the_real_range_after_a_restart(device):
    device.prepare(KERNEL + "floor=10\n" + ambient(device, 500, "curve=[[0,1],[500,100]]"))
    device.part().attributes["max_brightness"] = 96_000
    await device.start()
    ambient(device, 0)
    await device.restart()
    await sleep(30)
    assert device.light() == pytest.approx(1)


async def test_leaving_auto_in_daylight_does_not_put_a_keyboard_out_for_good(device):
    curve = 'banks=["display"]\nsmoothing=0\ncurve=[[0,60],[100,0]]'
    bank = await device.start(PWM + 'role="keyboard"\n' + ambient(device, 0, curve))
    bank.set_brightness(50)
    ambient(device, 500)
    await sleep(5)
    assert device.light() == 0
    bank.write_auto(False)
    bank.write_auto(True)
    ambient(device, 0)
    await sleep(5)
    assert device.light() == 25


async def test_an_ambient_fade_that_sleep_cuts_short_does_not_flash_on_resume(device):
    await device.start(PWM + ambient(device, 500))
    ambient(device, 5000)
    await sleep(2.1)
    # The monotonic clock stands still during a suspend.
    await device.set_asleep(True)
    await sleep(0.1)
    ambient(device, 0)
    seen = device.record()
    await device.set_asleep(False)
    await sleep(10)
    assert max(level for _, level in seen) == pytest.approx(22, abs=1)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_reload_or_a_crash_keeps_a_choice_under_the_floor(device, crash):
    text = PWM + "floor=30\n" + ambient(device, 500)
    bank = await device.start(text)
    bank.set_brightness(10)
    await sleep(60)
    await (device.restart(crash=True) if crash else device.reload(text))
    await sleep(5)
    assert device.light() == 1
