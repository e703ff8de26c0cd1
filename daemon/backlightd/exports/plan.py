"""Which banks become which kernel devices."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple
from zlib import crc32

from backlightd.core.config import BankConfig
from backlightd.core.intent import Role
from backlightd.ports.ulight import NAME_BYTES, Kind

# Of several backlights, desktops take the first by name. The others' names start with this one.
MAIN_DISPLAY = "backlightd"
# UPower takes an LED with this in its name for the keyboard's light.
_KEYBOARD = "kbd_backlight"


class Export(NamedTuple):
    bank: str
    kind: Kind
    name: str
    # Whether the configuration asks for it. If not, it is made only where the module is loaded.
    is_asked_for: bool

    @property
    def folder(self) -> str:
        return self.kind.folder(self.name)


def plan(
    banks: Mapping[str, BankConfig], default_bank: str, kernel_chips: Collection[str]
) -> list[Export]:
    """`kernel_chips` are the chips that are kernel devices already."""
    wanted = [b for b in banks.values() if b.export is not False and b.chip not in kernel_chips]
    keyboards = [bank for bank in banks.values() if bank.role is Role.KEYBOARD]
    return [*_backlights(wanted, default_bank), *_leds(wanted, keyboards[:1])]


def _backlights(wanted: list[BankConfig], default_bank: str) -> Iterator[Export]:
    displays = [bank for bank in wanted if bank.role is Role.DISPLAY]
    displays.sort(key=lambda bank: bank.name != default_bank)
    for bank in displays:
        name = MAIN_DISPLAY if bank is displays[0] else _named_after(f"{MAIN_DISPLAY}-", bank)
        yield Export(bank.name, Kind.BACKLIGHT, name, bank.export is True)


def _leds(wanted: list[BankConfig], first_keyboard: list[BankConfig]) -> Iterator[Export]:
    has_keyboard = any(isinstance(b.export, str) and _KEYBOARD in b.export for b in wanted)
    for bank in wanted:
        if isinstance(bank.export, str):
            yield Export(bank.name, Kind.LED, bank.export, True)
        elif bank in first_keyboard and not has_keyboard:
            yield Export(bank.name, Kind.LED, f"backlightd::{_KEYBOARD}", bank.export is True)
        elif bank.export and bank.role is not Role.DISPLAY:
            yield Export(bank.name, Kind.LED, _named_after("backlightd:bank:", bank), True)


def _named_after(prefix: str, bank: BankConfig) -> str:
    """A bank's name is any text. Where it must be changed, a checksum keeps it distinct."""
    name = prefix + re.sub(r"[^A-Za-z0-9_-]", "_", bank.name)
    if name == prefix + bank.name and len(name) <= NAME_BYTES:
        return name
    suffix = f".{crc32(bank.name.encode()):08x}"
    return name[: NAME_BYTES - len(suffix)] + suffix
