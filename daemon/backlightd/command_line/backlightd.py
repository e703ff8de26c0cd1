"""Every command and option of backlightd."""

from argparse import Namespace

from backlightd.command_line import grammar
from backlightd.command_line.grammar import Command, Option, Program, UsageError
from backlightd.config.path import DEFAULT_PATH

_CONFIG = Option("-c --config", f"the configuration (default: {DEFAULT_PATH})", "FILE")
_BUS = Option("--bus", "system or session", "BUS", choices=("system", "session"), default="system")
_STATE_DIR = Option("--state-dir", "the folder that holds state.json", "DIR")
_SIMULATE = Option("--simulate", "use simulated parts, not hardware")
_ROOT = Option("--root", "work in an image's tree, and run nothing", "DIR")

# Released versions accepted the ignored options.
_GROUPS = {
    "Run": (
        Command(
            "run",
            "run in the foreground (the default command)",
            _CONFIG,
            _BUS,
            _STATE_DIR,
            _SIMULATE,
        ),
        Command(
            "demo [BOARD]",
            "try it with no hardware",
            details="On a terminal this is a live view, and otherwise a tour. BOARD is an example "
            "board's name, or a configuration file.",
            ignored=(_BUS,),
        ),
    ),
    "Set up": (
        Command("init [FILE]", "write a configuration for this machine", _CONFIG, ignored=(_BUS,)),
        Command(
            "check [FILE]",
            "explain the configuration, and try each device",
            _CONFIG,
            _SIMULATE,
            ignored=(_BUS, _STATE_DIR),
        ),
        Command(
            "selftest [FILE]",
            "try each light, and say what to change in the file",
            _CONFIG,
            _SIMULATE,
            details="Stop the service first. On a terminal it asks what you saw.",
        ),
        Command(
            "install",
            "set up the service, and grant it its devices",
            _CONFIG,
            _ROOT,
            ignored=(_BUS, _STATE_DIR, _SIMULATE),
        ),
        Command(
            "uninstall",
            "remove the service; keep its configuration and state",
            _CONFIG,
            _ROOT,
            ignored=(_BUS, _STATE_DIR, _SIMULATE),
        ),
    ),
    "About": (
        Command(
            "report [FILE]",
            "print a block to paste into a bug report",
            _CONFIG,
            _BUS,
            _SIMULATE,
            details="It leaves out host names, user names and serial numbers.",
        ),
        *grammar.ABOUT_COMMANDS,
    ),
}


def _read_operands(command: Command, arguments: Namespace, words: list[str]) -> None:
    if command.name == "demo":
        arguments.board = words.pop(0) if words else None
    elif words and "[FILE]" in command.usage:
        if arguments.config is not None:
            raise UsageError(f"name one file, not both {arguments.config!r} and {words[0]!r}")
        arguments.config = words.pop(0)
    if words:
        hint = f"the usage is: backlightd {command.usage}"
        if _CONFIG in command.options and arguments.config is None:
            hint = "a configuration is given with --config FILE"
        raise UsageError(f"unexpected argument {words[0]!r}; {hint}")


BACKLIGHTD = Program(
    name="backlightd",
    usage="[COMMAND] [OPTIONS]",
    introduction="Drive backlights and publish them on D-Bus. To change a light, use backlightctl.",
    groups=_GROUPS,
    common=grammar.ABOUT_OPTIONS,
    examples=("backlightd check board.toml --simulate", "backlightd demo handheld"),
    aliases=grammar.ABOUT_ALIASES,
    advice={
        **grammar.SERVICE_ADVICE,
        "stop": grammar.STOP_ADVICE,
        "enable disable": "use `sudo systemctl enable backlightd`, or disable",
        "validate verify --dry-run": "did you mean the command check?",
        "test": "did you mean check, for the configuration, or selftest, for the lights?",
        "-d -f --daemon --foreground": "it always runs in the foreground",
        "--session --user": "did you mean --bus session?",
    },
    read_operands=_read_operands,
)
