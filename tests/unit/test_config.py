import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from backlightd.config.document import ConfigError
from backlightd.config.load import load
from backlightd.config.path import config_in
from support.boards import EXAMPLES, TOP, board, example, thermal


def read(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "board.toml")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(str(path))


def with_chip(key, value):
    return re.sub(rf"(?m)^{key} = .*", "", board()).replace(
        "[chip.main]", f"[chip.main]\n{key} = {value}"
    )


def chip(key, value):
    return read(with_chip(key, value)).chips["main"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_valid(name):
    assert len(load(EXAMPLES[name]).warnings) == (name == "handheld")


def test_the_commented_configuration_works_once_uncommented():
    text = (TOP / "examples/backlightd.toml").read_text()
    assert list(read(re.sub(r"(?m)^#(?=\S)", "", text)).banks) == ["display"]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1253",
        "cp437",
        "mac-roman",
        "shift-jis",
    ],
)
def test_any_way_of_saving_gives_the_same(encoding, newline):
    text = "# 25 °C\n" + with_chip("rset", '"16.9 kΩ"')
    assert read(text.replace("\n", newline).encode(encoding)) == read(board())


def test_letter_case_and_pasted_spaces_do_not_matter():
    shouted = read(board().upper().replace(" = ", "\u00a0=\u00a0"))
    assert shouted.banks["DISPLAY"].role == "display"
    assert shouted.chips["MAIN"].circuit == read(board()).chips["main"].circuit


@pytest.mark.parametrize(
    "rset",
    [
        "16900",
        "16_900",
        "1.69e4",
        '"16900"',
        '"16k9"',
        '"16K9"',
        '"16.9 kΩ"',
        '"16.9k\u2126"',
        '"16,9k"',
        '"16.9 kOhm"',
        '"16 900"',
        '"0.0169M"',
    ],
)
def test_resistances(rset):
    assert chip("rset", rset).resistors == {"rset": 16900}


@pytest.mark.parametrize(
    "address", ["0x36", "54", '"0x36"', '"0X36"', '"36h"', '"36H"', "0b110110"]
)
def test_addresses(address):
    assert chip("address", address).address == 0x36


@pytest.mark.parametrize(
    ("code", "model", "address"),
    [
        ("LM27965SQX/NOPB", "lm27965", 0x36),
        ("LM27965SQ-M/NOPB", "lm27965-m", 0x38),
        ("lm27965m", "lm27965-m", 0x38),
    ],
)
def test_order_codes(code, model, address):
    found = chip("model", f'"{code}"')
    assert (found.part.model, found.address) == (model, address)


@pytest.mark.parametrize("bus", ["1", '"1"', '"i2c-1"', '"/dev/i2c-1"'])
def test_buses(bus):
    assert chip("bus", bus).place == "/dev/i2c-1"


