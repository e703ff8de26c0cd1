"""backlightctl's command line, as people type it."""

import shlex

import pytest

from backlightd.command_line import parser
from backlightd.command_line.backlightctl import BACKLIGHTCTL
from backlightd.command_line.grammar import UsageError
from backlightd.config.path import DEFAULT_PATH, config_in


def parse(words):
    return parser.parse(BACKLIGHTCTL, words)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("40", (40, False)),
        ("40%", (40, False)),
        ("12,5 %", (12.5, False)),
        ("+10", (10, True)),
        ("10%+", (10, True)),
        ("-10", (-10, True)),
        ("-10%", (-10, True)),
        ("10%-", (-10, True)),
        ("-.5", (-0.5, True)),
        ("MAX", (100, False)),
    ],
)
def test_values_as_people_type_them(text, value):
    assert parse(["set", text]).value == value


@pytest.mark.parametrize(
    ("text", "ms"),
    [
        ("2s", 2000),
        ("500ms", 500),
        ("1.5S", 1500),
        ("0", 0),
        ("1sec", 1000),
        ("2 minutes", 120_000),
        ("1min 30s", 90_000),
        ("0,5s", 500),
        ("1h", 3_600_000),
    ],
)
def test_times_as_people_type_them(text, ms):
    assert parse(["set", "1", "--fade", text]).fade == ms


@pytest.mark.parametrize(
    ("line", "command", "bank", "more"),
    [
        ("", "status", None, {"bus": "system"}),
        ("--fade 1s set 50", "set", None, {"fade": 1000, "value": (50, False)}),
        ("set --fade=1s keypad -5%", "set", "keypad", {"fade": 1000, "value": (-5, True)}),
        ("set -- -10", "set", None, {"value": (-10, True)}),
        ("--level 7 set keypad", "set", "keypad", {"level": 7}),
        ("--level get", "get", None, {"level": True}),
        ("-qb keypad up 10", "up", "keypad", {"quiet": True, "value": 10}),
        ("-bkeypad down", "down", "keypad", {"value": None}),
        ("-bb down", "down", "b", {}),
        ("play tpacpi::kbd 100:1s", "play", "tpacpi::kbd", {"value": [(100, 1000)]}),
        # Several banks.
        ("on a b", "on", "a b", {}),
        ("on a -b c", "on", "c a", {}),
        ("set a b 30", "set", "a b", {"value": (30, False)}),
        ("up a b", "up", "a b", {"value": None}),
        ("play a b 1:1s", "play", "a b", {}),
        ("-a off", "off", None, {"all": True}),
        ("-b a -b b on", "on", "b", {}),
        # Names that look like commands, values or options.
        ("-b status get", "get", "status", {}),
        ("--bank set set 5", "set", "set", {"value": (5, False)}),
        ("-b -1 on", "on", "-1", {}),
        ("get 10", "get", "10", {}),
        ("set max min", "set", "max", {"value": None}),
        ("auto on", "auto", None, {"value": "on"}),
        ("auto on off", "auto", "on", {"value": "off"}),
        ("--name stop blink", "blink", None, {"name": "stop"}),
        ("stop -- --json", "stop", None, {"value": "--json", "json": False}),
        (
            "inhibit a -q --why b -- -5",
            "inhibit",
            None,
            {"value": ["a", "-q", "--why", "b", "--", "-5"]},
        ),
        ("--why set inhibit -q -- -a -h", "inhibit", None, {"why": "set", "value": ["-a", "-h"]}),
        ("inhibit --why -1 a", "inhibit", None, {"why": "-1", "value": ["a"]}),
        # Abbreviations that have always worked.
        ("--j --ba x --bu session set 1 --f 1s", "set", "x", {"json": True, "bus": "session"}),
        ("play 1:1s --p 3 --r 2 --n x", "play", None, {"priority": 3, "repeat": 2, "name": "x"}),
        ("blink --per 2s --pea 5 --pr 1", "blink", None, {"period": 2000, "peak": 5}),
        ("identify --ho 1s", "identify", None, {"hold": 1000}),
        # brightnessctl and light.
        ("-d keypad s 5%+", "set", "keypad", {"value": (5, True)}),
        ("--device=keypad g", "get", "keypad", {}),
        ("-lm", "list", None, {"machine_readable": True}),
        ("-m -l", "list", None, {"machine_readable": True}),
        ("-S 50", "set", None, {"value": (50, False)}),
        ("-A5", "up", None, {"value": 5}),
        ("-U 5", "down", None, {"value": 5}),
        ("-G", "get", None, {}),
        ("-dec 10", "down", None, {"value": 10}),
        ("-set 50", "set", None, {"value": (50, False)}),
        ("-list", "list", None, {}),
    ],
)
def test_a_line_means_what_it_says(line, command, bank, more):
    meant = {"command": command, "banks": bank.split() if bank else [], **more}
    assert {key: vars(parse(shlex.split(line)))[key] for key in meant} == meant


