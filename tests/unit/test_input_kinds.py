"""Real input devices: which can wake the screen, and which of their events count."""

from asyncio import sleep

import pytest

from backlightd.admin.inputs import WARNING, read_inputs
from backlightd.ports.evdev import InputDevice
from support import inputs
from support.boards import board
from support.inputs import CHEAP_PAD, EV_ABS, EV_KEY, HDMI_CEC, KEY_A, reported

# Level 50 of the perceptual scale is 25% of full light, and `dim = 20` rounds down to 3.75%.
LIT, DIM = 25, 3.75
KIOSK = board("default = 50\nfade_ms = 0", extra="[idle]\noff_after = 60\n")
KEY_BATTERY, KEY_UNKNOWN = 236, 240
EV_SYN, SYN_DROPPED = 0, 3
PC_KEYS = "402000000 3803078f800d001 feffffdfffefffff fffffffffffffffe"
IR_KEYS = "fff 0 0 4200 108fc32e 2376051 0 0 0 7 158000 4192 4001 8e9680 0 0 10000000"
RGB_KEYS = (
    "c000 0 0 40000001000000 1200000000 c00000000000000 100000800000000 40000010cc00"
    " 10168000000000 0"
)
XBOX_PAD = reported("Microsoft X-Box 360 pad", key="7cdb000000000000 0 0 0 0", abs="3003f")

CAN_WAKE = [
    reported("AT Translated Set 2 keyboard", key=PC_KEYS, msc="10"),
    reported("Logitech USB Optical Mouse", key="ff0000 0 0 0 0", rel="143", msc="10"),
    reported("VirtualBox USB Tablet", key="1f0000 0 0 0 0", rel="1940", abs="3", msc="10"),
    reported("ADS7846 Touchscreen", key="400 0 0 0 0 0", abs="1000003"),
    reported("generic ft5x06 (79)", properties="2", key="400 0 0 0 0 0", abs="260800000000003"),
    reported("ISD-V4 Pen", key="1c03 0 0 0 0 0", abs="10001000003"),
    reported("gpio-keys", word_bits=32, key="18 0 0 0 0 0 0 0 0"),
    reported("gpio-keys", word_bits=32, key="40000000 1010c0 0 0 0"),
    XBOX_PAD,
    CHEAP_PAD,
    # Made up, after their drivers.
    {"name": "rotary-encoder", "rel": [0]},
    {"name": "volume keys on GPIOs", "key": [114, 115, 116]},
    {"name": "matrix-keypad", "key": [*range(2, 12)], "msc": [4]},
]
CANNOT_WAKE = [
    HDMI_CEC,
    reported("vc4-hdmi-0 HDMI Jack", sw="40"),
    reported("gpio_ir_recv", word_bits=32, properties="20", key=IR_KEYS, rel="3", msc="10"),
    reported("gpio_ir_recv, on an older kernel", word_bits=32, key=IR_KEYS, msc="10"),
    reported("pwr_button", key="10000000000000 0"),
    reported("Sleep Button", key="4000 0 0"),
    reported("Lid Switch", sw="1"),
    reported("Video Bus", key="3e000b00000000 0 0 0"),
    reported("USB2.0 HD UVC WebCam", key="100000 0 0 0"),
    reported(
        "Jieli Technology UACDemoV1.0",
        key="1000000018000 7800000000 8e000000000000 0",
        abs="100000000",
        msc="10",
    ),
    # Made up: the first has the reported keys and axes, and the scan codes of any HID device.
    reported("ASRock LED Controller", key=RGB_KEYS, abs="100000301ff", msc="10"),
    {"name": "a reset button on a GPIO", "key": [0x198]},
    {"name": "power and reset buttons on GPIOs", "key": [116, 0x198]},
    HDMI_CEC | {"name": "HDMI on another bus", "bus": 0},
    {"name": "Headset Jack", "key": [114, 115, 164, 0x246], "sw": [2, 4]},
    {"name": "an accelerometer that sends movement", "rel": [0, 1, 2]},
    {"name": "only notifications", "key": [KEY_BATTERY, KEY_UNKNOWN]},
]


@pytest.mark.parametrize("kind", CAN_WAKE + CANNOT_WAKE, ids=lambda kind: kind["name"])
async def test_it_goes_dark_only_if_a_person_can_wake_it_and_check_agrees(device, plug, kind):
    plug(kind)
    await device.start(KIOSK)
    await sleep(61)
    warns = any(each.verdict == WARNING for each in read_inputs(device.config, simulate=False))
    assert (device.light(), warns) == ((0, False) if kind in CAN_WAKE else (DIM, True))


async def test_a_remote_control_still_counts(device, plug):
    remote = plug(HDMI_CEC)
    await device.start(KIOSK)
    await sleep(61)
    remote.tap(28)
    await sleep(0.001)
    assert device.light() == LIT


@pytest.mark.parametrize(
    ("axis", "values", "light"),
    [(0, (0, 127), LIT), (1, (255, 127), LIT), (0, (120, 135, 127, 140), 0)],
    ids=["left", "down", "drift"],
)
async def test_a_swing_of_a_stick_counts_and_drift_does_not(device, plug, axis, values, light):
    pad = plug(CHEAP_PAD)
    await device.start(KIOSK)
    for _ in range(20):
        await sleep(10)
        pad.send(EV_ABS, axis, *values)
        await sleep(0.001)
        assert device.light() in (LIT, light)
    assert device.light() == light


