"""Heat, power, sleep and dimming."""

import json
from asyncio import sleep

import pytest

from backlightd.core.readings import Power
from support.boards import board, example, put, put_all, thermal
from support.small_boards import KERNEL, PWM
from support.virtual import answer

POWER = "[power]\nbattery = 70\nbattery_low = 30"


async def impose(device, cause, on):
    if cause == "heat":
        device.heat(80 if on else 20)
    elif cause == "sleep":
        await device.set_asleep(on)
    elif cause == "dim":
        device.manager().dim() if on else device.manager().undim()
    else:
        device.set_power(**(cause if on else {}))


@pytest.mark.parametrize(
    ("cause", "limit", "names"),
    [
        ("heat", 30, ["thermal"]),
        ({"on_battery": True}, 70, ["battery"]),
        ({"on_battery": True, "low": True}, 30, ["battery", "battery-low"]),
        ({"lid_closed": True}, 0, ["lid"]),
        ("sleep", 0, ["sleep"]),
        ("dim", 20, ["dim"]),
    ],
)
async def test_a_ceiling_is_named_logged_once_and_never_saved(device, caplog, cause, limit, names):
    device.heat(20)
    text = board("default = 100\ngamma = 1", extra=POWER + thermal(device.sensor))
    display = await device.start(text)
    await impose(device, cause, True)
    display.play("other", [(100, 500)], 1, 0)
    await sleep(2)
    assert (display.limit, display.limited_by, display.brightness) == (limit, names, 100)
    assert device.light() == limit
    saved = json.loads((device.folder / "state.json").read_text())
    assert saved["banks"]["display"]["brightness"] == 100
    await impose(device, cause, False)
    await sleep(1)
    assert (display.limit, display.limited_by, device.light()) == (100, [], 100)
    said = sorted(message.split(":")[0] for message in caplog.messages)
    assert said == sorted(f"ceiling {name} {what}" for name in names for what in ("starts", "ends"))


async def test_a_ceiling_above_the_light_is_not_blamed(device):
    display = await device.start(board("default = 30", extra=POWER), Power(on_battery=True))
    assert (display.limit, display.limited_by) == (70, [])


async def test_indicators_shine_through_the_lid_and_dimming(device):
    await device.start(board(), Power(True, True, True))
    device.manager().dim()
    await answer(device.bank("indicator").set_level(4))
    assert (device.light("indicator"), device.manager().dimmed) == (100, True)


async def test_a_change_of_brightness_undims(device):
    display = await device.start(board())
    device.manager().dim()
    await sleep(1)
    display.step_up()
    await sleep(1)
    assert (display.limited_by, display.brightness, display.actual_level) == ([], 65, display.level)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_under_a_ceiling_does_not_flash(device, crash):
    device.heat(80)
    await device.start(board("default = 100", extra=thermal(device.sensor)))
    device.heat(78)
    await sleep(1)
    device.take_writes()
    await device.restart(crash=crash)
    await sleep(1)
    assert device.take_writes() == []


async def test_steps_start_from_a_light_that_the_current_limit_holds_down(device):
    await device.start(example("handheld"))
    for name in ("display", "keypad"):
        await answer(device.bank(name).fade_to(100, 0))
    held = device.light("keypad")
    device.bank("keypad").step_down()
    await sleep(1)
    assert 0 < device.light("keypad") < held < 100


async def test_a_fade_that_begins_under_the_lid_does_not_begin_from_dark(device):
    display = await device.start(board("default = 50"), Power(lid_closed=True))
    display.fade_to(100, 1_800_000)
    device.set_power(lid_closed=False)
    await sleep(0.1)
    assert 25 <= device.light() <= 27.5


async def test_a_reload_that_changes_a_bank_does_not_end_its_fade(device):
    display = await device.start(board("default = 50"))
    display.fade_to(100, 1_800_000)
    await device.reload(board("default = 50\nstep = 10"))
    await sleep(1)
    assert 25 <= device.light() <= 27.5


async def test_separate_levels_never_dim_on_plugging_in_or_brighten_on_unplugging(device):
    display = await device.start(board("default = 80", extra="[power]\nseparate_levels = true"))

    def switch(on_battery):
        device.set_power(on_battery=on_battery)
        return display.brightness

    assert switch(on_battery=True) == 80
    display.set_brightness(30)
    assert (switch(on_battery=False), switch(on_battery=True)) == (80, 30)
    display.set_brightness(95)
    assert switch(on_battery=False) == 95
    display.set_brightness(10)
    assert switch(on_battery=True) == 10


async def test_sleep_saves_and_clears_every_enable_bit_even_in_mid_fade(device):
    display = await device.start(board())
    for percent in (100, 20, 100):
        display.fade_to(percent, 2000)
        device.bank("keypad").fade_to(percent, 2000)
        await sleep(0.5)
        await device.set_asleep(True)
        saved = json.loads((device.folder / "state.json").read_text())
        assert saved["banks"]["display"]["brightness"] == percent
        await sleep(30)
        assert device.part().registers[0x10] == 0x20
        await device.set_asleep(False)
        await sleep(0.01)
        assert display.actual_level == display.level


async def test_fades_patterns_and_the_budget_keep_to_a_banks_range(device):
    text = example("handheld").replace(
        'output = "B"', 'output = "B"\nmin_level = 5\nmax_level = 20'
    )
    await device.start(text)
    keypad, changes = device.bank("keypad"), device.record("keypad")
    for percent in (100, 0):
        keypad.fade_to(percent, 1000)
        await sleep(2)
    assert [level for _, level in changes] == [*range(5, 21), *range(19, 4, -1), 0]
    changes.clear()
    keypad.play("breathe", [(100, 500), (0, 500)], 3, 0)
    for name in ("display", "red"):
        device.bank(name).fade_to(100, 1000)
    await sleep(4)
    assert {0, 5} < {level for _, level in changes} <= {0, *range(5, 21)}


async def test_a_renamed_bank_does_not_adopt_a_ceiling(device):
    bank = await device.start(KERNEL)
    bank.set_brightness(80)
    device.manager().dim()
    await sleep(1)
    await device.reload(KERNEL.replace("bank.display", "bank.panel"))
    device.manager().undim()
    await sleep(1)
    # 80% squared.
    assert device.light() == pytest.approx(64, abs=0.5)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_does_not_forget_that_the_battery_is_low(device, sysfs, crash):
    battery = sysfs / "class/power_supply/BAT0"
    put_all(battery, type="Battery", status="Discharging", capacity=20)
    await device.start(PWM + "default=100")
    put(battery / "capacity", 22)
    await device.restart(crash=crash)
    await sleep(10)
    # The default `battery_low` of 40%, squared.
    assert device.light() == 16