@pytest.mark.parametrize(
    ("line", "explanation"),
    [
        ("stauts", "there is no command 'stauts'; did you mean status?"),
        ("ste 5", "did you mean set?"),
        ("help togle", "did you mean toggle?"),
        ("zzz", "there is no command 'zzz'; see `backlightctl help`"),
        ("50", "did you mean set 50?"),
        ("keypad on", "`backlightctl on keypad`"),
        ("keypad set 50", "`backlightctl set keypad 50`"),
        ("raise 10", "did you mean up?"),
        ("decrease 10", "did you mean down?"),
        ("restore", "did you mean on?"),
        ("preserve", "see `backlightctl help`"),
        ("log -n 5", "pipe it into `tail`"),
        ("history -n5", "pipe it into `tail`"),
        ("history -f", "`backlightctl watch`"),
        ("history --since=today", "`journalctl -u backlightd`"),
        ("--inc 5", "did you mean the command up?"),
        ("set 5 -stuff", "there is no option -stuff; see"),
        ("set 255", "brightness is a percent, from 0 to 100"),
        ("set keypad 255", "--level 255"),
        ("set", "needs a brightness"),
        ("set nan", "is not a brightness; write 40"),
        ("set keypad", "'keypad' is not a brightness"),
        ("check", "did you mean backlightd check?"),
        ("set 1 --fade 2", "needs a unit"),
        ("set 1 --fade 2h", "an hour"),
        ("set 1 --fad", "expected one argument"),
        ("set 1 --faed 1s", "did you mean --fade?"),
        ("set --level 7 --fade 1s", "a level is set at once"),
        ("up --fade 1s", "give an amount"),
        ("up -10", "without a sign"),
        ("--fade 1s on", "it goes with set, up, down"),
        ("-e4 -n2 set 5%+", "`gamma`"),
        ("-c backlight set 5", "name the bank"),
        ("-s set 5", "remembers the brightness"),
        ("set 1 --fade 1,000ms", "ambiguous: write 1000ms or 1ms"),
        ("set 1 --fade 1e999s", "an hour"),
        ("set 1 --fade=-1s", "needs a unit"),
        ("set 1 -time 500", "--fade 2s"),
        ("restart", "`sudo systemctl restart backlightd`"),
        ("START", "`sudo systemctl start backlightd`"),
        ("set 50 2s", "did you mean --fade 2s?"),
        ("set keypad off", "did you mean the command off?"),
        ("config", "`backlightd init`"),
        ("save", "saved automatically"),
        ("-v set 50", "take no arguments"),
        ("set 50 -v", "did you mean the command version?"),
        ("--session get", "--bus session"),
        ("blink --count 3", "did you mean --repeat?"),
        ("auto keypad yes", "not on, off or reset"),
        ("inhibit --why x", "needs a command"),
        ("play", "PERCENT:TIME"),
        ("play 100", "PERCENT:TIME"),
        ("play 101:1s 0:1s", "0 to 100"),
        ("blink --repeat -1", "from 0 to"),
    ],
)
def test_a_mistake_is_explained(line, explanation):
    with pytest.raises(UsageError) as error:
        parse(line.split())
    assert explanation in str(error.value)


@pytest.mark.parametrize(
    ("line", "path"),
    [
        ("taskset -c 0 /usr/bin/backlightd", DEFAULT_PATH),
        ("ionice -c3 /usr/bin/backlightd -c /etc/a.toml", "/etc/a.toml"),
        ("python -m backlightd --config /etc/backlightd", "/etc/backlightd"),
    ],
)
def test_a_wrappers_options_do_not_name_the_units_file(line, path):
    assert config_in(line.split()) == path
