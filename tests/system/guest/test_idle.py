"""Idleness through uinput. A second reader stands for the application."""

import time
from pathlib import Path

import kernel
import pytest
from evdev import ecodes as e
from input_device import AXIS, TOUCHSCREEN, Device
from kernel import attempt, sh
from service import CONFIG, RESTARTS, on_stub

from support.boards import board
from support.inputs import CHEAP_PAD, HDMI_CEC
from support.waiting import until

KEYBOARD = {e.EV_KEY: [e.KEY_A, e.KEY_B, e.KEY_POWER]}
GAMEPAD = {e.EV_KEY: [e.BTN_SOUTH], e.EV_ABS: [(e.ABS_HAT0X, AXIS._replace(min=-1, max=1))]}
ACCELEROMETER = {e.EV_ABS: [(code, AXIS) for code in (e.ABS_X, e.ABS_Y, e.ABS_Z)]}


# The machine's own keyboard and mouse would otherwise always be a way to wake it.
IGNORE = 'ignore = ["AT Translated*", "*Mouse*", "QEMU*", "Nintendo*"]'


def idle(off_after):
    table = f'[idle]\noff_after = "{off_after}"\nswallow_wake = true\n{IGNORE}'
    return board("default = 50\nfade_ms = 0", extra=table)


def is_lit():
    return bool(kernel.register(0x10) & 1)


class Kiosk:
    def __init__(self, service):
        self.service, self.devices = service, []

    def plug(self, capabilities, **more):
        self.devices.append(Device(capabilities | {e.EV_MSC: [e.MSC_SCAN]}, **more))
        return self.devices[-1]

    def darken(self, *devices):
        """It then stays lit for an hour once woken, so that no test races the next timeout."""
        self.service.reload(idle("100ms"))
        until(is_lit, False)
        for device in devices:
            until(device.is_grabbed)
        self.service.reload(idle("60min"))


@pytest.fixture(scope="module")
def granted(installation):
    # logind would otherwise act on the power key.
    settings = Path("/run/systemd/logind.conf.d/test.conf")
    settings.parent.mkdir(exist_ok=True)
    settings.write_text("[Login]\nHandlePowerKey=ignore\n")
    CONFIG.write_text(on_stub(idle("60min")))
    sh("systemctl restart systemd-logind && backlightd install")
    yield
    CONFIG.write_text(on_stub(board()))
    sh("backlightd install")


@pytest.fixture
def kiosk(granted, service):
    service.start(idle("60min"))
    kiosk = Kiosk(service)
    yield kiosk
    for device in kiosk.devices:
        device.close()


def test_the_whole_press_or_touch_that_wakes_is_swallowed_but_not_the_power_key(kiosk):
    keyboard = kiosk.plug(KEYBOARD)
    screen = kiosk.plug(TOUCHSCREEN, input_props=[e.INPUT_PROP_DIRECT])
    tilt = kiosk.plug(ACCELEROMETER, input_props=[e.INPUT_PROP_ACCELEROMETER])
    kiosk.darken(keyboard, screen)
    tilt.send(e.EV_ABS, e.ABS_X, 5)
    assert (tilt.seen(), kiosk.service.manager.get("Idle"), is_lit()) == ([(0, 5)], "off", False)

    keyboard.send(e.EV_KEY, e.KEY_A, 1)
    until(is_lit)
    until(screen.is_grabbed, False)
    keyboard.send(e.EV_KEY, e.KEY_A, 2, 0)
    assert keyboard.seen() == []
    until(keyboard.is_grabbed, False)
    keyboard.send(e.EV_KEY, e.KEY_B, 1, 0)
    assert keyboard.seen() == [(e.KEY_B, 1), (e.KEY_B, 0)]

    kiosk.darken(keyboard, screen)
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, 7)
    until(is_lit)
    until(keyboard.is_grabbed, False)
    screen.send(e.EV_ABS, e.ABS_MT_POSITION_X, 10, 20)
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, -1)
    assert screen.seen() == []
    until(screen.is_grabbed, False)
    # The next touch is told in full, even if it is in the very same place.
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, 8)
    screen.send(e.EV_ABS, e.ABS_MT_POSITION_X, 20)
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, -1)
    assert [value for _, value in screen.seen()] == [8, 20, -1]

    kiosk.darken(keyboard, screen)
    keyboard.send(e.EV_KEY, e.KEY_POWER, 1)
    until(is_lit)
    keyboard.send(e.EV_KEY, e.KEY_POWER, 0)
    assert keyboard.seen() == [(e.KEY_POWER, 1), (e.KEY_POWER, 0)]


def test_a_key_that_is_down_when_it_goes_dark_is_released(kiosk):
    keyboard, other, pad = kiosk.plug(KEYBOARD), kiosk.plug(KEYBOARD), kiosk.plug(GAMEPAD)
    keyboard.send(e.EV_KEY, e.KEY_A, 1)
    pad.send(e.EV_ABS, e.ABS_HAT0X, 1)
    kiosk.darken(other)
    assert (pad.seen(), pad.is_grabbed()) == ([(e.ABS_HAT0X, 1)], False)
    keyboard.send(e.EV_KEY, e.KEY_A, 0)
    assert keyboard.seen() == [(e.KEY_A, 1), (e.KEY_A, 0)]


