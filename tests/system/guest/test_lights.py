"""Driving the kernel's own backlights and LEDs."""

from pathlib import Path

import pytest
from kernel import attempt, number, sh
from service import RESTARTS

from support.boards import example
from support.waiting import until

PANEL, STATUS = Path("/sys/class/backlight/fake-panel"), Path("/sys/class/leds/fake::status")
LAPTOP = example("laptop").replace("intel_backlight", PANEL.name)
LAPTOP = LAPTOP.replace("tpacpi::kbd_backlight", STATUS.name)


def test_a_kernel_backlight_and_led_through_the_sandbox(service):
    service.start(LAPTOP)
    service.display.call("FadeTo", "du", 50, 300)
    until(lambda: number(PANEL), 30_000)
    service.display.call("SetLevel", "u", 0)
    assert number(PANEL, "bl_power") == 4
    (STATUS / "trigger").write_text("heartbeat")
    service.replace(RESTARTS[0])
    service.bank("keypad").call("SetLevel", "u", 200)
    assert (number(STATUS), "[none]" in (STATUS / "trigger").read_text()) == (200, True)
    sh(f"brightnessctl -d {STATUS.name} set 77 && brightnessctl -d {PANEL.name} set 120000")
    until(
        lambda: (service.bank("keypad").get("Level"), service.display.get("Brightness")), (77, 100)
    )
    until(lambda: number(PANEL, "bl_power"), 0)


def test_other_programs_are_heard_from_inside_the_sandbox(service):
    service.start(LAPTOP.replace("device =", "health_interval = 0\ndevice ="))
    (STATUS / "brightness").write_text("33")
    until(lambda: service.bank("keypad").get("Level"), 33)
    for power, enabled in (("4", False), ("0", True)):
        (PANEL / "bl_power").write_text(power)
        until(lambda: service.display.get("Enabled"), enabled)
    assert "in use by another backlightd" in attempt("backlightd --state-dir /tmp/second").stderr


def test_a_change_of_brightness_does_not_run_the_udev_rule(service):
    service.start(LAPTOP)
    sh(f"udevadm settle && chmod g-w {PANEL}/bl_power")
    service.display.call("SetLevel", "u", 500)
    assert sh(f"udevadm settle && stat -c %a {PANEL}/bl_power") == "644"
    assert sh(f"udevadm trigger --settle {PANEL} && stat -c %a {PANEL}/bl_power") == "664"


BOARD = Path("/sys/devices/platform/fake-lights")
UNCHECKED = LAPTOP.replace("device =", "health_interval = 0\ndevice =")


@pytest.mark.parametrize("enabled", [True, False])
def test_a_rebound_panel_gets_the_old_intent(service, enabled):
    service.start(UNCHECKED)
    service.display.call("SetLevel", "u", 5000)
    service.display.set("Enabled", "b", enabled)
    until(lambda: number(PANEL), 5000 * enabled)
    driver = (BOARD / "driver").resolve()
    # systemd-backlight is another program, whose write would be taken at its word.
    sh("systemctl mask --runtime systemd-backlight@.service")
    try:
        for action in ("unbind", "bind"):
            (driver / action).write_text(BOARD.name)
        # The new device starts at 0, with bl_power on.
        until(lambda: (number(PANEL), number(PANEL, "bl_power")), (5000, 0) if enabled else (0, 4))
    finally:
        sh("udevadm settle && systemctl unmask --runtime systemd-backlight@.service")
    service.display.set("Enabled", "b", True)
    until(lambda: number(PANEL), 5000)
    (PANEL / "brightness").write_text("7000")
    until(lambda: service.display.get("Level"), 7000)


def test_a_hotkey_is_heard_and_a_request_overwrites_the_firmware(service):
    service.start(UNCHECKED)
    service.display.call("SetLevel", "u", 0)
    # On a dark panel, a change that the kernel did not announce would be undone.
    (BOARD / "hotkey").write_text("9000")
    until(lambda: (number(PANEL), number(PANEL, "bl_power")), (9000, 0))
    service.bank("keypad").call("SetLevel", "u", 10)
    (BOARD / "firmware").write_text("200")
    service.bank("keypad").call("SetLevel", "u", 10)
    assert number(STATUS) == 10


def test_a_shells_writes_during_fades_are_all_taken(service):
    service.start(UNCHECKED)
    for level in range(1000, 1020):
        service.display.call("FadeTo", "du", 100, 60_000)
        until(lambda: number(PANEL) > 1100)
        sh(f"echo {level} > {PANEL}/brightness")
        until(lambda: (service.display.get("Level"), number(PANEL)), (level, level))
