"""Reloads that remove a chip or a bank, or name one twice."""

from asyncio import sleep

import pytest

from backlightd.config.document import ConfigError
from support.boards import thermal
from support.small_boards import KERNEL, PWM, SECOND


async def test_a_kernel_light_that_is_removed_before_it_appears_is_left_alone(device):
    device.prepare(KERNEL + 'chip="main"\n' + SECOND)
    part = device.part()
    part.attributes |= {"max_brightness": 96_000, "brightness": 48_000}
    part.inject("unplug")
    await device.start()
    await device.reload(SECOND)
    part.inject("clear")
    await sleep(10)
    assert part.light()["LED"] == 50


async def test_a_reload_that_adds_a_second_name_for_a_chip_is_refused(device):
    (adapter := device.folder / "i2c-1").touch()
    (link := device.folder / "link").symlink_to(adapter)
    chip = (
        '[chip.{0}]\nmodel="lm27965"\nbus="{1}"\nrset="16.9k"\n[bank.{0}]\nchip="{0}"\noutput="A"\n'
    )
    await device.start(chip.format("main", adapter))
    with pytest.raises(ConfigError, match="the chips main and two are one device"):
        await device.reload(chip.format("main", adapter) + chip.format("two", link))


async def test_an_inverted_pwm_whose_bank_is_removed_stays_dark(device):
    await device.start(PWM + "inverted=true\n" + SECOND)
    channel = device.part().channel
    await device.reload(PWM.split("[bank")[0] + SECOND)
    await sleep(1)
    assert channel.high_share == 1  # These LEDs light while the pin is low.


async def test_a_failed_chip_is_put_out_when_removed_after_a_restart(device):
    await device.start(PWM + SECOND)
    part = device.part()
    part.inject("nak")
    await device.restart(crash=True)
    await device.reload(SECOND)
    await sleep(2)
    part.inject("clear")
    await sleep(60)
    assert part.light()["LED"] == 0


async def test_a_failed_chip_is_put_out_when_removed_after_an_edit(device):
    await device.start(PWM + SECOND)
    part = device.part()
    part.inject("nak")
    await sleep(15)
    await device.reload(PWM + "max_level=900\n" + SECOND)
    await device.reload(SECOND)
    await sleep(2)
    part.inject("clear")
    await sleep(60)
    assert part.light()["LED"] == 0


async def test_a_kernel_keyboard_light_that_is_removed_while_hot_stays_dark(device):
    device.heat(95)
    await device.start(
        f'{KERNEL}chip="main"\nrole="keyboard"\ndefault=100\n{SECOND}' + thermal(device.sensor)
    )
    part = device.part()
    await device.reload(SECOND)
    assert part.light()["LED"] == 0
