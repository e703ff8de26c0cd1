"""The ceiling `screen`, while the connector that a bank names is off or disabled."""

from collections.abc import Iterator, Mapping

from backlightd.policy.bank import Bank
from backlightd.policy.board import Board
from backlightd.policy.ceilings import Ceiling, Condition, Kind, Notice

SCREEN = Kind("screen")
# Their name as a sensor that may rest.
SCREENS = "the screens"


def screen_users(board: Board) -> dict[str, list[Bank]]:
    """For pacing: the banks whose light a screen could change, as nothing else keeps them dark."""
    banks = [bank for bank in board.banks.values() if bank.config.screen]
    users = [bank for bank in banks if board.wants_light(bank) and bank.ceilings.dark <= {SCREEN}]
    return {SCREENS: users} if banks else {}


class Screen(Condition):
    def __init__(self) -> None:
        # By the value of `screen`: whether it is on, or why that is not known.
        self.states: Mapping[str, bool | str] = {}
        self._is_lifted = False

    def ceilings(self) -> Iterator[Ceiling]:
        for screen, state in self.states.items():
            if state is False and not self._is_lifted:
                tops = {n: 0.0 for n, bank in self.config.banks.items() if bank.screen == screen}
                yield Ceiling(SCREEN, tops, f"the screen on {screen} is off")

    def notices(self) -> dict[str, Notice]:
        return {f"screen {screen}": _notice(screen, state) for screen, state in self.states.items()}

    def stop(self, now: float, is_restart: bool) -> None:
        self._is_lifted = not is_restart


def _notice(screen: str, state: bool | str) -> Notice:
    if isinstance(state, str):
        return Notice(f"screen {screen} darkens nothing: {state}", is_warning=True)
    return Notice(f"screen {screen} can be read now")
