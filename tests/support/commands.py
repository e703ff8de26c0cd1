"""The commands and long options that each program's parser takes."""

from backlightd.command_line.backlightctl import BACKLIGHTCTL
from backlightd.command_line.backlightd import BACKLIGHTD

PROGRAMS = {program.name: program for program in (BACKLIGHTCTL, BACKLIGHTD)}


def _long(options):
    return {flag for option in options for flag in option.flags if flag.startswith("--")}


# By program: the options of every command, and then those of each command.
COMMON = {name: _long(program.common) for name, program in PROGRAMS.items()}
OWN = {
    name: {command.name: _long(command.options) for command in program.commands.values()}
    for name, program in PROGRAMS.items()
}
