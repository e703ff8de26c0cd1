"""Who holds idleness off, and going dark at once. The lights' levels are those of test_idle.py."""

import os
from asyncio import sleep

import pytest

from backlightd.bus.names import Caller
from backlightd.core.errors import UnsupportedError
from backlightd.core.readings import Inhibitor, Preparing
from backlightd.ports.evdev import EV_SYN, SYN_DROPPED
from backlightd.sim.ports import FileLine
from support import inputs
from support.boards import board
from support.inputs import BTN_TOUCH, EV_ABS, EV_KEY, KEY_A, set_line

LIT, DIM = 25, 3.75
TIMES = 'dim_after = "30s"\noff_after = "2min"\nkeyboard_off_after = "10s"\n'
RADAR = 'presence = "RADAR"\n'
FILM = Inhibitor("mpv", "a film", 1000, 42)


def panel(idle):
    text = board("default = 50", extra=f"[idle]\n{idle}")
    return text.replace("[bank.keypad]", "[bank.keypad]\ndefault = 50")


async def after(seconds, device):
    await sleep(seconds)
    return device.light(), device.light("keypad")


@pytest.mark.parametrize(("more", "near"), [("", 1), ("presence_active_low = true", 0)])
async def test_someone_is_there_for_as_long_as_the_line_is_active(device, more, near):
    set_line(device.folder, "RADAR", 1 - near)
    await device.start(panel(TIMES + RADAR + more))
    assert await after(121, device) == (0, 0)
    set_line(device.folder, "RADAR", near)
    assert [await after(seconds, device) for seconds in (0.001, 9000)] == [(LIT, LIT)] * 2
    set_line(device.folder, "RADAR", 1 - near)
    seen = [await after(seconds, device) for seconds in (9, 2, 20, 90)]
    assert seen == [(LIT, LIT), (LIT, 0), (DIM, 0), (0, 0)]


async def test_a_line_that_is_missing_only_dims_and_is_taken_when_it_comes(device):
    await device.start(panel(TIMES + RADAR))
    for _ in range(2):
        assert await after(200, device) == (DIM, DIM)
        assert "RADAR does not exist" in device.manager().sensor_problems[0]
        set_line(device.folder, "RADAR", 0)
        assert (await after(200, device), device.manager().sensor_problems) == ((0, 0), [])
        (device.folder / "dev/lines/RADAR").unlink()
        assert await after(1, device) == (DIM, DIM)


@pytest.mark.parametrize("how", ["unplugged", "reloaded"])
async def test_a_line_that_goes_while_active_does_not_hold_the_light(device, plug, how):
    plug()
    set_line(device.folder, "RADAR", 1)
    await device.start(panel(TIMES + RADAR))
    await sleep(500)
    if how == "unplugged":
        (device.folder / "dev/lines/RADAR").unlink()
    else:
        await device.reload(panel(TIMES))
    assert [await after(seconds, device) for seconds in (9, 112)] == [(LIT, LIT), (0, 0)]


@pytest.mark.parametrize("pattern", ["Nintendo*", "nintendo [pro] controller"])
async def test_an_ignored_device_neither_counts_nor_lets_it_go_dark(device, plug, pattern):
    pad = plug(inputs.GAMEPAD | {"name": "Nintendo [Pro] Controller"})
    await device.start(panel(f'{TIMES}ignore = ["{pattern}"]'))
    await sleep(200)
    pad.tap(inputs.BTN_SOUTH)
    assert await after(1, device) == (DIM, DIM)
    await device.reload(panel(TIMES))
    assert await after(200, device) == (0, 0)


@pytest.mark.parametrize("through", ["Inhibit", "logind"])
async def test_an_inhibitor_holds_the_screen_but_not_the_keyboard(device, plug, through):
    keyboard = plug()
    await device.start(panel(TIMES))
    await sleep(200)
    if through == "logind":
        await device.service.logind_changed(Preparing(inhibitors=(FILM,)))
    else:
        held = device.manager().inhibit("a film", Caller(1000, os.getpid()))
    assert [await after(seconds, device) for seconds in (0.001, 600)] == [(LIT, 0)] * 2
    assert [each.why for each in device.manager().inhibitors] == ["a film"]
    keyboard.tap()
    assert [await after(seconds, device) for seconds in (9, 600)] == [(LIT, LIT), (LIT, 0)]
    if through == "logind":
        await device.service.logind_changed(Preparing())
    else:
        os.close(held)
    assert [await after(seconds, device) for seconds in (29, 2)] == [(LIT, 0), (DIM, 0)]


