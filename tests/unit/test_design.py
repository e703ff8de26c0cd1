"""What the configuration and the design report make of a board, against the datasheets."""

import re

import pytest

from backlightd.admin.design import design_report
from backlightd.config.document import ConfigError
from support.wiring import wired


@pytest.fixture
def report(read):
    def report(text):
        config = read(text)
        banks = {bank.output: bank for bank in config.banks.values()}
        return re.sub(" +", " ", design_report(config.chips["main"], banks)) + "\n"

    return report


def lm27965(rset="16.9k", chip="", **outputs):
    return wired("lm27965", f'rset = "{rset}"\n{chip}', **(outputs or {"A": ""}))


def lm27964(a="16.9k", k="16.9k", chip="", **outputs):
    resistors = f'rset_a = "{a}"\nrset_b = "16.9k"\nrset_k = "{k}"\n{chip}'
    return wired("lm27964", resistors, **(outputs or {"A": "", "K": ""}))


def lm27966(rset, main=""):
    return wired("lm27966", f'rset = "{rset}"', MAIN=main, AUX="")


def ln5925(chip="", bank="", model="ln5925"):
    return wired(model, chip, LED=bank)


@pytest.mark.parametrize(
    ("model", "codes"),
    [
        ("lm27965", "LM27965SQ LM27965SQX LM27965SQ/NOPB LM27965SQX/NOPB LM27965SDX L27965S"),
        ("lm27965", "LM27965SQ-NOPB 27965 LM27965SQ/NOPB.A"),
        ("lm27965-m", "LM27965SQ-M LM27965SQ-M/NOPB LM27965SQX-M/NOPB 27965M"),
        ("lm27964", "LM27964SQ-I LM27964SQX-I LM27964SQ-C LM27964SQX-C L27964S 27964-C"),
        ("lm27964", "LM27964SQ-A LM27964SQX-A/NOPB"),
        ("lm27966", "LM27966SQ LM27966SQX/NOPB L27966S"),
        ("ln5925", " ".join(f"LN5925{case}{feed}" for case in "SQD" for feed in ("", *"DRL"))),
    ],
)
def test_order_codes_and_package_markings(read, model, codes):
    text = {"lm27964": lm27964(), "lm27966": lm27966("16.9k"), "ln5925": ln5925()}.get(model)
    for code in codes.split():
        named = re.sub("model = .*", f'model = "{code}"', text or lm27965())
        assert read(named).chips["main"].part.model == model


@pytest.mark.parametrize("code", ["LM27967", "LM279650", "LM27965-C", "LM27964M", "LN5925X", "LM"])
def test_a_similar_part_is_not_taken_for_one_of_these(read, code):
    with pytest.raises(ConfigError, match="not known"):
        read(wired(code, A=""))


@pytest.mark.parametrize(
    ("text", "row", "gain"),
    [
        (lm27965(A=""), "5 14.8 mA 74.0 mA", "1"),
        (lm27965(A="leds = 4"), "4 14.8 mA 59.2 mA", "1"),
        (lm27965(A="pins = 4"), "4 14.8 mA 59.2 mA", "1"),
        (lm27965(A="leds = 4\npins = 5"), "4 on 5 pins 14.8 mA 74.0 mA", "1"),
        (lm27965(A="leds = 1\npins = 5"), "1 on 5 pins 14.8 mA 74.0 mA", "1"),
        (lm27965(A="leds = 10\npins = 5"), "10 on 5 pins 14.8 mA 74.0 mA", "1"),
        (lm27965(A="pins = 3"), "3 14.8 mA 44.4 mA", "3/2; a pin of A is open"),
        (lm27965(A="leds = 3"), "3 on up to 5 pins 14.8 mA 74.0 mA", "3/2; a pin of A may be open"),
        (lm27965(B="leds = 1"), "1 on up to 2 pins 14.8 mA 29.6 mA", "3/2; a pin of B may be open"),
        (lm27965(B="leds = 1\npins = 3"), "1 on 3 pins 14.8 mA 44.4 mA", "1"),
        (lm27965(B="leds = 1\npins = 2", B3=""), "1 on 2 pins 14.8 mA 29.6 mA", "1"),
        (lm27964(A="leds = 2"), "2 on up to 4 pins 14.8 mA 59.2 mA", "3/2; a pin of A may be open"),
        (lm27964(B="leds = 1"), "1 on up to 2 pins 14.8 mA 29.6 mA", "3/2; a pin of B may be open"),
        (lm27964(K="leds = 12"), "12 on 1 pin 59.2 mA 59.2 mA", "3/2"),
    ],
)
def test_pins_decide_the_current_and_the_gain(report, text, row, gain):
    words = report(text.replace("bus = 1", "bus = 1\nvin = 4.2"))
    assert f" {row} " in words
    assert f"Gain {gain}\n" in words


