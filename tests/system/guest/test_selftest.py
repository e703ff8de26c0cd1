"""`backlightd selftest` on i2c-stub, and on the kernel's own LED class."""

from pathlib import Path

from kernel import Trace, attempt, poke, register, sh
from service import CONFIG

LIT = {0x10: 0x29, 0xA0: 0xF3, 0xB0: 0xE0, 0xC0: 0xFC}


def test_the_selftest_on_i2c_stub(service):
    service.start()
    assert "systemctl stop backlightd" in attempt("backlightd selftest").stderr
    sh("systemctl stop backlightd")
    # The stub knows nothing of RESET.
    lines = CONFIG.read_text().splitlines()
    CONFIG.write_text("\n".join(line for line in lines if not line.startswith("reset")))

    for at in LIT:
        poke(at, 0x5A)
    trace = Trace()
    assert "may be another device" in sh("backlightd check")
    assert (attempt("backlightd selftest").returncode, trace.writes()) == (69, [])

    for at, value in LIT.items():
        poke(at, value)
    trace = Trace()
    said = sh("backlightd selftest")
    assert ("SIMULATED" in said, "output C reads back" in said) == (True, True)
    assert {value for at, value in trace.writes() if at == 0xB0} == set(range(0xE0, 0x100))
    assert {at: register(at) for at in LIT} == LIT


def test_the_selftest_gives_an_led_its_trigger_back(service, tmp_path):
    sh("systemctl stop backlightd")
    trigger = Path("/sys/class/leds/fake::status/trigger")
    trigger.write_text("heartbeat")
    board = tmp_path / "led.toml"
    board.write_text('chip.main = {model = "sysfs", device = "leds/fake::status"}\n[bank.led]')
    try:
        sh(f"backlightd selftest {board}")
        assert "[heartbeat]" in trigger.read_text()
    finally:
        trigger.write_text("none")
