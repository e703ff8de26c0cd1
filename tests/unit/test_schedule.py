"""The light under [schedule], on an injected wall clock. 1 June 2026 is a Monday."""

import asyncio
import os
from itertools import pairwise

import pytest

from support.boards import board
from support.datasheet import LIGHT_32

HOUR = 3600
FULL = "default = 100\nfade_ms = 0"


def under(ceiling):
    """The datasheet's highest light that is within a ceiling, at the default gamma of 2."""
    return max(light for light in LIGHT_32 if light <= ceiling**2 / 100)


def period(settings, start="22:00", end="06:30", name="night"):
    return f'[schedule.{name}]\nfrom = "{start}"\nto = "{end}"\n{settings}\n'


def scheduled(*tables):
    return board(FULL, "health_interval = 0", "".join(tables))


async def test_the_ceiling_comes_and_goes_on_time_with_no_polling(wall, device):
    display = await device.start(scheduled(period('ceiling = 50\ndays = "mon"')))
    await asyncio.sleep(10)
    clock = asyncio.get_running_loop().clock
    changes, before = device.record(), clock.wakeups
    await asyncio.sleep(HOUR)
    assert (device.light(), display.limited_by, display.brightness) == (
        under(50),
        ["schedule"],
        100,
    )
    assert device.manager().periods == ["night"]
    await asyncio.sleep(6 * 24 * HOUR)
    assert [round(10 + when) for when, _ in changes] == [HOUR, 9.5 * HOUR]
    assert (device.light(), device.manager().periods) == (100, [])
    # The loop itself wakes once a day.
    assert clock.wakeups - before < 25


async def test_it_fades_and_a_request_does_not_lift_it(wall, device):
    display = await device.start(scheduled(period("ceiling = 50")).replace("_ms = 0", "_ms = 2000"))
    await asyncio.sleep(HOUR + 1)
    assert under(50) < device.light() < 100
    display.set_brightness(90)
    await asyncio.sleep(3)
    assert device.light() == under(50)


async def test_the_lowest_ceiling_counts_and_an_indicator_must_be_named(wall, device):
    late = period('ceiling = 20\nbanks = ["display", "indicator"]', "23:00", "1:00", "late")
    await device.start(scheduled(period("ceiling = 50"), late))
    indicator = device.bank("indicator")
    indicator.set_brightness(100)
    for moment, top, limits in (("22:30", 50, []), ("23:30", 20, ["schedule"]), ("1:00", 50, [])):
        wall.set(f"2026-06-02 {moment:0>5}")
        await asyncio.sleep(1)
        assert (device.light(), indicator.limited_by) == (under(top), limits)


async def test_a_stepped_clock_counts_at_once(wall, device):
    wall.set("1970-01-01 00:01")
    await device.start(scheduled(period("ceiling = 50")))
    assert device.light() == under(50)
    for moment, top in (("2026-06-01 12:00", 100), ("2026-06-01 03:00", 50)):
        wall.set(moment)
        await asyncio.sleep(0.01)
        assert device.light() == under(top)


async def test_a_new_time_zone_counts_at_once(wall, device, tmp_path):
    await device.start(scheduled(period("ceiling = 50")))
    # 21:00 UTC is 23:00 there. The C library takes it from TZ here, and the file is only the cue.
    os.environ["TZ"] = "Europe/Berlin"
    (tmp_path / "etc/localtime").symlink_to("/usr/share/zoneinfo/Europe/Berlin")
    await asyncio.sleep(0.01)
    assert device.light() == under(50)


async def test_a_resume_shows_the_period_that_has_begun_meanwhile(wall, device):
    await device.start(scheduled(period("ceiling = 50")))
    await device.set_asleep(True)
    changes = device.record()
    wall.step(3 * HOUR)
    await asyncio.sleep(0.01)
    await device.set_asleep(False)
    await asyncio.sleep(1)
    assert (len(changes), device.light()) == (1, under(50))


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_or_a_reload_in_a_period_does_not_flash(wall, device, crash):
    wall.set("2026-06-01 23:00")
    await device.start(scheduled(period("ceiling = 50")))
    device.take_writes()
    await device.restart(crash=crash)
    await device.reload(scheduled(period("ceiling = 50", name="renamed")))
    await asyncio.sleep(1)
    # Register 0xA0 holds bank A's level, and 0xFF is full.
    assert (0xA0, 0xFF) not in device.take_writes()
    assert device.light() == under(50)
    await device.reload(scheduled())
    await asyncio.sleep(1)
    assert (device.light(), wall.alarms) == (100, [])