FACTS = {
    "an open pin's heat": (
        lm27965("11.1k", "vin = 4.2", A="pins = 3", B="", C=""),
        "Junction rise 20.2 C",
    ),
    "over the total": (lm27965("8.33k", A="", B=""), "240.1 mA of 180 mA, limited to 168.1 mA"),
    # 8 pins share 180 mA: 250 V / 22.5 mA.
    "the resistor for it": (lm27965("8.33k", A="", B=""), "fit rset 11.12k or more"),
    "an indicator while the display is off": (
        lm27965(chip="vin = 3.3\nled_voltage = 3.4", A="", C=""),
        "C lit alone needs 3.54 V, as it cannot raise the gain: it will be dim or dark\n",
    ),
    # 60 mA through the 1 ohm of gain 1 drop 0.06 V. The gain is 1 above 0.06 + 3.2 + 0.175 V, and
    # C needs 0.06 + 3.6 V, and 8 mV for each of its 10 mA.
    "a range in which only the indicator runs short": (
        lm27965("25k", "vin = 4.2", A="", C="led_voltage = 3.6"),
        "Except from 3.44 to 3.74 V, where the gain is 1 and C will be dim or dark\n",
    ),
    # The datasheet's equation 14, with 74.0 mA on A and 14.8 mA on C: 0.4 V x 74.0 + 1.6 V x 14.8.
    "a red indicator": (lm27965(A="", C="led_voltage = 2"), "Dissipation 0.053 W"),
    "its voltage": (lm27965(A="", C="led_voltage = 2"), "led_voltage 3.2 V on A, 2 V on C\n"),
    # Equation 12: (3.2 x 74.0 + 2 x 14.8) / (3.6 x (88.8 + 2.9)).
    "its efficiency": (lm27965(A="", C="led_voltage = 2"), "Efficiency 81%"),
    "the highest sensed LED": (lm27965(A="led_voltage = 2", B="led_voltage = 3.5"), "Gain 3/2"),
    "the chip's figure unused": (lm27965(chip="led_voltage = 4", A="led_voltage = 3"), "Gain 1\n"),
    "max_level": (
        lm27965("8.33k", A="max_level = 23", B="max_level = 29"),
        "Total at full 123.0 mA of 180 mA\n",
    ),
    "a range": (lm27965(A="min_level = 3\nmax_level = 23"), "32 uses levels 3 to 23\n"),
    "inverted": (wired("pwm", LED="inverted = true"), "light while the pin is low"),
    "D5A": (lm27965(A="leds = 4"), "if it is joined to an LED, write pins = 5"),
    "under the rated supply": (lm27965(chip="vin = 2.6"), "rated for: vin is too low"),
    "lm27966": (lm27966("12.5k"), "120.0 mA of 180 mA"),
    "lm27966 without rset": (wired("lm27966", MAIN=""), "no current limit is enforced; add rset"),
    "ln5925 heat": (ln5925("vin = 5.5\nled_voltage = 2"), "353 mW of 250 mW for the SOT-23-8"),
    "ln5925 dropout": (ln5925("vin = 2.5\nled_voltage = 3.4"), "3.48 V still gives the full"),
    "ln5925 in a QFN": (ln5925(model="LN5925QR"), "of 1000 mW for the QFN3x3-16\n"),
    "pwm": (wired("pwm", 'frequency = "20kHz"\npolarity = "inversed"', LED=""), "20000 Hz; the"),
}


