"""The commands that only read, and those that act on chips or on the whole service."""

import asyncio
import signal
import sys
from argparse import Namespace
from contextlib import suppress

from backlightd.bus import names
from backlightd.bus.names import BusError
from backlightd.cli import output, why, wording
from backlightd.cli.activation import elsewhere
from backlightd.cli.client import Client, Overview, Remote, select
from backlightd.cli.wording import warn
from backlightd.command_line.grammar import UsageError
from backlightd.core.fade import MAX_FADE_MS

_Remotes = list[Remote]
_AWAY = {"text": "", "percentage": 0, "tooltip": "backlightd is not running", "class": "stopped"}
_HIGHEST_PRIORITY = 0xFFFFFFFF
# Bright enough to find, and within any board's current.
_IDENTIFY_PERCENT = 60.0
_IDENTIFY_SPARE_MS = 1000


class ServiceCommands:
    """One method for each command."""

    def __init__(self, client: Client, overview: Overview, arguments: Namespace) -> None:
        self._client = client
        self._overview = overview
        self._arguments = arguments
        self._chosen = overview.chosen_banks(arguments)
        # Where no bank is named, some commands take them all, and some the default one.
        self._chosen_or_all = self._chosen or overview.banks
        self._chosen_or_default = self._chosen or [overview.default_bank]

    async def status(self) -> None:
        if self._arguments.json:
            output.print_json(output.status_data(self._overview, self._chosen_or_all))
        elif self._arguments.machine_readable:
            # By default one line, as from brightnessctl.
            for bank in self._chosen_or_default:
                output.print_csv(bank)
        else:
            print(output.status_text(self._overview, self._chosen_or_all))

    async def why(self) -> None:
        for bank in self._chosen_or_default:
            await why.why(
                self._client, self._overview, bank, self._arguments.bus, self._arguments.json
            )

    async def history(self) -> None:
        entries = await why.read_history(self._client, self._chosen_or_all)
        if self._arguments.json:
            output.print_json([why.entry_data(entry) for entry in entries])
        else:
            print(why.history_text(entries))

    async def list(self) -> None:
        banks = self._chosen_or_all
        if self._arguments.json:
            output.print_json([output.bank_data(self._overview, bank) for bank in banks])
            return
        for bank in banks:
            if self._arguments.machine_readable:
                output.print_csv(bank)
            else:
                print(bank["Name"])

    async def get(self) -> None:
        for bank in self._chosen_or_default:
            self._print(bank, bank["Level"], bank["Brightness"])

    async def max(self) -> None:
        for bank in self._chosen_or_default:
            self._print(bank, bank["MaxLevel"], 100)

    def _print(self, bank: Remote, level: int, percent: float) -> None:
        if self._arguments.json:
            output.print_json(output.bank_data(self._overview, bank))
        else:
            value = level if self._arguments.level else wording.number(percent)
            print(wording.answer(bank, value, self._chosen))

    async def curve(self) -> None:
        from backlightd.cli.curve import show_curves

        await show_curves(self._client, self._overview, self._chosen, self._arguments.json)

    async def monitor(self) -> None:
        if self._arguments.json or not all(s and s.isatty() for s in (sys.stdin, sys.stdout)):
            raise UsageError("monitor is for a terminal; for a script, use watch")
        from backlightd.cli.monitor import Monitor

        await Monitor(self._client, self._overview, self._chosen_or_default[0]).run()

    async def _manage(self, remotes: _Remotes, member: str) -> None:
        for remote in remotes:
            await self._client.call(remote, member)
        if self._arguments.json and not self._arguments.quiet:
            overview = await self._client.overview()
            await ServiceCommands(self._client, overview, self._arguments).status()

    async def dim(self) -> None:
        await self._manage([self._overview.manager], "Dim")
        if len(self._chosen_or_all) < len(self._overview.banks) and not self._arguments.quiet:
            named = ", ".join(bank["Name"] for bank in self._chosen)
            warn(f"dim applies to all displays and keyboards, not to {named} alone")

    async def undim(self) -> None:
        await self._manage([self._overview.manager], "Undim")

    async def idle(self) -> None:
        await self._manage([self._overview.manager], "GoIdle")

    async def activity(self) -> None:
        await self._manage([self._overview.manager], "ReportActivity")

    async def reload(self) -> None:
        await self._manage([self._overview.manager], "Reload")

    async def reset(self) -> None:
        await self._manage(self._chips(), "Reset")

    def _chips(self) -> _Remotes:
        overview = self._overview
        # A chip comes before a bank of the same name.
        named = select("chip or bank", self._arguments.value, overview.chips + overview.banks)
        chips = [
            each if each in overview.chips else overview.chip_of(each)
            for each in named or self._chosen
        ]
        return [chip for chip in overview.chips if chip in chips or not chips]

    async def registers(self) -> None:
        found, errors = [], []
        for chip in self._chips():
            try:
                found.append((chip, await self._client.call(chip, "ReadRegisters")))
            except BusError as error:
                errors.append(error)
        if found and self._arguments.json:
            output.print_json({c["Name"]: output.registers_data(c, image) for c, image in found})
        elif found:
            print("\n".join(output.registers_text(chip, image) for chip, image in found))
        # Among several chips, one that has no registers is no error.
        for each in errors:
            if each.name != names.NOT_SUPPORTED or not found:
                raise each

    async def identify(self) -> None:
        """With patterns, which leave intent alone and end by themselves if we are killed."""
        call, overview, hold_ms = self._client.call, self._overview, self._arguments.hold
        ms = min(hold_ms + _IDENTIFY_SPARE_MS, MAX_FADE_MS)
        try:
            for bank in self._chosen_or_all:
                lit = (bank, _needed_by(overview, bank))
                # The dark ones first, so that two are never lit together.
                for each in sorted(overview.banks, key=lambda each: each in lit):
                    percent = _IDENTIFY_PERCENT if each in lit else 0.0
                    points = [[percent, 0], [percent, ms]]
                    await call(each, "Play", "identify", points, 1, _HIGHEST_PRIORITY)
                await self._announce(bank)
                await asyncio.sleep(hold_ms / 1000)
        finally:
            for each in overview.banks:
                with suppress(BusError):
                    await call(each, "Stop", "identify")

    async def _announce(self, bank: Remote) -> None:
        overview = self._overview
        if self._arguments.json:
            output.print_json(output.bank_data(overview, bank))
            return
        words = f"output {bank['Output']} of chip {overview.chip_of(bank)['Name']}"
        if other := _needed_by(overview, bank):
            words += f", together with {other['Name']}, which it needs"
        print(f"{bank['Name']}: {words}")
        if (lit := await self._client.reread(bank))["LimitedBy"]:
            warn(wording.bank_line(lit))


