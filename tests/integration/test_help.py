"""The help and the man pages follow the parsers, and `backlightd` explains its command line."""

import re
import shlex
import subprocess

import pytest

from backlightd import __version__
from backlightd.command_line.parser import parse
from support.boards import TOP, board
from support.commands import COMMON, OWN, PROGRAMS

PAGES = {"backlightctl": "backlightctl.1", "backlightd": "backlightd.8"}


def flags(text):
    return set(re.findall(r"--[a-z-]+", text))


def sections(program):
    command = [
        "groff",
        "-man",
        "-ww",
        "-Tascii",
        "-P-cbou",
        "-rLL=300n",
        TOP / "man" / PAGES[program],
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    parts = re.split(r"(?m)^([A-Z][A-Z ]+)$", done.stdout)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("program", PAGES)
def test_the_man_page_gives_each_command_exactly_its_options(program):
    source = (TOP / "man" / PAGES[program]).read_text().split(".SH COMMANDS")[1].split(".SH")[0]
    documented = {}
    for term in re.findall(r"(?m)^\.TP\n\.BR? (.*)", source):
        for name in re.findall(r"[a-z]+", term.split("[")[0].split("\\f")[0]):
            documented[name] = flags(term.replace("\\-", "-"))
    assert documented == OWN[program]
    assert COMMON[program] <= flags(sections(program)["OPTIONS"])


@pytest.mark.parametrize("program", PAGES)
def test_the_man_page_has_every_short_option(program):
    rows = PROGRAMS[program]
    options = [*rows.common, *(each for row in rows.commands.values() for each in row.options)]
    short = {flag for option in options for flag in option.flags if len(flag) == 2}
    assert "-h" in short
    assert short <= set(re.findall(r"(?<!\S)-\w\b", sections(program)["OPTIONS"]))


def test_the_man_pages_have_the_daemons_options_and_the_other_spellings(machine):
    described = flags(sections("backlightd")["OPTIONS"])
    assert described == flags(machine.run("backlightd", "-h").stdout).union(
        *OWN["backlightd"].values()
    )
    rows = re.findall(
        r"(?m)^ +((?:[\w-]+, )*[\w-]+)\s+(\w+)$", sections("backlightctl")["OTHER SPELLINGS"]
    )
    assert {word: name for words, name in rows for word in words.split(", ")} == PROGRAMS[
        "backlightctl"
    ].aliases


def test_the_help_lists_every_command_and_three_examples_that_work(running):
    text = running.ctl("help")
    assert text == running.ctl("--help") == running.ctl("-h", "nonsense")
    assert max(map(len, text.splitlines())) < 80
    listing, examples = text.split("Examples:")
    assert set(re.findall(r"(?m)^  ([a-z]+) ", listing)) == OWN["backlightctl"].keys()
    assert len(examples.split("backlightctl")[1:]) == 3
    for line in (examples + sections("backlightctl")["EXAMPLES"]).splitlines():
        if line.strip():
            running.ctl(*shlex.split(line)[1:])


@pytest.mark.parametrize(("program", "command"), [(p, each) for p in OWN for each in OWN[p]])
def test_each_command_has_its_own_help(program, command, capsys):
    with pytest.raises(SystemExit, match="0"):
        parse(PROGRAMS[program], ["help", command])
    text = capsys.readouterr().out
    assert text.startswith(f"usage: {program} [OPTIONS] {command}")
    assert flags(text) == OWN[program][command] | COMMON[program]


@pytest.mark.parametrize("program", PROGRAMS)
@pytest.mark.parametrize("word", ["version", "-v", "-V", "--version", "--ver", "-version"])
def test_the_version_is_shown(machine, program, word):
    done = machine.run(program, word)
    assert (done.returncode, done.stdout) == (0, f"{program} {__version__}\n")


@pytest.mark.parametrize(
    "line",
    [
        "--config {} --simulate check",
        "--si check --c={}",
        "check --c {} --si --b session --st x",
        "--state-dir check --c {} check --si",
        "check {} --simulate",
        "-c {} check --simulate",
        "check --simulate -c{}",
    ],
)
def test_each_way_to_name_the_file_works(machine, line):
    machine.config.write_text(board())
    done = machine.run("backlightd", *line.format(machine.config).split())
    assert (done.returncode, "is valid" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("line", "explanation"),
    [
        ("chekc", "did you mean check?"),
        ("status", "did you mean backlightctl status?"),
        ("report --json", "see `backlightd help report`"),
        ("test", "or selftest, for the lights?"),
        ("--confg x", "did you mean --config?"),
        ("install x.toml", "--config FILE"),
        ("x.toml", "did you mean --config x.toml?"),
        ("check a.toml -c b.toml", "not both 'b.toml' and 'a.toml'"),
        ("stop", "run `sudo systemctl stop backlightd`"),
        ("restart", "run `sudo systemctl restart backlightd`"),
        ("check --root x", "it goes with install, uninstall"),
        ("demo --state-dir x", "it goes with run"),
    ],
)
def test_a_mistake_on_the_command_line_of_backlightd_is_explained(machine, line, explanation):
    done = machine.run("backlightd", *line.split())
    assert (done.returncode, done.stderr.endswith(f"{explanation}\n")) == (2, True), done.stderr
