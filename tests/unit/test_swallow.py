"""When devices are grabbed. A model stands for the kernel; the system tests have the real one."""

import asyncio
from asyncio import sleep

import pytest

from backlightd.policy.engine import Engine
from backlightd.ports.evdev import InputDevice
from support.boards import board, put
from support.inputs import BTN_TOUCH, EV_KEY, EV_REL, KEYBOARD, MOUSE, TOUCHSCREEN, FakeInput

IDLE = "[idle]\noff_after = 20\nswallow_wake = true\n"
KEY_POWER, BTN_TOOL_PEN, BTN_LEFT = 116, 0x140, 0x110


class Kernel:
    def __init__(self, folder):
        self.folder, self.devices = folder, []
        self.is_grabbed, self.down, self.mask = False, set(), {}

    def plug(self, kind):
        clock = asyncio.get_running_loop().time
        self.devices.append(FakeInput(self.folder, kind, len(self.devices), clock))
        return self.devices[-1]


@pytest.fixture
async def kernel(device, monkeypatch):
    kernel = Kernel(device.folder)
    monkeypatch.setattr(InputDevice, "grab", lambda _, on: setattr(kernel, "is_grabbed", on))
    monkeypatch.setattr(InputDevice, "filter", lambda _, mask: setattr(kernel, "mask", mask))
    monkeypatch.setattr(InputDevice, "keys_down", lambda _: kernel.down)
    monkeypatch.setattr(InputDevice, "send", lambda *_: None)
    yield kernel
    for each in kernel.devices:
        each.unplug()


@pytest.mark.parametrize(
    ("text", "is_dark"),
    [
        (board(extra=IDLE), True),
        (board("fade_ms = 5000", extra=IDLE), False),
        (board(extra=IDLE + 'banks = "keypad"'), False),
        (board("dim = 0", extra=IDLE.replace("off_after", "dim_after")), True),
        (board(extra=IDLE).replace("d]", "d]\ndefault = 100\nfade_ms = 5000"), True),
    ],
    ids=["off", "still fading", "only the keypad", "dimmed to 0", "beside a slow keypad"],
)
async def test_devices_are_grabbed_exactly_while_the_screen_is_dark(device, kernel, text, is_dark):
    screen = kernel.plug(TOUCHSCREEN)
    await device.start(text)
    await sleep(21)
    assert (device.light() == 0, kernel.is_grabbed) == (is_dark, is_dark)
    screen.tap(BTN_TOUCH)
    await sleep(0.01)
    assert (device.light(), kernel.is_grabbed) == (35, False)


async def test_the_grab_lasts_while_waking_waits_for_the_light_sensor(device, kernel):
    screen = kernel.plug(TOUCHSCREEN)
    put(device.folder / "lux", 50)
    await device.start(board(extra=f'{IDLE}[ambient]\nsensor = "{device.folder}/lux"'))
    await sleep(25)
    device.stick("sensor")
    screen.tap(BTN_TOUCH)
    await sleep(0.2)
    assert (device.light(), kernel.is_grabbed) == (0, True)
    await sleep(0.1)
    assert (device.light(), kernel.is_grabbed) == (16.25, False)


async def test_a_device_with_a_lid_switch_is_never_grabbed(device, kernel):
    kernel.plug({"key": [114, 115], "sw": [0]})
    await device.start(board(extra=IDLE))
    await sleep(25)
    assert (device.light(), kernel.is_grabbed) == (0, False)


async def test_a_power_button_is_no_way_to_wake_it(device, kernel):
    kernel.plug({"key": [KEY_POWER]})
    await device.start(board(extra=IDLE))
    await sleep(25)
    assert (device.light(), kernel.is_grabbed) == (3.75, False)


async def test_a_pen_that_hovers_is_not_held(device, kernel):
    pen = kernel.plug(TOUCHSCREEN | {"key": [BTN_TOOL_PEN, BTN_TOUCH]})
    await device.start(board(extra=IDLE))
    await sleep(25)
    kernel.down = {BTN_TOOL_PEN}
    pen.send(EV_KEY, BTN_TOOL_PEN, 1)
    await sleep(0.01)
    assert (device.light(), kernel.is_grabbed) == (35, False)


@pytest.mark.parametrize(("off_after", "is_grabbed"), [("20", True), ("60", False)])
async def test_a_stuck_button_neither_keeps_nor_deafens_it(device, kernel, off_after, is_grabbed):
    mouse = kernel.plug(MOUSE)
    await device.start(board(extra=IDLE.replace("20", off_after)))
    await sleep(65)
    kernel.down = {BTN_LEFT}
    mouse.send(EV_KEY, BTN_LEFT, 1)
    await sleep(1)
    assert (kernel.is_grabbed, EV_REL in kernel.mask) == (True, False)
    await sleep(30)
    assert (kernel.is_grabbed, EV_REL in kernel.mask) == (is_grabbed, True)


async def test_unblanking_is_activity(device, kernel):
    kernel.plug(TOUCHSCREEN)
    await device.start(board(extra=IDLE))
    for blanked in (True, False):
        device.dispatch(Engine.set_blanked, device.engine.board.banks["display"], blanked)
        await sleep(25 if blanked else 1)
    assert device.light() == 35


@pytest.mark.parametrize(("kind", "is_grabbed"), [(TOUCHSCREEN, True), (KEYBOARD, False)])
async def test_while_it_is_off_touches_are_withheld_and_keys_pass(device, kernel, kind, is_grabbed):
    used = kernel.plug(kind)
    display = await device.start(board(extra=IDLE))
    display.write_enabled(False)
    for seconds in (1, 25, 1):
        await sleep(seconds)
        assert (device.light(), kernel.is_grabbed) == (0, is_grabbed)
        used.tap(kind["key"][0])
    display.write_enabled(True)
    await sleep(1)
    assert (device.light(), kernel.is_grabbed) == (35, False)


async def test_a_program_that_blanked_it_gets_the_touch_that_it_waits_for(device, kernel):
    kernel.plug(TOUCHSCREEN)
    await device.start(board(extra=IDLE))
    device.dispatch(Engine.set_blanked, device.engine.board.banks["display"], True)
    await sleep(25)
    assert (device.light(), kernel.is_grabbed) == (0, False)
