"""Writes by other programs, to a kernel light or to an exported device."""

from asyncio import sleep

import pytest

from backlightd.core.readings import Power
from backlightd.policy.engine import Engine
from backlightd.ports.descriptors import DescriptorStore
from backlightd.service.exports import Exports
from support.small_boards import KERNEL, PWM, ambient


async def outside(device, level, name="brightness"):
    """Another program's write."""
    device.part().write(name, level)
    device.service.runtime.chips.supervisors["main"].check()
    await sleep(0.5)


async def test_an_exported_slider_stops_at_max_level(device):
    await device.start(PWM + "max_level=800\nexport=true\n")
    exports = Exports(device.service.runtime, DescriptorStore({}, lambda *_: None), True)
    exports.configure()
    (wanted,) = exports._wanted
    exports._backlight_changed(device.engine.board.banks["display"], wanted.max_level, False)
    await sleep(1)
    assert device.light() == 80


async def test_a_write_does_not_bring_back_the_other_supplys_level(device):
    bank = await device.start(KERNEL + "[power]\nseparate_levels=true\n")
    bank.set_level(200)
    device.set_power(on_battery=True)
    bank.set_level(50)
    await sleep(1)
    device.set_power()
    await sleep(1)
    await outside(device, 220)
    device.set_power(on_battery=True)
    await sleep(3600)
    await outside(device, 120)
    await outside(device, 200)
    assert bank.actual_level == 200


async def test_a_write_does_not_turn_auto_on(device):
    bank = await device.start(KERNEL + ambient(device, 500))
    await sleep(5)
    first = bank.actual_level
    await outside(device, 220)
    bank.write_auto(False)
    ambient(device, 0)
    await sleep(3600)
    await outside(device, first)
    await sleep(3)
    assert (bank.auto, bank.actual_level) == (False, first)


async def test_a_much_later_write_of_0_is_meant(device, keys):
    text = KERNEL.replace("backlight/", "leds/") + 'role="keyboard"\n[idle]\nkeyboard_off_after=10'
    device.prepare(text)
    device.part().attributes["max_brightness"] = 2
    bank = await device.start()
    bank.set_level(2)
    await sleep(20)
    assert device.light() == 0
    await outside(device, 1)
    for _ in range(100):
        keys.tap()
        await sleep(5)
    await outside(device, 0)
    assert device.light() == 0


async def test_saving_and_putting_back_a_light_that_is_off_keeps_its_brightness(device):
    bank = await device.start(KERNEL)
    bank.set_brightness(90)
    bank.write_enabled(False)
    await sleep(600)
    for level in (10, 0):
        await outside(device, level)
    assert device.light() == 0
    bank.write_enabled(True)
    await sleep(1)
    assert device.light() == pytest.approx(81, abs=0.5)


async def test_putting_back_under_other_daylight_leaves_no_offset(device):
    await device.start(KERNEL + "default=50\n" + ambient(device, 5000, "smoothing=0"))
    await outside(device, 10)
    ambient(device, 0)
    await sleep(5)
    await outside(device, 255)
    ambient(device, 50)
    await sleep(5)
    assert device.light() == pytest.approx(16, abs=0.5)


@pytest.mark.parametrize("meanwhile", [1, 200])
async def test_putting_back_in_a_long_fade_does_not_jump_to_its_end(device, meanwhile):
    bank = await device.start(KERNEL + "default=20")
    bank.fade_to(100, 1_800_000)
    await sleep(1)
    saved = bank.actual_level
    for level in (meanwhile, saved):
        await outside(device, level)
    assert bank.actual_level == saved


@pytest.mark.parametrize("written", [100, 20, 11, 10, 1])
@pytest.mark.parametrize("stage", ["dim_after", "off_after"])
async def test_a_write_to_an_idle_panel_is_obeyed(device, keys, stage, written):
    bank = await device.start(f"{KERNEL}default=100\n[idle]\n{stage}=10")
    await sleep(11)
    await outside(device, written)
    assert bank.actual_level == written


async def test_writing_back_an_exported_level_leaves_no_ambient_offset(device):
    await device.start(PWM + ambient(device, 5000))
    ambient(device, 5)
    await sleep(1.5)
    bank = device.engine.board.banks["display"]
    device.dispatch(Engine.write_level, bank, bank.target, None)
    await sleep(600)
    # The curve gives 26% at 5 lx, and hysteresis may leave a point or two more.
    assert 6.5 < device.light() < 8


