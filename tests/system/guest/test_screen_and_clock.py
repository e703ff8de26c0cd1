"""A real compositor's output, and the real kernel's wall clock, from inside the unit's sandbox."""

import time
from pathlib import Path

import kernel
import pytest
from kernel import attempt, sh
from service import LOG_IN, RESTARTS

from support.boards import board
from support.waiting import until

FULL = "default = 100\nfade_ms = 0"
NIGHT = '[schedule.night]\nfrom = "22:00"\nto = "06:30"\nceiling = 50\n'
# The datasheet's codes for bank A. A ceiling of 50 is a quarter of the light: level 17 of 32.
CODES = {"full": 0xFF, "half": 0xF0}


def light():
    is_on = kernel.register(0x10) & 1
    code = kernel.register(0xA0)
    return {v: k for k, v in CODES.items()}.get(code, code) if is_on else "dark"


@pytest.fixture
def sway():
    Path("/tmp/sway.conf").write_text("xwayland disable\nswaybg_command -\n")
    # logind may open only the kinds of device whose driver was loaded when it started.
    sh("modprobe bochs && udevadm settle && systemctl restart systemd-logind")
    sh("systemctl stop getty@tty1")
    options = "-E WLR_RENDERER=pixman -E WLR_LIBINPUT_NO_DEVICES=1 -E SWAYSOCK=/tmp/sway.sock"
    options += " -p StandardOutput=truncate:/tmp/sway.log -p StandardError=inherit"
    sh(f"{LOG_IN} {options} sway --config /tmp/sway.conf")
    try:
        until(lambda: "Virtual-1" in attempt("swaymsg -s /tmp/sway.sock -t get_outputs").stdout)
    finally:
        print(attempt("cat /tmp/sway.log").stdout)
    yield lambda command: sh(f"swaymsg -s /tmp/sway.sock {command}")
    sh("loginctl terminate-user ada")


def test_the_light_follows_a_compositors_output(service, sway):
    service.start(board(FULL + '\nscreen = "Virtual-1"'))
    assert light() == "full"
    for off, on in (("power off", "power on"), ("disable", "enable")):
        sway(f"output Virtual-1 {off}")
        until(light, "dark")
        assert service.display.get("LimitedBy") == ["screen"]
        trace = kernel.Trace()
        service.replace(RESTARTS[1])
        assert not [value for at, value in trace.writes() if at == 0x10 and value & 1]
        sway(f"output Virtual-1 {on}")
        until(light, "full")
    assert service.manager.get("SensorProblems") == []


@pytest.fixture
def set_clock():
    offset = time.time() - time.monotonic()
    sh("timedatectl set-timezone UTC")
    yield lambda moment: sh(f"date --utc --set '{moment}'")
    time.clock_settime(time.CLOCK_REALTIME, time.monotonic() + offset)
    sh("timedatectl set-timezone UTC")


def test_a_stepped_clock_a_boundary_and_a_new_time_zone(service, set_clock):
    set_clock("2040-06-01 12:00")
    service.start(board(FULL, extra=NIGHT))
    assert light() == "full"
    set_clock("2040-06-01 23:00")
    until(light, "half")
    # Backwards, which no alarm for a later time would notice.
    set_clock("2040-06-01 15:00")
    until(light, "full")
    # That is midnight in Tokyo, and 11:00 in New York.
    sh("timedatectl set-timezone Asia/Tokyo")
    until(light, "half")
    sh("timedatectl set-timezone America/New_York")
    until(light, "full")
    # Five seconds before 22:00 there.
    set_clock("2040-06-02 01:59:55")
    until(light, "half")
    assert time.strftime("%H", time.gmtime()) == "02"


@pytest.mark.suspends
def test_a_suspend_over_the_end_of_a_period(service, set_clock):
    set_clock("2040-06-01 06:00")
    service.start(board(FULL, extra=NIGHT))
    assert light() == "half"
    until(lambda: "Switching the lights off" in sh("systemd-inhibit --list --mode=delay"))
    Path("/sys/power/mem_sleep").write_text("deep")
    set_clock("2040-06-01 06:29:20")
    awake_before = time.monotonic()
    Path("/sys/class/rtc/rtc0/wakealarm").write_text("+60")
    trace = kernel.Trace()
    sh("systemctl suspend")
    until(lambda: time.strftime("%H:%M", time.gmtime()) >= "06:30" and light(), "full")
    # A timer on the monotonic clock, which stood still, would not have rung yet.
    assert time.monotonic() - awake_before < 40
    assert (0xA0, CODES["half"]) not in trace.writes()
