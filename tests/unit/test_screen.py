"""A bank that goes dark with its screen's connector."""

import asyncio
import shutil

import pytest

from support import sysfs as fake
from support.boards import board, put, put_all, thermal
from support.small_boards import PWM, ambient

LIT = 'default = 100\nfade_ms = 500\nscreen = "{}"'


def panel(screen="DSI-1", extra=""):
    return board(LIT.format(screen), "health_interval = 0", extra)


@pytest.fixture
def connector(sysfs):
    def switch(name="card1-DSI-1", **attributes):
        if not (sysfs / "class/drm" / name).exists():
            fake.connector(sysfs, "gpu", name)
        for attribute, value in attributes.items():
            put(sysfs / "class/drm" / name / attribute, value)

    switch()
    return switch


async def wakeups_in_a_minute():
    clock = asyncio.get_running_loop().clock
    await asyncio.sleep(10)
    before = clock.wakeups
    await asyncio.sleep(60)
    # One is the test's own.
    return clock.wakeups - before - 1


@pytest.mark.parametrize("phase", [0.01, 0.7, 1.49])
@pytest.mark.parametrize("off", [{"dpms": "Off"}, {"dpms": "Standby"}, {"enabled": "disabled"}])
@pytest.mark.parametrize("name", ["DSI-1", "card1-DSI-1", "dsi-*", "/sys/class/drm/card?-DSI-1"])
async def test_dark_within_2_s_and_back_within_half_a_second(device, connector, name, off, phase):
    display = await device.start(panel(name))
    device.bank("keypad").set_brightness(100)
    await asyncio.sleep(3 + phase)
    assert device.light() == 100
    connector(**off)
    await asyncio.sleep(2)
    assert (device.light(), device.light("keypad"), display.limited_by) == (0, 100, ["screen"])
    await asyncio.sleep(phase)
    connector(dpms="On", enabled="enabled")
    await asyncio.sleep(0.5)
    assert (device.light(), display.brightness) == (100, 100)


async def test_several_connectors_must_all_be_off(device, connector):
    connector("card1-DSI-2", dpms="Off")
    await device.start(panel("DSI-*"))
    await asyncio.sleep(2)
    assert device.light() == 100
    connector(dpms="Off")
    await asyncio.sleep(2)
    assert device.light() == 0


@pytest.mark.parametrize("fault", ["gone", "unreadable", "nonsense"])
async def test_a_connector_that_fails_darkens_nothing_and_is_named(device, connector, sysfs, fault):
    connector(enabled="disabled")
    await device.start(panel())
    assert device.light() == 0
    link = sysfs / "class/drm/card1-DSI-1"
    (link / "enabled").unlink()
    if fault == "gone":
        shutil.rmtree(link.resolve())
        link.unlink()
    elif fault == "nonsense":
        connector(enabled="")
    await asyncio.sleep(0.5)
    assert device.light() == 100
    (problem,) = device.manager().sensor_problems
    assert problem.startswith("screen DSI-1 darkens nothing: ")
    connector(enabled="disabled")
    await asyncio.sleep(2)
    assert (device.light(), device.manager().sensor_problems) == (0, [])


@pytest.mark.parametrize("how", ["crash", "reload", "switch", "resume", "lid"])
async def test_nothing_flashes_behind_a_dark_screen(device, connector, how):
    display = await device.start(panel())
    await asyncio.sleep(1)
    if how == "switch":
        display.write_enabled(False)
    elif how == "resume":
        await device.set_asleep(True)
    elif how == "lid":
        device.set_power(lid_closed=True)
    await asyncio.sleep(1)
    connector(dpms="Off")
    await asyncio.sleep(2)
    device.take_writes()
    if how == "crash":
        await device.restart(crash=True)
    elif how == "reload":
        await device.reload(panel("card1-DSI-1"))
    device.bank().write_enabled(True)
    await device.set_asleep(False)
    device.set_power(lid_closed=False)
    await asyncio.sleep(2)
    # Bit 0 of register 0x10 switches bank A on.
    assert not [value for at, value in device.take_writes() if at == 0x10 and value & 1]
    connector(dpms="On")
    await asyncio.sleep(0.5)
    assert device.light() == 100


async def test_a_slow_fade_to_nothing_follows_the_screen_to_its_end(device, connector):
    display = await device.start(panel())
    display.fade_to(0, 600_000)
    for dpms, seconds, is_lit in (("Off", 2, False), ("On", 0.5, True), ("Off", 2, False)):
        connector(dpms=dpms)
        await asyncio.sleep(seconds)
        assert bool(device.light()) == is_lit
    await asyncio.sleep(600)
    assert await wakeups_in_a_minute() == 0


async def test_a_stop_and_a_reload_without_the_key_light_it(device, connector):
    connector(dpms="Off")
    await device.start(panel())
    await device.reload(board("default = 100"))
    assert device.light() == 100
    await device.reload(panel())
    assert device.light() == 0
    await device.service.stop()
    assert device.light() == 100


async def test_the_screens_return_does_not_lift_heat(device, connector):
    device.heat(40)
    connector(dpms="Off")
    await device.start(panel(extra=thermal(device.sensor)))
    device.heat(95)
    await asyncio.sleep(0.1)
    connector(dpms="On")
    await asyncio.sleep(1)
    assert device.light() == 0


async def test_a_battery_and_a_screen_do_not_wait_for_each_other(device, connector, sysfs):
    battery = sysfs / "class/power_supply/BAT0"
    put_all(battery, type="Battery", status="Full", capacity=80)
    connector(dpms="Off")
    await device.start(panel(extra="[power]\nbattery = 0"))
    put(battery / "status", "Discharging")
    await device.restart(crash=True)
    assert device.bank().limited_by == ["battery", "screen"]
    # Neither change is announced.
    connector(dpms="On")
    put(battery / "status", "Charging")
    await asyncio.sleep(10)
    assert device.light() == 100


async def test_it_is_read_only_while_it_can_change_the_light(device, connector, plug):
    plug()
    display = await device.start(panel(extra='[idle]\noff_after = "5min"'))
    # The figures in docs/configuration.md.
    assert await wakeups_in_a_minute() == pytest.approx(40, abs=1)
    connector(dpms="Off")
    assert await wakeups_in_a_minute() == pytest.approx(240, abs=1)
    display.write_enabled(False)
    assert await wakeups_in_a_minute() == 0
    display.write_enabled(True)
    await asyncio.sleep(300)
    assert await wakeups_in_a_minute() == 0


async def test_a_light_sensor_and_a_screen_do_not_wait_for_each_other(device, connector):
    keyboard = 'role = "keyboard"\nscreen = "DSI-1"\nambient_curve = [[0, 40], [60, 0]]\n'
    connector(dpms="Off")
    await device.start(PWM + keyboard + ambient(device, 500))
    await asyncio.sleep(5)
    connector(dpms="On")
    ambient(device, 0)
    await asyncio.sleep(15)
    # 40%, squared.
    assert device.light() == 16


async def test_the_key_that_unblanks_the_screen_does_not_toggle_it_off(device, connector):
    display = await device.start(panel())
    connector(dpms="Off")
    await asyncio.sleep(3)
    display.toggle()
    connector(dpms="On")
    await asyncio.sleep(1)
    assert device.light() == 100
    display.toggle()
    await asyncio.sleep(1)
    assert device.light() == 0
