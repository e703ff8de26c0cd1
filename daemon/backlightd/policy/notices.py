"""Lines for the log. A ceiling or a failure is reported once when it starts and once at its end."""

from collections.abc import Iterable
from typing import NamedTuple

from backlightd.core.config import BankConfig


class Notice(NamedTuple):
    text: str
    is_warning: bool = False
    banks: tuple[BankConfig, ...] = ()


class Notices:
    def __init__(self) -> None:
        self.pending: list[Notice] = []
        # What is wrong with each sensor that is failing, by its title.
        self.failed: dict[str, str] = {}
        self._ceilings: dict[str, tuple[BankConfig, ...]] = {}

    def warn(self, text: str) -> None:
        self.pending.append(Notice(text, is_warning=True))

    def sensor(self, title: str, problem: str | None) -> None:
        if problem is not None:
            line = f"{title} cannot be read: {problem}"
            if title not in self.failed:
                self.warn(line)
            self.failed[title] = line
        elif title in self.failed:
            del self.failed[title]
            self.pending.append(Notice(f"{title} is back"))

    def input_devices(self, problem: str) -> None:
        if problem:
            self.warn(f"when idle, the light only dims, because {problem}")
        else:
            self.pending.append(Notice("an input device can be read now"))

    def ceilings(self, in_force: Iterable[tuple[str, BankConfig, float]]) -> None:
        by_name: dict[str, dict[BankConfig, float]] = {}
        for name, bank, top in in_force:
            by_name.setdefault(name, {})[bank] = top
        for name in sorted(self._ceilings.keys() - by_name.keys()):
            self.pending.append(Notice(f"ceiling {name} ends", banks=self._ceilings.pop(name)))
        for name in sorted(by_name.keys() - self._ceilings.keys()):
            self._ceilings[name] = banks = tuple(by_name[name])
            tops = ", ".join(f"{bank.name} {top:.0f}%" for bank, top in by_name[name].items())
            self.pending.append(Notice(f"ceiling {name} starts: {tops}", banks=banks))
