"""The chip's current and junction limits."""

import math
import random
from asyncio import sleep

import pytest

from backlightd.core import electrical
from support.boards import board, example
from support.virtual import answer

ROLES = ("display", "keyboard", "indicator")


def random_board(rng):
    if rng.random() < 0.3:
        resistors = {"rset_a": 8.25, "rset_b": 8.25, "rset_k": 9}
        model, pins = "lm27964", {"A": 4, "B": 2, "K": 1}
    elif rng.random() < 0.2:
        model, pins = "lm27966", {"MAIN": rng.choice([4, 5]), "AUX": 1}
        resistors = {"rset": rng.choice([2, 4, 8.25])}
    else:
        model, resistors = "lm27965", {"rset": rng.choice([2, 6, 8.25])}
        pins = {"A": rng.choice([4, 5]), "B": rng.choice([2, 3]), "C": 1}
        pins |= {"B3": 1} if pins["B"] == 2 and rng.random() < 0.5 else {}
    lines = ["[chip.main]", f'model = "{model}"', "bus = 1", "health_interval = 0.3"]
    lines += [f"{key} = {round(1000 * k * rng.uniform(1, 1.3))}" for key, k in resistors.items()]
    for output, count in pins.items():
        wiring = rng.choice([f"leds = {count}", f"leds = 1\npins = {count}", "leds = 1"])
        lines += [f"[bank.{output}]", f'output = "{output}"', wiring]
        lines += [f'role = "{rng.choice(ROLES)}"', f"default = {rng.choice([0, 60, 100])}"]
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(60))
async def test_no_write_passes_a_current_limit_on_random_boards(device, seed):
    """The simulator checks the pins and the total after every single write."""
    rng = random.Random(seed)
    await device.start(random_board(rng))
    for _ in range(40):
        for name in rng.choices(list(device.config.banks), k=rng.randint(1, 3)):
            percent = rng.choice([0, 100, 100, rng.uniform(0, 100)])
            device.bank(name).fade_to(percent, rng.choice([0, 0, 50, 400]))
        await sleep(rng.choice([0.001, 0.03, 0.5]))
        if rng.random() < 0.15:
            await device.restart()
    assert len(device.part().writes) > 10
    assert device.violations == []


async def test_others_give_way_before_the_display_but_stay_lit(device, caplog):
    display = await device.start(example("handheld"))
    for name in ("keypad", "red", "display"):
        await answer(device.bank(name).fade_to(100, 0))
    # 151.5 mA for the display leaves 28.5: 24.2 is two pins at 40%, but then red would not fit.
    assert [device.light(name) for name in ("display", "keypad", "red")] == [100, 20, 40]
    assert (display.limited_by, device.bank("keypad").limited_by) == ([], ["current"])
    assert (device.bank("keypad").brightness, round(device.bank("keypad").limit)) == (100, 45)
    await answer(display.set_level(1))
    assert device.light("keypad") == 100
    said = [message.split(":")[0] for message in caplog.messages if "ceiling" in message]
    assert said == ["ceiling current starts", "ceiling current ends"]


async def test_a_pin_over_its_limit_loses_its_highest_levels(device):
    display = await device.start(board("default = 100").replace("16.9k", "8k"))
    assert (device.light(), display.limited_by) == (70, ["current"])


async def test_the_junction_is_estimated_and_kept_under_100_c(device):
    text = board("default = 100", "vin = 3.3").replace("16.9k", "8.34k")
    await device.start(text)
    assert math.isnan(device.chip().junction_temperature)
    device.heat(25)
    await device.reload(f'{text}[thermal.air]\nsensor = "{device.sensor}"\nambient = true')
    display = device.bank()
    # 149.9 mA at a gain of 3/2: (4.95 V - 3.2 V) x 0.1499 A x 41.3 C/W.
    assert device.chip().junction_temperature == pytest.approx(35.8, abs=0.05)
    device.heat(95)
    await sleep(2.1)
    assert 99 < device.chip().junction_temperature < 100
    assert (display.limited_by, display.brightness) == (["thermal"], 100)


async def test_the_datasheets_headroom_example(device):
    """Eight LEDs of 3.6 V take 40 mA each from 3.2 V."""
    device.prepare(board(chip="led_voltage = 3.6").replace("16.9k", "6.25k"))
    circuit = device.config.chips["main"].circuit
    volts = electrical.lowest_supply_v(circuit, circuit.pump, {"A": 32, "B": 32})
    assert volts == pytest.approx(3.2)


async def test_removing_a_bank_of_an_lm27964_never_exceeds_its_current(device):
    text = """
        chip.main = {model = "lm27964", bus = 2, rset_a = "10k", rset_b = "10k", rset_k = "13k"}
        bank.display = {output = "A"}
        bank.keypad = {output = "K", role = "keyboard", default = 100}
    """
    await device.start(text + 'bank.sub = {output = "B"}')
    assert device.light("keypad") < 100
    await device.reload(text)
    assert (device.light("keypad"), device.violations) == (100, [])


async def test_an_lm27964_with_a_spare_output_sets_its_keypad_before_enabling_it(device):
    await device.start("""
        chip.main = {model = "lm27964", bus = 2, rset_a = "16.9k", rset_k = "16.9k"}
        bank.display = {output = "A", default = 0, role = "indicator"}
        bank.keypad = {output = "K", role = "keyboard"}
    """)
    device.take_writes()
    device.bank("keypad").fade_to(100, 0)
    await sleep(1)
    assert [register for register, _ in device.take_writes()] == [0xA0, 0xB0, 0x10]
