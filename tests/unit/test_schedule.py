"""The light under [schedule], on an injected wall clock. 1 June 2026 is a Monday."""

import asyncio
import os

import pytest

from support.boards import board
from support.clock import WallClock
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


@pytest.fixture
async def wall(tmp_path):
    (tmp_path / "etc").mkdir()
    with WallClock().installed(tmp_path / "etc") as wall:
        wall.set("2026-06-01 21:00")
        yield wall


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
    await asyncio.sleep(6 * 24 * HOUR)
    assert [round(10 + when) for when, _ in changes] == [HOUR, 9.5 * HOUR]
    assert device.light() == 100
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