async def test_a_stick_that_chatters_is_read_20_times_a_second_at_most(device, plug, monkeypatch):
    pad, reads, read = plug(XBOX_PAD), [], InputDevice.read
    await device.start(KIOSK)
    await sleep(61)
    monkeypatch.setattr(InputDevice, "read", lambda self: reads.append(1) or read(self))
    for step in range(1000):
        pad.send(EV_ABS, 0, 127 + step % 3)
        await sleep(0.001)
    assert (device.light(), 0 < len(reads) <= 21) == (0, True)
    pad.tap(inputs.BTN_SOUTH)
    await sleep(0.06)
    assert device.light() == LIT


@pytest.mark.parametrize(("key", "light"), [(KEY_BATTERY, 0), (KEY_UNKNOWN, 0), (KEY_A, LIT)])
async def test_the_firmwares_notifications_do_not_count(device, plug, key, light):
    keys = plug({"key": [KEY_A, KEY_BATTERY, KEY_UNKNOWN]})
    await device.start(KIOSK)
    await sleep(61)
    keys.tap(key)
    await sleep(1)
    assert device.light() == light


async def test_repeats_count_for_30_seconds_and_a_new_press_counts_again(device, plug):
    keyboard, lights = plug(), []
    await device.start(KIOSK)
    keyboard.send(EV_KEY, KEY_A, 1)
    for _ in range(200):
        await sleep(1)
        keyboard.send(EV_KEY, KEY_A, 2)
        lights.append(device.light())
    # 30 seconds of repeats, and then `off_after`.
    assert (set(lights[:88]), set(lights[91:])) == ({LIT}, {0})
    keyboard.send(EV_KEY, KEY_A, 0, 1)
    await sleep(0.06)
    assert device.light() == LIT


@pytest.mark.parametrize(("axes", "light"), [([0], LIT), ([0, 1], 0)], ids=["knob", "hdaps"])
async def test_one_bare_axis_is_a_knob_and_two_are_an_accelerometer(device, plug, axes, light):
    plug()
    turned = plug({"name": "bare axes", "abs": axes})
    await device.start(KIOSK)
    for _ in range(10):
        await sleep(10)
        turned.send(EV_ABS, 0, 0, 255)
    assert device.light() == light


async def test_a_held_key_whose_press_the_kernel_dropped_still_counts(device, plug):
    keyboard, lights = plug(), []
    await device.start(KIOSK.replace("off_after = 60", "off_after = 5"))
    keyboard.send(EV_SYN, SYN_DROPPED, 0)
    for _ in range(40):
        await sleep(1)
        keyboard.send(EV_KEY, KEY_A, 2)
        lights.append(device.light())
    assert (set(lights[:33]), set(lights[36:])) == ({LIT}, {0})


@pytest.mark.parametrize("how", ["restart", "reload"])
async def test_a_stuck_key_does_not_light_it_when_the_device_is_opened_again(device, plug, how):
    keyboard = plug()
    await device.start(KIOSK)
    keyboard.send(EV_KEY, KEY_A, 1)
    for _ in range(200):
        await sleep(1)
        keyboard.send(EV_KEY, KEY_A, 2)
    await (device.restart() if how == "restart" else device.reload(KIOSK + 'ignore = "other"'))
    keyboard.send(EV_KEY, KEY_A, 2)
    await sleep(1)
    assert device.light() == 0


BTN_LEFT, ONE_FINGER, BTN_TOUCH, TWO_FINGERS, TRACKING_ID = 0x110, 0x145, 0x14A, 0x14D, 0x39
# Each is made up: a device, the events of a touch, and those of its end.
TOUCHES = {
    "two fingers leave a clickpad in turn": (
        {"key": [BTN_LEFT, ONE_FINGER, BTN_TOUCH, TWO_FINGERS], "abs": [0, 1, 0x35, 0x36, 0x39]},
        [(EV_ABS, TRACKING_ID, 1), (EV_KEY, BTN_TOUCH, 1), (EV_KEY, TWO_FINGERS, 1)],
        [
            *((EV_ABS, TRACKING_ID, -1), (EV_KEY, ONE_FINGER, 1), (EV_KEY, TWO_FINGERS, 0)),
            *((EV_ABS, TRACKING_ID, -1), (EV_KEY, ONE_FINGER, 0), (EV_KEY, BTN_TOUCH, 0)),
        ],
    ),
    "a finger rolls on a screen that reports a mouse's button": (
        {"key": [BTN_LEFT], "abs": [0, 1]},
        [(EV_ABS, 0, 500), (EV_KEY, BTN_LEFT, 1)],
        [(EV_ABS, 0, 501), (EV_KEY, BTN_LEFT, 0)],
    ),
}


@pytest.mark.parametrize(("kind", "touch", "end"), TOUCHES.values(), ids=TOUCHES)
async def test_the_touch_that_asked_for_darkness_does_not_wake_it(device, plug, kind, touch, end):
    async def light_after(events):
        for event in events:
            touched.send(*event)
        await sleep(1)
        return device.light()

    touched = plug(kind)
    await device.start(KIOSK)
    await light_after(touch)
    device.manager().go_idle()
    assert [await light_after(events) for events in (end, touch)] == [0, LIT]
