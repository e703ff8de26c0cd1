"""The last minute of a value, as a chart of bars."""

from collections import deque
from statistics import fmean

SECONDS = 60
NO_DATA = "·"
_EIGHTHS = " ▁▂▃▄▅▆▇█"


class Plot:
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
