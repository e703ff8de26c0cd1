"""Arranging the demo's screen, for any size from 60x15 up."""

from collections.abc import Mapping, Sequence
from textwrap import shorten
from typing import NamedTuple

from rich.text import Text

from backlightd.cli import live, output
from backlightd.cli.client import Remote
from backlightd.cli.screen import Canvas
from backlightd.demo.drawing import NO_DATA, SECONDS, Plot, lamp, lamp_width

_SMALLEST_LAMP, _GOOD_LAMP, _LARGEST_LAMP = 4, 7, 15
_NARROWEST_CHART = 16
_MAX_REGISTERS = 4
_ROWS_FOR_EVERY_KEY = 20
_MAIN_KEYS = ("←→", "↑↓", "0-9", "space", "h", "c", "m", "i", "x", "k", "?", "q")
_CHART_CELSIUS = 15, 100


class Observed(NamedTuple):
    """The simulation's true state, which may differ from what the daemon reports."""

    conditions: list[str]
    celsius: float
    temperatures: Plot
    # By bank: perceptual brightness, from the light that the simulated part gives out.
    light: Mapping[str, float]
    lights: Mapping[str, Plot]
    # Of the selected bank, with its cause. This alone is the daemon's own account.
    latest_change: str
    # How to reach the daemon from another shell.
    invitation: list[str]


def _row(scene: live.Scene, bank: Remote, actual: float) -> live.BankRow:
    asked = bank["Brightness"] if bank["Enabled"] else 0
    wanted = f"{asked:.0f}%" if bank["Enabled"] else "off"
    knows = not scene.away and scene.overview.chip_of(bank)["Healthy"]
    level = f"{bank['ActualLevel']}/{bank['MaxLevel']}" if knows else "-"
    # Rounding to the nearest level is not shown as a ceiling.
    asked = actual if actual and bank["ActualLevel"] == bank["Level"] else asked
    return live.BankRow(bank, wanted, asked / 100, f"{actual:.0f}%", actual / 100, level)


def _lamps(scene: live.Scene, seen: Observed, canvas: Canvas, height: int) -> list[Text]:
    """As many as fit beside the charts, around the selected bank."""
    for count in range(len(scene.overview.banks), 0, -1):
        banks = live.window(scene.overview.banks, scene.selected, count)
        if _width_of(banks, height) <= canvas.width - _NARROWEST_CHART:
            break
    drawn = [
        lamp(bank["Role"], bank["Name"], seen.light[bank["Name"]], height, canvas.has_colour)
        for bank in banks
    ]
    return [Text(" ").join([*parts, Text()]) for parts in zip(*drawn, strict=True)]


def _width_of(banks: Sequence[Remote], height: int) -> int:
    return sum(lamp_width(bank["Role"], bank["Name"], height) + 1 for bank in banks)


def _charts(scene: live.Scene, seen: Observed, width: int, height: int) -> list[Text]:
    name, upper = scene.selected["Name"], height // 2

    def chart(title: str, bars: list[str], colour: str) -> list[Text]:
        span = f"last {SECONDS} s" if width - len(title) > 10 else f"{SECONDS} s"
        rows = [Text(row, colour) for row in bars]
        rows[-1].highlight_regex(f"{NO_DATA}+", "dim default")
        heading = live.cell(title, width - len(span)) + Text(span, "dim")
        return [heading, *rows]

    heat = seen.temperatures.chart(width, upper - 1, *_CHART_CELSIUS)
    light = seen.lights[name].chart(width, height - upper - 1, 0, 100)
    is_roomy = width >= 28
    return [
        *chart(f"{'temperature' if is_roomy else 'temp'} {seen.celsius:.0f} C", heat, "red"),
        *chart(f"{name + ' ' if is_roomy else ''}light {seen.light[name]:.0f}%", light, "yellow"),
    ]


def _picture(scene: live.Scene, seen: Observed, canvas: Canvas, height: int) -> list[Text]:
    if height < _SMALLEST_LAMP:
        return []
    lamps = _lamps(scene, seen, canvas, height)
    charts = _charts(scene, seen, max(1, canvas.width - lamps[0].cell_len), height)
    return [left + right for left, right in zip(lamps, charts, strict=True)]


def _tallest_lamp(scene: live.Scene, width: int) -> int:
    """Lamps get wider as they get taller, and must leave the charts a third of the screen."""
    heights = range(_LARGEST_LAMP, _SMALLEST_LAMP + 1, -1)
    fitting = (h for h in heights if _width_of(scene.overview.banks, h) <= width * 2 / 3)
    return next(fitting, _SMALLEST_LAMP + 1)


def compose(scene: live.Scene, seen: Observed, canvas: Canvas) -> list[Text]:
    overview, width = scene.overview, canvas.width
    chip = overview.chip_of(scene.selected)
    conditions = ", ".join(filter(None, [*seen.conditions, output.idle_state(overview.manager)]))
    name = "backlightd demo  " if len(conditions) < width - 17 else "demo  "
    title = Text.assemble((name, "bold"), conditions)
    keys = live.key_lines(scene.keys, width)
    if canvas.height < _ROWS_FOR_EVERY_KEY:
        keys = live.key_lines({key: scene.keys[key] for key in _MAIN_KEYS}, width)
    # The title, the table's heading, the chip and the message take a line each.
    room = canvas.height - len(keys) - 4
    rows = [_row(scene, bank, seen.light[bank["Name"]]) for bank in overview.banks]
    table = live.bank_table(scene, rows, "LEVEL", width, max(1, room - _SMALLEST_LAMP))
    room -= len(table) - 1
    tallest = _tallest_lamp(scene, width)
    height = min(room, _GOOD_LAMP, tallest)
    room -= height

    def if_room(lines: list[Text]) -> list[Text]:
        nonlocal room
        if len(lines) > room or any(line.cell_len > width for line in lines):
            return []
        room -= len(lines)
        return lines

    # In the order of their importance.
    latest = Text(shorten(seen.latest_change, width, placeholder=" ..."), "magenta")
    cause = if_room([latest])
    invitation = if_room([Text(line, "dim") for line in seen.invitation])
    gaps = [if_room([Text()]) for _ in range(2)]
    chips = [live.chip_line(scene, each, width) for each in overview.chips]
    at = overview.chips.index(chip)
    before, after = if_room(chips[:at]), if_room(chips[at + 1 :])
    # Room is kept for them even while they cannot be read, so that nothing moves.
    registers = live.register_lines(scene, chip)
    registers = if_room(registers + [Text()] * (_MAX_REGISTERS - len(registers)))
    gaps += [if_room([Text()]) for _ in range(2)]
    return [
        title,
        *gaps[2],
        *_picture(scene, seen, canvas, min(height + room, tallest)),
        *gaps[0],
        *table,
        *cause,
        *gaps[3],
        *before,
        chips[at],
        *registers,
        *after,
        Text(scene.message, "yellow") if scene.message or cause else latest,
        *keys,
        *(gaps[1] if invitation else []),
        *invitation,
    ]
