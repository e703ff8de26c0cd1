"""Copy each program's commands and options into its completions. With --check, only report."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from shlex import quote

from backlightd.command_line.backlightctl import BACKLIGHTCTL
from backlightd.command_line.backlightd import BACKLIGHTD
from backlightd.command_line.grammar import Command, Option, Program

TOP = Path(__file__).resolve().parents[1]
_BEGIN = "# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead."
_END = "# End of the generated part."
# What to offer for a word of a usage. Each file's own code expands the words in capitals.
_OFFERS = {
    "BANK": ["BANK", "all"],
    "CHIP": ["CHIP"],
    "VALUE": ["max", "min"],
    "FILE": ["FILE"],
    "BOARD": ["FILE"],
    "DIR": ["FILE"],
    "COMMAND": ["COMMAND"],
    "COMMAND...": ["PROGRAM"],
}


def _operands(command: Command) -> str:
    words = re.findall(r"[\w.]+", command.usage)[1:]
    return " ".join(each for w in words for each in ([w] if w.islower() else _OFFERS.get(w, [])))


def _values(option: Option) -> str:
    return " ".join(option.how.get("choices") or _OFFERS.get(option.metavar, []))


def _bash(program: Program) -> Iterator[str]:
    def flags(options: tuple[Option, ...]) -> str:
        return " ".join(flag for each in options for flag in each.flags if flag.startswith("--"))

    yield f"_{program.name}_value_of() {{"
    yield "  case $1 in"
    options = [*program.common, *(o for each in program.commands.values() for o in each.options)]
    switches = {flag for each in options if not each.metavar for flag in each.flags}
    # Before the command is known, a flag that is sometimes a switch is taken for one.
    valued = [each for each in options if each.metavar and switches.isdisjoint(each.flags)]
    for names, values in {" | ".join(each.flags): _values(each) for each in valued}.items():
        yield f"    {names}) wanted={quote(values)} ;;"
    yield from ("    *) return 1 ;;", "  esac", "}", "", f"_{program.name}_words_of() {{")
    yield f"  commands={quote(' '.join(program.commands))}"
    yield f"  options={quote(flags(tuple(program.common)))}"
    yield "  case $1 in"
    for name, command in {"''": program.default, **program.commands}.items():
        wanted = _operands(command) if name == command.name else "COMMAND"
        more = f" options+=' {flags(command.options)}'" if command.options else ""
        yield f"    {name}) wanted={quote(wanted)}{more} ;;"
    yield from ("  esac", "}")


def _zsh(program: Program) -> Iterator[str]:
    def action(words: str) -> str:
        return f"{{_{program.name}_offer {words}}}" if words else ""

    def specs(options: tuple[Option, ...]) -> Iterator[str]:
        for each in options:
            value = f":{each.metavar.lower()}:{action(_values(each))}" if each.metavar else ""
            summary = re.sub(r"[][:]", r"\\\g<0>", each.summary)
            flags = "{" + ",".join(each.flags) + "}" if each.flags[1:] else each.flags[0]
            yield flags + quote(f"[{summary}]{value}")

    def array(name: str, items: list[str]) -> Iterator[str]:
        yield from (f"local {name}=(", *(f"  {item}" for item in items), ")")

    commands = program.commands.values()
    yield from array("subcommands", [quote(f"{each.name}:{each.summary}") for each in commands])
    yield from array("common", [*specs(tuple(program.common))])
    yield from array("first", [*specs(program.default.options)])
    yield from ("", f"_{program.name}_command() {{", "  case $words[1] in")
    for command in commands:
        words, before, rest = _operands(command), "", []
        if words == "PROGRAM":
            before, rest = "-A '-*' ", ["'*::command:_normal'"]
        elif words:
            rest = [quote(f"*: :{action(words)}")]
        line = " \\\n      ".join([f"_arguments {before}$common", *specs(command.options), *rest])
        yield f"    {command.name}) {line} ;;"
    yield from ("  esac", "}")


def _fish(program: Program) -> Iterator[str]:
    def offer(words: str) -> str:
        return f"-a '(__{program.name}_offer {words})'"

    def spec(option: Option) -> str:
        flags = " ".join(f"-l {f[2:]}" if f[1] == "-" else f"-s {f[1]}" for f in option.flags)
        value = f" -x {offer(_values(option))}" if _values(option) else " -x" * bool(option.metavar)
        return f"{flags}{value} -d {quote(option.summary)}"

    def when(*names: str) -> str:
        return f"complete -c {program.name} -n '__{program.name}_command_is {' '.join(names)}'"

    yield f"set -g __{program.name}_commands {' '.join(program.commands)}"
    yield from (f"complete -c {program.name} {spec(each)}" for each in program.common)
    for name, command in program.commands.items():
        yield f"{when('none', 'help')} -a {name} -d {quote(command.summary)}"
        names = [name, "none"] if command is program.default else [name]
        yield from (f"{when(*names)} {spec(each)}" for each in command.options)
        if _operands(command) not in ("", "COMMAND"):
            yield f"{when(name)} {offer(_operands(command))}"


def main() -> int:
    stale = []
    for program in (BACKLIGHTCTL, BACKLIGHTD):
        for shell, render in (("bash", _bash), ("zsh", _zsh), ("fish", _fish)):
            file = TOP / "completions" / f"{program.name}.{shell}"
            old = file.read_text(encoding="utf-8")
            start, end = old[: old.index(_BEGIN)] + _BEGIN, old[old.index(_END) :]
            new = "\n".join([start, *render(program), end])
            if new != old and "--check" in sys.argv:
                stale.append(file.name)
            elif new != old:
                file.write_text(new, encoding="utf-8")
    for name in stale:
        print(f"completions/{name} is stale: run `make docs`", file=sys.stderr)
    return bool(stale)


if __name__ == "__main__":
    sys.exit(main())
