"""Files as people type them: each mistake gets its fix, and each doubtful value a warning."""

import re
from itertools import combinations

import pytest

from backlightd.config.document import ConfigError
from backlightd.config.load import load
from support.boards import board


def thermal(lines):
    curve = "" if "curve" in lines else "curve = [[60, 100], [80, 30]]"
    return board(extra=f'[thermal.board]\nsensor = "hwmon:lm75"\n{curve}\n{lines}')


def ambient(lines):
    return board(extra=f'[ambient]\nsensor = "iio:bh1750"\n{lines}')


@pytest.mark.parametrize(
    ("typed", "fix"),
    [
        ("enabled = True", "enabled = true"),
        ("enabled = FALSE # for now", "enabled = false"),
        ("enabled = yes", "enabled = true"),
        ("[bank.écran]", '[bank."écran"]'),
        ("[bank.front panel]", '[bank."front panel"]'),
        ("[bank main]", "[bank.main]"),
        ("[bank:main]", "[bank.main]"),
        ("[bank.main", "[bank.main]"),
        ("bus: 1", "bus = 1"),
        ("model: lm27965", 'model = "lm27965"'),
        ('reset: "gpiochip0:17"', 'reset = "gpiochip0:17"'),
        ("bus == 1", "bus = 1"),
        ("bus 1", "key = value, or start a comment with #"),
        ("; note", "# note"),
        ("// note", "# note"),
        ("bus = 1 ; note", "bus = 1 # note"),
        ('model = "lm27965" // note', 'model = "lm27965" # note'),
        ("bus = 1;", "bus = 1"),
        ('model = "lm27965",', 'model = "lm27965"'),
        ("bus = 01", "bus = 1"),
        ("vin = 3,6", "vin = 3.6"),
        ("interval = .5", "interval = 0.5"),
        ("battery = 80%", 'battery = "80%"'),
        ("interval = 2 min", 'interval = "2 min"'),
        ("bus = /dev/i2c-1", 'bus = "/dev/i2c-1"'),
        ("reset = gpiochip0:17", 'reset = "gpiochip0:17"'),
        ("device = leds/tpacpi::kbd_backlight", 'device = "leds/tpacpi::kbd_backlight"'),
        ('model = "lm27965', 'model = "lm27965"'),
        ("fade ms = 200", "fade_ms = 200"),
        ("banks = [display, keypad]", 'banks = ["display", "keypad"]'),
        ('banks = "display", "keypad"', 'banks = ["display", "keypad"]'),
        ("curve = [(60, 100), (80, 30)]", "curve = [[60, 100], [80, 30]]"),
        ("curve = [[60, 100] [80, 30]]", "curve = [[60, 100], [80, 30]]"),
        ("curve = [[60, 100], [80, 30]", "curve = [[60, 100], [80, 30]]"),
        ("curve = {60: 100, 80: 30}", "such as [[60, 100], [80, 30]]"),
        ("on_battery = {dim_after: 5}", '{ dim_after = "15s", off_after = "1min" }'),
        ("on_battery = {", 'on one line: { dim_after = "15s", off_after = "1min" }'),
        ("fade_ms = 1,000", "fade_ms = 1000"),
        ("bus =", "give a value after the =, or remove the line"),
        ("```toml", "which only mark a block of code on a web page"),
        ("reset = None", "remove the line"),
        ("bus = 1 vin = 5", "on a line of its own"),
        ("[chip.main] bus = 1", "on a line of its own, and start a comment with #"),
        ("[power]", "given twice, so remove or rename one"),
    ],
)
@pytest.mark.parametrize("after", ["", "\n\n[keys]\nenabled = true\n"], ids=["last", "middle"])
def test_invalid_toml_gets_the_line_that_was_meant(read, typed, fix, after):
    expected = rf"board\.toml: line 3 is not valid TOML: {re.escape(typed)}: .*{re.escape(fix)}$"
    assert re.search(expected, mistakes(read, f"[power]\nlid = true\n{typed}{after}")[0])


