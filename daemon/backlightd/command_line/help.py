"""The text of a program's help."""

import textwrap
from collections.abc import Iterable

from backlightd.command_line.grammar import Command, Option, Program

_WIDTH, _COLUMN = 79, 27


def _section(title: str, rows: Iterable[tuple[str, str]]) -> str:
    lines = [f"{title}:"]
    for term, meaning in rows:
        first = f"  {term}  ".ljust(_COLUMN)
        if len(first) > _COLUMN:
            lines.append(first.rstrip())
            first = " " * _COLUMN
        lines += textwrap.wrap(
            meaning, _WIDTH, initial_indent=first, subsequent_indent=" " * _COLUMN
        )
    return "\n".join(lines)


def _option_row(option: Option) -> tuple[str, str]:
    default = f" (default: {option.how['default']})" if "default" in option.how else ""
    return f"{', '.join(option.flags)} {option.metavar}".rstrip(), option.summary + default


def help_text(program: Program, command: Command | None) -> str:
    """For one command, or for the whole program."""
    if command is None:
        parts = [
            f"usage: {program.name} {program.usage}",
            textwrap.fill(program.introduction, _WIDTH),
            *(
                _section(title, ((each.usage, each.summary) for each in commands))
                for title, commands in program.groups.items()
            ),
            _section("Options", map(_option_row, (*program.default.options, *program.common))),
            "\n  ".join(["Examples:", *program.examples]),
        ]
    else:
        summary = f"{command.summary[0].upper()}{command.summary[1:]}. {command.details}"
        own = [_section("Options", map(_option_row, command.options))] if command.options else []
        parts = [
            f"usage: {program.name} [OPTIONS] {command.usage}",
            textwrap.fill(summary, _WIDTH),
            *own,
            _section("Options of every command", map(_option_row, program.common)),
        ]
    return "\n\n".join(parts)
