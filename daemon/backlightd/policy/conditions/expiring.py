"""The last report of a source that may vanish (rule 12)."""

from typing import Generic, TypeVar

from backlightd.core.fade import NEVER
from backlightd.policy.ceilings import Notice

_T = TypeVar("_T")
# Long enough for systemd to restart a service.
_GRACE_SECONDS = 3.0


class ExpiringReport(Generic[_T]):
    def __init__(self, source: str) -> None:
        self.value: _T | None = None
        self.expires = NEVER
        # The warning, once the report has been dropped.
        self.notices: dict[str, Notice] = {}
        self._source = source

    def update(self, now: float, value: _T | None) -> None:
        """None says that the source has gone."""
        if value is not None:
            self.value, self.expires, self.notices = value, NEVER, {}
        elif self.value is not None:
            self.expires = min(self.expires, now + _GRACE_SECONDS)

    def renew_grace(self, now: float) -> None:
        if self.expires < NEVER:
            self.expires = now + _GRACE_SECONDS

    def expire(self, now: float) -> None:
        if self.expires <= now:
            self.value, self.expires = None, NEVER
            text = f"{self._source} has gone, so its last report no longer counts"
            self.notices = {self._source: Notice(text, is_warning=True)}
