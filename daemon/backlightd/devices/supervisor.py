"""Keeps one chip at the levels wanted of it, through any fault.

    NEW          -> OPENING      the first levels are known
    OPENING      -> READY        the devices opened
    READY        -> WRITING      there is work: new levels, a check, a reset or a read
    WRITING      -> READY        the work is done
    OPENING, WRITING -> STUCK    the call has not come back in time
    OPENING, WRITING, STUCK -> BACKING_OFF   the call failed, or came back too late
    BACKING_OFF  -> OPENING      the delay is over, or safety, Reset or a resume cannot wait
    any          -> RELEASING    a reload removed the chip: it gets its last levels, with retries
    any          -> CLOSED       it has been released, or replaced

All state lives on the event loop, and only the driver's calls run in the bus's thread. One call is
out at a time and it takes the newest levels, so nothing queues behind a slow bus. The thread makes
the periodic check of a READY chip by itself, and wakes the loop only if it finds something.

While the chip has failed and safety needs darkness, RESET is held low from a thread of its own.
A retry that finds the adapter lets it go for a moment, which is safe: it has cleared the registers.
"""

import asyncio
import math
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from typing import Any, Protocol, TypeVar

from backlightd.chips.driver import ChipConfig, Driver, Repaired
from backlightd.core.electrical import Levels
from backlightd.core.errors import ChipUnavailableError, LimitError
from backlightd.core.readings import OutsideWrite
from backlightd.devices.health import Health
from backlightd.devices.thread import BusThread, Routine, run_in
from backlightd.devices.work import Outcome, Wanted, Work, carry_out
from backlightd.tasks import Timer, spawn

_T = TypeVar("_T")
_STUCK_SECONDS = 1.0
# Opening may include importing a library from a cold disk.
OPEN_SECONDS = 5.0
_FIRST_RETRY_SECONDS, _MAX_RETRY_SECONDS = 0.05, 5.0
# A kernel driver or a program may relight a panel that safety has put out, and tell nobody.
_DARK_CHECK_SECONDS = 1.0
_MAX_WAITERS = 10_000
# About five minutes, for a removed device that may never have been there, or may have gone.
_MAX_DOUBTFUL_RELEASES = 60
_RECONFIGURED = "the chip was reconfigured; the request is kept"
_HELD = "RESET is held low"


class State(Enum):
    NEW = auto()
    OPENING = auto()
    READY = auto()
    WRITING = auto()
    BACKING_OFF = auto()
    STUCK = auto()
    RELEASING = auto()
    CLOSED = auto()


class Observer(Protocol):
    def opened(self, supervisor: "Supervisor") -> None: ...
    def written_outside(self, supervisor: "Supervisor", write: OutsideWrite) -> None: ...
    def updated(self, supervisor: "Supervisor") -> None: ...


# A future, and what to give it once the work is done.
_Waiter = tuple[asyncio.Future[Any], Callable[[Outcome], Any]]


