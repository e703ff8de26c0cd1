"""Connects the screens' connectors and the wall clock to the engine."""

from typing import TYPE_CHECKING

from backlightd.policy.conditions.screen import SCREENS, screen_users
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.ports.errors import describe
from backlightd.service.runtime import Component, Runtime
from backlightd.tasks import Timer

if TYPE_CHECKING:
    from backlightd.sources.clock import Clock

# A bank must be dark within 2 s, and lit again within half a second. Half of that may go on
# reading the sensors that have rested meanwhile.
_SECONDS_WHILE_ON = 1.5
_SECONDS_WHILE_OFF = 0.25


def _state(screen: str) -> bool | str:
    from backlightd.ports.drm import is_screen_on

    try:
        return is_screen_on(screen)
    except OSError as error:
        return describe(error)


class Screens(Component):
    """The kernel has no event for them. Their files never block, so they need no thread."""

    def __init__(self, runtime: Runtime) -> None:
        self._engine = runtime.engine
        self._report = runtime.callback_for(Engine.screens)
        self._timer = Timer()
        self._names: set[str] = set()

    def configure(self) -> None:
        self._names = {bank.screen for bank in self._engine.config.banks.values() if bank.screen}
        self._report(self._read())

    def decided(self, decision: Decision) -> None:
        if not self._names or SCREENS in self._engine.waking.resting:
            self._timer.cancel()
        elif SCREENS in self._engine.waking.unread:
            self._report(self._read())
        else:
            self._poll_later()

    def stop(self) -> None:
        self._names = set()
        self._timer.cancel()

    def _read(self) -> dict[str, bool | str]:
        return {name: _state(name) for name in self._names}

    def _poll_later(self) -> None:
        users = screen_users(self._engine.board)[SCREENS]
        is_off = any(not bank.ceilings.lowest for bank in users)
        self._timer.set_by(_SECONDS_WHILE_OFF if is_off else _SECONDS_WHILE_ON, self._poll)

    def _poll(self) -> None:
        self._poll_later()
        if (states := self._read()) != self._engine.screen.states:
            self._report(states)


class Periods(Component):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._clock: Clock | None = None

    def configure(self) -> None:
        self.stop()
        if periods := self._runtime.engine.config.schedule.values():
            from backlightd.sources import clock

            self._clock = clock.Clock(periods, self._runtime.callback_for(Engine.periods))

    def stop(self) -> None:
        if self._clock is not None:
            self._clock.close()
            self._clock = None
