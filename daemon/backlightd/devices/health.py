"""One chip's faults and recoveries, for the status and for a log that does not flood."""

import asyncio
import logging

from backlightd.core.errors import ChipUnavailableError
from backlightd.ports.errors import InUseError, describe

log = logging.getLogger(__name__)

# A chip that keeps failing and recovering is reported this often.
_QUIET_SECONDS = 60.0


class Health:
    def __init__(self, chip: str) -> None:
        self.fault: str | None = None
        # What the fault means for a safety ceiling.
        self.danger = ""
        self.is_taken = False
        # In a row, and since the start.
        self.failures = self.recoveries = 0
        self._chip = chip
        self._warned: dict[str, float] = {}
        self._fault_was_logged = False

    @property
    def status(self) -> str:
        return "; ".join(filter(None, (self.fault, self.danger)))

    def unavailable(self) -> ChipUnavailableError:
        return ChipUnavailableError(f"chip {self._chip} is unavailable: {self.status}")

    def require(self) -> None:
        if self.fault is not None:
            raise self.unavailable()

    def failed(self, error: OSError) -> None:
        if (fault := describe(error)) != self.fault:
            self._fault_was_logged |= self._warn(f"is unavailable: {fault}")
        self.fault, self.is_taken = fault, isinstance(error, InUseError)
        self.failures += 1

    def set_danger(self, danger: str) -> None:
        if danger and danger != self.danger:
            self._warn(f"is over a safety ceiling: {danger}")
        self.danger = danger

    def repaired(self) -> None:
        self.recoveries += 1
        self._warn("had lost its settings, as in a brown-out, and has been rewritten")

    def recovered(self) -> None:
        self.recoveries += self.fault is not None
        if self._fault_was_logged:
            self._log(logging.INFO, "is working again")
        self.fault, self.danger, self.failures = None, "", 0
        self.is_taken = self._fault_was_logged = False

    def _warn(self, text: str) -> bool:
        now = asyncio.get_running_loop().time()
        self._warned = {said: at for said, at in self._warned.items() if now - at < _QUIET_SECONDS}
        if text in self._warned:
            return False
        self._warned[text] = now
        self._log(logging.WARNING, text)
        return True

    def _log(self, level: int, text: str) -> None:
        log.log(level, "chip %s %s", self._chip, text, extra={"chips": [self._chip]})
