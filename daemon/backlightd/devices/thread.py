"""A thread that runs blocking jobs in order, and reports back on the event loop."""

import asyncio
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

if TYPE_CHECKING:
    from backlightd.ports.timerfd import TimerFd

_T = TypeVar("_T")
_Job = tuple[Callable[[], Any], Callable[[Any], None]]
# In seconds. Steps of the golden ratio keep any few of them far apart within a second.
_PHASES = count(0.0, 0.618034)


class Routine(NamedTuple):
    """A job that a thread does by itself every `interval` seconds, while the event loop sleeps."""

    job: Callable[[], Any]
    interval: float
    # It hears of each outcome other than None.
    done: Callable[[Any], None]
    # `overdue` is called if the job takes longer than this.
    deadline: float
    overdue: Callable[[], None]

    def next_turn(self, now: float, phase: float) -> float:
        """After the first, turns keep to a grid on which each thread has its own phase. Threads
        whose turns met would wake each other at every system call, to pass the GIL to and fro."""
        return now + self.interval - (now - phase) % self.interval


class BusThread:
    """One for each bus, sensor or disk, so that one which hangs holds up no other.

    It is not an executor, whose threads are joined at exit: a stuck bus must not delay that.
    """

    def __init__(self, name: str) -> None:
        self._loop = asyncio.get_running_loop()
        self._jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self._reports: deque[Callable[[], None]] = deque()
        # Counts the reports. It is cheaper than the loop's own way back from a thread.
        self._ready = os.eventfd(0, os.EFD_SEMAPHORE | os.EFD_CLOEXEC)
        self._loop.add_reader(self._ready, self._report)
        # The event loop replaces it whole.
        self._routines: frozenset[Routine] = frozenset()
        self._phase = next(_PHASES)
        self._running: Routine | None = None
        self._alarm: TimerFd | None = None
        threading.Thread(target=self._work, name=name, daemon=True).start()

    def submit(self, job: Callable[[], _T], done: Callable[[_T | OSError], None]) -> None:
        # Last thing before the loop sleeps: woken sooner, the thread would only wait for the GIL.
        self._loop.call_soon(self._jobs.put, (job, done))

    def repeat(self, routine: Routine, is_wanted: bool) -> None:
        """Start or end a routine. The thread counts the first interval from its next job."""
        if is_wanted and self._alarm is None:
            from backlightd.ports.timerfd import TimerFd

            self._alarm = TimerFd()
            self._loop.add_reader(self._alarm.descriptor, self._ring)
        if is_wanted != (routine in self._routines):
            self._routines ^= {routine}

    def renew_deadline(self) -> None:
        """From within a routine's job, whose time then starts again."""
        if self._alarm is not None and self._running is not None:
            self._alarm.set(self._running.deadline)

    def close(self) -> None:
        """Ends the thread once its jobs have."""
        self._routines = frozenset()
        self._loop.call_soon(self._jobs.put, None)

    def _work(self) -> None:
        for job, done in iter(self._jobs_between_routines().__next__, None):
            self._send(partial(deliver, done, outcome_of(job)))
        self._send(self._close_descriptors)

    def _jobs_between_routines(self) -> Iterator[_Job | None]:
        due: dict[Routine, float] = {}
        while True:
            routines, now = self._routines, time.monotonic()
            due = {each: due.get(each, now + each.interval) for each in routines}
            if not due:
                yield self._jobs.get()
                continue
            routine, when = min(due.items(), key=lambda item: item[1])
            try:
                while routines is self._routines:
                    yield self._jobs.get(timeout=max(0, when - time.monotonic()))
            except Empty:
                if routine in self._routines:
                    self._run(routine)
                due[routine] = routine.next_turn(time.monotonic(), self._phase)

    def _run(self, routine: Routine) -> None:
        assert self._alarm is not None
        self._running = routine
        self._alarm.set(routine.deadline)
        outcome = outcome_of(routine.job)
        self._alarm.set(0)
        self._running = None
        if outcome is not None:
            self._send(partial(deliver, routine.done, outcome))

    def _send(self, report: Callable[[], None]) -> None:
        self._reports.append(report)
        os.eventfd_write(self._ready, 1)

    def _ring(self) -> None:
        if self._alarm is not None and self._alarm.take_expiry() and (routine := self._running):
            routine.overdue()

    def _report(self) -> None:
        os.eventfd_read(self._ready)
        self._reports.popleft()()

    def _close_descriptors(self) -> None:
        for descriptor in [self._ready, self._alarm.descriptor] if self._alarm else [self._ready]:
            self._loop.remove_reader(descriptor)
            os.close(descriptor)


def outcome_of(job: Callable[[], _T]) -> _T | Exception:
    try:
        return job()
    except Exception as error:
        return error


def deliver(done: Callable[[Any], None], outcome: object) -> None:
    """On the event loop. Only OSError is a fault of the device: anything else is our own."""
    if isinstance(outcome, Exception) and not isinstance(outcome, OSError):
        raise outcome
    done(outcome)


NewThread = Callable[[str], BusThread]


async def run_in(thread: BusThread, job: Callable[[], _T], seconds: float | None) -> _T | OSError:
    """The job's result, the OSError that it raised, or TimeoutError."""
    outcome: asyncio.Future[_T | OSError] = asyncio.get_running_loop().create_future()
    thread.submit(job, outcome.set_result)
    with suppress(TimeoutError):
        return await asyncio.wait_for(asyncio.shield(outcome), seconds)
    return TimeoutError("it does not answer")
