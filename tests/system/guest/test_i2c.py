"""The I2C parts on i2c-stub, with RESET on gpio-sim."""

import subprocess

import kernel
import pytest
from kernel import Trace, attempt, sh
from service import CONFIG, RESTARTS

from support.boards import board, example
from support.waiting import until


def test_the_start_raises_reset_and_lights_the_display(service):
    sh("systemctl stop backlightd")
    trace = Trace()
    service.start(board("default = 50"))
    assert trace.levels() == [1]
    assert trace.writes()[-1] == (0x10, 0x29)
    assert kernel.register(0xA0) == 0xF0


def test_every_level_of_every_bank(service):
    service.start(board())
    for name, at, unused, top in (
        ("display", 0xA0, 0xE0, 32),
        ("keypad", 0xB0, 0xE0, 32),
        ("indicator", 0xC0, 0xFC, 4),
    ):
        service.bank(name).call("SetLevel", "u", top)
        trace = Trace()
        for level in range(1, top + 1):
            service.bank(name).call("SetLevel", "u", level)
        assert trace.writes() == [(at, unused | code) for code in range(top)]
    assert kernel.register(0x10) == 0x3F


def test_a_fade_and_a_reset(service):
    service.start(board("default = 1"))
    trace = Trace()
    service.display.call("FadeTo", "du", 100, 5000)
    until(trace.writes, [(0xA0, 0xE0 | code) for code in range(1, 32)])
    print(trace.text)
    trace = Trace()
    sh("backlightctl reset")
    print(trace.text)
    assert trace.levels() == [0, 1]
    assert trace.text.rindex("gpio_value") < trace.text.index("smbus_write")
    assert dict(trace.writes()) == {0x10: 0x29, 0xA0: 0xFF, 0xB0: 0xE0, 0xC0: 0xFC}


@pytest.mark.parametrize(
    "how", [*RESTARTS, "kill -STOP {pid}"], ids=["restart", "kill", "watchdog"]
)
def test_a_new_process_makes_no_edge_and_no_write(service, how):
    service.start()
    service.display.call("SetLevel", "u", 17)
    until(lambda: service.saved()["brightness"], 50)
    trace = Trace()
    service.replace(how)
    assert (trace.text, kernel.line("BL_RESET")) == ("", 1)
    service.chip().call("Reset")
    assert (trace.levels(), kernel.register(0xA0)) == ([0, 1], 0xF0)


def test_stopping_leaves_the_registers_and_lets_reset_go(service):
    service.start()
    trace = Trace()
    sh("systemctl stop backlightd")
    until(lambda: kernel.line("BL_RESET"), 0)
    assert trace.writes() == []


def test_a_stored_line_that_is_no_longer_wanted_is_let_go(service):
    service.start()
    CONFIG.write_text(CONFIG.read_text().replace("BL_RESET", "BL_SPARE"))
    sh("systemctl restart backlightd")
    until(lambda: (kernel.line("BL_RESET"), kernel.line("BL_SPARE")), (0, 1))
    # The line, the backlight and the keyboard's LED.
    assert service.show("NFileDescriptorStore") == "3"


def test_a_bad_reload_fails_and_changes_nothing(service):
    service.start()
    CONFIG.write_text("nonsense")
    assert attempt("systemctl reload backlightd").returncode != 0
    assert service.manager.call("StepUp") == 65


def test_a_brown_out_is_repaired(service):
    service.start(board("default = 50", "health_interval = 0.5"))
    kernel.poke(0xA0, 0xE0)
    until(lambda: kernel.register(0xA0), 0xF0)
    (entry,) = until(lambda: [each for each in service.journal() if "brown-out" in each["MESSAGE"]])
    assert (entry["PRIORITY"], entry["CHIP"]) == ("4", "main")


@pytest.mark.parametrize("level", [0, 9], ids=["dark", "lit"])
def test_an_adapter_that_is_removed_or_late_is_waited_for(service, level):
    sh("modprobe fake_adapter")
    driver = "/sys/bus/platform/drivers/fake-adapter"
    service.start(board(chip="health_interval = 0").replace("bus = 1", 'bus = "fake-adapter"'))
    until(lambda: service.chip().get("Healthy"))
    service.display.call("SetLevel", "u", level)
    # The kernel does not finish removing an adapter until every user has closed it.
    until(subprocess.Popen(f"echo fake-adapter >{driver}/unbind", shell=True).poll, 0)
    assert service.chip().get("Healthy") is False
    assert "unavailable" in attempt("backlightctl set 50").stderr
    service.replace(RESTARTS[0])
    assert "no I2C adapter is named" in service.show("StatusText")
    assert kernel.line("BL_RESET") == 1
    trace = Trace()
    sh(f"echo fake-adapter >{driver}/bind")
    until(lambda: service.chip().get("Healthy"))
    assert dict(trace.writes()) == {0x10: 0x29, 0xA0: 0xF0, 0xB0: 0xE0, 0xC0: 0xFC}


def test_a_second_daemon_and_a_kernel_drivers_address_are_refused(service):
    service.start()
    trace, by_hand = Trace(), "backlightd --state-dir /tmp/second"
    second = attempt(by_hand)
    assert (second.returncode, trace.text) == (69, "")
    assert "address 0x36" in second.stderr
    assert "in use by another backlightd" in second.stderr
    sh("systemctl stop backlightd")
    kernel.bind("dummy", 0x36)
    try:
        assert "a kernel driver owns address 0x36" in attempt(by_hand).stderr
    finally:
        kernel.unbind(0x36)


def test_an_lm27964_and_an_lm27965_m_on_one_bus(service):
    other = (
        example("lm27965-m").replace("chip.main", "chip.m").replace("gpiochip0:17", "gpiochip0:0")
    )
    other = other.replace("[bank.display]", '[bank.rear]\nchip = "m"')
    service.start(example("lm27964").replace("output =", 'chip = "main"\noutput =') + other)
    for name, level in (("display", 3), ("cover", 10), ("keypad", 4), ("rear", 17)):
        service.bank(name).call("SetLevel", "u", level)
    assert [kernel.register(at) for at in (0x10, 0xA0, 0xB0)] == [0x07, 0x92, 0x03]
    assert [kernel.register(at, 0x38) for at in (0x10, 0xB0)] == [0x32, 0xF0]


def test_an_lm27966(service):
    service.start(example("lm27966"))
    trace = Trace()
    service.display.call("SetLevel", "u", 32)
    service.bank("indicator").call("SetLevel", "u", 2)
    assert dict(trace.writes()) == {0x10: 0x2D, 0xA0: 0xFF, 0xC0: 0xFD}


def test_a_gpio_chip_is_named_by_its_label(service):
    label = sh("gpiodetect | grep gpio-sim").partition("[")[2].partition("]")[0]
    spare = f"{label}:{kernel.LINES.index('BL_SPARE')}"
    service.start(board().replace("BL_RESET", spare))
    assert (kernel.line("BL_RESET"), kernel.line("BL_SPARE")) == (0, 1)
    sh("systemctl stop backlightd")
    CONFIG.write_text(CONFIG.read_text().replace(label, "cp2112_gpio"))
    assert f"labels are: '{label}'" in attempt("backlightd check").stdout
