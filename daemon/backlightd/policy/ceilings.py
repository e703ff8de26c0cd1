"""What the causes of ceilings have in common, and how a bank's ceilings rank."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from backlightd.core.config import BankConfig, Config
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role


class Kind(NamedTuple):
    """A ceiling's name, and how it arrives and leaves. By default it does both at once."""

    name: str
    # RESET is held low for it, if the bus fails.
    is_safety: bool = False
    fades_in: bool = False
    fades_out: bool = False
    # A request that lights a bank ends it.
    ends_on_request: bool = False


class Ceiling(NamedTuple):
    kind: Kind
    # In percent, by bank.
    tops: Mapping[str, float]
    # Why it applies, as a clause for a person to read.
    reason: str


class Notice(NamedTuple):
    text: str
    is_warning: bool = False
    banks: tuple[BankConfig, ...] = ()


class Condition:
    """Keeps the facts that events record, and says what follows from them."""

    config: Config
    # When `update` must next be called, if no event comes first.
    next_change = NEVER

    def configure(self, config: Config) -> None:
        self.config = config

    def update(self, now: float) -> None:
        """Take in the passing of time, and the conditions listed before this one."""

    def ceilings(self) -> Iterable[Ceiling]:
        raise NotImplementedError

    def notices(self) -> Mapping[str, Notice]:
        """By subject. One is logged when it becomes a warning, and when it stops being one."""
        return {}

    def snapshot(self) -> dict[str, Any]:
        """What must outlive a restart, as JSON values under keys of its own."""
        return {}

    def restore(self, now: float, snapshot: Mapping[str, Any]) -> None:
        """Its keys may be missing. It raises LookupError, TypeError or ValueError for nonsense."""

    def stop(self, now: float, is_restart: bool) -> None:
        """Nobody will be there to lift a ceiling, unless the next process is on its way."""

    def _for_comfort(self, top: Callable[[BankConfig], float]) -> dict[str, float]:
        """An indicator may be signalling the very thing that saves power elsewhere."""
        banks = self.config.banks.items()
        return {name: top(bank) for name, bank in banks if bank.role is not Role.INDICATOR}


class Ceilings(NamedTuple):
    """Those on one bank. The chip's own (current, junction heat) follow, in core/limits.py."""

    # The ones under 100. Each number below is the lowest of some of these.
    tops: Mapping[Kind, float] = {}
    lowest: float = 100.0
    safety: float = 100.0
    at_once: float = 100.0
    fading: float = 100.0
    # What a request does not lift.
    persistent: float = 100.0

    @property
    def dark(self) -> set[Kind]:
        """The kinds that allow no light."""
        return {kind for kind, top in self.tops.items() if not top}

    @classmethod
    def on(cls, bank: str, ceilings: Iterable[Ceiling]) -> "Ceilings":
        tops: dict[Kind, float] = {}
        for ceiling in ceilings:
            if (top := ceiling.tops.get(bank, 100.0)) < tops.get(ceiling.kind, 100.0):
                tops[ceiling.kind] = top
        if not tops:
            return cls()

        def lowest(counts: Callable[[Kind], bool]) -> float:
            return min((top for kind, top in tops.items() if counts(kind)), default=100.0)

        return cls(
            tops,
            lowest=min(tops.values(), default=100.0),
            safety=lowest(lambda kind: kind.is_safety),
            at_once=lowest(lambda kind: not kind.fades_in),
            fading=lowest(lambda kind: kind.fades_in),
            persistent=lowest(lambda kind: not kind.ends_on_request),
        )
