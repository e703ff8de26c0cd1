"""Banks named by role, list, pattern or `all`, judged by the light.

On the evaluation board, A is the bank display, B is keypad and C is indicator. A brightness of 100
gives 100% of any output's light.
"""

import json
import shlex

import pytest

from support import sysfs
from support.boards import board
from support.waiting import until


def lit(machine):
    return "".join(name for name, light in machine.part().call("GetLight").items() if light == 100)


def renamed(**names):
    text = board()
    for old, new in names.items():
        text = text.replace(f"bank.{old}", f'bank."{new}"')
    return text


@pytest.mark.parametrize(
    ("line", "outputs"),
    [
        ("set all 100", "ABC"),
        ("set 100 ALL", "ABC"),
        ("set 100 --all", "ABC"),
        ("-b '*' set 100", "ABC"),
        ("-b keyboard set 100", "B"),
        ("set keyboards 100", "B"),
        ("set display,indicator 100", "AC"),
        ("set 'keypad, indicator' 100", "BC"),
        ("set keypad, indicator 100", "BC"),
        ("set keypad indicator 100", "BC"),
        ("set 'KEY*,d?splay' 100", "AB"),
        ("set '[ik]*' 100", "BC"),
        ("up keyboard,indicator 100", "BC"),
        ("blink keyboard,indicator --period 1h", "BC"),
        ("play all 100:0 100:1h", "ABC"),
    ],
)
def test_the_named_banks_light(running, line, outputs):
    running.ctl(*shlex.split(line))
    until(lambda: lit(running), outputs)


def test_each_command_takes_several_banks(running):
    for line, said, outputs in [
        ("set all max", "display: 100\nkeypad: 100\nindicator: 100", "ABC"),
        ("off --all", "display: off\nkeypad: off\nindicator: off", ""),
        ("on indicator,keypad", "indicator: on\nkeypad: on", "BC"),
        # A bank that is named twice is toggled once.
        ("toggle keypad,keyboard,display", "keypad: off\ndisplay: on", "AC"),
        ("get keyboard", "100", "AC"),
        ("get display keypad --level", "display: 32\nkeypad: 32", "AC"),
        ("list '*d'", "keypad", "AC"),
        ("play all 0:0 0:1h --name dark", "", ""),
        ("stop display,keypad dark", "", "A"),
        ("stop all", "", "AC"),
        ("play all 0:0 0:1h", "", ""),
        ("stop --all", "", "AC"),
        ("reset all", "", "AC"),
    ]:
        assert running.ctl(*shlex.split(line)) == said, line
        until(lambda: lit(running), outputs)
    assert running.ctl("registers", "all") == running.ctl("registers", "keypad,main")
    assert len(running.ctl("-m", "status", "all").splitlines()) == 3
    status = json.loads(running.ctl("status", "keyboard,indicator", "--json"))
    assert list(status["banks"]) == ["keypad", "indicator"]
    lines = running.ctl("--json", "on", "keypad,display").splitlines()
    assert [json.loads(line)["name"] for line in lines] == ["keypad", "display"]


@pytest.mark.parametrize("name", ["all", "keyboard", "*", "display,keypad", "[dk]*"])
def test_a_bank_that_really_has_such_a_name_wins(machine, name):
    machine.start(renamed(indicator=name))
    assert machine.ctl("set", name, "100", "--fade", "0") == "100"
    assert lit(machine) == "C"
    machine.ctl("set", "--all", "100", "--fade", "0")
    assert lit(machine) == "ABC"


@pytest.mark.parametrize(
    ("word", "ending"),
    [
        ("keypad,indicatr", "no bank 'indicatr'; did you mean indicator?"),
        ("keypad,x*", "no bank 'x*'; the choices are display, keypad, indicator"),
        ("keybaord", "did you mean keyboard?"),
        (",", "no bank ','; the choices are display, keypad, indicator"),
    ],
)
def test_a_mistake_in_a_list_changes_nothing(running, word, ending):
    assert running.ctl("set", word, "100", "--fade", "0", status=2).endswith(ending)
    assert running.light("B") == 0


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("dim 20", "`down 20`"),
        ("dim off", "did you mean undim?"),
        ("on 50%", "`set 40`"),
        ("idle 30", "`off_after`"),
        ("blink 3", "--repeat"),
        ("log -10", "`tail`"),
    ],
)
def test_a_value_that_a_command_does_not_take_gets_advice(running, line, advice):
    assert advice in running.ctl(*line.split(), status=2)


def test_a_chip_that_has_failed_does_not_stop_the_other_banks(machine):
    second = '[chip.second]\nmodel = "lm27965"\nbus = 2\nrset = "16.9k"\n'
    machine.start(board(extra=second + '[bank.last]\nchip = "second"\noutput = "A"'))
    machine.part().call("Inject", "s", "unplug")
    done = machine.run("backlightctl", "set", "keypad,last", "100", "--fade", "0")
    assert (done.returncode, done.stdout, machine.light("A", "second")) == (75, "last: 100\n", 100)
    assert done.stderr.startswith("backlightctl: keypad: chip main is unavailable")


def test_of_two_b_options_the_last_counts_and_it_says_so(running):
    done = running.run(*shlex.split("backlightctl -b keypad -b indicator set 100 --fade 0"))
    assert lit(running) == "C"
    assert done.stderr.endswith("write -b keypad,indicator\n")


def test_stop_says_where_a_pattern_is_playing(running):
    running.ctl("blink", "indicator")
    assert running.run("backlightctl", "stop").stderr.endswith("one is playing on indicator\n")
    assert running.run("backlightctl", "stop", "blink").stderr.endswith("playing on indicator\n")
    assert "systemctl stop" in running.run("backlightctl", "stop", "backlightd").stderr


def test_a_feature_that_only_some_banks_have_fails_only_if_none_has_it(machine):
    sysfs.iio(machine.sysfs, 0, name="bh1750", in_illuminance_input=50)
    machine.start(board(extra='[ambient]\nsensor = "iio:bh1750"'))
    machine.ctl("auto", "off")
    done = machine.run("backlightctl", "auto", "all", "on")
    assert (done.returncode, done.stdout) == (0, "display: on\n")
    assert machine.display.get("Auto") is True
    refused = machine.ctl("auto", "keypad,indicator", "on", status=1)
    assert refused == done.stderr.strip()
    assert [line.split(": ")[1] for line in refused.splitlines()] == ["keypad", "indicator"]


def test_the_status_of_two_hundred_banks_fits_in_a_reply(machine):
    chips = (f'chip.c{n} = {{model = "pwm", pwm = "pwmchip0:{n}"}}' for n in range(200))
    banks = (f'bank.b{n} = {{chip = "c{n}"}}' for n in range(200))
    machine.start("\n".join([*chips, *banks]))
    assert machine.ctl("list").split() == [f"b{n}" for n in range(200)]
