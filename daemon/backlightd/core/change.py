"""A change of the light and its cause, in the words that the journal and the commands share."""

from typing import NamedTuple

AGENTS = {
    "caller": "a program on the bus",
    "key": "a key",
    "input": "an input device",
    "program": "another program, through sysfs",
    "firmware": "the firmware",
    "presence": "the presence sensor",
}


class Change(NamedTuple):
    """One entry of a bank's history. dbus/io.backlightd1.Bank.xml describes the fields."""

    time: float
    began: float
    before: float
    after: float
    cause: str
    caller: str = ""
    detail: str = ""

    @property
    def percents(self) -> str:
        before, after = whole_percent(self.before), whole_percent(self.after)
        return after if before == after else f"{before} to {after}"

    @property
    def reason(self) -> str:
        if self.cause in AGENTS:
            return f"by {self.caller or AGENTS[self.cause]}"
        by = f", by {self.caller}" if self.caller else ""
        return f"{ceiling_title(self.cause)}: {self.detail}{by}"


def lux_text(lux: float) -> str:
    return f"{lux:.3g} lx" if lux < 100 else f"{lux:.0f} lx"


def ceiling_title(name: str) -> str:
    return "heat" if name == "thermal" else name


def whole_percent(value: float) -> str:
    """A light that is lit is never 0%."""
    return f"{max(value, 1) if value else 0:.0f}%"
