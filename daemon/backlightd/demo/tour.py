"""The demo without a terminal. Each step waits for the simulated part's real light, or fails."""

import asyncio
import textwrap
from collections.abc import Callable
from contextlib import suppress

from backlightd.bus.names import BusError
from backlightd.cli import output, wording
from backlightd.cli.client import Remote
from backlightd.demo.board import NIGHT
from backlightd.demo.stage import NO_BUSCTL, DemoError, Stage
from backlightd.demo.world import ROOM_C

_TIMEOUT_SECONDS = 60
_POLL_SECONDS = 0.02

# Given a bank and its actual brightness.
Predicate = Callable[[Remote, float], bool]


async def _wait_until(stage: Stage, reached: Predicate) -> tuple[Remote, float]:
    """Until the default bank meets the condition and is at rest. Gives it and its brightness."""
    bank = stage.overview.default_bank
    chip = stage.overview.chip_of(bank)
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            while True:
                bank = await stage.world.client.reread(bank)
                # The copy of the part's state may be a moment behind the part.
                is_current = await stage.world.light(chip) == stage.light().get(chip["Name"])
                actual = stage.brightness()[bank["Name"]]
                if is_current and not bank["Animating"] and reached(bank, actual):
                    return bank, actual
                await asyncio.sleep(_POLL_SECONDS)
    except TimeoutError:
        raise DemoError(f"the daemon did not react:\n{stage.daemon.log}") from None


def _is_free(bank: Remote) -> bool:
    """Some boards cannot supply the current for full light."""
    limits = bank["LimitedBy"]
    return bool(limits == ["current"] or (not limits and bank["ActualLevel"] == bank["Level"]))


async def _show(stage: Stage, story: str, reached: Predicate) -> float:
    print(story, flush=True)
    bank, actual = await _wait_until(stage, reached)
    facts = [f"asked {bank['Brightness']:.0f}%", f"actual {actual:.0f}%", *wording.notes(bank)]
    print(f"    {bank['Name']}: {', '.join(facts)}")
    return actual


async def _brown_out(stage: Stage, chip: Remote, recovered: Predicate) -> None:
    before = await stage.world.light(chip)
    await stage.world.inject(chip, "brownout")
    # Some parts lose nothing, and a health check may already have come.
    if (after := await stage.world.light(chip)) != before:
        print("The chip browns out and loses its settings.")
        changed = max(before, key=lambda name: abs(before[name] - after[name]))
        print(f"    output {changed} gives {wording.percent(after[changed])} of its light")
        await _show(stage, "The next health check restores them.", recovered)


async def tour(stage: Stage) -> None:
    world, bank = stage.world, stage.overview.default_bank
    chip = stage.overview.chip_of(bank)
    print("backlightd is running on a private bus, with simulated parts.")
    print('A bank is one light. "Actual" is the brightness that its simulated part gives out.\n')
    print(textwrap.indent(output.status_text(stage.overview, stage.overview.banks), "    "))
    await world.client.call(bank, "FadeTo", 100.0, 500)
    full = await _show(stage, "\nFade to full.", lambda bank, _: _is_free(bank))
    with suppress(BusError):
        registers = await world.client.call(chip, "ReadRegisters")
        print(textwrap.indent(output.registers_text(chip, registers), "    "))

    def is_full(bank: Remote, actual: float) -> bool:
        return actual == full and _is_free(bank)

    def limited_by(ceiling: str) -> Predicate:
        # The light may already be under the ceiling, or at the part's lowest level.
        return lambda bank, actual: (
            ceiling in bank["LimitedBy"]
            and (actual < full or actual <= bank["Limit"] or bank["ActualLevel"] == 1)
        )

    world.set_temperature(75)
    await _show(stage, "The board heats to 75 C.", limited_by("thermal"))
    world.set_temperature(ROOM_C)
    await _show(stage, "It cools, and the light returns to what was asked.", is_full)
    # These do not limit an indicator.
    if bank["Role"] != "indicator":
        world.set_power(on_battery=True, battery_low=True)
        await _show(
            stage, "The mains is unplugged, and the battery is low.", limited_by("battery-low")
        )
        world.set_power(on_battery=False)
        await _show(stage, "The mains is back.", is_full)
        await world.client.call(stage.overview.manager, "GoIdle")
        await _show(stage, "A button asks for darkness now.", limited_by("idle"))
        world.set_presence(True)
        await _show(stage, "A radar sensor sees someone come near.", is_full)
        await stage.reload(NIGHT)
        await _show(stage, "Night falls, and the schedule allows 15%.", limited_by("schedule"))
        await stage.reload()
        await _show(stage, "It is morning.", is_full)
    if bank["Role"] == "display":
        world.set_screen(False)
        await _show(stage, "The desktop blanks the screen.", limited_by("screen"))
        world.set_screen(True)
        await _show(stage, "The screen comes back.", is_full)
    await _brown_out(stage, chip, is_full)
    stage.daemon.kill()
    print("The daemon is killed with kill -9.")
    print(f"    {bank['Name']}: actual {stage.brightness()[bank['Name']]:.0f}%")
    await stage.start_daemon()
    await _show(stage, "It starts again.", is_full)
    print("\nOn a terminal, this demo is a live view with keys for all of this and more.")
    if command := stage.busctl_command(76):
        print("It can also be driven from another shell, with a command like this one:")
        print(textwrap.indent("\n".join(command), "    "))
    else:
        print(NO_BUSCTL)
