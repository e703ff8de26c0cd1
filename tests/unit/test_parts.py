"""What is particular to each part."""

from asyncio import sleep
from itertools import pairwise, product

import pytest

from backlightd.core.errors import ChipUnavailableError, UnsupportedError
from backlightd.sim.chip import ViolationError
from backlightd.sim.ln5925 import GpioPin, UartPin
from support.boards import board, example, thermal
from support.small_boards import KERNEL, PWM
from support.virtual import answer
from support.wiring import wired


@pytest.mark.parametrize(("swap", "shared"), [("false", 0x92), ("true", 0x29)])
async def test_the_lm27964s_banks_share_a_register(device, swap, shared):
    await device.start(example("lm27964").replace("= false", f"= {swap}"))
    for name, level in (("display", 3), ("cover", 10), ("keypad", 4)):
        await answer(device.bank(name).set_level(level))
    assert device.part().registers == {0x10: 0b111, 0xA0: shared, 0xB0: 0b11}
    assert await device.chip().read_registers() == device.part().registers


async def test_the_lm27964s_keypad_has_its_own_resistor_equation(device):
    await device.start(example("lm27964"))
    await answer(device.bank("keypad").set_level(4))
    assert device.bank("keypad").current == pytest.approx(59.2, abs=0.05)


async def test_the_lm27966_has_no_bank_b(device):
    display = await device.start(example("lm27966"))
    await answer(display.set_level(32))
    await answer(device.bank("indicator").set_level(2))
    assert device.part().registers == {0x10: 0b0010_1101, 0xA0: 0xFF, 0xC0: 0xFD}
    assert display.current == pytest.approx(74.0, abs=0.05)


@pytest.mark.parametrize(
    ("writes", "light"),
    [
        ({0xA0: 0x16, 0x10: 0x21}, {"A": 40, "B": 0, "C": 0}),
        ({0x10: 0x02, 0xB0: 0x1F}, {"A": 0, "B": 100, "C": 0}),
        ({0xC0: 0x01, 0x10: 0xE4}, {"A": 0, "B": 0, "C": 40}),
    ],
)
async def test_the_simulator_accepts_what_real_firmware_writes(device, writes, light):
    device.prepare(board())
    for register, value in writes.items():
        device.part().write(register, value)
    assert device.part().light() == light


async def test_the_simulator_lets_firmware_enable_an_output_that_has_no_leds(device):
    device.prepare(example("lm27965-m"))
    device.part().write(0x10, 0x1F)
    assert device.part().light() == {"B": 1.25}


@pytest.mark.parametrize(
    ("name", "register", "value", "violation"),
    [
        ("evaluation-board", 0x20, 0, "no register"),
        ("evaluation-board", 0xA0, 0x100, "not a byte"),
        ("lm27966", 0xB0, 0, "no register"),
        ("lm27966", 0x10, 0x22, "must be 0"),
        ("lm27966", 0x10, 0x30, "must be 0"),
    ],
)
async def test_the_simulator_refuses_what_the_part_forbids(
    device, name, register, value, violation
):
    device.prepare(example(name))
    with pytest.raises(ViolationError, match=violation):
        device.part().write(register, value)
    device.part().violations.clear()


# By register: the unused bits, and their power-on values.
UNUSED_BITS = {
    "evaluation-board": {
        0x10: (0xE0, 0x20),
        0xA0: (0xE0, 0xE0),
        0xB0: (0xE0, 0xE0),
        0xC0: (0xFC, 0xFC),
    },
    "lm27964": {0x10: (0xF8, 0), 0xA0: (0, 0), 0xB0: (0xFC, 0)},
    "lm27966": {0x10: (0xF2, 0x20), 0xA0: (0xE0, 0xE0), 0xC0: (0xFC, 0xFC)},
}


@pytest.mark.parametrize(("name", "unused"), UNUSED_BITS.items(), ids=UNUSED_BITS)
async def test_the_driver_writes_unused_bits_with_their_power_on_values(device, name, unused):
    device.prepare(example(name))
    for register, (mask, _) in unused.items():
        device.part().registers[register] ^= mask
    await device.start()
    for bank in map(device.bank, device.config.banks):
        for level in [*range(bank.max_level + 1), 0, 1]:
            await answer(bank.set_level(level))
    written = {(register, value & unused[register][0]) for register, value in device.take_writes()}
    assert written == {(register, bits) for register, (_, bits) in unused.items()}