class Supervisor:
    def __init__(
        self,
        config: ChipConfig,
        driver: Driver,
        thread: BusThread,
        reset_thread: BusThread | None,
        observer: Observer,
    ) -> None:
        self.config = config
        self.driver = driver
        self.thread = thread
        self.state = State.NEW
        self.health = Health(config.name)
        # What the chip was last given.
        self.applied: Levels = {}
        self._reset_thread = reset_thread
        self._observer = observer
        self._wanted = Wanted({}, {}, {})
        # The most that the chip may be showing, since a failed write may have got through.
        self._may_show: Levels = config.circuit.full()
        self._work: Work | None = Work.APPLY
        # Those who wait for the next call, and for the one that is out.
        self._queued: list[_Waiter] = []
        self._sent: list[_Waiter] = []
        self._holding_reset: asyncio.Task[None] | None = None
        self._deadline, self._retry, self._check = Timer(), Timer(), Timer()
        # If it hangs, so does the ordinary check that follows, and the chip is then STUCK.
        self._health_check = Routine(
            self._check_health, config.health_interval, self._found, _STUCK_SECONDS, self.check
        )

    @property
    def is_worth_retrying(self) -> bool:
        return self.state is State.BACKING_OFF and self.health.danger != _HELD

    def show(
        self,
        levels: Levels,
        safe: Levels,
        rewrite: bool,
        allowed: Levels | None = None,
        is_asked: bool = False,
    ) -> None:
        before, self._wanted = self._wanted, Wanted(levels, safe, allowed or safe)
        safety_changed = safe != before.safe
        match self.state:
            case State.NEW:
                self._open()
            case State.BACKING_OFF if safety_changed:
                self._open()
            case State.OPENING if safety_changed and self._must_be_dark():
                self._deadline.set_by(_STUCK_SECONDS, self._give_up)
            case State.STUCK if safety_changed:
                self._make_safe()
        if rewrite:
            self.rewrite()
        elif is_asked and self.config.is_kernel_light:
            self._ask(Work.ASKED)
        elif levels != before.levels or (
            self._wanted != before and self.config.others_can_light_it
        ):
            self._ask(Work.APPLY)

    def written(self, value: _T) -> asyncio.Future[_T]:
        """Gives `value` once the wanted levels are in the chip."""
        self.health.require()
        if self.state in (State.RELEASING, State.CLOSED):
            raise ChipUnavailableError(_RECONFIGURED)
        return self._wait(lambda _: value)

    async def settled(self) -> None:
        """Until the chip has its levels, or has failed and been made as safe as it can be."""
        if self.state in (State.OPENING, State.WRITING):
            with suppress(ChipUnavailableError):
                await self._wait(lambda _: None, limit=math.inf)
        if self._holding_reset is not None:
            await asyncio.wait([self._holding_reset])

    def check(self) -> None:
        self._ask(Work.CHECK)

    def rewrite(self, work: Work = Work.REWRITE) -> None:
        self._ask(work)
        if self.state is State.BACKING_OFF:
            self._open()

    def reset(self) -> asyncio.Future[None]:
        """Tried at once even on a failed chip, as it may be the cure."""
        if self.state is State.STUCK:
            self.health.require()
        self.rewrite(Work.RESET | Work.REWRITE)
        return self._wait(lambda _: None)

    def read_registers(self) -> asyncio.Future[dict[int, int]]:
        self.health.require()
        self._ask(Work.READ)
        return self._wait(lambda outcome: outcome.registers)

    def close(self) -> None:
        """Let go, without changing the light."""
        self._enter(State.CLOSED)
        self.thread.submit(self.driver.close, lambda _: None)

    def release(self, levels: Levels, may_reset: bool) -> asyncio.Task[None]:
        """Give the chip its last levels, however long that takes, and let go."""
        self._enter(State.RELEASING)
        self._wanted = self._wanted._replace(levels=levels)
        return spawn(self._release(levels, may_reset))

    async def try_release(self) -> OSError | None:
        """One attempt to give a removed chip its last levels."""

        def last_call() -> None:
            try:
                self.driver.reopen()
                self.driver.insist(self._wanted.levels)
            finally:
                self.driver.close()

        if (error := await run_in(self.thread, last_call, _STUCK_SECONDS)) is None:
            self.state = State.CLOSED
        return error

    async def _release(self, levels: Levels, may_reset: bool) -> None:
        calls = 0
        while self.state is State.RELEASING:
            error = await self.try_release()
            is_as_wanted = not any(self._may_show.values()) and not any(levels.values())
            if error is None or is_as_wanted or (may_reset and await self._hold_reset()):
                break
            was_lit = any(self.applied.values()) and not self.config.is_kernel_light
            if not was_lit and calls >= _MAX_DOUBTFUL_RELEASES:
                break
            self.health.failed(error)
            # Nothing piles up behind a call that is stuck.
            await run_in(self.thread, lambda: None, None)
            await asyncio.sleep(_delay(calls := calls + 1))
        self.state = State.CLOSED

    def _enter(self, last_state: State) -> None:
        self.state = last_state
        self.thread.repeat(self._health_check, False)
        for timer in (self._deadline, self._retry, self._check):
            timer.cancel()
        self._fail_waiters(ChipUnavailableError(_RECONFIGURED))

    def _wait(
        self, result: Callable[[Outcome], _T], limit: float = _MAX_WAITERS
    ) -> asyncio.Future[_T]:
        future: asyncio.Future[_T] = asyncio.get_running_loop().create_future()
        waiters = self._sent if self._work is None else self._queued
        if self.state is State.READY:
            future.set_result(result(Outcome(None, {})))
        elif len(waiters) < limit:
            waiters.append((future, result))
        else:
            raise LimitError("too many calls are waiting for the chip; the request is kept")
        return future

    def _fail_waiters(self, error: Exception) -> None:
        waiters, self._sent, self._queued = self._sent + self._queued, [], []
        for future, _ in waiters:
            if not future.done():
                future.set_exception(error)

    def _ask(self, work: Work) -> None:
        self._work = work if self._work is None else self._work | work
        if self.state is State.READY:
            self._write()

    def _open(self) -> None:
        self._retry.cancel()
        is_first = self.health.fault is None and not self._must_be_dark()
        seconds = OPEN_SECONDS if is_first else _STUCK_SECONDS
        self._call(
            State.OPENING, self.driver.reopen, lambda _: self._observer.opened(self), seconds
        )

    def _write(self) -> None:
        assert self._work is not None
        work, self._work, levels = self._work, None, self._wanted.levels
        self._sent, self._queued = self._queued, []
        self._may_show = {
            name: max(level, levels.get(name, 0)) for name, level in self._may_show.items()
        }
        is_guarded = self.config.others_can_light_it and bool(self._safety_ceilings())
        needs_check = any(levels.values()) or is_guarded
        self.thread.repeat(self._health_check, needs_check and bool(self.config.health_interval))
        # One glitch is no reason to blank the screen with RESET.
        may_reset = self.health.failures > 1
        job = partial(carry_out, self.driver, work, self._wanted, self.applied, may_reset)
        self._call(State.WRITING, job, partial(self._written, work, levels), _STUCK_SECONDS)

    def _written(self, work: Work, levels: Levels, outcome: Outcome) -> None:
        if isinstance(outcome.observation, OutsideWrite):
            # Whatever the engine wants now is applied, even if it is the same as before.
            self._ask(Work.APPLY)
            self._observer.written_outside(self, outcome.observation)
        if not outcome.is_applied:
            self._ask(work)
            self._sent, self._queued = [], self._sent + self._queued
            return
        self.applied = self._may_show = levels
        if isinstance(outcome.observation, Repaired):
            self.health.repaired()
        if Work.REWRITE in work:
            self.health.recovered()
        for future, result in self._sent:
            if not future.done():
                future.set_result(result(outcome))
        self._sent = []
        if self.config.others_can_light_it and not all(self._wanted.safe.values()):
            self._check.set_by(_DARK_CHECK_SECONDS, self.check)
        else:
            self._check.cancel()

    def _check_health(self) -> Outcome | None:
        """In the bus's thread. The loop leaves READY before it sends any other call."""
        if self.state is not State.READY:
            return None
        wanted = self._wanted._replace(levels=self.applied)
        outcome = carry_out(self.driver, Work.CHECK, wanted, wanted.levels, may_reset=False)
        return None if outcome.is_applied and outcome.observation is None else outcome

    def _found(self, outcome: Outcome | OSError) -> None:
        if self.state not in (State.READY, State.WRITING):
            return
        if isinstance(outcome, Outcome):
            if isinstance(outcome.observation, OutsideWrite):
                self._observer.written_outside(self, outcome.observation)
            elif isinstance(outcome.observation, Repaired):
                self.health.repaired()
            self._ask(Work.APPLY)
        elif self.state is State.READY:
            self._back_off(outcome)
            self._observer.updated(self)
        else:
            self.rewrite()

    def _call(
        self, state: State, job: Callable[[], _T], succeeded: Callable[[_T], None], seconds: float
    ) -> None:
        # Quoted, or Python would build the union again for every write.
        def done(outcome: "_T | OSError") -> None:
            if self.state in (State.RELEASING, State.CLOSED):
                return
            self._deadline.cancel()
            if isinstance(outcome, OSError) or self.state is State.STUCK:
                self._back_off(outcome if isinstance(outcome, OSError) else None)
            else:
                succeeded(outcome)
                self.state = State.READY
                if self._work is not None:
                    self._write()
            self._observer.updated(self)

        self.state = state
        self._deadline.set_by(seconds, self._give_up)
        self.thread.submit(job, done)

    def _back_off(self, error: OSError | None) -> None:
        self._retry.set_by(_delay(self.health.failures) if error else 0, self._open)
        if self._safety_ceilings():
            self.thread.submit(self.driver.fail_dark, lambda _: None)
        # A removed adapter cannot be unloaded, nor its number reused, while it is held open.
        self.thread.submit(self.driver.close, lambda _: None)
        self._fail(State.BACKING_OFF, error)

    def _give_up(self) -> None:
        self._fail(State.STUCK, TimeoutError("its bus is stuck"))
        self._observer.updated(self)

    def _fail(self, state: State, error: OSError | None) -> None:
        self.state, self._work = state, Work.REWRITE
        self._check.cancel()
        if error is not None:
            self.health.failed(error)
        self._make_safe()
        self._fail_waiters(self.health.unavailable())

    def _safety_ceilings(self) -> list[tuple[str, int]]:
        safe, brightest = self._wanted.safe, self.driver.circuit.brightest()
        return [(name, top) for name, top in safe.items() if top < brightest.get(name, 0)]

    def _must_be_dark(self) -> bool:
        return any(self._may_show.get(name) for name, top in self._wanted.safe.items() if not top)

    def _make_safe(self) -> None:
        async def darken() -> None:
            held = await self._hold_reset()
            if self.state is State.READY:
                # The chip recovered meanwhile, and RESET has undone that.
                self.rewrite()
            elif self.state not in (State.RELEASING, State.CLOSED):
                danger = _HELD if held else "the light cannot be put out"
                self.health.set_danger(danger)
                self._observer.updated(self)

        if self._must_be_dark():
            self._holding_reset = spawn(darken())
        else:
            is_over = any(
                self._may_show.get(name, 0) > top for name, top in self._safety_ceilings()
            )
            self.health.set_danger("the light cannot be lowered" if is_over else "")

    async def _hold_reset(self) -> bool:
        if self._reset_thread is None:
            return False
        held = await run_in(self._reset_thread, self.driver.hold_reset, _STUCK_SECONDS) is None
        if held:
            self.applied = {}
        return held


def _delay(failures: int) -> float:
    return min(_FIRST_RETRY_SECONDS * 2.0 ** min(failures, 16), _MAX_RETRY_SECONDS)