@pytest.mark.parametrize(("text", "fact"), FACTS.values(), ids=FACTS)
def test_the_report_says(report, text, fact):
    assert fact in report(text)


def test_there_is_no_efficiency_where_the_leds_cannot_be_driven(report):
    assert "Efficiency" not in report(lm27965(chip="vin = 2.7\nled_voltage = 4"))


def test_a_chip_that_no_bank_uses_has_a_report(read):
    text = lm27965(A='chip = "main"') + '\n[chip.spare]\nmodel = "lm27965-m"\nbus = 1'
    assert design_report(read(text).chips["spare"], {}).strip() == "No bank uses this chip."


LOW_SUPPLY = "vin = 3.2\nled_voltage = 3.6"
SOUND = {
    "eight LEDs at 22.5 mA": lm27965("11.1k", LOW_SUPPLY, A="", B=""),
    "nine LEDs at 20 mA": lm27965("12.5k", LOW_SUPPLY, A="", B="", C=""),
    "one LED of 60 mA": lm27965("20.8k", A="leds = 1\npins = 5"),
    "30 mA a pin": lm27965("8.33k", A="leds = 4", B="leds = 2"),
    "four LEDs and twelve keys": lm27964("8.3k", chip=LOW_SUPPLY, A="", K="leds = 12"),
    "keys alone, which raise the gain": lm27964(chip="vin = 2.8\nled_voltage = 3.4", K=""),
    "sixteen keys at 5 mA": lm27964(k="12.5k", K="leds = 16"),
    "the lowest ratings": lm27965(chip="vin = 2.7\nled_voltage = 2"),
    "the highest ratings": lm27965(chip="vin = 5.5\nled_voltage = 4"),
    "lm27966 at its limits": lm27966("8.33k"),
    "lm27966 with four LEDs": lm27966("16.9k", "leds = 4"),
    "ln5925 on a full battery": ln5925("vin = 4.2"),
    "ln5925 kept low": ln5925("vin = 5\nled_voltage = 2", "max_level = 13"),
    "ln5925 in a DFN": ln5925("vin = 5.5\nled_voltage = 2", model="LN5925DR"),
    "ln5925 with two LEDs": ln5925("vin = 5.5\nled_voltage = 2", "pins = 2"),
}


@pytest.mark.parametrize("text", SOUND.values(), ids=SOUND)
def test_a_board_within_its_ratings_has_no_warning_and_no_cap(read, report, text):
    assert read(text).warnings == ()
    assert not re.search("current limit:|limited to|too low", report(text))