async def test_unused_bits_that_read_back_differently_are_no_brown_out(device):
    await device.start(board())
    device.take_writes()
    for register, (mask, _) in UNUSED_BITS["evaluation-board"].items():
        device.part().registers[register] ^= mask
    await sleep(30)
    assert (device.take_writes(), device.chip().recoveries) == ([], 0)


@pytest.mark.parametrize(
    ("model", "output", "lines", "control"),
    [
        ("lm27965", "A", "", 0x29),
        ("lm27965", "A", "leds = 1\npins = 5", 0x29),
        ("lm27965", "A", "leds = 2\npins = 4", 0x21),
        ("lm27965", "A", "leds = 1", 0x21),
        ("lm27965", "B", "leds = 1\npins = 3", 0x32),
        ("lm27965", "B", "leds = 4\npins = 2", 0x22),
        ("lm27965", "B", "leds = 1", 0x22),
        ("lm27966", "MAIN", "leds = 1\npins = 5", 0x29),
        ("lm27966", "MAIN", "leds = 4", 0x21),
        ("lm27966", "MAIN", "leds = 1", 0x21),
    ],
)
async def test_the_driver_enables_only_its_outputs_and_a_last_pin_known_to_be_connected(
    device, model, output, lines, control
):
    device.prepare(wired(model, 'rset = "16.9k"', **{output: f"{lines}\ndefault = 50"}))
    # As firmware may have left it.
    device.part().registers[0x10] = 0x2D
    await device.start()
    assert device.part().registers[0x10] == control


async def test_the_simulator_objects_to_too_much_current(device):
    await device.start(example("handheld").replace('output = "A"', 'output = "A"\ndefault = 100'))
    device.part().write(0xB0, 0xFF)
    with pytest.raises(ViolationError, match=r"212\.1 mA in all"):
        device.part().write(0x10, 0x2B)
    device.part().violations.clear()


@pytest.mark.parametrize("wiring", ["uart", "gpio"])
@pytest.mark.parametrize("off_us", [40, 200])
@pytest.mark.parametrize("latch_us", [40, 200])
async def test_the_ln5925_goes_from_any_level_to_any_other(device, wiring, off_us, latch_us):
    display = await device.start(example(f"ln5925-{wiring}"))
    device.part().off_ns, device.part().latch_ns = off_us * 1000, latch_us * 1000
    for pair in product(range(17), repeat=2):
        for level in pair:
            await answer(display.set_level(level))
            assert device.light() == 100 * level / 16


async def test_the_uart_sends_whole_bytes_first_in_one_write(device, monkeypatch):
    display, sent = await device.start(example("ln5925-uart")), []
    monkeypatch.setattr(UartPin, "send", lambda _, data: sent.append(data.hex()))
    for level in (15, 14, 13, 12, 11, 9, 1):
        await answer(display.set_level(level))
    assert sent == ["ff", "fd", "f5", "d5", "55", "55fd", "555555"]


def delay_edges(device, monkeypatch, is_late, by_ns):
    real, edges = GpioPin.set, []

    def late_set(pin, high):
        edges.append(high)
        device.ports.wait_ns(by_ns if is_late(len(edges)) else 0)
        real(pin, high)

    monkeypatch.setattr(GpioPin, "set", late_set)
    return edges


@pytest.mark.parametrize("by_ns", [26_000, 100_000, 5_000_000])
async def test_a_burst_with_any_one_late_edge_is_resent(device, monkeypatch, by_ns):
    display = await device.start(example("ln5925-gpio"))
    for late in range(1, 25):
        await answer(display.set_level(9))
        with monkeypatch.context() as patch:
            delay_edges(device, patch, late.__eq__, by_ns)
            await answer(display.set_level(4))
        assert device.light() == 25


async def test_a_gpio_that_is_always_too_slow_is_a_clear_fault(device, monkeypatch):
    display = await device.start(example("ln5925-gpio"))
    edges = delay_edges(device, monkeypatch, lambda _: True, 50_000)
    with pytest.raises(ChipUnavailableError, match=r"too slow.*UART or a PWM"):
        await answer(display.set_level(4))
    assert len(edges) < 100


