"""Taking samples, and putting the results in a Markdown table."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from math import inf
from statistics import median
from typing import NamedTuple

from builds import Build

# How much dearer than in the revision of --against a key's call, waking or a fade may be.
MAX_SLOWDOWN = 1.15
_WIDTHS = (54, 16, 18, 18)


class Cell(NamedTuple):
    text: str
    met: bool = True
    # What --against compares, if anything.
    value: float | None = None


class Row(NamedTuple):
    title: str
    target: str
    cells: Mapping[Build, Cell]
    max_ratio: float = inf


def in_turns(rounds: int, samplers: Iterable[Callable[[], float]]) -> list[float]:
    """The median of each sampler. They take turns, so the machine's drift affects all alike."""
    samplers = list(samplers)
    samples: list[list[float]] = [[] for _ in samplers]
    for count in range(rounds):
        # Each round starts one further on, so that none always finds the caches cold.
        for turn in range(count, count + len(samplers)):
            samples[turn % len(samplers)].append(samplers[turn % len(samplers)]())
    return [median(each) for each in samples]


def duration(ns: float, max_ns: float = inf) -> Cell:
    return Cell(f"{ns / 1e6:.2f} ms" if ns < 1e7 else f"{ns / 1e6:.0f} ms", ns <= max_ns, ns)


def durations(builds: list[Build], times_ns: Iterable[float]) -> dict[Build, Cell]:
    return dict(zip(builds, map(duration, times_ns), strict=True))


def table(libraries: list[str], rows: Iterable[Row]) -> Iterator[str]:
    """Its lines, each as soon as it has been measured."""
    yield _line("Measure", "Target", *(f"dbus-{library}" for library in libraries))
    yield _line(*["---"] * (2 + len(libraries)))
    misses = 0
    for row in rows:
        for title, target, cells in _with_comparison(row):
            misses += sum(not cell.met for cell in cells)
            yield _line(title, target, *(c.text if c.met else f"**{c.text}**" for c in cells))
    yield ""
    yield "Missed targets are in bold." if misses else "Every target is met."


def _with_comparison(row: Row) -> Iterator[tuple[str, str, list[Cell]]]:
    current = {build.library: cell for build, cell in row.cells.items() if not build.older}
    yield row.title, row.target, list(current.values())
    older = {build: cell for build, cell in row.cells.items() if build.older and cell.value}
    ratios = []
    for build, cell in older.items():
        ratio = round((current[build.library].value or 0) / (cell.value or 1), 2)
        ratios.append(Cell(f"{ratio:.2f}x ({cell.text})", ratio <= row.max_ratio))
    if ratios:
        target = f"at most {row.max_ratio}x" if row.max_ratio < inf else ""
        yield f"  against {next(iter(older)).older}", target, ratios


def _line(*cells: str) -> str:
    return f"| {' | '.join(map(str.ljust, cells, _WIDTHS))} |"