NIGHT = period('ceiling = 50\noff_after = "20s"')


async def lights_at(device, *seconds):
    """The display's light after each of these times from now."""
    seen = []
    for wait in (later - earlier for earlier, later in pairwise((0, *seconds))):
        await asyncio.sleep(wait)
        seen.append(device.light())
    return seen


async def test_a_touch_always_lights_it_and_so_does_the_morning(wall, device, plug):
    keyboard = plug()
    await device.start(scheduled(NIGHT))
    assert await lights_at(device, HOUR - 1, HOUR + 19, HOUR + 21) == [100, under(50), 0]
    keyboard.tap()
    assert await lights_at(device, 0.01, 19, 21, 9 * HOUR) == [under(50), under(50), 0, 100]


@pytest.mark.parametrize("meanwhile", ["nothing", "crash", "reload", "down over the end", "step"])
async def test_a_sign_goes_dark_and_the_end_of_the_period_lights_it(wall, device, meanwhile):
    await device.start(scheduled(NIGHT))
    assert await lights_at(device, HOUR + 21) == [0]
    assert (device.manager().idle, device.manager().idle_problem) == ("off", "")
    device.take_writes()
    if meanwhile == "crash":
        await device.restart(crash=True)
    elif meanwhile == "reload":
        await device.reload(scheduled(NIGHT.replace("night", "closed")))
    await asyncio.sleep(HOUR)
    # Bit 0 of register 0x10 switches bank A on.
    assert not [value for at, value in device.take_writes() if at == 0x10 and value & 1]
    if meanwhile == "down over the end":
        device.kill()
        wall.step(8 * HOUR)
        await device.start()
    elif meanwhile == "step":
        wall.step(-2 * HOUR)
    else:
        assert await lights_at(device, 7.5 * HOUR - 22) == [0]
    assert await lights_at(device, 2) == [100]


async def test_a_sign_with_idle_times_too_is_only_dimmed_by_day(wall, device):
    await device.start(scheduled(NIGHT, '[idle]\noff_after = "1min"'))
    # The default `dim` is 20.
    assert await lights_at(device, 100, 2 * HOUR, 10 * HOUR) == [under(20), 0, under(20)]


async def test_periods_that_never_end_do_not_darken_a_sign(wall, device):
    await device.start(scheduled(NIGHT, period('off_after = "20s"', "6:00", "22:00", "day")))
    assert await lights_at(device, 30, 2 * HOUR) == [under(20), under(20)]
    assert "no keyboard" in device.manager().idle_problem


async def test_the_shortest_time_replaces_that_of_idle_even_if_it_is_longer(wall, device, plug):
    keyboard = plug()
    wall.set("2026-06-01 23:00")
    tables = period('off_after = "5min"'), period('off_after = "2min"', name="other")
    await device.start(scheduled(*tables, '[idle]\noff_after = "30s"'))
    assert await lights_at(device, 119, 121) == [100, 0]
    wall.set("2026-06-02 12:00")
    keyboard.tap()
    assert await lights_at(device, 29, 31) == [100, 0]


async def test_a_period_can_keep_the_light_on(wall, device, plug):
    plug()
    await device.start(scheduled(period('off_after = "never"'), '[idle]\noff_after = "30s"'))
    assert await lights_at(device, 31, HOUR + 1, 9 * HOUR, 10 * HOUR) == [0, 100, 100, 0]


async def test_only_the_periods_banks_go_dark(wall, device, plug):
    plug()
    await device.start(scheduled(period('off_after = "20s"\nbanks = "keypad"')))
    device.bank("keypad").set_brightness(100)
    assert (await lights_at(device, 2 * HOUR), device.light("keypad")) == ([100], 0)


@pytest.mark.parametrize("times", ["", 'off_after = "1min"'])
async def test_a_sign_that_is_dark_is_not_said_to_only_dim(wall, device, times):
    await device.start(scheduled(NIGHT, f"[idle]\n{times}"))
    assert "no keyboard" in device.manager().idle_problem
    assert (await lights_at(device, 2 * HOUR), device.manager().idle_problem) == ([0], "")
