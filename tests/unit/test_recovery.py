"""Hardware faults, and reloading."""

import asyncio
from asyncio import sleep

import pytest

from backlightd.core.errors import ChipUnavailableError
from support.boards import board, example, thermal
from support.small_boards import PWM
from support.virtual import answer

SECOND_CHIP = """
    [chip.second]
    model = "lm27965"
    bus = 2
    rset = "16.9k"
    [bank.rear]
    chip = "second"
    output = "A"
"""


async def test_a_chip_that_is_absent_at_the_start_is_waited_for(device):
    device.prepare(board("default = 50"))
    device.part().inject("unplug")
    await device.start()
    assert (device.chip().healthy, device.chip().fault) == (False, "/dev/i2c-1 does not exist")
    await sleep(3600)
    device.part().inject("clear")
    await sleep(5.1)
    assert device.light() == 25


async def test_one_glitch_does_not_blank_the_screen_with_reset(device):
    display = await device.start(board())
    device.part().inject("nak")
    with pytest.raises(ChipUnavailableError, match="check the address"):
        await answer(display.set_level(17))
    device.part().inject("clear")
    await sleep(0.1)
    assert (device.light(), device.part().resets) == (25, 0)


async def test_a_latched_up_chip_is_cured_by_reset(device):
    display = await device.start(board())
    device.part().inject("latch-up")
    display.set_brightness(50)
    await sleep(1)
    assert (device.light(), device.part().resets, device.chip().healthy) == (25, 1, True)


async def test_retries_back_off_and_the_log_does_not_flood(device, caplog):
    display = await device.start(board())
    device.part().inject("nak")
    display.set_brightness(50)
    await sleep(600)
    assert 100 < device.part().resets < 130
    assert len(caplog.messages) == 1


async def test_a_flapping_chip_does_not_flood_the_log(device, caplog):
    await device.start(board(chip="health_interval = 0.1"))
    for fault in ["nak", "clear"] * 50:
        device.part().inject(fault)
        await sleep(0.5)
    assert device.chip().recoveries > 20
    assert len(caplog.messages) == 2


async def test_a_stuck_bus_answers_in_a_second_and_spares_other_chips(device):
    display, now = await device.start(board(extra=SECOND_CHIP)), asyncio.get_running_loop().time
    device.stick("/dev/i2c-1", True)
    began = now()
    with pytest.raises(ChipUnavailableError, match="stuck"):
        await answer(display.set_level(5))
    with pytest.raises(ChipUnavailableError):
        display.set_level(17)
    await answer(device.bank("rear").set_level(32))
    assert (now() - began, device.light("rear")) == (pytest.approx(1), 100)
    device.stick("/dev/i2c-1", False)
    await sleep(0.1)
    assert (device.light(), device.chip().healthy) == (25, True)


@pytest.mark.parametrize("stuck", ["/dev/i2c-1", "state"])
async def test_sleep_is_not_held_up_by_a_stuck_bus_or_disk(device, stuck):
    await device.start(board())
    device.stick(stuck, True)
    await asyncio.wait_for(device.set_asleep(True), 2.1)
    assert device.bank().limited_by == ["sleep"]


async def test_a_brown_out_is_counted_and_a_healthy_chip_is_left_alone(device):
    await device.start(board())
    device.take_writes()
    await sleep(100)
    assert (device.take_writes(), device.chip().recoveries) == ([], 0)
    device.part().inject("brownout")
    await sleep(100)
    assert device.chip().recoveries == 1


async def test_a_brown_out_while_dark_does_not_spoil_the_next_request(device):
    display = await device.start(board("default = 50"))
    await answer(display.set_level(0))
    device.part().inject("brownout")
    await answer(display.set_level(17))
    assert device.light() == 25


@pytest.mark.parametrize(("level", "interval"), [(0, 10), (9, 0)])
async def test_nothing_wakes_when_there_is_nothing_to_watch(device, level, interval):
    display = await device.start(board(chip=f"health_interval = {interval}"))
    await answer(display.set_level(level))
    await sleep(2)
    clock = asyncio.get_running_loop().clock
    before = clock.wakeups
    await sleep(3600)
    assert clock.wakeups == before + 1


