import json
import signal

from support.boards import board, example
from support.terminal import Terminal
from support.waiting import until


def test_status_is_a_table_or_json(running):
    rows = [line.split() for line in running.ctl().splitlines()]
    # Level 21 gives 35% of the current, which a gamma of 2 makes 59%.
    assert rows[1] == ["display", "display", "main/A", "60%", "59%", "21/32", "25.9", "mA", "on"]
    status = json.loads(running.ctl("--json", "status"))
    assert status.keys() >= {"version", "default_bank", "on_battery", "dimmed", "banks", "chips"}
    assert status["chips"]["main"]["junction_temperature"] is None
    assert status["banks"]["display"] == json.loads(running.ctl("get", "--json"))
    facts = {
        "name": "display",
        "brightness": 60,
        "actual_level": 21,
        "chip": "main",
        "limited_by": [],
    }
    assert status["banks"]["display"].items() >= facts.items()


def test_setting_stepping_and_switching(running):
    commands = ["set 40%", "set -10%", "set +20 --fade 10ms", "up", "down", "off", "toggle", "get"]
    said = [running.ctl(*words.split()) for words in commands]
    assert said == ["40", "30", "50", "55", "50", "off", "on", "50"]
    running.ctl("on", "-b", "keypad")
    until(lambda: (running.light("A"), running.light("B")), (25, 25))


def test_dimming_and_patterns(running):
    running.ctl("dim")
    assert running.display.get("LimitedBy") == ["dim"]
    running.ctl("undim")
    running.ctl("blink", "--period", "1h")
    until(running.light, 100)
    running.ctl("breathe", "--period", "1h", "--priority", "1")
    running.ctl("play", "50:0", "50:1min", "--priority", "2", "--name", "half")
    until(running.light, 25)
    running.ctl("stop", "half")
    assert running.display.get("Patterns") == ["breathe", "blink"]
    running.ctl("stop")
    assert running.light() == 35


def test_registers_are_decoded_and_reset_rewrites_them(running):
    assert "0x10  0x29  0010_1001  ENA=1 ENB=0 ENC=0 EN5A=1 EN3B=0" in running.ctl("registers")
    running.part().call("Inject", "s", "brownout")
    running.ctl("reset")
    register = json.loads(running.ctl("registers", "--json"))["main"][1]
    assert register == {"address": 0xA0, "value": 0xF4, "meaning": "A code 20 (level 21)"}


def test_failures_have_their_own_statuses(machine):
    assert "not running on the system bus" in machine.ctl("get", status=69)
    assert "start it with `backlightd --bus session`" in machine.ctl("--bus=session", status=69)
    machine.start()
    assert "did you mean keypad?" in machine.ctl("-b", "keypd", "up", status=2)
    assert "too fast" in machine.ctl("blink", "--period", "5ms", status=2)
    assert "is for a terminal" in machine.ctl("monitor", status=2)
    assert "no [ambient] sensor" in machine.ctl("auto", "on", status=1)
    machine.config.write_text("x")
    assert "not valid TOML" in machine.ctl("reload", status=78)
    machine.part().call("Inject", "s", "nak")
    assert "unavailable" in machine.ctl("set", "5", "--fade", "0", status=75)


def test_identify_lights_one_bank_at_a_time_and_puts_everything_back(machine):
    machine.start(example("handheld"))
    before = machine.part().call("GetLight")
    said = machine.ctl("identify", "--hold", "20ms").splitlines()
    assert [line.split(":")[0] for line in said] == ["display", "keypad", "green", "red"]
    child = machine.spawn("backlightctl", "identify", "-b", "red", "--hold", "1min")
    child.says("red: output C of chip main")
    until(lambda: machine.part().call("GetLight"), {"A": 0, "B": 0, "B3": 0, "C": 40})
    assert child.stop(signal.SIGINT) == 130
    assert machine.part().call("GetLight") == before


def test_watch_survives_a_restart(machine):
    watch = machine.spawn("backlightctl", "watch")
    watch.says("waiting for backlightd")
    machine.start(board())
    watch.says("display: 60%, level 21/32\n")
    machine.daemon.stop()
    machine.start()
    machine.bank("keypad").call("SetLevel", "u", 17)
    watch.says("keypad: 50%, level 17/32\n")


