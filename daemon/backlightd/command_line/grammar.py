"""The rows from which a program's command line is described."""

from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from backlightd import __version__


class UsageError(Exception):
    """A command line that cannot be carried out as typed."""


class Option:
    def __init__(self, flags: str, summary: str, metavar: str = "", **how: Any) -> None:
        """`how` is passed to argparse. An option without a metavar is a switch."""
        self.flags = flags.split()
        self.summary = summary
        self.metavar = metavar
        self.how = how if metavar else {"action": "store_true", **how}


class Command:
    def __init__(
        self,
        usage: str,
        summary: str,
        *options: Option,
        details: str = "",
        ignored: Sequence[Option] = (),
    ) -> None:
        """The `ignored` options are accepted, but are not in the help."""
        self.usage = usage
        self.name = usage.split()[0]
        self.summary = summary
        self.options = options
        self.details = details
        self.ignored = ignored


class Program(NamedTuple):
    name: str
    usage: str
    introduction: str
    # By their heading in the help. The very first is the default command.
    groups: Mapping[str, Sequence[Command]]
    # The options of every command.
    common: Sequence[Option]
    examples: Sequence[str]
    # Other words for a command, which work as it does.
    aliases: Mapping[str, str]
    # Commands and options that people expect but that do not exist, with what to do instead.
    advice: Mapping[str, str]
    # Adds the words that are not options to the arguments. Raises UsageError or ArgumentTypeError.
    read_operands: Callable[[Command, Namespace, list[str]], None]

    @property
    def commands(self) -> dict[str, Command]:
        return {command.name: command for group in self.groups.values() for command in group}

    @property
    def default(self) -> Command:
        return next(iter(self.commands.values()))


ABOUT_COMMANDS = (
    Command("help [COMMAND]", "show a command's options"),
    Command("version", "show the version"),
)
ABOUT_OPTIONS = (
    Option("-h -H --help", "show help", action="help"),
    Option("-V --version", "show the version", action="version", version=f"%(prog)s {__version__}"),
)
# -v is not an option, so that `-v set 50`, meant as "verbose", is refused instead of not done.
ABOUT_ALIASES = {"-help": "help", "-v": "version", "-version": "version"}
STOP_ADVICE = "to stop the service, run `sudo systemctl stop backlightd`"
SERVICE_ADVICE = {
    "restart": "to restart the service, run `sudo systemctl restart backlightd`",
    "start": "to start the service, run `sudo systemctl start backlightd`",
    "quit exit kill shutdown": STOP_ADVICE,
    "config configure edit": "`backlightd init` writes the configuration, and `check` explains it",
    "save store persist load": "every change is saved automatically, and restored at boot",
    "journal debug --verbose --debug": "the service's log is in `journalctl -u backlightd`",
}