FLAGGED = [
    (lm27965(chip="vin = 2.6\nled_voltage = 2.2"), "vin", "rating of 2.7 to 5.5 V"),
    (lm27964(chip="vin = 2.6\nled_voltage = 2.2"), "vin", "rating of 2.7 to 5.5 V"),
    (lm27965(chip="led_voltage = 1.5"), "led_voltage", "rating of 2.0 to 4.0 V"),
    (lm27965(chip="led_voltage = 4.5"), "led_voltage", "rating of 2.0 to 4.0 V"),
    (lm27964(chip="led_voltage = 4.1"), "led_voltage", "rating of 2.0 to 4.0 V"),
    (lm27965("8.33k", "vin = 2.8\nled_voltage = 4"), "vin", "must be 3.11 V or more"),
    # C is not sensed, so the gain stays 1: 3.4 V + 14.8 mA x (8 mV/mA + 1 ohm).
    (lm27965(chip="vin = 2.8\nled_voltage = 3.4", C=""), "vin", "must be 3.54 V or more"),
    (lm27965(A="", B="led_voltage = 1.8"), "led_voltage", "rating of 2.0 to 4.0 V"),
    # A's LEDs keep the gain at 1: 3.6 V + 14.8 mA x 8 mV/mA + 88.8 mA x 1 ohm.
    (lm27965(A="", C="led_voltage = 3.6"), "led_voltage", "must be 3.81 V or more"),
    (ln5925(bank="led_voltage = 3.6"), "led_voltage", "LEDs of 3.6 V"),
    (ln5925("vin = 5", "led_voltage = 2"), "vin", "over the 250 mW"),
    (lm27965("8.25k"), "rset", "30.3 mA a pin"),
    (lm27965("6k"), "rset", "41.7 mA a pin, over the limit of 30 mA"),
    (lm27965("169k"), "rset", "1.5 mA a pin"),
    (lm27964(k="10k"), "rset_k", "100.0 mA a pin, over the limit of 80 mA"),
    (lm27964(K="leds = 17"), "leds", "16 LEDs at most"),
    (lm27966("4k"), "rset", "62.5 mA a pin, over the limit of 30 mA"),
    (lm27966("1k"), "rset", "the LEDs will stay dark"),
    (lm27966("16.9k", "leds = 2"), "leds", "the current of 5 pins; add pins = 5"),
    (lm27965(A="leds = 1"), "leds", "5 pins and the heat of gain 3/2; add pins = 5"),
    (lm27965(A="pins = 3"), "pins", "gain 3/2"),
    (lm27965(chip="address = 0x38"), "address", 'model = "lm27965-m"'),
    (lm27964(chip="address = 0x38"), "address", "address translator"),
    (ln5925(bank="leds = 2"), "leds", "the current of 5 pins; add pins = 5"),
    (ln5925("vin = 2.5\nled_voltage = 3.4"), "vin", "must be 3.48 V or more"),
    (ln5925("led_voltage = 3.6"), "led_voltage", "must be 3.68 V or more"),
    (ln5925("vin = 5\nled_voltage = 2"), "vin", "over the 250 mW"),
    (ln5925("vin = 5\nled_voltage = 2", model="LN5925SR"), "vin", "over the 250 mW"),
    (wired("pwm", "frequency = 20", LED=""), "frequency", 'write "20 kHz"'),
    (wired("pwm", "frequency = 1000000", LED=""), "frequency", "nanoseconds, write 1000"),
]


@pytest.mark.parametrize(("text", "key", "words"), FLAGGED, ids=[row[2] for row in FLAGGED])
def test_a_value_outside_a_rating_gets_one_warning_that_names_its_key(read, text, key, words):
    (warning,) = read(text).warnings
    assert f"] {key} = " in warning
    assert words in warning


def test_a_min_level_that_the_current_limit_forbids_is_flagged(read):
    assert len(read(lm27965("6k", A="min_level = 29")).warnings) == 1
    _, warning = read(lm27965("6k", A="min_level = 30")).warnings
    assert "min_level = 30: this level needs 41.7 mA a pin" in warning