def _needed_by(overview: Overview, bank: Remote) -> Remote | None:
    """The other bank that must be lit for this one to light, if any."""
    on_chip = (other for other in overview.banks if other["Chip"] == bank["Chip"])
    return next((b for b in on_chip if (bank["Output"], b["Output"]) == ("B3", "B")), None)


async def watch(client: Client, arguments: Namespace) -> None:
    """A line for each change, for as long as the bus lasts or somebody reads them."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    as_json = arguments.json
    printed: dict[str, object] = {}
    was_away = False
    async for overview in client.follow():
        if overview is None:
            if not was_away:
                advice = await elsewhere(arguments.bus)
                warn("waiting for backlightd" + (f"; {advice}" if advice else ""))
                if as_json:
                    output.print_json(_AWAY)
            printed, was_away = {}, True
            continue
        was_away = False
        for bank in overview.chosen_banks(arguments) or overview.banks:
            chip = overview.chip_of(bank)
            line = wording.bank_line(bank) + ("" if chip["Healthy"] else f", {output.health(chip)}")
            current = output.bar_data(overview, bank) if as_json else line
            if printed.get(bank.path) != current:
                printed[bank.path] = current
                if as_json:
                    output.print_json(current)
                elif arguments.machine_readable:
                    output.print_csv(bank)
                else:
                    print(current)
