"""Every command and option of backlightctl, and how the words after a command are read."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from backlightd.command_line import grammar, values
from backlightd.command_line.grammar import Command, Option, Program, UsageError

_COMMON = (
    Option("-b --bank -d --device", "BANK, given as an option", "BANK", action="append"),
    Option("-a --all", "every bank"),
    Option("-q --quiet", "after a change, print nothing but errors"),
    Option("--json", "print JSON"),
    Option("-m --machine-readable", "print a bank as name,role,level,brightness,highest level"),
    Option("--bus", "system or session", "BUS", choices=("system", "session"), default="system"),
    *grammar.ABOUT_OPTIONS,
)

_FADE = Option(
    "--fade", "fade over this time, such as 2s or 500ms", "TIME", type=values.milliseconds
)
_AS_LEVEL = Option("--level", "print the hardware level, not a percent")
_PEAK = Option("--peak", "the highest brightness", "PERCENT", type=values.percent, default="100")


def _pattern_options(name: str) -> tuple[Option, ...]:
    return (
        Option("--repeat", "how many times (default: 0, for ever)", "N", type=values.count),
        Option("--priority", "the highest one is shown", "N", type=values.count, default="0"),
        Option("--name", "the name to stop it by", "NAME", type=values.name, default=name),
    )


def _periodic(name: str, summary: str, period: str) -> Command:
    cycle = Option("--period", "one cycle", "TIME", type=values.milliseconds, default=period)
    return Command(f"{name} [BANK]", summary, cycle, _PEAK, *_pattern_options(name))


_GROUPS = {
    "Show": (
        Command("status [BANK]", "show every bank and chip (the default command)"),
        Command("why [BANK]", "say why the light is as it is"),
        Command("history [BANK]", "list the last changes, and their causes"),
        Command("list [BANK]", "print the name of each bank"),
        Command("get [BANK]", "print the brightness", _AS_LEVEL),
        Command("max [BANK]", "print the highest value that set takes", _AS_LEVEL),
        Command("curve [BANK]", "draw the ambient curve, as configured and as learned"),
        Command("watch [BANK]", "print a line for each change"),
        Command("monitor [BANK]", "show a live view"),
    ),
    "Change the brightness": (
        Command(
            "set [BANK] VALUE",
            "set it (40, max, min) or change it (+10, -10)",
            _FADE,
            Option("--level", "instead of VALUE, set this hardware level", "N", type=values.count),
            details="VALUE is a percent (40 or 40%), a change (+10, -10, 10%+ or 10%-), max, or "
            "min: the lowest brightness at which steps leave the bank lit.",
        ),
        Command("up [BANK] [PERCENT]", "brighten by one step, or by PERCENT", _FADE),
        Command("down [BANK] [PERCENT]", "darken by one step, or by PERCENT", _FADE),
        Command("on [BANK]", "switch on"),
        Command("off [BANK]", "switch off, and remember the brightness"),
        Command("toggle [BANK]", "switch on or off"),
        Command(
            "auto [BANK] [on|off|reset]",
            "show or choose whether it follows ambient light",
            details="reset forgets the corrections that the bank has learned.",
        ),
    ),
    "Idleness": (
        Command("dim", "dim all displays and keyboards"),
        Command("undim", "end the dimming"),
        Command("idle", "go dark now, until the next activity"),
        Command("activity", "report user activity, which wakes an idle light"),
        Command(
            "inhibit COMMAND...",
            "run COMMAND, and prevent idle dimming until it ends",
            Option("--why", "the reason that status shows", "TEXT"),
            details="Options go before COMMAND; everything after it is passed to it. The exit "
            "status is COMMAND's.",
        ),
    ),
    "Patterns": (
        _periodic("blink", "blink until stopped", "1s"),
        _periodic("breathe", "fade up and down until stopped", "4s"),
        Command(
            "play [BANK] POINT...",
            "play a pattern of your own until stopped",
            *_pattern_options("play"),
            details="A POINT is PERCENT:TIME, as in 100:500ms. The light fades to each point in "
            "turn, and a time of 0 jumps.",
        ),
        Command(
            "stop [BANK] [NAME]",
            "stop one pattern, or all of the bank's",
            details="A single word is a pattern's name if that pattern is playing, and otherwise "
            "a bank's.",
        ),
    ),
    "Hardware and service": (
        Command(
            "identify [BANK]",
            "light one bank at a time, and name it",
            Option("--hold", "time for each bank", "TIME", type=values.milliseconds, default="2s"),
        ),
        Command("registers [CHIP|BANK]", "read and decode the registers of a chip, or of all"),
        Command("reset [CHIP|BANK]", "reset a chip, or all, and restore its light"),
        Command("reload", "reread the configuration"),
    ),
    "About": grammar.ABOUT_COMMANDS,
}

# What users of brightnessctl, light and xbacklight type for our commands.
_ALIASES = {
    "info": "status",
    "i": "status",
    "g": "get",
    "s": "set",
    "m": "max",
    "ls": "list",
    "log": "history",
    "inc": "up",
    "dec": "down",
    "-l": "list",
    "--list": "list",
    "-L": "list",
    "-G": "get",
    "-S": "set",
    "-A": "up",
    "-U": "down",
    "-list": "list",
    "-get": "get",
    "-set": "set",
    "-inc": "up",
    "-dec": "down",
    **grammar.ABOUT_ALIASES,
}

_ADVICE = {
    **grammar.SERVICE_ADVICE,
    "increase raise brighten brighter more": "did you mean up?",
    "decrease lower darken darker dimmer less": "did you mean down?",
    "enable restore unblank": "did you mean on?",
    "disable blank": "did you mean off?",
    "show": "did you mean status?",
    "banks devices lights": "did you mean list?",
    "brightness level": "did you mean get or set?",
    "fade -time -steps --time --duration": "give a time with --fade, as in `set 40 --fade 2s`",
    "flash": "did you mean blink?",
    "pulse": "did you mean breathe?",
    "wake": "did you mean activity?",
    "--count --times": "did you mean --repeat?",
    "--session --user": "did you mean --bus session?",
    "-s --save --restore -O -I": "the service remembers the brightness: use off and on, or dim "
    "and undim. To choose a light, name its bank",
    "-r": "for a raw value use --level; to restore the brightness use on or undim",
    "-n --min-value -N -P": "a bank's lowest brightness is `floor` in the configuration",
    "-e --exponent": "the scale is already perceptual; see `gamma` in the configuration",
    # COMMAND:WORD is advice for that command alone, and N stands for any number.
    "dim:N": "dim takes no amount, so use `set 20` or `down 20`",
    "dim:off": "did you mean undim?",
    "on:N off:N toggle:N undim:N": "to choose a brightness, use set, as in `set 40`",
    "idle:N": "the idle times are `dim_after` and `off_after` in the configuration",
    "blink:N breathe:N": "give a count with --repeat, a time with --period, a percent with --peak",
    # What users of journalctl type.
    "history:N history:-n history:--lines history:--limit": "the newest come last, so pipe it "
    "into `tail`",
    "history:-f history:--follow": "to follow the changes, run `backlightctl watch`",
    "history:--since history:--until": "the journal has it too: `journalctl -u backlightd`",
    "-c --class": "name the bank instead; `backlightctl list` shows them",
}

# The commands that take a value beside the bank: how to recognise it, and how to read it.
_VALUES: dict[str, tuple[Callable[[str], bool], Callable[[str], Any]]] = {
    "set": (values.is_brightness, values.brightness),
    "up": (values.starts_like_a_number, values.percent),
    "down": (values.starts_like_a_number, values.percent),
    "auto": (values.is_auto_action, values.auto_action),
}


def _read_operands(command: Command, arguments: Namespace, words: list[str]) -> None:
    """Sets `value`, and `banks` to the words that name banks, whether options or not."""
    name, arguments.value = command.name, None
    if name == "play":
        first = next((at for at, word in enumerate(words) if values.is_point(word)), len(words) - 1)
        banks, arguments.value = words[:first], [values.point(each) for each in words[first:]]
        if not arguments.value:
            raise UsageError("play needs at least one PERCENT:TIME, as in 100:500ms")
    elif name == "inhibit":
        banks, arguments.value = [], words
        if not words or not words[0]:
            raise UsageError("inhibit needs a command to run, as in `inhibit mpv film.mkv`")
    elif name == "stop":
        # Only the service knows whether a single word names a pattern or a bank.
        banks, arguments.value = words[:-1], values.name(words[-1]) if words else None
    elif name in ("registers", "reset"):
        banks, arguments.value = [], words
    elif name == "set" and arguments.level is not None:
        banks = words
    elif name in _VALUES:
        banks = _read_value(arguments, words)
    else:
        banks = words
    # Of several -b the last counts, so that an alias can be overridden.
    arguments.banks = (arguments.bank or [])[-1:] + banks
    _check_fade(arguments)


def _read_value(arguments: Namespace, words: list[str]) -> list[str]:
    """The value is the last word that looks like one. Gives the other words."""
    is_value, read = _VALUES[arguments.command]
    found = [at for at, word in enumerate(words) if is_value(word)]
    required = arguments.command == "set"
    if required and not words:
        raise UsageError("set needs a brightness, such as 40, +10 or max")
    # In `auto keypad yes`, the last word is more likely a wrong value than another bank.
    is_one_bank = len(words) + (arguments.bank is not None) < 2
    if not found and not required and (is_one_bank or arguments.command != "auto"):
        return words
    at = found[-1] if found else len(words) - 1
    arguments.value = read(words[at])
    return words[:at] + words[at + 1 :]


def _check_fade(arguments: Namespace) -> None:
    if getattr(arguments, "fade", None) is None:
        return
    if arguments.command == "set" and arguments.level is not None:
        raise UsageError("a level is set at once; to fade, give a percent instead of --level")
    if arguments.command != "set" and arguments.value is None:
        example = f"{arguments.command} 10 --fade 1s"
        raise UsageError(f"a step uses the bank's own fade; give an amount, as in `{example}`")


BACKLIGHTCTL = Program(
    name="backlightctl",
    usage="[OPTIONS] [COMMAND] [BANK] [ARGUMENTS]",
    introduction="Control backlightd. A bank is one light, such as a display or a keypad. BANK is "
    "a name, a role, a pattern such as 'led*', all, or a list such as left,right. Without it, a "
    "change goes to the first display. Brightness is a percent. Options may come before or after "
    "the command.",
    groups=_GROUPS,
    common=_COMMON,
    examples=(
        "backlightctl set 40 --fade 2s",
        "backlightctl on keypad",
        "backlightctl blink indicator --repeat 3",
    ),
    aliases=_ALIASES,
    advice=_ADVICE,
    read_operands=_read_operands,
)