@pytest.mark.parametrize("wiring", ["uart", "gpio"])
async def test_a_restart_sends_the_ln5925_nothing(device, wiring):
    await device.start(example(f"ln5925-{wiring}"))
    edges = device.part().edges
    await device.restart()
    assert device.part().edges == edges


async def test_a_part_without_registers_says_so(device):
    await device.start(example("ln5925-pwm"))
    with pytest.raises(UnsupportedError, match="has no registers"):
        device.chip().read_registers()


async def start_laptop(device, **attributes):
    device.prepare(example("laptop"))
    device.part("panel").attributes.update(attributes)
    return await device.start(), device.part("panel").attributes


@pytest.mark.parametrize(
    ("scale", "level"), [("linear", 250), ("unknown", 250), ("non-linear", 500)]
)
async def test_a_kernel_backlights_scale_is_respected(device, scale, level):
    display, panel = await start_laptop(device, max_brightness=1000, scale=scale)
    await answer(display.fade_to(50, 0))
    assert panel["brightness"] == level


async def test_a_fine_kernel_backlight_fades_at_60_writes_a_second(device):
    display, panel = await start_laptop(device, max_brightness=120_000)
    changes = device.record()
    display.fade_to(100, 2000)
    await sleep(3)
    assert min(b - a for (a, _), (b, _) in pairwise(changes)) > 0.0166
    assert (len(changes), changes[-1], panel["brightness"]) == (121, (2, 120_000), 120_000)


async def test_a_kernel_light_of_one_level_works(device):
    display, panel = await start_laptop(device, max_brightness=1)
    assert (panel["brightness"], await answer(display.step_down())) == (1, 60)


async def test_off_powers_a_kernel_backlight_down(device):
    display, panel = await start_laptop(device)
    await answer(display.set_level(0))
    assert panel["bl_power"] == 4
    await answer(display.set_level(9))
    assert (panel["bl_power"], panel["brightness"]) == (0, 9)


async def test_another_programs_change_becomes_intent(device):
    display, panel = await start_laptop(device)
    panel["brightness"] = 200
    await sleep(25)
    assert (display.level, display.actual_level, panel["brightness"]) == (200, 200, 200)
    device.part("panel").write("brightness", 150)
    device.part("panel").write("bl_power", 4)
    await sleep(25)
    assert (display.level, display.enabled, panel["bl_power"]) == (150, False, 4)


async def test_the_kernels_blanking_is_neither_intent_nor_undone(device):
    display, panel = await start_laptop(device)
    panel["bl_power"] = 4
    await sleep(25)
    assert display.enabled
    await answer(display.set_level(9))
    await sleep(25)
    assert (display.enabled, panel["bl_power"]) == (True, 4)
    panel["bl_power"] = 0
    device.set_power(lid_closed=True)
    await sleep(1)
    assert (panel["brightness"], panel["bl_power"]) == (0, 4)


async def test_an_led_that_reads_back_late_is_not_taken_for_another_program(device, monkeypatch):
    await start_laptop(device)
    keypad, led = device.bank("keypad"), device.part("keyboard")
    await answer(keypad.set_level(200))
    with monkeypatch.context() as slow_bus:
        slow_bus.setattr(led, "read", lambda name: "200" if name == "brightness" else None)
        await answer(keypad.set_level(100))
        await sleep(25)
    await sleep(25)
    assert keypad.level == 100
    led.write("brightness", 200)
    await sleep(25)
    assert keypad.level == 200


@pytest.mark.parametrize("text", [PWM, KERNEL], ids=["pwm", "sysfs"])
async def test_a_level_that_a_ceiling_left_is_not_adopted(device, text):
    device.heat(85)
    await device.start(text + thermal(device.sensor))
    await device.service.stop()
    (device.folder / "state.json").unlink()
    await device.restart(crash=True)
    device.heat(40)
    await sleep(5)
    assert device.light() == pytest.approx(36, abs=0.5)


async def test_max_level_is_no_safety_ceiling(device):
    device.prepare(board("max_level = 28"))
    device.part().inject("nak")
    await device.start()
    assert (device.chip().healthy, "cannot be" in device.chip().fault) == (False, False)
