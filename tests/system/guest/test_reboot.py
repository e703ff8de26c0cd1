"""A machine that boots with the service installed. Each boot's tests set up the next one's."""

import json
from pathlib import Path

import kernel
import pytest
from kernel import attempt, number, sh
from service import BACKLIGHT, CONFIG, KEYBOARD, STATE, Service

from support.boards import TOP, board
from support.waiting import until

PANEL, LED = Path("/sys/class/backlight/fake-panel"), Path("/sys/class/leds/fake::status")
PANELS_UNIT = f"systemd-backlight@backlight:{PANEL.name}.service"
LEDS_UNIT = f"systemd-backlight@leds:{LED.name}.service"
WITH_PANEL = """
[chip.panel]
model = "sysfs"
device = "*-panel"
[bank.panel]
chip = "panel"
role = "display"
"""
# What the person chose, and what is set in rescue mode. Both are over systemd's floor of 5%.
CHOSEN_LEVEL, RESCUE_LEVEL = 30_000, 90_000
SEEN = Path("/run/seen-by-display-manager")
DISPLAY_MANAGER = f"""
[Service]
Type=oneshot
ExecStart=cp {BACKLIGHT}/brightness {SEEN}
"""


def started(unit, event):
    return int(sh(f"systemctl show --value -p {event}TimestampMonotonic {unit}"))


def wait_for(unit):
    until(lambda: attempt(f"systemctl is-active {unit}").stdout, "active\n")


@pytest.mark.last
def test_a_display_is_left_off_for_the_next_boot(service):
    Path("/etc/modules-load.d/stub.conf").write_text("i2c-stub\nfake_lights\n")
    Path("/etc/modprobe.d/stub.conf").write_text(f"options i2c-stub {kernel.STUB_OPTIONS}\n")
    Path("/etc/systemd/system/display-manager.service").write_text(DISPLAY_MANAGER)
    service.start(board().replace('reset = "BL_RESET"', "") + WITH_PANEL)
    service.bank("panel").call("SetLevel", "u", CHOSEN_LEVEL)
    sh("backlightctl set 50 && backlightctl off && backlightctl -b keypad set 100")
    until(lambda: (service.saved()["enabled"], service.saved("keypad")["brightness"]), (False, 100))


@pytest.mark.rescue_boot
def test_in_rescue_mode_systemd_restores_the_level_that_the_person_had():
    wait_for(PANELS_UNIT)
    assert attempt("systemctl is-active backlightd").stdout == "inactive\n"
    assert number(PANEL) == CHOSEN_LEVEL
    # systemd saves these for the next boot. udev starts it only for an LED that is a keyboard's.
    sh(f"systemctl start {LEDS_UNIT}")
    (PANEL / "brightness").write_text(str(RESCUE_LEVEL))
    (LED / "brightness").write_text("77")


@pytest.mark.second_boot
@pytest.mark.first
def test_the_light_comes_up_unasked_and_ahead_of_upower_and_the_display_manager():
    # No target waits for the service, so the tests may start before it is ready.
    wait_for("backlightd")
    until(lambda: started("display-manager", "InactiveEnter"))
    until(lambda: [kernel.register(at) for at in (0x10, 0xA0, 0xB0)], [0x3B, 0xF0, 0xFF])
    assert sh("systemctl show --value -p NRestarts backlightd") == "0"
    assert "ordering cycle" not in sh("journalctl -b _PID=1")
    assert (number(BACKLIGHT), number(KEYBOARD), SEEN.read_text()) == (17, 32, "17\n")
    until(lambda: started("upower", "InactiveExit") > started("backlightd", "ActiveEnter"))
    print(sh("journalctl -b -u backlightd -u multi-user.target -o short-monotonic"))


@pytest.mark.second_boot
@pytest.mark.first
def test_systemd_backlight_looks_after_other_lights_but_not_our_exports():
    wait_for(PANELS_UNIT)
    listing = "systemctl list-units --all --output=json 'systemd-backlight@*'"
    assert [each["unit"] for each in json.loads(sh(listing))] == [PANELS_UNIT]
    assert "backlightd" not in sh("ls /var/lib/systemd/backlight")
    assert number(LED) == 0
    sh(f"systemctl start {LEDS_UNIT}")
    assert number(LED) == 77


@pytest.mark.second_boot
def test_systemds_saved_level_does_not_replace_the_persons_at_boot():
    wait_for(PANELS_UNIT)
    assert sh(f"cat /var/lib/systemd/backlight/*{PANEL.name}") == str(RESCUE_LEVEL)
    assert (Service().bank("panel").get("Level"), number(PANEL)) == (CHOSEN_LEVEL, CHOSEN_LEVEL)


@pytest.mark.second_boot
def test_systemd_backlight_writes_nothing_to_our_light_when_its_driver_loads_late():
    sh(f"systemctl stop backlightd {PANELS_UNIT} && rmmod fake_lights")
    sh(f"echo {RESCUE_LEVEL} | tee /var/lib/systemd/backlight/*{PANEL.name}")
    sh("systemctl start backlightd")
    # The worst order: systemd-backlight gets to the new light before the daemon has seen it.
    sh("systemctl kill --signal STOP backlightd")
    try:
        sh("modprobe fake_lights")
        wait_for(PANELS_UNIT)
        assert number(PANEL) == 0
    finally:
        sh("systemctl kill --signal CONT backlightd")
    until(lambda: number(PANEL), CHOSEN_LEVEL)
    # And the other order.
    sh(f"systemctl stop {PANELS_UNIT}")
    sh(f"echo {RESCUE_LEVEL} | tee /var/lib/systemd/backlight/*{PANEL.name}")
    sh(f"systemctl start {PANELS_UNIT}")
    assert number(PANEL) == CHOSEN_LEVEL


@pytest.mark.second_boot
@pytest.mark.last
def test_uninstall_leaves_only_configuration_and_state():
    sh(f"make -C {TOP} uninstall")
    assert attempt("pgrep -x backlightd").stdout == ""
    assert attempt("busctl introspect io.backlightd1 /").returncode != 0
    pattern = r"\( -name '*backlightd*' -o -name '*backlightctl*' \)"
    left = sh(f"find /etc /usr/local /usr/share/polkit-1 /usr/share/dbus-1 {pattern}").split()
    assert (left, STATE.exists()) == ([str(CONFIG.parent), str(CONFIG)], True)
    assert "backlightd" not in sh(f"systemctl cat {PANELS_UNIT}")
