"""The demo's pictures: a bank as a panel, a keypad or an indicator, and a value as a chart."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache
from statistics import fmean

from rich.color import Color
from rich.style import Style
from rich.text import Text

from backlightd.cli.live import cell

_SHADES = "·░▒▓█"
_TINTS = {"display": (255, 255, 255), "keyboard": (130, 200, 255), "indicator": (255, 90, 70)}
_MAX_KEY_ROWS = 5
_UNLIT, _FAINTEST = (18, 18, 18), 0.1

# How much of the lamp's light the cell at a column and row has, given the size; None outside it.
_Shape = Callable[[int, int, int, int], float | None]
SECONDS = 60
NO_DATA = "·"
_EIGHTHS = " ▁▂▃▄▅▆▇█"


def _panel(x: int, y: int, width: int, height: int) -> float | None:
    return 1.0


def _keypad(x: int, y: int, width: int, height: int) -> float | None:
    key, margin = (width + 1) // 3, max(0, height - _MAX_KEY_ROWS) / 2
    return 1.0 if x % key != key - 1 and margin <= y < height - margin else None


def _indicator(x: int, y: int, width: int, height: int) -> float | None:
    # A cell is about twice as tall as it is wide.
    radius = min(width / 2, height + 0.5)
    across, down = abs(2 * x + 1 - width) / 2, abs(2 * y + 1 - height)
    distance = (across**2 + down**2) ** 0.5 / radius
    return 1 - 0.5 * distance**2 if distance <= 1 else None


_SHAPES: dict[str, _Shape] = {"display": _panel, "keyboard": _keypad, "indicator": _indicator}


def lamp_width(role: str, name: str, height: int) -> int:
    """With its frame, for a lamp of this height."""
    rows = max(3, height - 2)
    if role == "display":
        return 4 * rows + 2
    if role == "keyboard":
        return 3 * (3 + (rows > 4)) + 1
    return min(11, max(7, Text(name).cell_len + 2)) | 1


@lru_cache(maxsize=1024)
def _colour(role: str, level: int) -> Color:
    share = _FAINTEST + (1 - _FAINTEST) * level / 255 if level else 0
    parts = zip(_UNLIT, _TINTS[role], strict=True)
    return Color.from_rgb(*(unlit + (lit - unlit) * share for unlit, lit in parts))


def _glow(role: str, share: float, weight: float, has_colour: bool) -> tuple[str, Style]:
    if not has_colour:
        return _SHADES[round(share * (len(_SHADES) - 1))] if share else " ", Style.null()
    colour = _colour(role, max(round(255 * share * weight), share > 0))
    if role == "keyboard":
        # A short block leaves a gap between the rows of keys.
        return "▆", Style(color=colour)
    return "█" if share else " ", Style(color=colour, bgcolor=colour)


def lamp(role: str, name: str, percent: float, height: int, has_colour: bool) -> list[Text]:
    """`height` lines, framed and named. `percent` is on the perceptual scale."""
    width, rows = lamp_width(role, name, height) - 2, height - 2
    title = cell(name, min(width, Text(name).cell_len))
    lines = [Text.assemble(("╭", "dim"), title, ("─" * (width - title.cell_len) + "╮", "dim"))]
    for y in range(rows):
        weights = [_SHAPES[role](x, y, width, rows) for x in range(width)]
        cells = (
            " " if weight is None else _glow(role, percent / 100, weight, has_colour)
            for weight in weights
        )
        lines.append(Text.assemble(("│", "dim"), *cells, ("│", "dim")))
    return [*lines, Text(f"╰{'─' * width}╯", "dim")]


class Plot:
    """The last minute of a value, as bars."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, float]] = deque()

    def add(self, time: float, value: float) -> None:
        self._samples.append((time, value))
        while self._samples[0][0] < time - SECONDS:
            self._samples.popleft()

    def _columns(self, width: int) -> list[float]:
        """The mean for each column since the first sample, oldest first."""
        slots: dict[int, list[float]] = {}
        for time, value in self._samples:
            # Slots are fixed in time, so that the chart scrolls without changing shape.
            slots.setdefault(int(time * width / SECONDS), []).append(value)
        columns: list[float] = []
        for slot in range(min(slots, default=1), max(slots, default=0) + 1):
            columns.append(fmean(slots[slot]) if slot in slots else columns[-1])
        return columns[-width:]

    def chart(self, width: int, height: int, low: float, high: float) -> list[str]:
        def eighths(value: float) -> int:
            return max(value > low, round((value - low) / (high - low) * height * 8))

        bars = [eighths(value) for value in self._columns(width)]
        return [
            "".join(_EIGHTHS[min(8, max(0, bar - 8 * row))] for bar in bars).rjust(
                width, " " if row else NO_DATA
            )
            for row in reversed(range(height))
        ]
