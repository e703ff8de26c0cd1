"""Fades that meet a ceiling, a step or a stop. A PWM's light is the brightness squared."""

from asyncio import sleep

import pytest

from support.small_boards import PWM, SECOND


async def test_a_stop_ends_a_ceilings_fade(device):
    await device.start(PWM + "fade_ms=1000\ndim=0\n")
    before = device.light()
    device.manager().dim()
    await sleep(2)
    device.manager().undim()
    await sleep(0.05)
    await device.service.stop()
    assert device.light() == before


async def test_a_low_gamma_can_fade_between_its_lowest_levels(device):
    bank = await device.start(PWM + "gamma=0.2\n")
    bank.set_level(4)
    await sleep(1)
    bank.set_brightness(0)
    await sleep(1)
    assert device.light() == 0


async def test_a_step_up_in_a_slow_fade_down_does_not_darken(device):
    bank = await device.start(PWM)
    bank.fade_to(100, 0)
    bank.fade_to(0, 600000)
    device.set_power(on_battery=True, low=True)
    await sleep(10)
    before = device.light()
    bank.step_up()
    await sleep(1)
    assert device.light() >= before


@pytest.mark.parametrize(("delta", "result"), [(-5, 95), (0, 100)])
async def test_a_change_in_a_slow_fade_starts_from_the_last_request(device, delta, result):
    bank = await device.start(PWM + "default=20")
    bank.fade_to(100, 60_000)
    await sleep(1)
    bank.adjust(delta)
    await sleep(1)
    assert device.light() == pytest.approx(result**2 / 100, abs=0.1)


async def test_a_slow_fade_out_that_begins_under_the_lid_does_not_jump_to_its_end(device):
    bank = await device.start(PWM)
    device.set_power(lid_closed=True)
    bank.fade_to(0, 1_800_000)
    device.set_power()
    await sleep(1)
    # The default of 60%, squared.
    assert device.light() == pytest.approx(36, abs=0.5)


@pytest.mark.parametrize("stage", ["dim_after", "off_after"])
async def test_a_slow_fade_that_ends_idleness_rises_from_the_light_as_it_is(device, keys, stage):
    bank = await device.start(f"{PWM}default=100\n[idle]\n{stage}=10")
    await sleep(11)
    seen = device.record()
    bank.fade_to(30, 5000)
    await sleep(6)
    # 30% squared is 9% of full light, which is level 90 of 1000.
    assert (max(level for _, level in seen), device.light()) == (90, 9)


@pytest.mark.parametrize("is_dimmed", [False, True])
async def test_a_slow_fade_outlives_a_crash_that_follows_at_once(device, is_dimmed):
    bank = await device.start(PWM + "default=10\n" + SECOND)
    if is_dimmed:
        device.manager().dim()
    bank.fade_to(90, 1_800_000)
    await device.restart(crash=True)
    await sleep(900)
    # Halfway from 10% to 90% is 50%, which is a quarter of full light.
    assert device.light() == pytest.approx(25, abs=1)
