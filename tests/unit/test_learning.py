"""Learned corrections and the filter, in the service.

The default curve gives 15, 40, 65 and 100 at 0, 50, 500 and 5000 lx. With the default gamma of 2, a
brightness of 40 is 16% of full light.
"""

import json
import math
from asyncio import sleep

import pytest

from support.small_boards import KERNEL, PWM, ambient
from support.virtual import answer

# Longer than the filter's wait for dusk and the fade together.
FOLLOWED = 12


async def visit(device, lux):
    """The brightness that the light shows there."""
    ambient(device, lux)
    await sleep(FOLLOWED)
    return pytest.approx(10 * math.sqrt(device.light()), abs=0.4)


def save(device, **entry):
    banks = {"display": entry | {"boot_id": "boot 0"}}
    (device.folder / "state.json").write_text(json.dumps({"version": 1, "banks": banks}))


def saved(device):
    return json.loads((device.folder / "state.json").read_text())["banks"]["display"]


async def test_a_correction_at_night_is_made_once_and_spares_the_day(device):
    bank = await device.start(PWM + ambient(device, 2))
    bank.set_brightness(8)
    for _ in range(2):
        assert [await visit(device, lux) for lux in (500, 5000, 50, 2)] == [65, 100, 40, 8]
        await device.restart(reboot=True)
    assert saved(device)["auto_points"] == [[2, 8]]


async def test_a_correction_by_day_spares_the_evening(device):
    bank = await device.start(PWM + ambient(device, 5000))
    bank.set_brightness(60)
    assert [await visit(device, lux) for lux in (50, 5000)] == [40, 60]


async def test_a_correction_is_for_the_latest_reading_even_if_that_was_no_news(device):
    bank = await device.start(PWM + ambient(device, 500))
    await visit(device, 560)
    bank.set_brightness(50)
    await sleep(5)
    assert saved(device)["auto_points"] == [[560, 50]]


async def test_a_key_held_down_and_back_loses_nothing_that_was_learned(device):
    bank = await device.start(PWM + ambient(device, 50))
    bank.set_brightness(30)
    await visit(device, 500)
    for press in [bank.step_down] * 12 + [bank.step_up] * 13:
        press()
        await sleep(0.2)
    assert [await visit(device, lux) for lux in (50, 500)] == [30, 70]


async def test_putting_a_light_out_teaches_nothing_and_forgets_nothing(device):
    bank = await device.start(PWM + ambient(device, 2))
    bank.set_brightness(8)
    bank.set_brightness(0)
    assert [await visit(device, lux) for lux in (500, 2)] == [0, 0]
    await answer(bank.write_enabled(True))
    assert [await visit(device, lux) for lux in (2, 500)] == [8, 65]


@pytest.mark.parametrize(("there", "back"), [("toggle", "toggle"), ("step_up", "step_down")])
async def test_a_keyboard_lit_by_day_and_put_out_again_is_still_dark_by_day(device, there, back):
    keyboard = 'role = "keyboard"\nambient_curve = [[0, 40], [20, 40], [200, 0]]\n'
    bank = await device.start(PWM + keyboard + ambient(device, 2))
    bank.set_brightness(20)
    assert await visit(device, 500) == 0
    await answer(getattr(bank, there)())
    assert await visit(device, 500) != 0
    await answer(getattr(bank, back)())
    assert await visit(device, 2) == 0
    await answer(bank.write_enabled(True))
    assert [await visit(device, lux) for lux in (2, 500)] == [20, 0]


async def test_another_programs_dim_and_undim_teach_nothing(device):
    bank = await device.start(KERNEL + "default = 50\n" + ambient(device, 50))
    bank.set_brightness(30)
    await visit(device, 5000)
    level = bank.actual_level
    for written in (level // 2, 3, level):
        device.part().write("brightness", written)
        device.service.runtime.chips.supervisors["main"].check()
        await sleep(70)
    assert saved(device)["auto_points"] == [[50, 30]]
    assert [await visit(device, lux) for lux in (50, 5000)] == [30, 100]


async def test_an_earlier_releases_offset_gives_the_same_light_and_is_kept(device):
    save(device, brightness=50.0, auto_offset=10.0)
    bank = await device.start(PWM + ambient(device, 50))
    assert [await visit(device, lux) for lux in (0, 50, 500, 5000)] == [25, 50, 75, 100]
    bank.set_brightness(80)
    assert [await visit(device, lux) for lux in (50, 5000)] == [50, 80]


async def test_points_outlive_a_change_of_the_configured_curve(device):
    bank = await device.start(PWM + ambient(device, 2))
    bank.set_brightness(8)
    await device.reload(PWM + ambient(device, 2, "curve = [[0, 30], [500, 90]]"))
    assert [await visit(device, lux) for lux in (500, 2)] == [90, 8]


@pytest.mark.parametrize("points", [7, [[1]], [["1", 2]], [[-1, 5]], [[1, 101]], [[10**400, 5]]])
async def test_a_file_with_nonsense_for_points_is_set_aside(device, points):
    save(device, brightness=50.0, auto_points=points)
    await device.start(PWM + ambient(device, 50))
    assert (await visit(device, 50), (device.folder / "state.json.ruined").exists()) == (40, True)


@pytest.mark.parametrize(("lux", "seconds"), [(5, 3), (0, 1), (90_000, 1)])
@pytest.mark.parametrize("phase", [0.01, 0.5, 0.99])
async def test_a_shadow_or_a_wild_reading_changes_nothing(device, lux, seconds, phase):
    await device.start(PWM + ambient(device, 500))
    await sleep(20 + phase)
    seen = device.record()
    ambient(device, lux)
    await sleep(seconds)
    await visit(device, 500)
    assert seen == []


@pytest.mark.parametrize(("lux", "light", "seconds"), [(5000, 100, 5), (50, 16, 11)])
@pytest.mark.parametrize("phase", [0.01, 0.99])
async def test_sunshine_and_dusk_are_followed_in_time(device, lux, light, seconds, phase):
    await device.start(PWM + ambient(device, 500))
    await sleep(20 + phase)
    ambient(device, lux)
    await sleep(seconds)
    assert device.light() == pytest.approx(light)


async def test_a_wild_reading_after_a_failure_changes_nothing(device):
    await device.start(PWM + ambient(device, 500))
    seen = device.record()
    await visit(device, "dead")
    ambient(device, 0)
    await sleep(1)
    await visit(device, 500)
    assert seen == []


async def test_the_curve_that_is_drawn_stops_at_the_floor_as_the_light_does(device):
    bank = await device.start(PWM + "floor = 30\n" + ambient(device, 500))
    assert await visit(device, 0) == bank.get_curve()["learned"][0][1] == 30
