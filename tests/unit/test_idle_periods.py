"""Idleness with the times of a period. The clock starts an hour before the night."""

import json
import os
from asyncio import sleep

import pytest

from backlightd.admin.explain import explain
from backlightd.admin.inputs import read_inputs
from backlightd.service.snapshot import SnapshotFile
from support.boards import board
from support.inputs import TOUCHSCREEN, set_line

pytestmark = pytest.mark.usefixtures("wall")

# 50% on the perceptual scale is 25% of full light.
LIT = 25
HOUR = 3600
NIGHT = '[schedule.night]\nfrom = "22:00"\nto = "06:00"\noff_after = 20\n'


def panel(tables):
    text = board("default = 50", "health_interval = 0", tables)
    return text.replace("[bank.keypad]", "[bank.keypad]\ndefault = 50")


async def lights(device, *waits):
    seen = []
    for seconds in waits:
        await sleep(seconds)
        seen.append((device.light(), device.light("keypad")))
    return seen


async def test_a_period_replaces_the_times_of_its_own_banks(device, plug):
    keyboard = plug()
    await device.start(panel(f'[idle]\noff_after = 60\n{NIGHT}banks = "display"'))
    await sleep(2 * HOUR)
    keyboard.tap()
    assert await lights(device, 19, 2, 40, 8 * HOUR) == [(LIT, LIT), (0, LIT), (0, 0), (0, 0)]
    keyboard.tap()
    assert await lights(device, 59, 2) == [(LIT, LIT), (0, 0)]


async def test_someone_who_is_near_keeps_it_lit_at_night(device):
    set_line(device.folder, "RADAR", 1)
    await device.start(panel(f'[idle]\npresence = "RADAR"\n{NIGHT}'))
    assert await lights(device, 2 * HOUR) == [(LIT, LIT)]
    set_line(device.folder, "RADAR", 0)
    assert await lights(device, 19, 2) == [(LIT, LIT), (0, 0)]


async def test_it_stays_dark_through_a_new_name_and_an_upgrade_from_1_1(device, plug):
    plug()
    text = panel("[idle]\noff_after = 60")
    await device.start(text)
    await sleep(61)
    await device.reload(text.replace("bank.display", "bank.front"))
    assert await lights(device, 1) == [(0, 0)]
    # That release names the stages without their banks.
    content = json.loads(json.dumps(device.engine.snapshot())) | {"idle": [["off"], ""]}
    device.kill()
    state = (device.folder / "state.json").read_bytes()
    SnapshotFile(str(device.folder), "boot 0").write(content, [state])
    await device.start()
    assert await lights(device, 1) == [(0, 0)]


@pytest.mark.parametrize(("kind", "light"), [(TOUCHSCREEN, 3.75), ({"key": [116]}, 0)])
async def test_a_touchscreen_that_cannot_be_read_makes_no_sign(
    device, plug, monkeypatch, kind, light
):
    """The default `dim` of 20 rounds down to 3.75%. A sign may have a power button."""

    def refuse(path, *arguments, real=os.open, **options):
        if "input/event" in str(path) and "/dev/" in str(path):
            raise PermissionError(1, "Operation not permitted")
        return real(path, *arguments, **options)

    plug(kind)
    monkeypatch.setattr(os, "open", refuse)
    await device.start(panel(NIGHT))
    await sleep(2 * HOUR)
    assert device.light() == light
    assert ("backlightd install" in device.manager().idle_problem) == bool(light)


async def test_check_judges_each_bank_of_a_sign_as_the_daemon_does(device):
    day = '[schedule.day]\nfrom = "6:00"\nto = "22:00"\noff_after = 20\nbanks = "keypad"\n'
    await device.start(panel(NIGHT + day))
    assert await lights(device, 2 * HOUR) == [(0, pytest.approx(3.75))]
    said = " ".join(finding.text for finding in read_inputs(device.config, simulate=False))
    assert "go dark only until a period ends" in said


@pytest.mark.parametrize(("keyboard", "light"), [("keyboard_off_after = 10\n", 0), ("", LIT)])
async def test_check_knows_that_never_leaves_the_keyboards_own_time(device, plug, keyboard, light):
    keys, never = plug(), NIGHT.replace("= 20", '= "never"')
    await device.start(panel(f"[idle]\noff_after = 60\n{keyboard}{never}"))
    await sleep(2 * HOUR)
    keys.tap()
    assert await lights(device, 100) == [(LIT, light)]
    said = " ".join(explain(device.config))
    assert ("keypad will not go dark" in said) == bool(light)
