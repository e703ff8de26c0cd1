"""The parts of the live view, and how `backlightctl monitor` arranges them.

Everything is built as Text, which is never parsed as markup, so names stay as they were written.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from rich.text import Text

from backlightd.cli import output, wording
from backlightd.cli.client import Overview, Remote
from backlightd.cli.screen import Canvas

_Item = TypeVar("_Item")
_MAX_NAME_WIDTH = 12
# From this width there is room for one more column.
_WIDE = 76


class Scene(NamedTuple):
    # While the daemon is not running, this is its last known state.
    overview: Overview
    away: bool
    # By the chip's path.
    registers: Mapping[str, Mapping[int, int]]
    selected: Remote
    # What each key does.
    keys: Mapping[str, str]
    message: str


class BankRow(NamedTuple):
    """What was asked of a bank and what it gives, as text and as shares of the bar."""

    bank: Remote
    asked: str
    asked_share: float
    actual: str
    actual_share: float
    extra: str


def window(items: Sequence[_Item], chosen: _Item, size: int) -> Sequence[_Item]:
    """At most `size` neighbouring items, including the chosen one."""
    start = max(0, min(items.index(chosen) - size // 2, len(items) - size))
    return items[start : start + size]


def cell(text: str, width: int, style: str = "", right: bool = False) -> Text:
    result = Text(text, style, overflow="ellipsis")
    result.align("right" if right else "left", width)
    return result


def _bar(row: BankRow, width: int) -> Text:
    """Solid for the actual light, and dashed for what was asked but is not given."""
    actual, asked = (
        min(width, max(1, round(share * width))) if share else 0
        for share in (row.actual_share, row.asked_share)
    )
    withheld = max(0, asked - actual)
    rest = width - actual - withheld
    return Text.assemble(("━" * actual, "yellow"), ("╍" * withheld, "red"), ("─" * rest, "dim"))


def _reasons(scene: Scene, bank: Remote, room: int) -> str:
    if scene.away:
        return ""
    if not scene.overview.chip_of(bank)["Healthy"]:
        return "waiting for the chip"
    notes = wording.notes(bank)
    if bank["LimitedBy"] and bank["ActualLevel"] == 1:
        # The lowest level stays lit even if it is brighter than the ceiling.
        notes.append("lowest level")
    if not (ceilings := ", ".join(reversed(bank["LimitedBy"]))):
        return ", ".join(notes)
    # Where room is short, the ceilings go first so that they are not cut off.
    others = [note for note in notes if not note.startswith("limited")]
    major = [note for note in others if note not in ("auto", "fading", "lowest level")]
    forms = (notes, [f"limited by {ceilings}", *others], [f"limited by {ceilings}", *major])
    # Commas separate the ceilings, so a note after a comma would read as one more ceiling.
    shortest = "; ".join([f"by {ceilings}", *major])
    return next((text for text in map("; ".join, forms) if len(text) <= room), shortest)


def bank_table(
    scene: Scene, rows: Sequence[BankRow], extra: str, width: int, most: int
) -> list[Text]:
    """A heading and up to `most` rows. `extra` is the title of the column for wide terminals."""
    names = min(_MAX_NAME_WIDTH, max(4, *(Text(row.bank["Name"]).cell_len for row in rows)))
    asked = max(len("ASKED"), *(len(row.asked) for row in rows))
    actual = max(len("ACTUAL"), *(len(row.actual) for row in rows))
    extras = max(len(extra), *(len(row.extra) for row in rows)) + 2 if width >= _WIDE else 0
    bar = max(10, min(40, (width - 30) // 3))

    def line(name: Text, texts: Sequence[str], middle: Text) -> Text:
        parts = [name, cell(texts[0], asked + 1, right=True), Text(" "), middle]
        parts += [cell(texts[1], actual + 1, right=True)]
        return Text.assemble(*parts, cell(texts[2], extras, right=True) if extras else "", "  ")

    lines = [line(cell("  BANK", names + 2), ("ASKED", "ACTUAL", extra), cell("", bar))]
    if len(rows) > most:
        lines[0].append(f"{most} of {len(rows)} banks")
    lines[0].stylize("dim")
    chosen = next(row for row in rows if row.bank is scene.selected)
    for row in window(rows, chosen, most):
        mark, style = (">", "bold") if row is chosen else (" ", "")
        name = cell(f"{mark} {row.bank['Name']}", names + 2, style)
        lines.append(line(name, (row.asked, row.actual, row.extra), _bar(row, bar)))
        lines[-1].append(_reasons(scene, row.bank, width - lines[-1].cell_len), "magenta")
    return lines


def chip_line(scene: Scene, chip: Remote, width: int) -> Text:
    line = Text(f"chip {chip['Name']}  ", "bold")
    if scene.away:
        return line + Text("backlightd is not running", "bold red")
    if not chip["Healthy"]:
        return line + Text(output.health(chip), "bold red")
    facts = [chip["Model"], output.chip_current(scene.overview, chip)]
    facts.append(f"junction {output.junction(chip)}")
    line = Text.assemble(line, (output.health(chip), "green"))
    for fact in facts:
        if not fact.endswith("-") and line.cell_len + 2 + len(fact) <= width:
            line.append(f"  {fact}")
    return line


def register_lines(scene: Scene, chip: Remote) -> list[Text]:
    return [
        Text.assemble(
            f"  0x{at:02X} = 0x{value:02X}  {value:09_b}  ",
            (output.meaning(chip["Model"], at, value), "dim"),
        )
        for at, value in sorted(scene.registers.get(chip.path, {}).items())
    ]


def key_lines(keys: Mapping[str, str], width: int) -> list[Text]:
    lines = [Text()]
    for key, action in keys.items():
        entry = Text.assemble((key, "bold cyan"), f" {action}")
        if lines[-1] and lines[-1].cell_len + 2 + entry.cell_len > width:
            lines.append(Text())
        lines[-1] += Text("  ") + entry if lines[-1] else entry
    return lines


def _row(bank: Remote, chip: Remote) -> BankRow:
    asked = bank["Brightness"] * bank["Enabled"]
    actual = max(0, bank["ActualBrightness"])
    # Rounding to the nearest level is not shown as a ceiling.
    share = actual if actual and bank["ActualLevel"] == bank["Level"] else asked
    current = output.milliamps(bank["Current"], bank["ActualLevel"])
    return BankRow(
        bank,
        wording.percent(asked) if bank["Enabled"] else "off",
        share / 100,
        output.actual(bank, chip),
        actual / 100,
        f"{bank['ActualLevel']}/{bank['MaxLevel']} {current:>8}",
    )


def compose(scene: Scene, canvas: Canvas) -> list[Text]:
    overview = scene.overview
    title = Text.assemble(("backlightd  ", "bold"))
    if scene.away:
        title.append("not running; waiting for it", "bold red")
        return [title, Text(), *key_lines({"q": scene.keys["q"]}, canvas.width)]
    supply = "on battery" if overview.manager["OnBattery"] else "on mains"
    title.append(", ".join(filter(None, [supply, output.idle_state(overview.manager)])))
    bottom = [Text(scene.message, "yellow"), *key_lines(scene.keys, canvas.width)]
    room = canvas.height - len(bottom) - 4
    rows = [_row(bank, overview.chip_of(bank)) for bank in overview.banks]
    table = bank_table(scene, rows, "LEVEL  CURRENT", canvas.width, max(1, room - 1))
    room -= len(table) - 1
    chips = {
        chip: [chip_line(scene, chip, canvas.width), *register_lines(scene, chip)]
        for chip in overview.chips
    }
    details = [line for lines in chips.values() for line in lines]
    if len(details) > room:
        details = chips[overview.chip_of(scene.selected)][: max(1, room)]
    return [title, Text(), *table, Text(), *details, *bottom]
