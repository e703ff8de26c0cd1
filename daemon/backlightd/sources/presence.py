"""A motion or radar sensor on a GPIO line, which may be missing for a while."""

import asyncio
from collections.abc import Callable

from backlightd.ports import inotify
from backlightd.ports.errors import describe
from backlightd.ports.protocols import InputLine, Ports
from backlightd.sources.watch import Watch
from backlightd.tasks import Timer

# Nothing announces that another program has let a line go.
_RETRY_SECONDS = 2.0


class Presence:
    def __init__(
        self, ports: Ports, spec: str, active_low: bool, report: Callable[[bool, str], None]
    ) -> None:
        """`report` is told whether someone is there, and why the line cannot be read, if so."""
        self.options = spec, active_low
        self._ports = ports
        self._report = report
        self._loop = asyncio.get_running_loop()
        self._retry = Timer()
        self._line: InputLine | None = None
        self._watch: Watch | None = None
        self.take()

    def take(self) -> None:
        """Request the line afresh, and report its level."""
        self.close()
        try:
            line = self._line = self._ports.input_line(*self.options)
            self._loop.add_reader(line.descriptor, self._read, line)
            # An older kernel does not wake the reader of a chip that is removed. Unlinking the
            # chip's node counts as a change of its attributes.
            self._watch = Watch(self.take)
            self._watch.add(line.path, inotify.ATTRIB)
            is_active = line.is_active()
        except OSError as error:
            self.close()
            self._retry.set_by(_RETRY_SECONDS, self.take)
            self._report(False, describe(error))
        else:
            self._report(is_active, "")

    def _read(self, line: InputLine) -> None:
        try:
            changes = line.changes()
        except OSError:
            self.take()
        else:
            for is_active in changes:
                self._report(is_active, "")

    def close(self) -> None:
        self._retry.cancel()
        if self._watch is not None:
            self._watch.close()
        if self._line is not None:
            self._loop.remove_reader(self._line.descriptor)
            self._line.close()
        self._line = self._watch = None
