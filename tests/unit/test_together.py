"""Where fades, idleness, supplies and restarts meet."""

from asyncio import sleep

import pytest

from backlightd.core.readings import Power, Preparing
from support.boards import put, put_all
from support.small_boards import KERNEL, PWM


async def test_a_crash_with_no_input_device_does_not_go_dark(device):
    await device.start(PWM + "[idle]\noff_after=10\n")
    await sleep(20)
    before = device.light()
    writes = device.part().channel.writes
    writes.clear()
    await device.restart(crash=True)
    await sleep(1)
    assert all(w[2] for w in writes), (before, list(writes))


async def test_a_renamed_bank_does_not_adopt_a_ceiling(device):
    bank = await device.start(KERNEL)
    bank.set_brightness(80)
    device.manager().dim()
    await sleep(1)
    await device.reload(KERNEL.replace("bank.display", "bank.panel"))
    device.manager().undim()
    await sleep(1)
    assert device.light() == pytest.approx(64, abs=0.5)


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
    assert device.light() == pytest.approx(36, abs=0.5)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_does_not_forget_that_the_battery_is_low(device, sysfs, crash):
    battery = sysfs / "class/power_supply/BAT0"
    put_all(battery, type="Battery", status="Discharging", capacity=20)
    await device.start(PWM + "default=100")
    put(battery / "capacity", 22)
    await device.restart(crash=crash)
    await sleep(10)
    assert device.light() == 16


@pytest.mark.parametrize("stage", ["dim_after", "off_after"])
async def test_a_slow_fade_that_ends_idleness_rises_from_the_light_as_it_is(device, keys, stage):
    bank = await device.start(f"{PWM}default=100\n[idle]\n{stage}=10")
    await sleep(11)
    seen = device.record()
    bank.fade_to(30, 5000)
    await sleep(6)
    assert (max(level for _, level in seen), device.light()) == (90, 9)


async def test_a_loose_charger_does_not_keep_the_screen_lit(device, keys):
    await device.start(PWM + "[idle]\noff_after=30\non_battery={off_after=20}")
    for turn in range(8):
        await sleep(4)
        device.set_power(on_battery=turn % 2 == 0)
    assert device.light() == 0


async def test_a_boot_on_battery_keeps_the_battery_level(device):
    text = PWM + "default=20\n[power]\nseparate_levels=true"
    bank = await device.start(text, Power(on_battery=True))
    bank.set_brightness(80)
    await device.restart(reboot=True)
    await sleep(1)
    assert device.light() == 64


async def test_a_soft_reboot_lights_the_display_even_if_the_last_save_failed(device):
    bank = await device.start(PWM)
    bank.write_enabled(False)
    await sleep(3)
    (device.folder / "state.json.new").mkdir()
    await device.service.logind_changed(Preparing(shutdown=True))
    await device.restart()
    assert device.light() == 36


@pytest.mark.parametrize(
    "times",
    [
        "off_after=600\non_battery={dim_after=20}",
        "off_after=600\nkeyboard_off_after=120\non_battery={off_after=20}",
        "dim_after=120\noff_after=150\non_battery={dim_after=20, off_after=120}",
    ],
)
async def test_unplugging_gives_a_shortened_idle_time_in_full(device, keys, times):
    await device.start(f"{PWM}[idle]\n{times}")
    await sleep(100)
    device.set_power(on_battery=True)
    await sleep(19)
    assert device.light() == 36
    await sleep(2)
    assert device.light() <= 4
