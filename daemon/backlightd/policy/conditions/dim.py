"""The ceiling `dim`, from `Dim` until `Undim`, a request that lights a bank, or a restart."""

from collections.abc import Iterator

from backlightd.policy.ceilings import Ceiling, Condition, Kind

DIM = Kind("dim", fades_in=True, fades_out=True, ends_on_request=True)


class Dim(Condition):
    is_dimmed = False

    def ceilings(self) -> Iterator[Ceiling]:
        if self.is_dimmed:
            yield Ceiling(DIM, self._for_comfort(lambda bank: bank.dim), "a program asked to dim")

    def stop(self, now: float, is_restart: bool) -> None:
        self.is_dimmed = False