async def test_a_reload_does_not_disturb_an_unchanged_banks_fade(device):
    display = await device.start(board("default = 1"))
    device.take_writes()
    display.fade_to(100, 2000)
    await sleep(1)
    await device.reload(board("default = 1", extra=SECOND_CHIP))
    await sleep(0.5)
    await device.reload(board("default = 1", "vin = 4", extra=SECOND_CHIP))
    await sleep(1)
    assert device.take_writes() == [(0xA0, 0xE0 | code) for code in range(1, 32)]
    assert device.light("rear") == 35


async def test_what_a_reload_removes_goes_dark_and_is_remembered(device):
    await device.start(board(extra=SECOND_CHIP))
    second = device.part("second")
    await answer(device.bank("rear").set_level(17))
    await device.reload(board())
    await sleep(0.1)
    assert second.light() == {"A": 0}
    await device.reload(board(extra=SECOND_CHIP))
    assert second.light() == {"A": 25}


async def test_a_chip_that_is_removed_during_a_passing_fault_is_put_out(device):
    await device.start(board(extra=SECOND_CHIP))
    second = device.part("second")
    second.inject("nak")
    await device.reload(board())
    await sleep(100)
    assert second.light() == {"A": 35}
    second.inject("clear")
    await sleep(5.1)
    assert second.light() == {"A": 0}


async def test_a_chip_that_is_added_again_is_not_put_out_by_its_removal(device):
    await device.start(board(extra=SECOND_CHIP))
    device.part("second").inject("nak")
    await device.reload(board())
    await device.reload(board(extra=SECOND_CHIP))
    device.part("second").inject("clear")
    await sleep(6)
    changes = device.take_writes("second")
    await sleep(100)
    assert (device.light("rear"), (0x10, 0x20) in changes) == (35, False)


async def test_reset_stays_low_while_it_is_hot_and_does_not_blank_for_a_dark_bank(device):
    device.heat(20)
    await device.start(board(extra=thermal(device.sensor, 'banks = "keypad"')))
    device.stick("/dev/i2c-1")
    device.heat(120)
    device.bank().set_brightness(50)
    await sleep(3)
    assert device.light() == 35
    await device.set_asleep(True)
    device.part().inject("unplug")
    device.stick("/dev/i2c-1", False)
    await sleep(60)
    assert (device.part().in_reset, device.part().resets) == (True, 1)
    device.part().inject("clear")
    await device.set_asleep(False)
    await sleep(0.1)
    assert device.light() == 25


async def test_the_port_of_a_removed_ln5925_stays_held_so_that_it_stays_dark(device, monkeypatch):
    held = []
    monkeypatch.setattr(device.ports, "release_all_but", held.append)
    wire = '[chip.wire]\nmodel = "ln5925"\nuart = "/dev/ttyS1"\n[bank.side]\nchip = "wire"'
    await device.start(board(extra=wire))
    part = device.part("wire")
    await device.reload(board())
    assert (part.light(), "/dev/ttyS1" in held[-1]) == ({"LED": 0}, True)


async def test_a_removed_chip_gets_a_last_attempt_at_a_stop(device):
    await device.start(example("lm27964"))
    removed = device.part()
    removed.inject("nak")
    await device.reload(example("pwm"))
    # By now its retries are seconds apart.
    await sleep(60)
    removed.inject("clear")
    assert any(removed.light().values())
    await device.service.stop()
    assert not any(removed.light().values())


async def test_a_stop_outlasts_a_glitch(device):
    await device.start(board())
    device.set_power(lid_closed=True)
    await sleep(1)
    device.part().inject("nak")
    asyncio.get_running_loop().call_later(0.01, device.part().inject, "clear")
    await device.service.stop()
    await sleep(5)
    assert device.light() > 0


async def test_sleep_outlasts_a_glitch(device):
    await device.start(PWM)
    device.part().inject("nak")
    asyncio.get_running_loop().call_later(0.01, device.part().inject, "clear")
    await device.set_asleep(True)
    assert device.light() == 0