@pytest.mark.parametrize("times", ["", TIMES], ids=["an empty table", "with times"])
@pytest.mark.parametrize(
    ("kind", "down", "up"),
    [
        (inputs.KEYBOARD, (EV_KEY, KEY_A, 1), [(EV_KEY, KEY_A, 2, 2, 0)]),
        (inputs.TOUCHSCREEN, (EV_KEY, BTN_TOUCH, 1), [(EV_ABS, 0, 5), (EV_KEY, BTN_TOUCH, 0)]),
        (inputs.CHEAP_PAD, (EV_ABS, 0, 0), [(EV_ABS, 0, 127)]),
        (inputs.GAMEPAD, (EV_ABS, 0x10, -1), [(EV_ABS, 0x10, 0)]),
    ],
    ids=["key", "touch", "stick", "hat"],
)
async def test_dark_now_lasts_until_the_next_use(device, plug, times, kind, down, up):
    used = plug(kind)
    await device.start(panel(times))
    used.send(*down)
    device.manager().go_idle()
    await sleep(0.1)
    for event in up:
        used.send(*event)
    assert (await after(1, device), device.manager().idle) == ((0, 0), "off")
    device.set_power(on_battery=True)
    await device.reload(panel(times + "swallow_wake = false"))
    await device.restart(crash=True)
    assert await after(1, device) == (0, 0)
    used.send(*down)
    assert await after(0.001, device) == (LIT, LIT)


async def test_dark_now_overrules_those_who_are_there_already(device):
    set_line(device.folder, "RADAR", 1)
    await device.start(panel(RADAR))
    film = device.manager().inhibit("a film", Caller(1000, os.getpid()))
    device.manager().go_idle()
    await sleep(1)
    await device.restart(crash=True)
    assert await after(1, device) == (0, 0)
    os.close(film)
    set_line(device.folder, "RADAR", 0)
    assert await after(1, device) == (0, 0)
    set_line(device.folder, "RADAR", 1)
    assert await after(0.001, device) == (LIT, LIT)


@pytest.mark.parametrize(
    ("text", "reason"),
    [(board("default = 50"), r"\[idle\]"), (panel(""), "no keyboard, touchscreen or pointer")],
)
async def test_dark_now_is_refused_without_a_way_to_wake(device, plug, text, reason):
    plug(inputs.HDMI_CEC)
    await device.start(text)
    with pytest.raises(UnsupportedError, match=reason):
        device.manager().go_idle()
    assert (await after(1, device))[0] == LIT


async def test_after_dark_now_has_ended_every_device_counts_again(device, plug):
    keyboard, screen = plug(), plug(inputs.TOUCHSCREEN)
    await device.start(panel("off_after = 30"))
    device.manager().go_idle()
    for seconds in (1, 25):
        keyboard.tap()
        await sleep(seconds)
    # A long stroke overflows the kernel's queue, which loses the start of the touch.
    screen.send(EV_SYN, SYN_DROPPED, 0)
    screen.send(EV_ABS, 0, 5, 6)
    screen.send(EV_KEY, BTN_TOUCH, 0)
    assert [await after(seconds, device) for seconds in (29, 2)] == [(LIT, LIT), (0, 0)]


@pytest.mark.parametrize("is_near", [False, True])
async def test_a_line_that_changed_during_sleep_is_read_on_resume(device, monkeypatch, is_near):
    set_line(device.folder, "RADAR", not is_near)
    await device.start(panel(TIMES + RADAR))
    await device.set_asleep(True)
    # A GPIO controller that has no power sees no edge.
    changes = FileLine.changes
    monkeypatch.setattr(FileLine, "changes", lambda line: changes(line)[:0])
    set_line(device.folder, "RADAR", is_near)
    await sleep(1)
    await device.set_asleep(False)
    assert await after(200, device) == (LIT * is_near, LIT * is_near)
