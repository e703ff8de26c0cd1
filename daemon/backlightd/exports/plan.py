"""Which banks become which kernel devices, and which kernel module can make each."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from enum import Enum
from typing import NamedTuple
from zlib import crc32

from backlightd.core.config import BankConfig
from backlightd.core.intent import Role
from backlightd.ports import uleds, ulight
from backlightd.ports.errors import InUseError
from backlightd.ports.ulight import NAME_BYTES, LightKind

# The other displays' names start with this one, so it is the first in a list sorted by name.
MAIN_DISPLAY = "backlightd"
# UPower takes an LED with this in its name for the keyboard's light.
_KEYBOARD = "kbd_backlight"


class Module(Enum):
    """The value starts the name under which a device's descriptor is stored."""

    ULIGHT = "ulight-"
    ULEDS = "led-"

    @property
    def device(self) -> str:
        return ulight.DEVICE if self is Module.ULIGHT else uleds.DEVICE


class Export(NamedTuple):
    bank: str
    kind: LightKind
    name: str
    # Whether the configuration asks for it. If not, it is made only where the module is loaded.
    is_asked_for: bool

    @property
    def folder(self) -> str:
        return self.kind.folder(self.name)

    @property
    def ulight_kind(self) -> int:
        """Desktops choose by type before name, and KDE sorts the names in reverse."""
        is_other_display = self.kind is LightKind.BACKLIGHT and self.name != MAIN_DISPLAY
        return ulight.KIND_RAW_BACKLIGHT if is_other_display else self.kind

    @property
    def modules(self) -> list[Module]:
        """Those that can make it, the best first: ours, or for a named LED, uleds too."""
        takes_uleds = self.kind is LightKind.LED and self.is_asked_for
        return [Module.ULIGHT, Module.ULEDS] if takes_uleds else [Module.ULIGHT]

    def loaded_module(self) -> Module | None:
        return next((each for each in self.modules if os.path.exists(each.device)), None)

    def what_is_missing(self) -> str:
        other = "; the kernel's uleds would do too" if Module.ULEDS in self.modules else ""
        return f"the kernel module ulight is not loaded: {ulight.HOW_TO_GET}{other}"

    def require_free(self) -> None:
        """uleds would quietly give a second LED of the same name another one."""
        if os.path.exists(self.folder):
            raise InUseError(
                f"{self.folder} already exists: set `export` to another name, or to false"
            )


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
        yield Export(bank.name, LightKind.BACKLIGHT, name, bank.export is True)


def _leds(wanted: list[BankConfig], first_keyboard: list[BankConfig]) -> Iterator[Export]:
    has_keyboard = any(isinstance(b.export, str) and _KEYBOARD in b.export for b in wanted)
    for bank in wanted:
        if isinstance(bank.export, str):
            yield Export(bank.name, LightKind.LED, bank.export, True)
        elif bank in first_keyboard and not has_keyboard:
            yield Export(bank.name, LightKind.LED, f"backlightd::{_KEYBOARD}", bank.export is True)
        elif bank.export and bank.role is not Role.DISPLAY:
            yield Export(bank.name, LightKind.LED, _named_after("backlightd:bank:", bank), True)


def _named_after(prefix: str, bank: BankConfig) -> str:
    """A bank's name is any text. Where it must be changed, a checksum keeps it distinct."""
    name = prefix + re.sub(r"[^A-Za-z0-9_-]", "_", bank.name)
    if name == prefix + bank.name and len(name) <= NAME_BYTES:
        return name
    suffix = f".{crc32(bank.name.encode()):08x}"
    return name[: NAME_BYTES - len(suffix)] + suffix