@pytest.mark.parametrize("percent", [0, 100])
async def test_writing_the_end_of_a_slow_fade_to_an_exported_device_goes_there(device, percent):
    (await device.start(PWM)).fade_to(percent, 1_800_000)
    await sleep(60)
    device.dispatch(Engine.write_level, device.engine.board.banks["display"], 10 * percent, None)
    await sleep(1)
    assert device.light() == percent


async def test_a_save_and_restore_while_bl_power_is_off_keeps_the_level(device):
    (await device.start(KERNEL)).set_level(200)
    await sleep(1)
    await outside(device, 4, "bl_power")
    saved = device.part().attributes["brightness"]
    for level in (10, saved):
        await outside(device, level)
        assert device.light() == 0
    await outside(device, 0, "bl_power")
    assert device.light() == 100 * 200 / 255


async def test_a_write_while_bl_power_is_off_keeps_what_a_ceiling_hides(device):
    bank = await device.start(KERNEL + "default=100\n[power]\nbattery=50", Power(on_battery=True))
    saved = bank.actual_level
    for value, name in ((4, "bl_power"), (saved, "brightness"), (0, "bl_power")):
        await outside(device, value, name)
    device.set_power()
    await sleep(1)
    assert device.light() == 100


@pytest.mark.parametrize("meanwhile", ["nothing", "auto off"])
async def test_a_lowering_that_is_taken_back_does_not_undo_bl_power(device, meanwhile):
    bank = await device.start(KERNEL + ambient(device, 500))
    saved = bank.actual_level
    await outside(device, 10)
    await outside(device, 4, "bl_power")
    if meanwhile == "auto off":
        bank.write_auto(False)
    await outside(device, saved)
    assert device.light() == 0


async def test_a_write_of_what_the_ambient_light_once_gave_is_obeyed(device, keys):
    await device.start(KERNEL + ambient(device, 5000) + "[idle]\noff_after=100\n")
    await sleep(110)
    ambient(device, 0)
    await outside(device, 255)
    await sleep(30)
    assert device.light() == 100


async def test_writing_back_the_0_of_an_exported_bank_that_is_off_keeps_its_brightness(device):
    bank = await device.start(PWM + "default=90")
    bank.write_enabled(False)
    device.dispatch(Engine.write_level, device.engine.board.banks["display"], 0, None)
    bank.write_enabled(True)
    await sleep(1)
    assert device.light() == 81


async def test_a_0_that_is_put_back_does_not_undo_bl_power(device, keys):
    await device.start(KERNEL + "default=100\n[idle]\noff_after=100\n")
    await outside(device, 4, "bl_power")
    await sleep(110)
    await outside(device, 10)
    await outside(device, 0, "bl_power")
    await outside(device, 0)
    assert device.light() == 100


KEYBOARD = KERNEL.replace("backlight/", "leds/") + 'role="keyboard"\ndefault=100\n'
CURVE = "curve=[[60,100],[80,30]]\n"


async def test_a_dark_keyboard_that_firmware_lights_stays_under_the_thermal_ceiling(device):
    """A ceiling of 30 is 9% of full light, which rounds down to level 22 of 255."""
    device.heat(85)
    bank = await device.start(f'{KEYBOARD}[thermal.t]\nsensor="{device.sensor}"\n{CURVE}')
    bank.set_brightness(0)
    await sleep(15)
    device.part().attributes["brightness"] = 255
    await sleep(11)
    assert device.part().attributes["brightness"] == 22


@pytest.mark.parametrize("how", ["reload", "restart"])
@pytest.mark.parametrize("level", [0, 255])
async def test_a_silent_change_outlives_a_new_driver(device, how, level):
    bank = await device.start(KEYBOARD)
    bank.set_level(255 - level)
    await sleep(2)
    device.part().attributes["brightness"] = level
    await (device.reload(KEYBOARD + "min_level=2\n") if how == "reload" else device.restart())
    await sleep(30)
    assert device.part().attributes["brightness"] == level


@pytest.mark.parametrize("level", [0, 100])
@pytest.mark.parametrize("event", ["nothing", "reload", "stop", "heat"])
async def test_only_a_ceiling_takes_an_led_from_its_trigger_unasked(device, event, level):
    device.heat(25)
    text = f'{KEYBOARD}[thermal.t]\nsensor="{device.sensor}"\ncritical=90\n'
    bank = await device.start(text)
    bank.set_level(level)
    await sleep(2)
    device.part().attributes.update(trigger="none [default-on]", brightness=255)
    if event == "stop":
        await device.service.stop()
    elif event == "reload":
        await device.reload(text)
    device.heat(95 if event == "heat" else 25)
    await sleep(60)
    assert device.part().attributes["brightness"] == (0 if event == "heat" else 255)
