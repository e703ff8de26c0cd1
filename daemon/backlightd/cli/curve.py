"""A bank's ambient curve as a chart. It is in ASCII, so that a serial console shows it too."""

import math
import shutil
from collections.abc import Iterator
from typing import NamedTuple

from backlightd.bus import names
from backlightd.cli.client import Client, Overview, Remote
from backlightd.cli.output import print_json
from backlightd.cli.wording import percent
from backlightd.core.change import lux_text
from backlightd.core.curve import Curve, interpolate

_PERCENT_A_ROW = 10
_MIN_COLUMNS, _MAX_COLUMNS = 20, 72
_MARGIN = len("100% :")


class Curves(NamedTuple):
    """As GetCurve gives them, each in (lux, percent)."""

    configured: Curve
    points: Curve
    learned: Curve


async def show_curves(
    client: Client, overview: Overview, chosen: list[Remote], as_json: bool
) -> None:
    """Of the chosen banks, or else the default one, or else those that have a curve."""
    lux, found, errors = overview.manager["Illuminance"], {}, []
    for bank in chosen or [overview.default_bank, *overview.banks]:
        try:
            found[bank["Name"]] = await client.call(bank, "GetCurve")
        except names.BusError as error:
            if error.name != names.NOT_SUPPORTED:
                raise
            errors.append(error)
        if not chosen and not errors:
            break
    if not found:
        raise errors[0]
    width = shutil.get_terminal_size().columns
    for name, curves in found.items():
        if as_json:
            print_json({"name": name, "illuminance": None if math.isnan(lux) else lux, **curves})
        else:
            print(describe(name, Curves(**curves), lux, width))


def describe(name: str, curves: Curves, lux: float, width: int) -> str:
    """`lux` is the present light, or NaN."""
    now = "the sensor is not being read" if math.isnan(lux) else f"{lux_text(lux)} now"
    points = ", ".join(f"{percent(value)} at {lux_text(at)}" for at, value in sorted(curves.points))
    columns = min(max(width - _MARGIN - 1, _MIN_COLUMNS), _MAX_COLUMNS)
    return "\n".join(
        [
            f"{name}: {now}",
            *_chart(curves, lux, columns),
            "* in use   . configured   o correction   | now",
            f"Corrections: {points or 'none'}",
        ]
    )


def _chart(curves: Curves, lux: float, columns: int) -> Iterator[str]:
    present = [] if math.isnan(lux) else [lux]
    brightest = max(10, *present, *(at for at, _ in (*curves.configured, *curves.points)))
    # Some room on the right shows that the curve goes on.
    step = (math.log1p(brightest) + 1) / (columns - 1)
    rows = [[" "] * columns for _ in range(100 // _PERCENT_A_ROW + 1)]

    def column_of(at: float) -> int:
        return round(math.log1p(at) / step)

    for at in present:
        for row in rows:
            row[column_of(at)] = "|"
    for mark, curve in ((".", curves.configured), ("*", curves.learned)):
        logarithmic = [(math.log1p(at), value) for at, value in curve]
        for column in range(columns):
            rows[round(interpolate(logarithmic, column * step) / _PERCENT_A_ROW)][column] = mark
    for at, value in curves.points:
        rows[round(value / _PERCENT_A_ROW)][column_of(at)] = "o"
    for count, row in reversed(list(enumerate(rows))):
        yield f"{count * _PERCENT_A_ROW:3}% :{''.join(row)}".rstrip()

    axis, labels = ["-"] * columns, ""
    for at in (0, *(10**power for power in range(1, 7))):
        if (column := column_of(at)) < columns and (not labels or len(labels) < column):
            axis[column] = "+"
            labels = labels.ljust(column) + (f"{at // 1000}k" if at >= 1000 else str(at))
    yield " " * _MARGIN + "".join(axis)
    yield f"{'lx':>4}  {labels}"
