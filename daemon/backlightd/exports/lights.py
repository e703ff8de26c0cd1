"""A bank as a device in the kernel's backlight class, or in its LED class."""

import asyncio
import os
from collections.abc import Callable

from backlightd.ports import uleds, ulight
from backlightd.ports.errors import opening
from backlightd.ports.sysfs import has_trigger, read_optional, read_text, write_text

# A trigger that is removed while the LED is dark ends without an event.
_TRIGGER_POLL_SECONDS = 1.0


class ExportedBacklight:
    def __init__(self, descriptor: int, on_change: Callable[[int | None, bool], None]) -> None:
        """`on_change` is given the level that was written, if any, and whether it is blanked."""
        self._descriptor = descriptor
        self._on_change = on_change
        self._shown: tuple[int, int] | None = None

    def start(self) -> None:
        """A device that outlived the last process may have been used meanwhile."""
        asyncio.get_running_loop().add_reader(self._descriptor, self._read)
        self._read()

    def show(self, level: int, limit: int) -> None:
        """Raises OSError."""
        if (level, limit) != self._shown:
            ulight.show(self._descriptor, level, limit)
            self._shown = level, limit

    def close(self) -> None:
        asyncio.get_running_loop().remove_reader(self._descriptor)

    def _read(self) -> None:
        self._shown = None
        self._on_change(*ulight.read(self._descriptor))


class ExportedLed:
    """A trigger may drive it. UledsLed has what differs for uleds."""

    def __init__(
        self,
        descriptor: int,
        folder: str,
        on_request: Callable[[int], None],
        on_trigger: Callable[[int | None], None],
    ) -> None:
        """`on_trigger` is given each of a trigger's levels, and None when it ends."""
        self._descriptor = descriptor
        self._folder = folder
        self._on_request = on_request
        self._on_trigger = on_trigger
        self._loop = asyncio.get_running_loop()
        # What the kernel holds.
        self._shown: int | None = None
        self._trigger_timer: asyncio.TimerHandle | None = None

    def start(self) -> None:
        """An LED that outlived the last process may have been used meanwhile."""
        self._loop.add_reader(self._descriptor, self._read)
        self._read()
        if self._is_triggered():
            self._follow_trigger(int(read_text(self._folder, "brightness")))

    def show(self, level: int, limit: int) -> None:
        """Takes the LED back from any trigger. An LED has nowhere to show the limit."""
        if self._trigger_timer is not None:
            self._forget_trigger()
            # Writing 0 removes the trigger. Its last level, and the 0, are no requests.
            self._write_attribute(0)
            self._read_level()
        if level != self._shown:
            self._write_level(level)
            self._shown = level

    def close(self) -> None:
        self._forget_trigger()
        self._loop.remove_reader(self._descriptor)

    def _read_level(self) -> int | None:
        return ulight.read(self._descriptor).request

    def _write_level(self, level: int) -> None:
        ulight.show(self._descriptor, level, level)

    def _is_echo(self, level: int) -> bool:
        return False

    def _write_attribute(self, level: int) -> None:
        path = os.path.join(self._folder, "brightness")
        with opening(path, "the LED has gone"):
            write_text(path, level)

    def _is_triggered(self) -> bool:
        return has_trigger(read_optional(self._folder, "trigger"))

    def _read(self) -> None:
        level = self._read_level()
        if level is None:
            return
        if self._is_triggered():
            self._follow_trigger(level)
        elif self._trigger_timer is not None and level == 0:
            # The kernel switches an LED off as it removes a trigger. That is no request.
            self._end_trigger()
        elif not self._is_echo(level):
            self._forget_trigger()
            self._shown = level
            self._on_request(level)

    def _follow_trigger(self, level: int) -> None:
        self._shown = None
        if self._trigger_timer is None:
            self._trigger_timer = self._loop.call_later(_TRIGGER_POLL_SECONDS, self._poll_trigger)
        self._on_trigger(level)

    def _poll_trigger(self) -> None:
        self._trigger_timer = self._loop.call_later(_TRIGGER_POLL_SECONDS, self._poll_trigger)
        if not self._is_triggered():
            self._end_trigger()

    def _end_trigger(self) -> None:
        self._forget_trigger()
        self._on_trigger(None)

    def _forget_trigger(self) -> None:
        if self._trigger_timer is not None:
            self._trigger_timer.cancel()
            self._trigger_timer = None


class UledsLed(ExportedLed):
    def _read_level(self) -> int | None:
        return uleds.read(self._descriptor)

    def _write_level(self, level: int) -> None:
        self._write_attribute(level)

    def _is_echo(self, level: int) -> bool:
        return level == self._shown
