"""Gives the engine its events and the time, and carries out what it decides."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Concatenate, ParamSpec

from backlightd.core.intent import SERVICE, Cause
from backlightd.core.readings import OutsideWrite, Writer
from backlightd.devices.chips import Chips
from backlightd.devices.supervisor import State, Supervisor
from backlightd.devices.thread import NewThread
from backlightd.policy.ceilings import Notice
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.ports.protocols import Ports
from backlightd.service.saver import Saver
from backlightd.tasks import LogLimit, Timer

log = logging.getLogger(__name__)

_P = ParamSpec("_P")
KEY, PROGRAM = Cause("key"), Cause("program")
_CAUSES = {Writer.PROGRAM: PROGRAM, Writer.KEY: KEY, Writer.FIRMWARE: Cause("firmware")}


class Component:
    """Joins the engine to something outside it. A subclass overrides only what it needs."""

    def configure(self) -> None:
        """The engine has its configuration: at the start, and after each reload."""

    def stop(self) -> None:
        """Dispatch nothing more, and let go. It may come twice, or before `configure`."""

    def decided(self, decision: Decision) -> None:
        """The engine has made a decision that is more than one step of a fade."""

    def chip_opened(self, supervisor: Supervisor) -> None:
        """For the first time, or again after a fault."""

    def chip_updated(self, supervisor: Supervisor) -> None:
        """Something about the chip or its banks may have changed."""


class Runtime:
    def __init__(self, engine: Engine, ports: Ports, new_thread: NewThread) -> None:
        self.engine = engine
        self.chips = Chips(ports, new_thread, self)
        self.components: list[Component] = []
        # None until the name on the bus is ours: till then, the state may be another daemon's.
        self.saver: Saver | None = None
        self._decided = asyncio.Event()
        self._now = asyncio.get_running_loop().time
        self._timer = Timer()
        self._is_paused = False
        # Since the last decision.
        self._events = 0
        self._log_limit = LogLimit()
        # The chips whose latest frame is only a step of a fade or a pattern.
        self.stepping: set[str] = set()

    def callback_for(
        self, event: Callable[Concatenate[Engine, float, _P], None], cause: Cause = SERVICE
    ) -> Callable[_P, None]:
        return lambda *arguments, **options: self.request(cause, event, *arguments, **options)

    def dispatch(
        self,
        event: Callable[Concatenate[Engine, float, _P], None],
        /,
        *arguments: _P.args,
        **options: _P.kwargs,
    ) -> None:
        self.request(SERVICE, event, *arguments, **options)

    def request(
        self,
        cause: Cause,
        event: Callable[Concatenate[Engine, float, _P], None],
        /,
        *arguments: _P.args,
        **options: _P.kwargs,
    ) -> None:
        """Dispatch an event that a person or a program is behind."""
        now, self.engine.cause = self._now(), cause
        event(self.engine, now, *arguments, **options)
        self._events += 1
        self._carry_out(now)

    @contextmanager
    def together(self) -> Iterator[None]:
        """The events within count as one, so the chips see nothing of the steps between."""
        self._is_paused = True
        try:
            yield
        finally:
            self._is_paused = False
        self._carry_out(self._now())

    async def awake(self) -> None:
        """Until no dark bank waits for a sensor, which the engine bounds."""
        while self.engine.waking.held:
            self._decided.clear()
            await self._decided.wait()

    def close(self) -> None:
        self._is_paused = True
        self._timer.cancel()
        for supervisor in self.chips.supervisors.values():
            supervisor.close()

    def _carry_out(self, now: float) -> None:
        if self._is_paused:
            return
        events, self._events = self._events, 0
        if not events:
            self.engine.cause = SERVICE
        decision = self.engine.decide(now, events)
        # First, so that a crash finds whatever the light shows, unless a person is waiting for it.
        if self.saver is not None and decision.save_snapshot:
            self.saver.save_snapshot(
                is_urgent=self.engine.cause == SERVICE or not decision.is_awaited
            )
        for name, frame in decision.frames.items():
            supervisor = self.chips.supervisors[name]
            (self.stepping.add if decision.is_step else self.stepping.discard)(name)
            is_asked = name in decision.asked
            supervisor.show(frame.levels, frame.safe, decision.rewrite, frame.allowed, is_asked)
            # A write that is under way will report soon enough, with the chip's new levels too.
            if supervisor.state is not State.WRITING:
                self.updated(supervisor)
        # The loop may wake a hair early.
        when = decision.wake_at
        self._timer.set_at(when, lambda: self._carry_out(max(when, self._now())))
        if self.saver is not None and decision.save_intents:
            self.saver.save_soon()
        for notice in decision.notices:
            self._log(now, notice)
        if not decision.is_step:
            self._decided.set()
            for component in self.components:
                component.decided(decision)

    def _log(self, now: float, notice: Notice) -> None:
        text, is_warning, banks = notice
        # A caller can start and end a ceiling thousands of times a second.
        if self.engine.cause != SERVICE and not is_warning and not self._log_limit.take(now):
            return
        fields = {"banks": [b.name for b in banks], "chips": sorted({b.chip for b in banks})}
        log.log(logging.WARNING if is_warning else logging.INFO, "%s", text, extra=fields)

    # What the supervisors report

    def opened(self, supervisor: Supervisor) -> None:
        self.dispatch_opened(supervisor)
        for component in self.components:
            component.chip_opened(supervisor)

    def dispatch_opened(self, supervisor: Supervisor) -> None:
        config, driver = supervisor.config, supervisor.driver
        if config.is_adoptable and driver.has_read_light:
            self.dispatch(Engine.opened, config.name, driver.circuit, driver.level)

    def written_outside(self, supervisor: Supervisor, write: OutsideWrite) -> None:
        self.request(_CAUSES[write.writer], Engine.written_outside, supervisor.config.name, write)

    def updated(self, supervisor: Supervisor) -> None:
        for component in self.components:
            component.chip_updated(supervisor)
