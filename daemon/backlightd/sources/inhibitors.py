"""Programs that hold idleness off, each for as long as it keeps the writing end of a FIFO open.

The FIFOs have names, as logind's do, so that the next process can open them again.
"""

import asyncio
import json
import os
import select
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from backlightd.bus.names import Caller
from backlightd.core.errors import LimitError, UnsupportedError
from backlightd.core.readings import Inhibitor
from backlightd.ports.errors import describe
from backlightd.ports.sysfs import members, read_optional
from backlightd.printable import plain

MAX_INHIBITORS = 32
MAX_REASON_LENGTH = 256


class _Hold(NamedTuple):
    inhibitor: Inhibitor
    our_end: int
    # It reports a hang-up and nothing else, so a holder that writes cannot wake us.
    watch: select.epoll


class Inhibitors:
    def __init__(self, folder: str, on_change: Callable[[bool], None]) -> None:
        """`on_change` is told whether any is held."""
        self._folder = folder
        self._on_change = on_change
        self._loop = asyncio.get_running_loop()
        # By the FIFO's path.
        self._held: dict[str, _Hold] = {}

    @property
    def held(self) -> list[Inhibitor]:
        return [hold.inhibitor for hold in self._held.values()]

    def restore(self) -> None:
        for note in members(self._folder):
            if (path := note.removesuffix(".json")) != note:
                try:
                    who, why, uid, pid = json.loads(read_optional(note) or "")
                    if not (0 <= uid < 2**32 and 0 <= pid < 2**32):
                        raise ValueError("an id is out of range")
                    self._watch(path, Inhibitor(str(who), str(why), int(uid), int(pid)))
                except (OSError, ValueError, TypeError):
                    self._remove(path)
                else:
                    self._check(path)
        self._on_change(bool(self._held))

    def add(self, why: str, caller: Caller) -> int:
        """Returns the descriptor for the caller."""
        if len(why) > MAX_REASON_LENGTH:
            raise LimitError(f"a reason may have {MAX_REASON_LENGTH} characters at most")
        for path in list(self._held):
            self._check(path)
        if len(self._held) >= MAX_INHIBITORS:
            raise LimitError(f"{MAX_INHIBITORS} inhibitors are held already")
        who = read_optional(f"/proc/{caller.pid}/comm") or "unknown"
        inhibitor = Inhibitor(plain(who), plain(why), caller.uid, caller.pid)
        path = os.path.join(self._folder, os.urandom(8).hex())
        try:
            os.makedirs(self._folder, exist_ok=True)
            with open(f"{path}.json", "w") as note:
                json.dump(inhibitor, note)
            os.mkfifo(path, 0o600)
            self._watch(path, inhibitor)
            theirs = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            self._remove(path)
            raise UnsupportedError(f"the inhibitor cannot be kept: {describe(error)}") from None
        self._on_change(True)
        return theirs

    def close(self) -> None:
        """The FIFOs stay, for the next process."""
        for path in list(self._held):
            self._let_go(path)

    def _watch(self, path: str, inhibitor: Inhibitor) -> None:
        watch = select.epoll()
        hold = self._held[path] = _Hold(
            inhibitor, os.open(path, os.O_RDONLY | os.O_NONBLOCK), watch
        )
        watch.register(hold.our_end, 0)
        self._loop.add_reader(watch, self._check, path)

    def _check(self, path: str) -> None:
        # Only the end of the file counts. One read clears whatever a holder has written.
        with suppress(BlockingIOError):
            if not all(os.read(self._held[path].our_end, 1 << 20) for _ in range(2)):
                self._remove(path)
                self._on_change(bool(self._held))

    def _remove(self, path: str) -> None:
        if path in self._held:
            self._let_go(path)
        for file in (path, f"{path}.json"):
            with suppress(OSError):
                os.unlink(file)

    def _let_go(self, path: str) -> None:
        hold = self._held.pop(path)
        self._loop.remove_reader(hold.watch)
        hold.watch.close()
        os.close(hold.our_end)
