"""A simulated GPIO input: a file in $BACKLIGHTD_DEV/lines that holds the level, 0 or 1."""

from backlightd.ports import inotify
from backlightd.ports.errors import opening
from backlightd.ports.sysfs import dev_path, read_text


class FileLine:
    def __init__(self, spec: str, active_low: bool) -> None:
        self.path = dev_path("lines/" + spec.replace("/", "_"))
        self._active = "0" if active_low else "1"
        self._inotify = inotify.Inotify()
        self._inotify.watch(self.path, inotify.MODIFY)
        self.descriptor = self._inotify.descriptor

    def is_active(self) -> bool:
        with opening(self.path, "it stands for the line in a simulation, and holds 0 or 1"):
            return read_text(self.path) == self._active

    def changes(self) -> list[bool]:
        self._inotify.drain()
        return [self.is_active()]

    def close(self) -> None:
        self._inotify.close()
