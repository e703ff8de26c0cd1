"""Readers of the values that name hardware: a model, a bus, a line, a device, an address."""

import os
import re

from backlightd.chips import PARTS, find_part
from backlightd.chips.driver import Part
from backlightd.config import values

# The addresses of all known parts. Datasheets and i2cdetect show them in hex, without the 0x.
_KNOWN = {part.address for part in PARTS.values() if part.address}

uart = values.matching(r"/.+", 'a path, such as "/dev/ttyS1"')
thermometer = values.matching(
    r"(?P<word>hwmon:|zone:|iio:).+|/.+|[^:/]+(?:/.+)?",
    '"hwmon:NAME", "zone:TYPE", "iio:NAME" or a path',
)
light_sensor = values.matching(
    r"(?P<word>iio:).+|/.+|[^:/]+", '"iio:NAME" or the path of an IIO device'
)


def part(value: object) -> Part:
    if (found := find_part(values.text(value))) is None:
        # Part numbers are too much alike for a guess to help.
        raise ValueError(f"not known; the choices are {', '.join(PARTS)}")
    return found


def bus(value: object) -> str:
    if not isinstance(value, str):
        return f"/dev/i2c-{values.integer(0, 1 << 20)(value)}"
    if numbered := re.fullmatch(r"(?i)(?:/dev/)?(?:i2c-)?([0-9]{1,7})", values.text(value)):
        return f"/dev/i2c-{int(numbered[1])}"
    return values.text(value)


def line(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError('write the line\'s name, or its chip and offset: "gpiochip0:17"')
    if numbered := re.fullmatch(r"(?i)(?:/dev/)?gpiochip(\d+)\s*:\s*(\d+)", values.text(value)):
        return f"gpiochip{int(numbered[1])}:{int(numbered[2])}"
    return values.text(value)


def device(value: object) -> str:
    read = values.matching(
        r"(?P<word>backlight/|leds/)[^/]+/?|/.+|(?!\.\.?$)[^/]+",
        '"backlight/NAME", "leds/NAME" or the name alone',
    )
    return os.path.normpath(read(value)).removeprefix("/sys/class/")


def pwm(value: object) -> str:
    """The channel follows the last colon, as a parent device's name may have colons too."""
    text = values.text(value) if isinstance(value, str) else ""
    match = re.fullmatch(r"(.*?[^\s/])/?\s*(?::\s*|/pwm(?:-[0-9]+:)?)([0-9]{1,6})/?", text)
    if match is None or not (controller := os.path.normpath(match[1])).strip("./"):
        raise ValueError(
            'expected a controller and a channel, such as "pwmchip0:0" or, '
            'by the parent device, "fe20c000.pwm:0"'
        )
    if numbered := re.fullmatch(r"(?i)(?:/sys/class/pwm/)?(pwmchip[0-9]+)", controller):
        controller = numbered[1].lower()
    return f"{controller}:{int(match[2])}"


def connector(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError('expected a connector in /sys/class/drm, such as "DSI-1"')
    return values.text(value.strip().rstrip("/").removeprefix("/sys/class/drm/"))


def export(value: object) -> str | bool:
    if isinstance(value, bool):
        return value
    if not isinstance(value, str):
        raise ValueError('expected true, false or an LED\'s name: "backlightd::kbd_backlight"')
    name = values.text(value)
    if "/" in name or name in (".", "..") or len(name.encode()) > 63:
        raise ValueError(
            'an LED\'s name has up to 63 bytes and no slash: "backlightd::kbd_backlight"'
        )
    return name


def unusual_address(part: Part, address: int) -> str | None:
    if part.address in (None, address):
        return None
    advice = _name_variant(part, address) or ", unless the board has an address translator"
    return f"the {part.model} answers at {part.address:#04x}{advice}"


def _name_variant(part: Part, address: int) -> str:
    """Advice, if another variant of this part answers at `address`."""
    for other in PARTS.values():
        if other.channels is part.channels and other.address == address != part.address:
            return f'; for {address:#04x}, write model = "{other.model}"'
    return ""


def address_of(part: Part, value: object) -> int:
    example = f"a 7-bit address, such as {part.address:#04x}"
    word = re.sub(r"\s", "", str(value)).lower()
    if match := re.fullmatch(r"0x([0-9a-f]{1,4})|([0-9a-f]{1,4})h", word):
        address = int(match[1] or match[2], 16)
    elif not re.fullmatch(r"[0-9]{1,4}", word):
        raise ValueError(f"expected {example}")
    elif (as_hex := int(word, 16)) in _KNOWN:
        raise ValueError(
            f"ambiguous, as it may be decimal or hex; write {as_hex:#04x} for hex"
            + _name_variant(part, as_hex)
        )
    elif isinstance(value, str) and int(word) != part.address:
        raise ValueError(f"ambiguous, as it may be decimal or hex; write it in hex: {example}")
    else:
        address = int(word)
    if address >> 1 in _KNOWN or 0x77 < address < 0xF0:
        raise ValueError(
            f"{address:#04x} is the 8-bit form of the address; write {address >> 1:#04x}"
            + _name_variant(part, address >> 1)
        )
    if not 0x08 <= address <= 0x77:
        raise ValueError(f"out of range; write {example}")
    return address
