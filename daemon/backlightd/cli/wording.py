"""A bank in words: its brightness, and why its light is not what was asked."""

from backlightd.cli.client import Remote
from backlightd.command_line.backlightctl import BACKLIGHTCTL
from backlightd.command_line.program import complain
from backlightd.printable import plain


def warn(text: str) -> None:
    complain(BACKLIGHTCTL, text)


def number(value: float) -> str:
    """As it was set, without the noise of floating point."""
    return f"{value:.6g}"


def percent(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0") + "%"


def notes(bank: Remote) -> list[str]:
    limited = f"limited to {percent(bank['Limit'])} by {', '.join(bank['LimitedBy'])}"
    facts = (
        (not bank["Enabled"], "off"),
        (bank["Auto"], "auto"),
        (bank["Patterns"], f"playing {plain(', '.join(bank['Patterns']))}"),
        (bank["Animating"] and not bank["Patterns"], "fading"),
        (bank["Triggered"], "driven by a kernel trigger"),
        (bank["LimitedBy"], limited),
        ("bank-b" in bank["LimitedBy"], "B3 lights only while bank B does"),
    )
    return [text for applies, text in facts if applies]


def bank_line(bank: Remote) -> str:
    level = f"level {bank['ActualLevel']}/{bank['MaxLevel']}"
    return f"{bank['Name']}: " + ", ".join([percent(bank["Brightness"]), level, *notes(bank)])


def stop_command(bank: Remote, pattern: str | None, bus: str) -> str:
    """What to type to end that pattern, or with None all of the bank's."""
    from shlex import join

    words = ["backlightctl", *(["--bus", bus] if bus != "system" else []), "stop"]
    words += [f"--bank={bank['Name']}"] if bank["Name"].startswith("-") else ["-b", bank["Name"]]
    if pattern is not None:
        words += ["--", pattern] if pattern.startswith("-") else [pattern]
    return join(words)


def hiding_patterns(bank: Remote, hiding: list[str], bus: str) -> str:
    """Names the patterns that hide a request, with the command that ends them."""
    command = stop_command(bank, None if hiding == bank["Patterns"] else hiding[0], bus)
    what = f"the pattern {hiding[0]}" if len(hiding) == 1 else f"the patterns {', '.join(hiding)}"
    return plain(f"{bank['Name']}: hidden by {what}; end that with `{command}`")


def answer(bank: Remote, result: object, among: list[Remote]) -> str:
    """Among several banks, each answer needs its bank's name."""
    return f"{bank['Name']}: {result}" if len(among) > 1 else str(result)
