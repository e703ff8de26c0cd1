"""The folder of a kernel light, which other programs write to as well.

sysfs has no compare-and-swap, and inotify tells of a write but not of its value. So a value that
we overwrite is gone, and the only cure is not to overwrite it. A program must open the file before
it writes, and inotify tells of that too: we wait until nobody else has the file open, and write in
the very next system call. A write is lost only if it lands between those two calls.
"""

import os
import select
import time
from collections import Counter
from contextlib import ExitStack

from backlightd.ports.errors import DeviceError, OvertakenError
from backlightd.ports.inotify import CLOSE_NOWRITE, CLOSE_WRITE, MODIFY, OPEN, Inotify
from backlightd.ports.sysfs import Folder

_IF_MISSING = "`ls /sys/class/backlight /sys/class/leds` lists the devices"
_WRITABLE = ("brightness", "bl_power")
_NOTIFIED = ("actual_brightness", "brightness_hw_changed")
# Some programs keep the file open for good.
_MAX_WAIT_SECONDS = 0.1
# The least size that sysfs gives an attribute, whatever is in it.
_PAGE = 4096


class _Events(Inotify):
    def __init__(self, folder: str, names: tuple[str, ...], events: int) -> None:
        super().__init__()
        # The kernel merges an event with an equal one just before it. With the folder watched too,
        # every event has a twin that keeps it apart from the next, so they can be counted.
        self.add(folder, events)
        self._names = {self.add(os.path.join(folder, name), events): name for name in names}
        self._names.pop(-1, None)

    def take(self) -> list[tuple[str | None, int]]:
        return [(self._names.get(watch), event) for watch, event in self.events()]


class LightFolder(Folder):
    def __init__(self, path: str) -> None:
        super().__init__(path, "brightness", _IF_MISSING)
        with ExitStack() as stack:
            stack.callback(super().close)
            # Two queues, because programs that only read can fill the second.
            self._changes = _Events(path, _WRITABLE + _NOTIFIED, MODIFY)
            stack.callback(self._changes.close)
            self._uses = _Events(path, _WRITABLE, OPEN | MODIFY | CLOSE_WRITE | CLOSE_NOWRITE)
            stack.callback(self._uses.close)
            self._closing = stack.pop_all()
        self._poller = select.poll()
        self._poller.register(self._uses.descriptor, select.POLLIN)
        self._writes: Counter[str] = Counter()
        self._opens = 0
        # A shell's `echo` is announced twice, the first time before there is a new value.
        self._unclosed: set[str] = set()

    def read(self, name: str) -> str | None:
        if name != "brightness":
            return super().read(name)
        if not os.fstat(self._main).st_nlink:
            raise DeviceError(f"{self._path} has gone")
        return os.pread(self._main, _PAGE, 0).decode(errors="replace").strip()

    def take_announced(self) -> set[str]:
        self._wait_for_others()
        announced, self._writes = set(+self._writes), Counter()
        return announced

    def replace(self, name: str, value: int | str, force: bool) -> None:
        data = f"{value}\n".encode()
        # A plain file that stands in for the attribute would keep the end of a longer value.
        must_truncate = len(data) < os.fstat(self._main).st_size < _PAGE
        if not force:
            self._wait_for_others()
            if self._writes[name] > 0:
                raise OvertakenError(f"another program is writing to {self._path}")
        if name == "brightness":
            if must_truncate:
                os.ftruncate(self._main, 0)
            os.pwrite(self._main, data, 0)
            self._writes[name] -= 1 + must_truncate
        else:
            self.write(name, value)
        self._read_events()
        # If our value is there, it came last, and what came before it can no longer be read.
        if not self._writes[name] or self.read(name) == str(value):
            self._writes[name] = 0
            self._unclosed.discard(name)

    def _wait_for_others(self) -> None:
        deadline = time.monotonic() + _MAX_WAIT_SECONDS
        while (has_events := self._read_events()) or self._opens or self._unclosed:
            if (left := deadline - time.monotonic()) <= 0:
                self._opens, self._unclosed = 0, set()
                return
            if not has_events:
                self._poller.poll(left * 1000)

    def _read_events(self) -> bool:
        """Whether any event arrived."""
        changes = self._changes.take()
        self._writes.update(name for name, _ in changes if name)
        uses = self._uses.take()
        for name, event in uses:
            if name is None:
                continue
            if event & OPEN:
                self._opens += 1
            elif event & MODIFY:
                self._unclosed.add(name)
            else:
                self._opens = max(0, self._opens - 1)
                if event & CLOSE_WRITE:
                    self._unclosed.discard(name)
        return bool(changes or uses)

    def close(self) -> None:
        self._closing.close()