BAD = [
    (
        with_chip("adress", "0x36"),
        "[chip.main] adress = 54: unknown key for the lm27965; did you mean address?",
    ),
    (with_chip("address", "0x6C"), "8-bit form of the address; write 0x36"),
    (with_chip("address", "36"), "address = 36: ambiguous"),
    (with_chip("rset", '"16,900"'), 'write "16.9k"'),
    (with_chip("rset", '"16.900"'), 'write "16.9k"'),
    (with_chip("rset", "16.9"), 'did you mean "16.9k"?'),
    (with_chip("rset", "16k9"), 'put the value in quotes: rset = "16k9"'),
    (with_chip("rset", "“16k9”"), "curly quotes"),
    (with_chip("rset", '"1k"'), "even at its lowest level; fit 8.33k or more"),
    (with_chip("rset", "nan"), "rset = nan: expected a resistance"),
    (with_chip("model", '"lm27956"'), "the choices are lm27965, lm27965-m"),
    (with_chip("vin", "true"), "vin = true: expected a number"),
    (board().replace('rset = "16.9k"', ""), "[chip.main] rset: missing"),
    (board().replace('"B"', '"a"'), '[bank.keypad] output = "a": display has the same output'),
    (board().replace("leds = 5", "leds = 6"), "write 5 or fewer"),
    (board('fade_ms = "1,500"'), "write 1500 or 1.5"),
    (board("default = 101"), "from 0 to 100"),
    (board("Leds = 4"), "are the same name"),
    (board('export = "a/b"'), "no slash"),
    (board(extra='[bank.led]\noutput = "B3"'), "beside B3; write 2 or fewer"),
    (
        board(extra='[chip.twin]\nmodel = "lm27964"\nbus = "i2c-1"'),
        "main has the same place and address",
    ),
    (board(extra="[powr]"), "did you mean [power]?"),
    (board(extra=thermal("hwmn:lm75")), '"hwmon:NAME", "zone:TYPE", "iio:NAME" or a path'),
    (board(extra=thermal("zone:a", 'banks = ["dispaly"]')), "did you mean display?"),
    (
        board(extra=thermal("zone:a")).replace("[60, 100]", "[60, 10]"),
        "must fall as it gets hotter",
    ),
    (example("ln5925-uart").replace("uart =", 'gpio = "X"\nuart ='), "give only one of"),
    (board().replace("keypad", '"tastö"').encode("cp1252"), "save the file as UTF-8"),
    ("", "no chip is described"),
    ("[[chip]]", "single brackets"),
    (b"\x7fELF\0\1\2" * 9, "not a text file"),
    ("#" * 1_000_001, "larger than 1 MB"),
    ("a = " + "[" * 500_000, "nested more than"),
    ("a." * 400_000 + "a = 1", "nested more than"),
    ("a = " + "9" * 500_000, "not valid TOML"),
]


@pytest.mark.parametrize(("content", "fix"), BAD, ids=[fix[-30:] for _, fix in BAD])
def test_an_error_names_the_file_the_key_and_the_fix(content, fix):
    with pytest.raises(ConfigError, match=rf"board\.toml: .*{re.escape(fix)}"):
        read(content)


def test_a_missing_file_and_a_folder_are_explained(tmp_path):
    with pytest.raises(ConfigError, match="no such file; write one"):
        load(str(tmp_path / "none.toml"))
    with pytest.raises(ConfigError, match="cannot be read: Is a directory"):
        load(str(tmp_path))


def test_two_percent_over_the_pin_limit_is_a_warning():
    (warning,) = read(with_chip("rset", '"8.25k"')).warnings
    assert "30.3 mA a pin" in warning


def outcome(content):
    try:
        return "valid" if read(content).banks else "empty"
    except ConfigError as error:
        return "refused" if "board.toml: " in str(error) else "unnamed"


KIOSK = example("kiosk").splitlines()
odd_values = st.sampled_from(
    [
        "inf",
        "-1",
        "0",
        "1e999",
        "[]",
        "[[]]",
        "{}",
        "{a = 1}",
        "true",
        "1979-05-27",
        '""',
        '"²"',
        '"٣"',
        "0x" + "f" * 5000,
        "[[1, 2], [1, 3]]",
        '"1e400"',
    ]
) | st.text("0123456789.,kKe-+ xh%:/Ω", max_size=8).map('"{}"'.format)


@given(st.sets(st.integers(0, len(KIOSK) - 1), max_size=2), odd_values)
def test_any_value_for_any_key_is_taken_or_explained(spoiled, value):
    lines = [
        re.sub("= .*", f"= {value}", line) if n in spoiled else line for n, line in enumerate(KIOSK)
    ]
    assert outcome("\n".join(lines)) in ("valid", "refused")


@given(st.integers(0, 400), st.integers(0, 9), st.binary(max_size=9))
def test_any_damage_is_taken_or_explained(at, cut, noise):
    content = example("kiosk").encode()
    assert outcome(content[:at] + noise + content[at + cut :]) in ("valid", "refused")


@pytest.mark.parametrize(
    "option", ["--config /x", "--config=/x", "--conf /x", "--c=/x", "-c /x", "-c/x"]
)
def test_the_file_of_a_unit_is_found_however_its_option_is_written(option):
    assert config_in(["backlightd", "--bus", "system", *option.split(), "--simulate"]) == "/x"
