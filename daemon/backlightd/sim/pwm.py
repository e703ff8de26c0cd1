"""A simulated channel of the kernel's PWM class, and an LED driver on its pin."""

import errno
import os
from collections import deque
from collections.abc import Callable

from backlightd.sim.chip import SimulatedBoard, SimulatedChip


class PwmChannel:
    """Refuses what the kernel refuses. The public fields describe the controller."""

    def __init__(self, chip: SimulatedChip, on_change: Callable[[], None] = lambda: None) -> None:
        self._chip = chip
        self._on_change = on_change
        # The first is the one that it starts with.
        self.polarities: tuple[str, ...] = ("normal", "inversed")
        self.polarity_locked_while_enabled = False
        self.shortest_period_ns = 1
        # Each write that was accepted, and the share of time for which the pin was then high.
        self.writes: deque[tuple[str, str, float]] = deque(maxlen=4096)
        self.reset()

    def reset(self) -> None:
        self.attributes = dict.fromkeys(("period", "duty_cycle", "enable"), "0")
        self.attributes["polarity"] = self.polarities[0]

    @property
    def period_ns(self) -> int:
        return int(self.attributes["period"])

    @property
    def enabled(self) -> bool:
        return self.attributes["enable"] == "1"

    @property
    def high_share(self) -> float:
        """A disabled channel rests at its inactive level."""
        active = int(self.attributes["duty_cycle"]) / self.period_ns if self.enabled else 0.0
        return active if self.attributes["polarity"] == "normal" else 1 - active

    def read(self, name: str) -> str | None:
        self._chip.transfer()
        return self.attributes.get(name)

    def write(self, name: str, value: int | str) -> None:
        self._chip.transfer()
        state = self.attributes | {name: str(value)}
        if name == "polarity" and self.enabled and self.polarity_locked_while_enabled:
            raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
        fits = int(state["period"]) >= max(self.shortest_period_ns, int(state["duty_cycle"]))
        if not fits or state["polarity"] not in self.polarities:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        self.attributes = state
        self.writes.append((name, str(value), self.high_share))
        self._on_change()

    def close(self) -> None:
        """The channel keeps running."""


class PwmLed(SimulatedChip):
    def __init__(self, board: SimulatedBoard) -> None:
        self.channel = PwmChannel(self)
        super().__init__(board)

    def power_on(self) -> None:
        self.channel.reset()

    def light(self) -> dict[str, float]:
        high = self.channel.high_share
        return {"LED": round(100 * (1 - high if self.board.active_low else high), 9)}
