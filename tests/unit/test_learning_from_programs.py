"""What other programs' writes teach an ambient curve, and what they do not (rule 13).

On 255 levels with a gamma of 2, the default curve gives the levels in CURVE.
"""

from asyncio import sleep

import pytest

from backlightd.core.readings import Preparing
from backlightd.policy.outside import OutsideWrites
from support.small_boards import KERNEL, ambient

PANEL = KERNEL + "default = 50\n"
IDLE = "[idle]\noff_after = 100\n"
CURVE = {0: 6, 2: 12, 50: 41, 500: 108, 5000: 255}


def level(device):
    return round(device.light() * 2.55)


async def write(device, *values, name="brightness"):
    for value in values:
        device.part().write(name, value)
        device.service.runtime.chips.supervisors["main"].check()
        await sleep(0.5)


async def visit(device, lux):
    ambient(device, lux)
    await sleep(15)
    return level(device)


async def curve(device):
    return {lux: await visit(device, lux) for lux in CURVE}


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("night", [8, 30])
@pytest.mark.parametrize("back", [[255], [220, 240, 255]])
async def test_a_slider_put_back_at_noon_spares_the_night(device, night, back, restart):
    await device.start(PANEL + ambient(device, 5000))
    await write(device, 200)
    await visit(device, 2)
    await write(device, night)
    await visit(device, 5000)
    if restart:
        await device.restart()
    await write(device, *back)
    assert [await visit(device, lux) for lux in (2, 5000)] == [night, 255]


async def test_a_ramp_back_up_at_night_spares_the_nights_correction(device):
    await device.start(PANEL + ambient(device, 500))
    await write(device, 90)
    await visit(device, 2)
    await write(device, 8)
    for lux in (50, 2):
        await visit(device, lux)
    await write(device, 40, 80, 108)
    assert [await visit(device, lux) for lux in (5000, 2, 500)] == [255, 8, 108]


async def test_the_0_after_darkness_spares_later_corrections(device, keys):
    await device.start(PANEL + ambient(device, 500) + IDLE)
    await sleep(110)
    await write(device, 100)
    await visit(device, 2)
    await write(device, 30)
    await visit(device, 500)
    await write(device, 0)
    assert [await visit(device, lux) for lux in (2, 500)] == [30, 108]


@pytest.mark.parametrize("back", [[108], [40, 80, 100, 108]])
async def test_a_dim_is_taken_back_under_a_ceiling_that_came_meanwhile(device, back):
    await device.start(PANEL + ambient(device, 500) + "[power]\nbattery = 60\n")
    await write(device, 10)
    device.set_power(on_battery=True)
    await visit(device, 5000)
    await write(device, *back)
    device.set_power()
    assert await curve(device) == CURVE


@pytest.mark.parametrize("power_first", [False, True])
async def test_a_blank_through_both_files_teaches_nothing(device, power_first):
    await device.start(PANEL + ambient(device, 5000))
    await write(device, 4, name="bl_power")
    await write(device, 0)
    await visit(device, 2)
    steps = [("brightness", 255), ("bl_power", 0)]
    for name, value in reversed(steps) if power_first else steps:
        await write(device, value, name=name)
    await sleep(3)
    assert level(device) == (255 if power_first else CURVE[2])
    assert await curve(device) == CURVE


async def test_a_ramp_is_taken_back_after_a_restart(device):
    await device.start(PANEL + ambient(device, 5000))
    await write(device, 230)
    saved = await visit(device, 500)
    await write(device, 80, 50, 10)
    await device.restart()
    await visit(device, 50)
    await write(device, saved)
    assert [await visit(device, lux) for lux in (5000, 50)] == [230, 41]


@pytest.mark.parametrize("idle", ["", IDLE])
async def test_noons_level_written_in_the_evening_shows_until_the_light_changes(device, keys, idle):
    await device.start(PANEL + ambient(device, 5000) + idle)
    await write(device, 180)
    await sleep(110)
    await visit(device, 50)
    await write(device, 255)
    assert [await visit(device, lux) for lux in (50, 500, 50)] == [255, 108, 41]


@pytest.mark.parametrize("darkness", ["idle", "off"])
@pytest.mark.parametrize("name", ["bl_power", "brightness"])
async def test_a_write_that_lights_nothing_itself_waits_for_the_sensor(
    device, keys, darkness, name
):
    """Either 0 ends the daemon's darkness, in which `brightness` is 0."""
    bank = await device.start(PANEL + ambient(device, 5000) + IDLE)
    bank.write_enabled(darkness != "off")
    await sleep(110)
    ambient(device, 0)
    seen = device.record()
    await write(device, 0, name=name)
    if name == "brightness":
        await write(device, 0)
        bank.write_enabled(True)
    await sleep(5)
    assert max(each for _, each in seen) == level(device) == CURVE[0]


@pytest.mark.parametrize("darkness", ["lid", "sleep", "bl_power"])
@pytest.mark.parametrize("lux", [2, 500, 5000])
async def test_a_dim_put_back_in_the_dark_follows_the_light_it_returns_to(device, darkness, lux):
    async def set_dark(is_dark):
        if darkness == "lid":
            device.set_power(lid_closed=is_dark)
        elif darkness == "sleep":
            await device.service.logind_changed(Preparing(sleep=is_dark))
        else:
            await write(device, 4 * is_dark, name="bl_power")
        await sleep(5)

    await device.start(PANEL + ambient(device, 500))
    await write(device, 20)
    await set_dark(True)
    await write(device, 108)
    await visit(device, lux)
    await set_dark(False)
    assert level(device) == CURVE[lux]


async def test_a_dim_that_is_taken_back_spares_the_correction_that_it_ran_against(device):
    bank = await device.start(PANEL + ambient(device, 50))
    bank.set_level(80)
    saved = await visit(device, 500)
    await write(device, 20)
    await visit(device, 2)
    await write(device, 8)
    await visit(device, 500)
    await write(device, saved)
    assert [await visit(device, lux) for lux in (50, 2, 500)] == [80, 8, saved]


async def test_a_later_0_does_not_bring_back_a_dim_that_was_taken_back(device, keys):
    await device.start(PANEL + ambient(device, 5000) + IDLE)
    await write(device, 127)
    await sleep(110)
    await write(device, 255, 0)
    assert await curve(device) == CURVE


async def test_nonsense_in_what_was_remembered_does_not_stop_the_start(device, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(OutsideWrites, "snapshot", lambda _: [None, [], None])
        await device.start(PANEL + ambient(device, 500))
        await sleep(5)
    await device.restart(crash=True)
    assert level(device) == CURVE[500]
