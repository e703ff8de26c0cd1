"""When to write the state and the snapshot: soon after a change, and not for each one."""

import asyncio
import logging
from functools import partial

from backlightd.devices.thread import BusThread
from backlightd.policy.engine import Engine
from backlightd.ports.errors import describe
from backlightd.service.snapshot import SHUT_DOWN, SnapshotFile
from backlightd.service.state import StateFile
from backlightd.tasks import Timer

log = logging.getLogger(__name__)

_SOON_SECONDS = 1.0
_MAX_RETRY_SECONDS = 30.0
# Long enough to keep the snapshot out of a key's way.
_SNAPSHOT_SECONDS = 0.02


class Saver:
    def __init__(
        self, engine: Engine, state: StateFile, snapshot: SnapshotFile, thread: BusThread
    ) -> None:
        self._engine = engine
        self._state = state
        self._snapshot = snapshot
        self._thread = thread
        self._state_timer, self._snapshot_timer = Timer(), Timer()
        # The contents that are on their way to the disk.
        self._writing: list[bytes] = []
        self._failures = 0

    def save_soon(self) -> None:
        self._state_timer.set_by(_SOON_SECONDS, self._save_if_free)

    def save_snapshot(self, is_urgent: bool) -> None:
        if is_urgent:
            self._take_snapshot()
        else:
            self._snapshot_timer.set_by(_SNAPSHOT_SECONDS, self._take_snapshot)

    def flush(self) -> asyncio.Future[None]:
        """Done once the write has succeeded or failed."""
        self._state_timer.cancel()
        for name, intent in self._engine.board.intents().items():
            self._state.put(name, intent, self._engine.sleep.is_shutting_down)
        self._writing.append(data := self._state.encode())
        self._take_snapshot()
        done: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._thread.submit(partial(self._state.write, data), partial(self._written, done))
        return done

    def close(self) -> None:
        self._state_timer.cancel()
        self._snapshot_timer.cancel()

    def _take_snapshot(self) -> None:
        self._snapshot_timer.cancel()
        content = SHUT_DOWN if self._engine.sleep.is_shutting_down else self._engine.snapshot()
        self._snapshot.write(content, [self._state.on_disk, *self._writing])

    def _save_if_free(self) -> None:
        # Nothing piles up behind a slow disk.
        if self._writing:
            self._state_timer.set_by(_SOON_SECONDS / 4, self._save_if_free)
        else:
            self.flush()

    def _written(self, done: asyncio.Future[None], error: Exception | None) -> None:
        del self._writing[0]
        self._take_snapshot()
        path = self._state.path
        if error is not None and not self._failures:
            log.warning("cannot save %s: %s; the light is unaffected", path, describe(error))
        elif error is None and self._failures:
            log.info("%s is being saved again", path)
        self._failures = 0 if error is None else self._failures + 1
        if error is not None:
            seconds = min(_SOON_SECONDS * self._failures, _MAX_RETRY_SECONDS)
            self._state_timer.set_by(seconds, self._save_if_free)
        if not done.done():
            done.set_result(None)
