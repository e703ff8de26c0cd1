"""Background tasks, timers, and a limit on the rate of logging."""

import asyncio
import math
from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

_T = TypeVar("_T")
# The event loop holds only weak references to tasks.
_running: set[asyncio.Task[Any]] = set()


def spawn(
    coroutine: Coroutine[Any, Any, _T], expected: tuple[type[Exception], ...] = ()
) -> asyncio.Task[_T]:
    """Any error but the `expected` goes to the loop's handler at once, awaited or not."""

    def finish(task: asyncio.Task[_T]) -> None:
        _running.discard(task)
        error = None if task.cancelled() else task.exception()
        if error is not None and not isinstance(error, expected):
            task.get_loop().call_exception_handler({"message": "a task failed", "exception": error})

    task = asyncio.create_task(coroutine)
    _running.add(task)
    task.add_done_callback(finish)
    return task


class Timer:
    """At most one call, waiting for its time."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._handle: asyncio.TimerHandle | None = None

    def set_by(self, seconds: float, action: Callable[[], object]) -> None:
        """Call `action` after this long, unless a call is already due sooner."""
        when = self._loop.time() + seconds
        if self._handle is None or when < self._handle.when():
            self.set_at(when, action)

    def set_at(self, when: float, action: Callable[[], object]) -> None:
        self.cancel()
        if when < math.inf:
            self._handle = self._loop.call_at(when, self._fire, action)

    def cancel(self) -> None:
        if self._handle is not None:
            self._handle.cancel()
            self._handle = None

    def _fire(self, action: Callable[[], object]) -> None:
        self._handle = None
        action()


class LogLimit:
    """At most ten lines in any ten seconds."""

    def __init__(self) -> None:
        self._times = deque([-math.inf], maxlen=10)

    @property
    def allows_at(self) -> float:
        return self._times[0] + 10

    def take(self, now: float) -> bool:
        if is_allowed := self.allows_at <= now:
            self._times.append(now)
        return is_allowed
