"""Calling back when files change."""

import asyncio
from collections.abc import Callable

from backlightd.ports.inotify import Inotify


class Watch:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self._inotify = Inotify()
        self._on_change = on_change
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._inotify.descriptor, self._read_events)
        self.add = self._inotify.watch

    def _read_events(self) -> None:
        self._inotify.drain()
        self._on_change()

    def close(self) -> None:
        self._loop.remove_reader(self._inotify.descriptor)
        self._inotify.close()
