"""The commands that change banks. Scripts call these often, so this module imports little."""

from argparse import Namespace
from contextlib import suppress
from typing import Any

from backlightd.bus import names
from backlightd.bus.names import BusError
from backlightd.cli import wording
from backlightd.cli.client import Client, Overview, Remote, select
from backlightd.cli.wording import warn
from backlightd.command_line.grammar import STOP_ADVICE, UsageError
from backlightd.printable import plain

# Each is a percent, and the milliseconds in which to reach it.
Points = list[list[float]]


def breath(period_ms: int, peak: float) -> Points:
    rise_ms = period_ms // 2
    return [[peak, rise_ms], [0.0, period_ms - rise_ms]]


class BankCommands:
    """One method for each command. It acts on one bank, and gives the result to print."""

    def __init__(self, client: Client, bank: Remote, arguments: Namespace) -> None:
        self._client = client
        self._bank = bank
        self._arguments = arguments

    async def _call(self, member: str, *body: Any) -> Any:
        return await self._client.call(self._bank, member, *body)

    async def set(self) -> str:
        if (level := self._arguments.level) is not None:
            await self._call("SetLevel", level)
            # A level under the bank's `min_level` is raised to it.
            return str((await self._client.reread(self._bank))["Level"])
        percent, relative = self._arguments.value or (self._bank["Floor"], False)
        if relative:
            return await self._adjust(percent)
        ms = self._arguments.fade
        await self._call(*(("SetBrightness", percent) if ms is None else ("FadeTo", percent, ms)))
        return wording.number(percent)

    async def _adjust(self, delta: float) -> str:
        ms = self._arguments.fade
        request = ("Adjust", delta) if ms is None else ("FadeBy", delta, ms)
        return wording.number(await self._call(*request))

    async def _step(self, member: str, direction: int) -> str:
        if (amount := self._arguments.value) is None:
            return wording.number(await self._call(member))
        return await self._adjust(direction * amount)

    async def up(self) -> str:
        return await self._step("StepUp", 1)

    async def down(self) -> str:
        return await self._step("StepDown", -1)

    async def on(self) -> str:
        await self._client.switch(self._bank, "Enabled", True)
        return "on"

    async def off(self) -> str:
        await self._client.switch(self._bank, "Enabled", False)
        return "off"

    async def toggle(self) -> str:
        return "on" if await self._call("Toggle") else "off"

    async def auto(self) -> str:
        if (state := self._arguments.value) == "reset":
            await self._call("ResetAuto")
        elif state is not None:
            await self._client.switch(self._bank, "Auto", state == "on")
        else:
            # A question is always answered.
            self._arguments.quiet = False
        return state or ("on" if self._bank["Auto"] else "off")

    async def blink(self) -> None:
        period, peak = self._arguments.period, self._arguments.peak
        await self._play([[peak, 0], [peak, period // 2], [0.0, 0], [0.0, period - period // 2]])

    async def breathe(self) -> None:
        await self._play(breath(self._arguments.period, self._arguments.peak))

    async def play(self) -> None:
        await self._play([list(point) for point in self._arguments.value])

    async def _play(self, points: Points) -> None:
        arguments = self._arguments
        await self._call("Play", arguments.name, points, arguments.repeat or 0, arguments.priority)

    async def stop(self) -> None:
        word = self._arguments.value
        for name in self._bank["Patterns"] if word is None else [word]:
            await self._call("Stop", name)


async def change_banks(client: Client, overview: Overview, arguments: Namespace) -> None:
    """A bank that fails does not keep the others from changing. Raises BusError at the end."""
    banks = overview.chosen_banks(arguments) or [overview.default_bank]
    if (arguments.command, arguments.value, arguments.banks) == ("auto", "reset", []):
        # If a bank has that name, this is a question about it.
        if named := [bank for bank in overview.banks if bank["Name"].lower() == "reset"]:
            banks, arguments.value = named, None
    elif arguments.command == "stop":
        banks = _banks_to_stop(overview, banks, arguments)
    results, errors = {}, []
    # Every change comes before any report, so that the lights change together.
    for bank in banks:
        try:
            command = getattr(BankCommands(client, bank, arguments), arguments.command)
            results[bank] = await command()
        except BusError as error:
            errors.append(BusError(error.name, wording.answer(bank, error, banks)))
    if not arguments.quiet:
        for bank, result in results.items():
            line = result and wording.answer(bank, result, banks)
            _report(overview, await client.reread(bank), line, arguments)
    # As in `auto all on`: among several banks, one that lacks the feature is no failure.
    failures = [each for each in errors if each.name != names.NOT_SUPPORTED or not results]
    if failures:
        raise BusError(failures[0].name, "\n".join(map(str, errors)))
    for each in errors:
        warn(str(each))


def _report(overview: Overview, bank: Remote, result: str | None, arguments: Namespace) -> None:
    """Print the result, and whatever keeps it from being seen."""
    if arguments.json or arguments.machine_readable:
        from backlightd.cli import output

        output.print_bank(overview, bank, arguments.json)
        return
    if result is not None:
        print(result)
    if bank["LimitedBy"] or bank["Triggered"]:
        warn(wording.bank_line(bank))
    playing, started = bank["Patterns"], getattr(arguments, "name", None)
    above = playing[: playing.index(started)] if started in playing else []
    if hiding := playing if result is not None else above:
        warn(wording.hiding_patterns(bank, hiding, arguments.bus))
    if started is not None and arguments.repeat is None:
        command = wording.stop_command(bank, started, arguments.bus)
        warn(f"{bank['Name']}: {started} plays for ever; end it with `{command}`, or use --repeat")


def _banks_to_stop(overview: Overview, banks: list[Remote], arguments: Namespace) -> list[Remote]:
    """A single word is a pattern's name if that pattern is playing, and otherwise names banks."""
    word = arguments.value
    if any(word in bank["Patterns"] if word else bank["Patterns"] for bank in banks):
        return banks
    if word is not None and not arguments.banks and not arguments.all:
        with suppress(UsageError):
            banks, arguments.value = select("bank", [word], overview.banks), None
            return banks
    # It is no error, since the pattern may have just ended. But it may be a mistake.
    if not arguments.quiet and (hint := _where_else(overview, banks, word)):
        missing = "no pattern" if word is None else f"no pattern {word!r}"
        warn(f"{missing} is playing on {', '.join(bank['Name'] for bank in banks)}; {hint}")
    return banks


def _where_else(overview: Overview, banks: list[Remote], word: str | None) -> str | None:
    from backlightd.spelling import nearest

    playing = {bank["Name"]: bank["Patterns"] for bank in overview.banks if bank["Patterns"]}
    if elsewhere := [name for name in playing if word is None or word in playing[name]]:
        return f"{'one' if word is None else 'it'} is playing on {', '.join(elsewhere)}"
    if word in ("backlightd", "backlightd.service", "service", "daemon"):
        return STOP_ADVICE
    patterns = [name for bank in banks for name in bank["Patterns"]]
    meant = word and nearest(word, [*patterns, *(bank["Name"] for bank in overview.banks)])
    if meant and meant == word:
        return "to name several banks here, put commas between them"
    return meant and f"did you mean {plain(meant)}?"