def test_a_list_of_several_lines_is_reported_where_it_starts(read):
    with pytest.raises(ConfigError, match=r"line 2 .*curve = \[: .* by line 4; put a comma"):
        read("[ambient]\ncurve = [\n  [0, 15]\n  [50, 40],\n]\n")


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        (board().replace("[chip.main]", "[[chip.main]]"), "write [chip.main], with single"),
        (board(extra="[[power]]"), "write [power], with single"),
        (board().replace("bank.keypad", "bank.lcd.left"), 'write [bank."lcd.left"]'),
        (board().replace("bank.keypad", "chip.main.bank.keypad"), "heading with [bank.NAME]"),
        (board(extra="[ambient.room]"), "takes no name; write [ambient]"),
        (board(extra="[power]\nlow_battery = 20"), "did you mean battery_low?"),
        (board(extra="[idle.battery]"), "did you mean on_battery?"),
        ("bus = 1\n" + board(), "bus = 1: put it under the heading of its table"),
        ("lid = false\n" + board(), "of its table, such as [power]"),
        (board("brightness = 80"), "brightness = 80: unknown key; did you mean default?"),
        ("brightness = 80\n" + board(), "of its table, such as [bank.NAME]"),
        (board("timeout = 30"), "it belongs in [schedule.NAME] or [idle]"),
        (board(extra="[power]\nlow = 10"), "did you mean battery_low?"),
        (board("min_brightness = 5"), "did you mean floor?"),
        (board('device = "acpi_video0"'), 'key; it belongs in [chip.NAME], with model = "sysfs"'),
        (board("off_after = 60"), "it belongs in [schedule.NAME] or [idle]"),
        (board(extra="[idle]\ndim = 20"), "dim_after? If not, it belongs in [bank.NAME]"),
        (board(extra="[battery]"), "[battery]: unknown table; did you mean [power]?"),
        (board(extra="[batery]"), "did you mean [power]?"),
        (board("brightnes = 80"), "did you mean default?"),
        (board(extra='[thermal.cpu]\npath = "/x"\ncritical = 80'), "did you mean sensor?"),
        (board(extra='[thermal.cpu]\nsensor = "/x"\nmax = 80'), "did you mean critical?"),
        (board(extra='[ambient]\ndevice = "iio:als"'), "did you mean sensor?"),
        (board(extra="[temperature.cpu]"), "did you mean [thermal.NAME]?"),
        (board(extra="[on_battery]"), "did you mean [idle]?"),
        (board(extra="[xyzzy]"), "the choices are [chip.NAME], [bank.NAME]"),
        (board().replace("model =", "modle ="), "did you mean model?"),
        (board().replace("rset =", "rest ="), "unknown key for the lm27965"),
        (board().replace("[chip.main]", "[chips.main]"), "did you mean [chip.NAME]?"),
        (board().replace("[chip.main]", "[chip]"), "needs a name, such as [chip.main]"),
        (board().replace("[bank.", "[banks."), "did you mean [bank.NAME]?"),
        (board().replace('"lm27965"', '"lm2796"'), "the choices are lm27965"),
        (board(extra='[bank.b3]\noutput = "B3"').replace('"B"', '"BB"'), "did you mean B?"),
        (board(extra="[[thermal]]"), "write [thermal.NAME], with single"),
        ("ambient = true\n" + board(), "it must be a table, headed [ambient]"),
        (thermal("curv = [[60, 100]]").replace("curve =", "#"), "did you mean curve?"),
        (thermal("interval = 5000"), '"5000ms" if you mean milliseconds'),
        (board("fade_ms = 0.5"), '"0.5s" if you mean seconds'),
        (board("step = 0.05"), "not a fraction: 5 for 5%"),
        (thermal("interval = 00:05:00"), '= 00:05:00: expected a number, or a time such as "5min"'),
        (board("default = 255"), "from 0 to 100 percent"),
        (ambient("curve = [[15, 0], [100, 5000]]"), "The percent comes second"),
    ],
    ids=lambda value: value[-30:],
)
def test_valid_toml_of_the_wrong_shape_gets_its_fix_and_no_other_message(read, text, fix):
    (mistake,) = mistakes(read, text)
    assert fix in mistake


def mistakes(read, text):
    with pytest.raises(ConfigError) as caught:
        read(text)
    return str(caught.value).splitlines()


# Each is a right line of WHOLE, a wrong way to write it, and words of the message.
SLIPS = [
    ('rset = "16.9k"', "rset = 16k9", 'rset = "16k9"'),
    ("bus = 1", "buss = 1", "did you mean bus?"),
    ("leds = 5", "leds = 6", "write 5 or fewer"),
    ("gamma = 2.2", 'gamma = "steep"', "from 0.2 to 5"),
    ("step = 10", "step = 10\nstep = 5", "given twice"),
    ('role = "keyboard"', 'role = "keybord"', "did you mean keyboard?"),
    ('output = "C"', 'output = "A"', "display has the same output"),
    ("[thermal.board]", "[thermal board]", "write [thermal.board]"),
    ("  [60, 100],", "  [60, 100]", "put a comma between its items"),
    ('banks = ["display"]', 'banks = ["dispaly"]', "did you mean display?"),
    ("lid = false", "lid = False", "lid = false"),
    ("battery = 70", "battery = 170", "from 0 to 100"),
    ("# At night", "; At night", "# At night"),
    ('off_after = "2min"', 'off_after = "20s"', "must not come later"),
]
WHOLE = board(
    "gamma = 2.2\nstep = 10",
    extra="""
[thermal.board]
sensor = "hwmon:lm75"
curve = [
  [60, 100],
  [80, 30],
]
banks = ["display"]
[power]
lid = false
battery = 70
# At night
[idle]
dim_after = "30s"
off_after = "2min"
""",
)