def test_monitor_shows_changes_takes_keys_and_restores_the_terminal(machine):
    machine.start(board().replace("bank.keypad", "bank.'[bold]pad'"))
    with Terminal(machine, "backlightctl", "monitor") as terminal:
        terminal.shows("0xA0 = 0xF4")
        terminal.shows("[bold]pad")
        terminal.type("\x1b[C")
        terminal.shows("65%")
        machine.display.call("SetLevel", "u", 32)
        terminal.shows("0xA0 = 0xFF")
        terminal.type("q")
        assert (terminal.wait(), terminal.echoes()) == (0, True)


def test_a_step_imports_only_what_it_needs(running):
    program = "import sys; from backlightd.cli.main import main; main(); print(*sys.modules)"
    result, *imported = running.run("python", "-c", program, "up").stdout.split()
    assert result == "65"
    heavy = {"rich", "shutil", "difflib", "tomllib", "backlightd.config", "backlightd.cli.output"}
    assert heavy.isdisjoint(imported)


def test_a_bank_can_be_an_argument_of_every_command(running):
    for words, said, light in [
        ("set keypad 50", "50", 25),
        ("off keypad", "off", 0),
        ("on keypad", "on", 25),
        ("toggle keypad", "off", 0),
        ("--fade 10msec set keypad max", "100", 100),
        ("down keypad 50", "50", 25),
        ("up keypad 50 --fade 0", "100", 100),
        ("set keypad --level 7", "7", 8.75),
        ("get keypad --level", "7", 8.75),
        ("max keypad --level", "32", 8.75),
        ("max keypad", "100", 8.75),
        ("-q set 50 keypad", "", 25),
        ("-m info keypad", "keypad,keyboard,17,50%,32", 25),
        ("auto keypad", "off", 25),
        ("blink keypad --period 1hour", "", 100),
        ("play keypad 0:0 0:1h --name dark", "", 0),
        ("stop keypad dark", "", 100),
        ("stop keypad", "", 25),
        ("reset keypad", "", 25),
        ("identify keypad --hold 0", "keypad: output B of chip main", 25),
        ("list", "display\nkeypad\nindicator", 25),
    ]:
        assert running.ctl(*words.split()) == said, words
        until(lambda: (running.light("A"), running.light("B")), (35, light))
    assert "display " not in running.ctl("status", "keypad")
    assert [bank["name"] for bank in json.loads(running.ctl("list", "--json"))][1] == "keypad"


def test_min_is_the_floor_from_above_and_from_below(machine):
    machine.start(board("floor = 50"))
    for before in ("max", "10", "0"):
        machine.ctl("set", before, "--fade", "0")
        assert machine.ctl("set", "min", "--fade", "0") == "50"
        assert machine.light() == 25
    machine.ctl("set", "keypad", "min", "--fade", "0")
    assert machine.light("B") == 1.25


def test_a_name_that_looks_like_something_else_keeps_its_released_meaning(machine):
    machine.start(board().replace("bank.keypad", "bank.on").replace("bank.indicator", "bank.10"))
    assert machine.ctl("-b", "on", "set", "50") == machine.ctl("get", "on") == "50"
    assert machine.ctl("set", "10", "100") == machine.ctl("get", "-b", "10") == "100"
    assert machine.ctl("up", "10") == "70"
    assert "display" in machine.ctl("auto", "on", status=1)
    machine.ctl("blink", "on", "--period", "1h")
    machine.ctl("blink", "--period", "1h", "--name", "on")
    machine.ctl("stop", "on")
    until(lambda: machine.part().call("GetLight"), {"A": 48.125, "B": 100, "C": 100})
    machine.ctl("stop", "on")
    until(lambda: machine.light("B"), 25)


def test_a_mistyped_name_gets_the_nearest_one(running):
    assert running.ctl("get", "kepyad", status=2).endswith("did you mean keypad?")
    assert running.ctl("reset", "mian", status=2).endswith("did you mean main?")
    assert running.ctl("on", "zzz", status=2).endswith("are display, keypad, indicator")
    assert running.run("backlightctl", "stop", "kepyad").stderr.endswith("did you mean keypad?\n")
