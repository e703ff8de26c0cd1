"""Idleness, on an injected clock. The display is at 25% of full light, and 3.75% when dim."""

import asyncio
import os
from asyncio import sleep

import pytest

from backlightd.bus.names import Caller
from backlightd.config.document import ConfigError
from backlightd.core.errors import LimitError
from support import inputs
from support.boards import board, put
from support.inputs import EV_ABS, EV_KEY, EV_LED, EV_REL
from support.small_boards import PWM

TIMES = 'dim_after = "30s"\noff_after = "2min"\nkeyboard_off_after = "10s"\n'
LIT, DIM = 25, 3.75
KEY_LEFTMETA = 125
CALLER = Caller(1000, os.getpid())


def kiosk(more="", times=TIMES):
    text = board("default = 50", extra=f"[idle]\n{times}{more}")
    return text.replace('role = "', 'default = 50\nrole = "').replace("default = 50\n", "", 1)


async def after(seconds, device):
    await sleep(seconds)
    return device.light(), device.light("keypad")


async def test_it_dims_then_darkens_and_wakes_at_once_with_intent_untouched(device, plug):
    keyboard = plug()
    display = await device.start(kiosk())
    seen = [await after(seconds, device) for seconds in (9.9, 0.5, 19.5, 0.5, 89.5, 0.5)]
    assert seen == [(LIT, LIT), (LIT, 0), (LIT, 0), (DIM, 0), (DIM, 0), (0, 0)]
    assert (display.limited_by, display.brightness, display.enabled) == (["idle"], 50, True)
    assert device.light("indicator") == 20
    keyboard.tap()
    assert await after(0.001, device) == (LIT, LIT)


async def test_the_time_counts_from_the_last_event_and_not_from_when_it_is_read(device, plug):
    keyboard = plug()
    await device.start(kiosk(times='off_after = "60s"\n'))
    await sleep(5)
    keyboard.tap()
    assert [(await after(seconds, device))[0] for seconds in (59.9, 0.5)] == [LIT, 0]


async def test_typing_costs_a_handful_of_looks_and_the_dark_costs_none(device, plug, monkeypatch):
    keyboard, reads, read = plug(), [], os.read
    put(device.folder / "lux", 50)
    text = kiosk(f'[ambient]\nsensor = "{device.folder}/lux"')
    await device.start(text[: text.index("[bank.indicator]")] + text[text.index("[idle]") :])
    monkeypatch.setattr(os, "read", lambda *how: reads.append(how[1] > 1 << 16) or read(*how))
    for _ in range(600):
        await sleep(0.1)
        keyboard.tap()
    assert 0 < sum(reads) <= 7
    await sleep(130)
    clock = asyncio.get_running_loop().clock
    before = clock.wakeups
    await sleep(3600)
    assert clock.wakeups == before + 1


@pytest.mark.parametrize(
    ("kind", "event", "wakes"),
    [
        (inputs.TOUCHSCREEN, (EV_KEY, inputs.BTN_TOUCH, 1), True),
        (inputs.TOUCHSCREEN, (EV_ABS, 0, 500), True),
        (inputs.MOUSE, (EV_REL, 0, 1), True),
        (inputs.GAMEPAD, (EV_KEY, inputs.BTN_SOUTH, 1), True),
        (inputs.GAMEPAD, (EV_ABS, 0x10, 1), True),
        (inputs.GAMEPAD, (EV_ABS, 0, 129), False),
        (inputs.KEYBOARD, (EV_LED, 1, 1), False),
        (inputs.ACCELEROMETER, (EV_ABS, 0, 5), False),
        (inputs.TOUCHSCREEN | {"properties": [6]}, (EV_ABS, 0, 5), False),
    ],
)
async def test_what_counts_as_activity_on_a_device_that_comes_late(
    device, plug, kind, event, wakes
):
    plug()
    await device.start(kiosk())
    await sleep(200)
    late = plug(kind)
    assert await after(1, device) == (0, 0)
    late.send(*event)
    assert await after(0.001, device) == ((LIT, LIT) if wakes else (0, 0))