@pytest.mark.parametrize("slips", [SLIPS, *combinations(SLIPS, 2)])
def test_every_mistake_is_reported_in_one_run_and_only_once(read, slips):
    text = WHOLE
    for right, wrong, _ in slips:
        text = text.replace(right, wrong)
    found = mistakes(read, text)
    assert len(found) == len(slips)
    for _, _, words in slips:
        assert any(words in line for line in found)


def test_the_keys_of_a_repeated_table_are_not_blamed_on_the_one_before(read):
    (mistake,) = mistakes(read, WHOLE + "[power]\nbattery_low = 20")
    assert "[power]: it is given twice" in mistake


@pytest.mark.parametrize("line", ["key{} = 1", "key{} = one"])
def test_the_list_of_mistakes_has_an_end(read, line):
    found = mistakes(read, board("\n".join(map(line.format, range(500)))))
    assert len(found) == 51
    assert found[-1].endswith("there may be more mistakes after these")


def test_the_number_of_chips_has_a_stated_limit(read):
    def chips(count):
        chip = '[chip.c{0}]\nmodel = "sysfs"\ndevice = "d{0}"\n[bank.b{0}]\nchip = "c{0}"\n'
        return "".join(map(chip.format, range(count)))

    assert len(read(chips(256)).chips) == 256
    (mistake,) = mistakes(read, chips(10_000))
    assert mistake.endswith("there are 10000 chip tables; the limit is 256")


def test_no_message_holds_what_a_terminal_would_obey(tmp_path):
    path = tmp_path / "a\x1b[2J\n.toml"
    with pytest.raises(ConfigError, match=r"a\\x1b\[2J\\n\.toml: no such file"):
        load(str(path))
    path.write_text(board("default = 0.6"))
    assert "a\\x1b[2J\\n.toml: " in load(str(path)).warnings[0]
    path.write_text(board(extra='[bank."\\u001b[2J"]\n[power]\n"\\u009b" = "\\u202e"'))
    with pytest.raises(ConfigError) as caught:
        load(str(path))
    assert "\\u202e" in str(caught.value)
    assert all(line.isprintable() for line in caught.value.mistakes)


def test_the_default_curve_counts_as_given_when_it_is_written_out(read):
    plain = read(ambient(""))
    given = read(ambient("curve = [[0, 15], [50, 40], [500, 65], [5000, 100]]"))
    assert given.ambient.curve == plain.ambient.curve
    assert given.ambient.asks_for_a_brightness(given.banks["display"])
    assert not plain.ambient.asks_for_a_brightness(plain.banks["display"])