@pytest.mark.parametrize(
    ("make", "bad", "advice"),
    [
        (lm27965, "1k", r"fit (\S+) or more"),
        (lm27965, "6k", r"fit (\S+) or more"),
        (lm27965, "8.25k", r"fit (\S+) or more"),
        (lm27965, "169k", r"(12\.5k) for 20 mA"),
        (lambda k: lm27964(k=k), "9k", r"(50k) for 20 mA"),
        (lm27964, "8k", r"fit (\S+) or more"),
        (lambda k: lm27964(k=k), "9k", r"fit (\S+) or more"),
        (lm27966, "4k", r"fit (\S+) or more"),
        (lambda v: lm27965("8.33k", f"vin = {v}\nled_voltage = 4"), 2.5, r"must be (\S+) V"),
        (lambda v: lm27965(chip=f"vin = {v}\nled_voltage = 3.6"), 2.5, r"must be (\S+) V"),
        (lambda v: ln5925(f"vin = {v}\nled_voltage = 3.4"), 2.5, r"must be (\S+) V"),
        (lambda v: ln5925(f"vin = {v}\nled_voltage = 2"), 5.5, r"supply to (\S+) V"),
        (lambda m: ln5925("vin = 5.5\nled_voltage = 2", model=m), "ln5925", r'model = "(\w+)"'),
        (lambda line: lm27965(A=f"leds = 1\n{line}"), "", r"add (pins = \d)"),
        (lambda line: lm27965(B=f"leds = 1\n{line}"), "", r"add (pins = \d)"),
        (lambda line: lm27965(A=f"leds = 6\n{line}"), "", r"add (pins = \d)"),
        (lambda hz: wired("pwm", f"frequency = {hz}", LED=""), 25, r'write (".*")'),
    ],
)
def test_a_value_that_a_message_recommends_gets_no_warning(read, make, bad, advice):
    try:
        message = "\n".join(read(make(bad)).warnings)
    except ConfigError as error:
        message = str(error)
    assert read(make(re.search(advice, message)[1])).warnings == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lm27965(chip="address = 38"), 'write 0x38 for hex; for 0x38, write model = "lm27965-m"'),
        (lm27965(chip='address = "38"'), "write 0x38 for hex; for 0x38"),
        (lm27965(chip="address = 0x70"), 'write 0x38; for 0x38, write model = "lm27965-m"'),
        (wired("lm27965-m", "address = 36", A=""), 'for 0x36, write model = "lm27965"'),
        (wired("lm27965-m", "address = 38", A=""), "write 0x38 for hex"),
        (lm27965(chip='address = "40"'), "write it in hex"),
        (lm27965(chip="address = true"), "expected a 7-bit address"),
        (lm27965(A="pins = 6"), "pins = 6: output A has 5 pins; write 5 or fewer"),
        (wired("pwm", LED="led_voltage = 3"), "led_voltage = 3: nothing is known"),
        (lm27965(A="pins = 0"), "pins = 0: out of range"),
        (lm27965(B="pins = 3", B3=""), "has 2 pins beside B3"),
        (lm27964(K="pins = 12"), "output K has 1 pin;"),
        (wired("pwm", "frequency = 0", LED=""), "it is in hertz"),
        (wired("pwm", 'frequency = "5 ms"', LED=""), "it is in hertz"),
        (wired("pwm", 'polarity = "invers"', LED=""), "did you mean inversed?"),
        (ln5925("frequency = 200"), "unknown key for the ln5925"),
    ],
)
def test_an_impossible_board_is_refused(read, text, words):
    with pytest.raises(ConfigError, match=re.escape(words)):
        read(text)


@pytest.mark.parametrize(
    ("key", "written", "place"),
    [
        ("device", "intel_backlight", "intel_backlight"),
        ("device", "backlight", "backlight"),
        ("device", "*::kbd_backlight", "*::kbd_backlight"),
        ("device", "backlight/*-0045", "backlight/*-0045"),
        ("device", "/sys/class/backlight/amdgpu_bl[0-9]/", "backlight/amdgpu_bl[0-9]"),
        ("device", "..", None),
        ("device", "backlight/", None),
        ("pwm", "PWMchip2 : 01", "pwmchip2:1"),
        ("pwm", "/sys/class/pwm/pwmchip2/pwm1/", "pwmchip2:1"),
        ("pwm", "pwmchip4/pwm-4:1", "pwmchip4:1"),
        ("pwm", "80860F09:00:0", "80860F09:00:0"),
        ("pwm", "/sys/devices/platform/soc/*.pwm/:0", "/sys/devices/platform/soc/*.pwm:0"),
        ("pwm", "fe20c000.pwm", None),
        ("pwm", ":0", None),
        ("pwm", ".:0", None),
    ],
)
def test_ways_to_name_a_device(read, key, written, place):
    model = "pwm" if key == "pwm" else "sysfs"
    text = f'[chip.main]\nmodel = "{model}"\n{key} = "{written}"\n[bank.display]'
    if place is None:
        with pytest.raises(ConfigError, match=f"{key} = .*: expected"):
            read(text)
    else:
        assert read(text).chips["main"].place == place
