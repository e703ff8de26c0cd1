"""A presence sensor on a gpio-sim line, and inhibitors from the real systemd-inhibit."""

import subprocess
from pathlib import Path

import kernel
import pytest
from kernel import attempt, sh
from service import RESTARTS

from support.boards import board
from support.waiting import until

CHIP = Path("/sys/kernel/config/gpio-sim/radar")


def panel(off_after="100ms", line='presence = "RADAR"'):
    table = f'[idle]\noff_after = "{off_after}"\n{line}'
    return board("default = 50\nfade_ms = 0", extra=table)


def is_lit():
    return bool(kernel.register(0x10) & 1)


class Radar:
    def plug(self, plugged=True):
        (CHIP / "live").write_text(str(int(plugged)))
        sh("udevadm settle")

    def drive(self, high):
        name = (CHIP / "bank0/chip_name").read_text().strip()
        pull = Path(f"/sys/bus/gpio/devices/{name}/sim_gpio0/pull")
        pull.write_text("pull-up" if high else "pull-down")

    def is_held(self):
        return "consumer=" in sh("gpioinfo RADAR")


@pytest.fixture
def radar(service):
    (CHIP / "bank0/line0").mkdir(parents=True)
    (CHIP / "bank0/line0/name").write_text("RADAR")
    (CHIP / "bank0/label").write_text("radar-chip")
    radar = Radar()
    radar.plug()
    yield radar
    sh("systemctl stop backlightd")
    radar.plug(False)
    for folder in ("bank0/line0", "bank0", ""):
        (CHIP / folder).rmdir()


def test_the_line_wakes_and_holds_through_restarts_and_is_let_go(service, radar):
    # The service has not been granted any input device, so only the line lets it go dark.
    service.start(panel())
    until(is_lit, False)
    radar.drive(True)
    until(is_lit)
    trace = kernel.Trace()
    for how in RESTARTS:
        service.replace(how)
    assert (trace.writes(), radar.is_held()) == ([], True)
    assert "RADAR is held by backlightd" in attempt("backlightd check").stdout
    radar.drive(False)
    until(is_lit, False)

    service.reload(panel(line='presence = "radar-chip:0"\npresence_active_low = true'))
    until(is_lit)
    radar.drive(True)
    until(is_lit, False)
    service.reload(board())
    assert (is_lit(), radar.is_held()) == (True, False)


def test_it_only_dims_until_the_line_is_there_and_is_free(service, radar):
    # The chip is not removed while its line is held: gpio-sim then warns of a freed interrupt.
    def waits(problem):
        until(lambda: service.manager.get("Idle"), "dim")
        assert (is_lit(), problem in sh("backlightctl status")) == (True, True)

    radar.plug(False)
    service.start(panel())
    waits("no GPIO line is named 'RADAR'")
    radar.plug()
    until(is_lit, False)

    service.reload(board())
    with subprocess.Popen(["gpiomon", "RADAR"]) as other:
        try:
            until(radar.is_held)
            service.reload(panel())
            waits("in use by gpiomon")
        finally:
            other.kill()
    until(is_lit, False)
    assert service.manager.get("SensorProblems") == []


def test_systemd_inhibit_holds_idleness_off_through_restarts(service, radar):
    service.start(panel())
    until(is_lit, False)

    def inhibit(what):
        command = ["systemd-inhibit", f"--what={what}", "--who=mpv", "--why=A film", "cat"]
        return subprocess.Popen(command, stdin=subprocess.PIPE)

    with inhibit("sleep"):
        until(lambda: "A film" in sh("systemd-inhibit --list"))
        assert (service.manager.get("Inhibitors"), is_lit()) == ([], False)
    with inhibit("idle:sleep") as film:
        until(is_lit)
        trace = kernel.Trace()
        for how in RESTARTS:
            service.replace(how)
        assert trace.writes() == []
        assert service.manager.get("Inhibitors") == [["mpv", "A film", 0, film.pid]]
        assert "A film" in sh("backlightctl status")
    until(is_lit, False)