@pytest.mark.parametrize(
    ("text", "key", "advice"),
    [
        (thermal("interval = 2000"), "interval", '33 min; write "2000ms"'),
        (thermal('interval = "500"'), "interval", '"500ms"'),
        (thermal("curve = [[60, 1.0], [80, 0.3]]"), "curve", "not a fraction"),
        (thermal("curve = [[60, 100], [80, 0.3]]"), "curve", "not a fraction"),
        (thermal("curve = [[100, 60], [30, 80]]"), "curve", "mean [[60, 100], [80, 30]]"),
        (thermal("curve = [[90, 50], [20, 70]]"), "curve", "mean [[50, 90], [70, 20]]"),
        (thermal("curve = [[1.0, 60], [0.3, 80]]"), "curve", "[degrees, percent]"),
        (thermal("curve = [[60000, 100], [80000, 30]]"), "curve", "millidegrees"),
        (thermal("curve = [[140, 100], [176, 30]]"), "curve", "Fahrenheit"),
        (thermal("critical = 90000"), "critical", "millidegrees"),
        (thermal("critical = 194"), "critical", "Fahrenheit"),
        (thermal("critical = 50"), "critical", "before the curve ends"),
        (thermal("critical = 9"), "critical", "warm room"),
        (thermal("hysteresis = 3000"), "hysteresis", "millidegrees"),
        (board(extra="[power]\nbattery = 0.8"), "battery", "write 80 for 80%"),
        (board(extra="[power]\nbattery = 1.0"), "battery", "write 100 for 100%"),
        (board(extra="[power]\nbattery_low = 0.3"), "battery_low", "write 30"),
        (board(extra="[power]\nbattery = 30\nbattery_low = 80"), "battery_low", "swapped"),
        (board("default = 0.6"), "default", "write 60"),
        (board("floor = 0.1"), "floor", "write 10"),
        (board("dim = 0.2"), "dim", "write 20"),
        (board("step = 0.1"), "step", "write 10"),
        (board("floor = 60\ndefault = 10"), "floor", "swapped"),
        (board("fade_ms = 2"), "fade_ms", '"2s"'),
        (board("fade_ms = 200000"), "fade_ms", "3 min"),
        (board("gamma = 0.45"), "gamma", "2.2"),
        (board(chip="health_interval = 10000"), "health_interval", '"10000ms"'),
        (ambient("interval = 1000"), "interval", '"1000ms"'),
        (ambient("smoothing = 500"), "smoothing", '"500ms"'),
        (ambient("hysteresis = 0.2"), "hysteresis", "write 20"),
        (ambient("fade_ms = 2"), "fade_ms", '"2s"'),
        (ambient("curve = [[0, 0.15], [5000, 1]]"), "curve", "not a fraction"),
        (ambient("curve = [[0, 100], [5000, 15]]"), "curve", "dims as the room gets brighter"),
        (ambient("curve = [[15, 0], [100, 100]]"), "curve", "goes out below 15 lx"),
        (board().replace('role = "keyboard"', ""), "role", 'add role = "keyboard"'),
        (board().replace('role = "indicator"', ""), "role", 'add role = "indicator"'),
        (board(extra="[idle]\ndim_after = 3000"), "dim_after", '"3000ms"'),
        (board(extra="[idle]\ndim_after = 2"), "dim_after", '"2min"'),
        (board(extra="[idle]\noff_after = 5"), "off_after", '"5min"'),
        (board().replace("bus = 1", "bus = 0x36"), "bus", "is the chip's address"),
        (board(extra="[idle.on_battery]\noff_after = 60000"), "off_after", '"60000ms"'),
        (
            ambient("").replace("leds = 3", "ambient_curve = [[0, 0.4]]"),
            "ambient_curve",
            "fraction",
        ),
        (board(extra="[keys]"), "enabled", "add enabled = true"),
        (board(extra='[keys]\ndisplay = "display"'), "enabled", "add enabled = true"),
    ],
    ids=lambda value: value.strip()[-24:],
)
def test_a_doubtful_value_is_accepted_with_a_warning_that_names_its_key(read, text, key, advice):
    (warning,) = read(text).warnings
    assert re.search(rf"\] {key}\b.*{re.escape(advice)}", warning)


@pytest.mark.parametrize(
    "text",
    [
        thermal('interval = "5min"'),
        thermal("interval = 30\ncritical = 80"),
        thermal("curve = [[80, 30], [60, 100]]"),
        thermal('curve = [[60, 100], [80, "0.3%"]]'),
        thermal("curve = [[40, 80], [70, 0]]"),
        thermal("curve = [[70, 100], [100, 20]]"),
        board('floor = "0.5%"\nstep = 1\ndim = 0\nfade_ms = 0'),
        board(extra="[power]\nbattery = 30"),
        board(extra="[keys]\nenabled = false"),
        board(extra="[idle]\ndim_after = 1800\noff_after = 3600"),
        board(extra='[idle]\ndim_after = "2s"\noff_after = 15\nkeyboard_off_after = 3'),
        board().replace("bus = 1", 'bus = "/dev/i2c-54"'),
        board().replace('role = "display"', ""),
        board().replace('role = "keyboard"', 'role = "display"'),
        ambient('banks = ["keypad"]\ncurve = [[0, 50], [30, 0]]'),
    ],
    ids=lambda value: value.strip()[-24:],
)
def test_a_deliberate_value_draws_no_warning(read, text):
    assert read(text).warnings == ()


def test_millidegrees_mean_degrees(read):
    sensor = read(thermal("curve = [[60000, 100], [80000, 30]]\ncritical = 90000")).thermal["board"]
    assert (sensor.curve, sensor.critical) == (((60, 100), (80, 30)), 90)


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [
        *(("1sec", 1), ("2 seconds", 2), ("250 msec", 0.25), ("1,5 s", 1.5), ("2min", 120)),
        *(("2 Minutes", 120), ("5m", 300), ("1h", 3600), ("0.5 hours", 1800), ("1min 30s", 90)),
    ],
)
def test_durations(read, typed, seconds):
    assert read(thermal(f'interval = "{typed}"')).thermal["board"].interval == seconds
    assert read(board(f'fade_ms = "{typed}"')).banks["display"].fade_ms == 1000 * seconds
