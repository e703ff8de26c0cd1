"""The ceiling `blank`, while `bl_power` of a bank's exported backlight is not 0."""

from collections.abc import Iterator

from backlightd.policy.board import Board
from backlightd.policy.ceilings import Ceiling, Condition, Kind

BLANK = Kind("blank")


class Blank(Condition):
    """The fact is kept with each bank, so that it outlives a change of the bank's name."""

    def __init__(self, board: Board) -> None:
        self._board = board

    def ceilings(self) -> Iterator[Ceiling]:
        if tops := {name: 0.0 for name, bank in self._board.banks.items() if bank.is_blanked}:
            yield Ceiling(BLANK, tops, "bl_power of its exported backlight is not 0")

    def stop(self, now: float, is_restart: bool) -> None:
        for bank in self._board.banks.values():
            bank.is_blanked &= is_restart
