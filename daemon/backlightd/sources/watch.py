"""Calling back when files change, and which files are a cue to check a chip."""

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress

from backlightd.chips.driver import ChipConfig
from backlightd.ports import inotify
from backlightd.ports.inotify import Inotify
from backlightd.ports.sysfs import adapter_path, light_folder

# The last two report changes that the hardware made by itself.
_LIGHT_FILES = ("brightness", "bl_power", "actual_brightness", "brightness_hw_changed")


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


def watch_device(watch: Watch, chip: ChipConfig) -> None:
    """Call it whenever the chip is opened: a device that comes back is a new set of files."""
    with suppress(OSError):
        if chip.is_kernel_light:
            for name in _LIGHT_FILES:
                watch.add(os.path.join(light_folder(chip.place), name), inotify.MODIFY)
            # sysfs tells nobody that a device has gone, but udev then deletes its record.
            watch.add("/run/udev/data", inotify.DELETE)
        else:
            # The kernel cannot finish removing an adapter while it is open, and a dark chip has no
            # health check to notice. Unlinking a node counts as a change of its attributes.
            watch.add(adapter_path(chip.place), inotify.ATTRIB)