@pytest.mark.parametrize(
    ("event", "wakes"),
    [
        *((each, True) for each in ("report", "set", "toggle", "lid", "resume")),
        *((each, False) for each in ("keypad off", "indicator", "supply", "reload", "crash")),
    ],
)
async def test_what_else_counts_as_activity(device, plug, event, wakes):
    plug()
    text = kiosk('on_battery = { off_after = "60min" }')
    await device.start(text)
    await sleep(200)
    match event:
        case "report":
            device.manager().report_activity()
        case "set":
            device.bank("keypad").set_brightness(80)
        case "toggle":
            device.bank().toggle()
        case "lid":
            device.set_power(lid_closed=True)
            device.set_power()
        case "resume":
            await device.set_asleep(True)
            await device.set_asleep(False)
        case "keypad off":
            device.bank("keypad").write_enabled(False)
        case "indicator":
            device.bank("indicator").set_brightness(100)
        case "supply":
            device.set_power(on_battery=True)
        case "reload":
            await device.reload(text.replace("2min", "5min"))
        case "crash":
            await device.restart(crash=True)
    assert (await after(0.001, device))[0] == LIT * wakes


async def test_unplugging_starts_the_shorter_times_and_does_not_darken_at_once(device, plug):
    plug()
    await device.start(kiosk('on_battery = { dim_after = "5s", off_after = "15s" }'))
    await sleep(25)
    device.set_power(on_battery=True)
    lights = [(await after(seconds, device))[0] for seconds in (0.5, 15)]
    assert lights == [LIT, 0]


async def test_a_keyboard_that_was_put_out_stays_out(device, plug):
    keyboard = plug()
    await device.start(kiosk())
    device.bank("keypad").toggle()
    await sleep(200)
    keyboard.tap()
    assert await after(1, device) == (LIT, 0)


async def test_with_no_input_device_it_never_goes_dark_and_says_why(device, plug):
    plug(inputs.ACCELEROMETER)
    await device.start(kiosk())
    assert await after(200, device) == (DIM, DIM)
    assert "no keyboard, touchscreen or pointer" in device.manager().idle_problem
    keyboard = plug()
    assert [await after(seconds, device) for seconds in (1, 200)] == [(LIT, LIT), (0, 0)]
    keyboard.unplug()
    assert [await after(seconds, device) for seconds in (1, 200)] == [(DIM, DIM), (DIM, DIM)]


async def test_a_screen_that_dims_to_0_stays_visible_when_nothing_can_wake_it(device, plug):
    keyboard = plug()
    await device.start(kiosk().replace("[bank.display]", "[bank.display]\ndim = 0"))
    assert (await after(31, device))[0] == 0
    keyboard.unplug()
    assert (await after(1, device))[0] == DIM


@pytest.mark.parametrize("is_pressed_again", [False, True])
async def test_the_key_that_wakes_it_does_not_also_put_it_out(device, plug, is_pressed_again):
    keyboard = plug({"key": [inputs.KEY_A, KEY_LEFTMETA]})
    await device.start(kiosk())
    await sleep(11)
    # A chord, whose binding runs once it has been released.
    chord = [(KEY_LEFTMETA, 1), (inputs.KEY_A, 1), (inputs.KEY_A, 0), (KEY_LEFTMETA, 0)]
    for key, action in chord * (1 + is_pressed_again):
        keyboard.send(EV_KEY, key, action)
        await sleep(0.1)
    device.bank("keypad").toggle()
    assert await after(1, device) == (LIT, 0 if is_pressed_again else LIT)


@pytest.mark.parametrize("lux", [500, "dead"])
async def test_it_wakes_to_the_ambient_light_as_it_is_now(device, plug, lux):
    keyboard = plug()
    put(device.folder / "lux", 0)
    text = kiosk(f'[ambient]\nsensor = "{device.folder}/lux"')
    curve = "[bank.keypad]\nambient_curve = [[0, 50], [50, 0]]"
    await device.start(text.replace("[bank.keypad]", curve))
    assert await after(1, device) == (2.5, LIT)
    await sleep(200)
    put(device.folder / "lux", lux)
    changes = device.record()
    keyboard.tap()
    assert await after(0.001, device) == ((40, 0) if lux == 500 else (2.5, LIT))
    assert len(changes) == 1


