"""Reading a program's command line.

The command is found first, and argparse is then given only that command's options. So options may
stand anywhere, an abbreviation need only be unique within its command, and starting is quick.
"""

import argparse
from argparse import ArgumentTypeError, Namespace
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from backlightd.command_line.grammar import Command, Option, Program, UsageError
from backlightd.command_line.values import starts_like_a_number


class _Parser(argparse.ArgumentParser):
    def __init__(self, program: Program, command: Command, help_topic: Command | None) -> None:
        # With no width, argparse imports shutil and its archive formats to find one.
        formatter = partial(argparse.HelpFormatter, width=80)
        super().__init__(program.name, add_help=False, formatter_class=formatter)
        self._program = program
        self._help_topic = help_topic
        for option in (*program.common, *command.options, *command.ignored):
            self.add_argument(*option.flags, **option.how)
        self.set_defaults(command=command.name)

    def print_help(self, file: object = None) -> None:
        from backlightd.command_line.help import help_text

        print(help_text(self._program, self._help_topic))

    def error(self, message: str) -> NoReturn:
        raise UsageError(message.removeprefix("argument "))


def parse(program: Program, words: Sequence[str]) -> Namespace:
    """Raises UsageError, or SystemExit after printing the help or the version."""
    named, before, after = _split_at_command(program, words)
    command = named or program.default
    if command.usage.endswith("COMMAND..."):
        # From its first word on, the rest belongs to the command that is to be run.
        start = _first_operand(program, after)
        if "--" not in before + after[:start]:
            after.insert(start, "--")
    parser = _Parser(program, command, None if command.name == "help" else named)
    arguments, operands = _read_options(program, parser, before + after)
    if command.name == "help":
        topic = _command(program, operands[0], []) if operands else None
        _Parser(program, command, topic).parse_args(["--help"])
    if command.name == "version":
        if operands:
            raise UsageError("-v and version show the version, and take no arguments")
        parser.parse_args(["--version"])
    try:
        program.read_operands(command, arguments, operands)
    except ArgumentTypeError as error:
        raise UsageError(str(error)) from None
    return arguments


def _split_at_command(
    program: Program, words: Sequence[str]
) -> tuple[Command | None, list[str], list[str]]:
    """The command if there is one, and the words before and after it."""
    at = _first_operand(program, words)
    before, after = list(words[:at]), list(words[at + 1 :])
    if at >= len(words):
        return None, before, after
    typed = words[at]
    if typed not in program.aliases and typed[:2] in program.aliases and typed.startswith("-"):
        # A value as in -S50, or more options as in -lm.
        typed, rest = typed[:2], typed[2:]
        after.insert(0, rest if starts_like_a_number(rest) else f"-{rest}")
    try:
        return _command(program, typed, after), before, after
    except UsageError:
        # --help and --version come before any complaint.
        _, unknown = _Parser(program, program.default, None).parse_known_args(before + after)
        # The word may be the value of an option that does not exist, as in `-c leds`.
        last = before[-1] if before else ""
        if last in unknown and _is_option(last) and not _meanings(program, last):
            raise UsageError(_explain_option(program, last, program.default)) from None
        raise


def _is_option(word: str) -> bool:
    return len(word) > 1 and word[0] == "-" and not starts_like_a_number(word)


def _all_options(program: Program) -> list[Option]:
    own = (option for command in program.commands.values() for option in command.options)
    return [*program.common, *own]


def _meanings(program: Program, word: str) -> list[Option]:
    """The options, of any command, that this word names or abbreviates."""
    begun = word.partition("=")[0]
    return [each for each in _all_options(program) if any(f.startswith(begun) for f in each.flags)]


def _takes_next_word(program: Program, option: str, following: str) -> bool:
    """Before the command is known, so judged by every command's options."""
    if option.startswith("--"):
        needs = [bool(each.metavar) and "=" not in option for each in _meanings(program, option)]
        return any(needs) and (all(needs) or following not in program.commands)
    letters = {flag[1] for each in _all_options(program) if each.metavar for flag in each.flags}
    with_value = letters - {"-"}
    # In -qb the value follows; in -bkeypad it is attached.
    return option[-1] in with_value and not with_value.intersection(option[1:-1])


def _first_operand(program: Program, words: Sequence[str]) -> int:
    """The index of the first word that is neither an option nor an option's value."""
    at = 0
    while at < len(words) and _is_option(word := words[at]):
        if word in program.aliases or word[:2] in program.aliases:
            break
        if word == "--":
            return at + 1
        at += 2 if at + 1 < len(words) and _takes_next_word(program, word, words[at + 1]) else 1
    return at


def _command(program: Program, typed: str, following: Sequence[str]) -> Command:
    if (command := program.commands.get(program.aliases.get(typed, typed))) is not None:
        return command
    from backlightd.command_line.mistakes import explain_command

    raise UsageError(f"there is no command {typed!r}; {explain_command(program, typed, following)}")


def _explain_option(program: Program, word: str, command: Command) -> str:
    from backlightd.command_line.mistakes import explain_option

    return explain_option(program, word.partition("=")[0], command)


def _read_options(
    program: Program, parser: _Parser, words: list[str]
) -> tuple[Namespace, list[str]]:
    """Gives the options, and the words that are left."""
    end = words.index("--") if "--" in words else len(words)
    # argparse would take -10% for an option, unless there is a space in it.
    negative = {f" {w}": w for w in words[:end] if w.startswith("-") and not _is_option(w)}
    arguments, left = parser.parse_known_args(
        [f" {word}" if f" {word}" in negative else word for word in words[:end]]
    )
    for word in left:
        if _is_option(word) and " " not in word:
            raise UsageError(_explain_option(program, word, program.commands[arguments.command]))
    for key, value in vars(arguments).items():
        if isinstance(value, str):
            setattr(arguments, key, negative.get(value, value))
        elif isinstance(value, list):
            setattr(arguments, key, [negative.get(each, each) for each in value])
    return arguments, [negative.get(word, word) for word in left] + words[end + 1 :]
