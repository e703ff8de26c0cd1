"""The light that real boards give, under the current and heat limits, with the real daemon."""

import os
import shutil
import signal

import pytest

from support.boards import TOP, example, put, put_all, thermal
from support.pwm import add_channel, add_controller, waveform
from support.waiting import until
from support.wiring import wired

FULL = "default = 100\n"
ONE_LED = FULL + "leds = 1\n"


def lights(machine):
    assert machine.part().call("GetViolations") == []
    return machine.part().call("GetLight")


BOARDS = {
    # 150 mA on A leaves 30: 40% on two pins of B, and 20% on C.
    "joined pins that the file does not mention": (
        wired("lm27965", 'rset = "8.33k"', A=ONE_LED, B=ONE_LED, C=ONE_LED),
        {"A": 100, "B": 40, "C": 20},
    ),
    "joined pins": (
        wired("lm27965", 'rset = "8.33k"', A=ONE_LED + "pins = 4", B=ONE_LED + "pins = 2"),
        {"A": 100, "B": 100},
    ),
    "the lm27965's example of 180.2 mA": (
        wired("lm27965", 'rset = "11.1k"', A=FULL, B=FULL),
        {"A": 100, "B": 100},
    ),
    "181.8 mA": (wired("lm27965", 'rset = "11k"', A=FULL, B=FULL), {"A": 100, "B": 70}),
    "the lm27964's example": (
        wired("lm27964", 'rset_a = "8.3k"\nrset_k = "16.9k"', A=FULL, K=FULL + "leds = 12"),
        {"A": 100, "K": 100},
    ),
    "an lm27966 at 62.5 mA a pin": (
        wired("lm27966", 'rset = "4k"', MAIN=FULL, AUX=FULL),
        {"MAIN": 40, "AUX": 40},
    ),
    "an lm27966 without rset": (wired("lm27966", MAIN=FULL), {"MAIN": 100}),
}


@pytest.mark.parametrize(("text", "light"), BOARDS.values(), ids=BOARDS)
def test_a_board_is_as_bright_as_its_current_limits_allow(machine, text, light):
    machine.start(text)
    until(lambda: lights(machine), light)


def test_leds_counts_the_leds_and_current_counts_the_pins(machine):
    machine.start(wired("lm27965", 'rset = "25k"', A=ONE_LED, B=FULL + "leds = 2", C=FULL))
    until(lambda: lights(machine), {"A": 100, "B": 100, "C": 100})
    found = [machine.bank(name).get("Leds", "Current") for name in "ABC"]
    assert found == [(1, 50), (2, 20), (1, 10)]


def hot_board(machine, bank_a):
    """At 90 C: 157.7 mA makes 96.5 C at gain 1, and 110 C at gain 3/2."""
    put_all(machine.sysfs / "class/hwmon/hwmon0", name="lm75", temp1_input=90_000)
    text = wired("lm27965", 'rset = "11.1k"\nvin = 4.2', A=FULL + bank_a, B=FULL + "leds = 2", C="")
    return text + '[thermal.air]\nsensor = "hwmon:lm75"\nambient = true\n'


@pytest.mark.parametrize("bank_a", ["leds = 3", "pins = 3"])
def test_a_pin_that_may_be_open_is_derated_through_restart_until_the_file_says_otherwise(
    machine, bank_a
):
    def milliamps():
        light = lights(machine)
        return 22.52 * ((3 if "pins" in bank_a else 5) * light["A"] + 2 * light["B"]) / 100

    # 10 C of rise, at 41.3 C/W and (1.5 x 4.2 V - 3.2 V), allows 78.1 mA.
    machine.start(hot_board(machine, bank_a))
    until(lambda: 70 < milliamps() < 78.1)
    assert machine.bank("B").get("LimitedBy") == ["thermal"]
    machine.daemon.stop(signal.SIGKILL)
    machine.start()
    until(lambda: 70 < milliamps() < 78.1)
    machine.config.write_text(hot_board(machine, "leds = 3\npins = 5"))
    machine.ctl("reload")
    until(lambda: lights(machine), {"A": 100, "B": 100, "C": 0})
    assert machine.chip().get("JunctionTemperature") == pytest.approx(96.5, abs=0.05)


def test_a_pwm_obeys_heat_and_reload_and_is_not_written_by_a_restart(machine):
    channel = add_channel(add_controller(machine.sysfs, 2, "platform/soc/fe20c000.pwm"))
    put(sensor := machine.folder / "temperature", 30_000)
    text = example("pwm") + "default = 50\n" + thermal(sensor)
    machine.start(text, simulate=False)
    until(lambda: waveform(channel), "1000000 250000 normal 1")

    for how in (signal.SIGTERM, signal.SIGKILL):
        for file in channel.iterdir():
            os.utime(file, (0, 0))
        machine.daemon.stop(how)
        machine.start(simulate=False)
        until(lambda: machine.display.get("ActualLevel"), 250)
        assert {file.stat().st_mtime for file in channel.iterdir()} == {0}

    # The same channel under another name.
    text = text.replace("fe20c000.pwm:0", "pwmchip2:0")
    machine.config.write_text(text.replace("1 kHz", "20 kHz").replace('"normal"', '"inversed"'))
    machine.ctl("reload")
    until(lambda: waveform(channel), "50000 12500 inversed 1")
    put(sensor, 95_000)
    until(lambda: waveform(channel), "50000 0 inversed 1")


def test_a_pwm_that_comes_back_under_another_number_is_found(machine):
    parent = "platform/soc/fe20c000.pwm"
    controller = add_controller(machine.sysfs, 2, parent)
    channel = add_channel(controller)
    text = example("pwm").replace("frequency", "health_interval = 0.05\nfrequency") + FULL
    machine.start(text, simulate=False)
    until(lambda: waveform(channel), "1000000 1000000 normal 1")
    (machine.sysfs / "class/pwm/pwmchip2").unlink()
    shutil.rmtree(controller.rename(machine.folder / "gone"))
    until(lambda: machine.chip().get("Healthy"), False)
    channel = add_channel(machine.sysfs / "devices" / parent / "pwm/pwmchip0")
    add_controller(machine.sysfs, 0, parent)
    until(lambda: waveform(channel), "1000000 1000000 normal 1")


def test_the_board_that_is_simulated_by_default_has_reset_wired(machine):
    machine.start((TOP / "examples/simulated.toml").read_text())
    machine.part().call("Inject", "s", "latch-up")
    machine.ctl("reset")
    machine.ctl("set", "50")
    until(machine.light, 25)
