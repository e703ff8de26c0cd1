"""Each completion file, in its real shell."""

import re
import shutil

import pytest

from support.boards import TOP
from support.commands import COMMON, OWN
from support.terminal import Terminal

FILES = TOP / "completions"
CLIENT_CASES = {
    "iden": "identify",
    "--bus ses": "session",
    "-b key": "keypad",
    "-b keypad bre": "breathe",
    "set 4 --fa": "--fade",
    "blink --per": "--period",
    "auto of": "off",
    "registers ma": "main",
    "get key": "keypad",
    "set keypad mi": "min",
    "help tog": "toggle",
    "off al": "all",
    "status key": "keypad",
}
DAEMON_CASES = {
    "rep": "report",
    "--bus ses": "session",
    "--sim": "--simulate",
    "check backlightd.t": "backlightd.toml",
    "-c backlightd.t": "backlightd.toml",
    "selftest --con": "--config",
    "help unin": "uninstall",
}
CASES = {"backlightctl": CLIENT_CASES, "backlightd": DAEMON_CASES}

# Each prints what the shell offers for the last word of $LINE. zsh completes only on a terminal,
# so its script prints what the file passes to _arguments.
OFFERS = {
    "bash": """source $FILE; IFS=, read -ra COMP_WORDS <<< "$LINE,"
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _$COMP_WORDS; printf '%s\\n' "${COMPREPLY[@]}" """,
    "fish": """source $FILE; complete -C (string replace -a , ' ' -- $LINE)""",
    "zsh": """words=(${${(s:,:)LINE}[2]})
        _arguments() {
          if [[ $* != *'->rest' ]]; then print -l -- $@
          elif [[ -z $words ]]; then print -l -- $subcommands
          else state=rest; return 1; fi
        }
        complete() { source $FILE }; complete""",
}


@pytest.mark.parametrize("program", OWN)
@pytest.mark.parametrize("shell", OFFERS)
def test_exactly_the_parsers_commands_and_options_are_offered(machine, shell, program):
    def offered(*words):
        given = {"FILE": f"{FILES}/{program}.{shell}", "LINE": ",".join([program, *words])}
        done = machine.run(shell, "-c", OFFERS[shell], env=machine.environment | given)
        assert done.stderr == ""
        return set(re.findall(r"(?m)^(?:--)?[a-z][a-z-]*", done.stdout))

    assert offered("") == OWN[program].keys()
    for command, own in OWN[program].items():
        assert offered(command, "--") == own | COMMON[program], command


@pytest.mark.parametrize("program", CASES)
def test_fish(running, program):
    for typed, word in CASES[program].items():
        script = f"source {FILES}/{program}.fish; complete -C '{program} {typed}'"
        done = running.run("fish", "--no-config", "-c", script)
        assert ([line.split()[0] for line in done.stdout.splitlines()], done.stderr) == ([word], "")


@pytest.mark.parametrize(
    ("shell", "set_up"),
    [
        ("bash --norc", "source _*"),
        ("zsh -f", "fpath+=$PWD; autoload compinit; compinit -u -D"),
    ],
    ids=["bash", "zsh"],
)
@pytest.mark.parametrize("program", CASES)
def test_tab(running, program, shell, set_up):
    shutil.copy(FILES / f"{program}.{shell.split()[0]}", running.folder / f"_{program}")
    with Terminal(running, "setsid", "--ctty", *shell.split()) as terminal:
        terminal.type(f'{set_up}; {program}() {{ echo "<$typed|${{@: -1}}>"; }}; echo $((6 * 7))\n')
        terminal.shows("42")
        for typed, word in CASES[program].items():
            terminal.type(f"typed='{typed}'\n{program} {typed}\t\n")
            terminal.shows(f"<{typed}|{word}>")
        terminal.type("exit\n")
        assert terminal.wait() == 0