def test_a_restart_stays_dark_and_a_stop_lights_it_and_leaves_no_grab(kiosk):
    keyboard = kiosk.plug(KEYBOARD)
    kiosk.darken(keyboard)
    trace = kernel.Trace()
    for how in RESTARTS:
        kiosk.service.replace(how)
        until(keyboard.is_grabbed)
    assert trace.writes() == []
    sh("systemctl stop backlightd")
    assert (is_lit(), keyboard.is_grabbed()) == (True, False)


def touch(screen):
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, 7, -1)


def test_an_hdmi_receiver_is_no_way_to_wake_it_and_a_lost_keyboard_leaves_it_dim(kiosk):
    manager = kiosk.service.manager
    kiosk.plug({e.EV_KEY: HDMI_CEC["key"], e.EV_REL: HDMI_CEC["rel"]}, name="vc4-hdmi-0")
    kiosk.service.reload(idle("100ms"))
    until(lambda: manager.get("Idle"), "dim")
    dim = kernel.register(0xA0)
    assert is_lit()
    assert "no keyboard, touchscreen or pointer" in attempt("backlightctl idle").stderr
    assert "no input device could wake" in attempt("backlightd check").stdout
    keyboard = kiosk.plug(KEYBOARD)
    kiosk.darken(keyboard)
    kiosk.devices.pop().close()
    until(is_lit)
    assert kernel.register(0xA0) == dim


def test_a_cheap_pads_directions_count_but_not_drift_the_firmware_or_an_ignored_device(kiosk):
    axes = [(code, AXIS._replace(value=127, max=255)) for code in CHEAP_PAD["abs"]]
    pad = kiosk.plug({e.EV_KEY: CHEAP_PAD["key"], e.EV_ABS: axes})
    hotkeys = kiosk.plug({e.EV_KEY: [e.KEY_A, e.KEY_BATTERY]})
    ignored = kiosk.plug(GAMEPAD, name="Nintendo Switch Pro Controller")
    kiosk.darken(pad, hotkeys)
    # More than the kernel queues.
    pad.send(e.EV_ABS, e.ABS_X, *[120, 135] * 100)
    hotkeys.send(e.EV_KEY, e.KEY_BATTERY, 1, 0)
    ignored.send(e.EV_KEY, e.BTN_SOUTH, 1, 0)
    assert ignored.seen() == [(e.BTN_SOUTH, 1), (e.BTN_SOUTH, 0)]
    assert "idle: dark" in sh("backlightctl status").lower()
    pad.send(e.EV_ABS, e.ABS_X, 0)
    until(is_lit)
    until(hotkeys.is_grabbed, False)
    pad.send(e.EV_ABS, e.ABS_X, 127)
    assert pad.seen() == []
    until(pad.is_grabbed, False)


def test_a_key_that_repeats_for_ever_stops_counting(kiosk):
    def repeat():
        # More than the kernel queues, so that the press itself is lost.
        keyboard.send(e.EV_KEY, e.KEY_A, *[2] * 50)
        return is_lit()

    keyboard = kiosk.plug(KEYBOARD)
    until(lambda: kiosk.service.manager.get("IdleProblem"), "")
    keyboard.send(e.EV_KEY, e.KEY_A, 1)
    began = time.monotonic()
    kiosk.service.reload(idle("2s"))
    until(repeat, False)
    assert time.monotonic() - began > 30


def test_dark_now_outlasts_the_key_and_the_touch_that_asked_for_it(kiosk):
    keyboard = kiosk.plug(KEYBOARD)
    screen = kiosk.plug(TOUCHSCREEN, input_props=[e.INPUT_PROP_DIRECT])
    sh("udevadm settle")
    keyboard.send(e.EV_KEY, e.KEY_A, 1)
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, 5)
    sh("backlightctl idle")
    keyboard.send(e.EV_KEY, e.KEY_A, 2, 0)
    screen.send(e.EV_ABS, e.ABS_MT_POSITION_X, 10)
    screen.send(e.EV_ABS, e.ABS_MT_TRACKING_ID, -1)
    assert (keyboard.seen()[-1], screen.seen()[-1]) == ((e.KEY_A, 0), (e.ABS_MT_TRACKING_ID, -1))
    until(keyboard.is_grabbed)
    until(screen.is_grabbed)
    assert not is_lit()
    touch(screen)
    until(is_lit)
    assert screen.seen() == []


def test_touches_are_withheld_while_it_is_switched_off_and_keys_pass(kiosk):
    keyboard = kiosk.plug(KEYBOARD)
    screen = kiosk.plug(TOUCHSCREEN, input_props=[e.INPUT_PROP_DIRECT])
    kiosk.darken(keyboard, screen)
    sh("backlightctl off")
    for _ in range(2):
        touch(screen)
        until(lambda: kiosk.service.manager.get("Idle"), "active")
    keyboard.send(e.EV_KEY, e.KEY_A, 1, 0)
    assert (screen.seen(), keyboard.seen()) == ([], [(e.KEY_A, 1), (e.KEY_A, 0)])
    sh("backlightctl on")
    until(screen.is_grabbed, False)