async def test_a_light_sensor_that_hangs_does_not_keep_the_screen_dark(device, plug):
    keyboard = plug()
    put(device.folder / "lux", 0)
    await device.start(kiosk(f'[ambient]\nsensor = "{device.folder}/lux"'))
    await sleep(200)
    device.stick("sensor")
    keyboard.tap()
    assert (await after(0.3, device))[0] == 2.5


@pytest.mark.parametrize(("is_restart", "light"), [(False, LIT), (True, 0)])
async def test_a_stop_lifts_it_unless_the_next_process_is_coming(device, plug, is_restart, light):
    plug()
    await device.start(kiosk())
    await sleep(200)
    await device.service.stop(is_restart)
    assert device.light() == light
    device.kill()
    await device.start()
    assert (await after(1, device))[0] == light


@pytest.mark.parametrize("crash", [False, True])
async def test_an_inhibitor_wakes_and_holds_until_it_is_closed(device, plug, crash):
    plug()
    await device.start(kiosk())
    await sleep(200)
    film, gone = (device.manager().inhibit(why, CALLER) for why in ("a film", "gone"))
    os.write(film, b"anything")
    assert await after(600, device) == (LIT, 0)
    device.kill() if crash else await device.service.stop()
    os.close(gone)
    await device.restart(crash=True)
    assert await after(600, device) == (LIT, 0)
    assert [each[1:] for each in device.manager().inhibitors] == [("a film", *CALLER)]
    os.close(film)
    assert [(await after(seconds, device))[0] for seconds in (29, 2)] == [LIT, DIM]
    assert list((device.folder / "inhibitors").iterdir()) == []


async def test_inhibitors_are_bounded_and_their_reasons_are_plain_text(device):
    await device.start(board())
    manager = device.manager()
    with pytest.raises(LimitError, match="256 characters"):
        manager.inhibit("x" * 257, CALLER)
    held = [manager.inhibit("caf\xe9 <b>\x1b[2J\n\u202e\u05d0", CALLER) for _ in range(32)]
    assert manager.inhibitors[0].why == "caf\xe9 <b>\\x1b[2J\\n\\u202e\u05d0"
    with pytest.raises(LimitError, match="32 inhibitors"):
        manager.inhibit("one more", CALLER)
    os.close(held.pop())
    held.append(manager.inhibit("in its place", CALLER))
    for descriptor in held:
        os.close(descriptor)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('dim_after = "3min"\noff_after = "2min"', r"\[idle\] dim_after = .* later than off_after"),
        (TIMES + 'on_battery = { off_after = "20s" }', r"\[idle.on_battery\] off_after = "),
        ("on_battery = { dim_afer = 5 }", "did you mean dim_after"),
        ('on_battery = "15s"', "on_battery"),
        ('banks = ["dispaly"]', "banks = .*did you mean display"),
        ('off_after = "soon"', "off_after = "),
        ("off_after = -1", "off_after = "),
        ("presence = 17", "presence = .*gpiochip0:17"),
        ("ignore = [true]", "ignore = "),
    ],
)
async def test_a_mistake_in_the_table_names_its_key(device, table, words):
    with pytest.raises(ConfigError, match=words):
        device.prepare(kiosk(times=table))


async def test_a_crash_with_no_input_device_does_not_go_dark(device):
    await device.start(PWM + "[idle]\noff_after=10\n")
    await sleep(20)
    # It only dims, and 20% squared is 4% of full light.
    assert device.light() == 4
    writes = device.part().channel.writes
    writes.clear()
    await device.restart(crash=True)
    await sleep(1)
    assert device.light() == 4
    # This write shows that any before it would have been recorded.
    device.bank().fade_to(100, 0)
    await sleep(1)
    assert min(share for _, _, share in writes) > 0


async def test_a_loose_charger_does_not_keep_the_screen_lit(device, keys):
    await device.start(PWM + "[idle]\noff_after=30\non_battery={off_after=20}")
    for turn in range(8):
        await sleep(4)
        device.set_power(on_battery=turn % 2 == 0)
    assert device.light() == 0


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
    # The default of 60%, squared.
    assert device.light() == 36
    await sleep(2)
    # The default `dim` of 20%, squared.
    assert device.light() <= 4
