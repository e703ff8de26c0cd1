"""What someone meant who typed a command, an option or a bank that does not exist."""

import os
from collections.abc import Sequence
from shlex import join

from backlightd.command_line.backlightctl import BACKLIGHTCTL
from backlightd.command_line.backlightd import BACKLIGHTD
from backlightd.command_line.grammar import Command, Program
from backlightd.command_line.values import starts_like_a_number
from backlightd.spelling import did_you_mean


def _advice(program: Program, word: str) -> str | None:
    return next((text for words, text in program.advice.items() if word in words.split()), None)


def explain_command(program: Program, typed: str, following: Sequence[str]) -> str:
    other = BACKLIGHTD if program is BACKLIGHTCTL else BACKLIGHTCTL
    if advice := _advice(program, typed.lower()):
        return advice
    if typed in other.commands or typed in other.aliases:
        return f"did you mean {other.name} {typed}?"
    if following and following[0] in program.commands:
        line = join([program.name, following[0], typed, *following[1:]])
        return f"the command comes first, as in `{line}`"
    if program is BACKLIGHTCTL and starts_like_a_number(typed):
        return f"did you mean set {typed}?"
    if program is BACKLIGHTD and (typed.endswith(".toml") or os.sep in typed):
        return f"did you mean {join(['--config', typed])}?"
    return did_you_mean(typed, program.commands, f"see `{program.name} help`")


def explain_operand(command: str, word: str) -> str | None:
    """For a word after a command of backlightctl that names no bank."""
    return _advice(BACKLIGHTCTL, f"{command}:{'N' if starts_like_a_number(word) else word}")


def explain_option(program: Program, flag: str, command: Command) -> str:
    commands = program.commands
    bare_flag = flag.rstrip("0123456789.%")
    if advice := _advice(program, f"{command.name}:{bare_flag}"):
        return f"{command.name} has no option {flag}; {advice}"
    if users := [name for name in commands if any(flag in o.flags for o in commands[name].options)]:
        return f"{flag} is not an option of {command.name}; it goes with {', '.join(users)}"
    missing = f"there is no option {flag}"
    if advice := _advice(program, bare_flag):
        return f"{missing}; {advice}"
    is_long, bare = len(flag) > 2, flag.lstrip("-")
    if (word := program.aliases.get(bare if is_long else flag, bare)) in commands:
        return f"{missing}; did you mean the command {word}?"
    options = (*program.common, *command.options)
    known = [each for option in options for each in option.flags if is_long and len(each) > 2]
    return f"{missing}; {did_you_mean(flag, known, f'see `{program.name} help {command.name}`')}"
