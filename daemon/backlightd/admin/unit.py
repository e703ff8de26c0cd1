"""The text of the installed files: above all, of the systemd unit and its drop-ins."""

import re
from collections.abc import Sequence
from pathlib import Path

from backlightd.admin import layout
from backlightd.chips.driver import ChipConfig
from backlightd.config.path import DEFAULT_PATH
from backlightd.core.config import Config
from backlightd.resources import resource

_HEADER = (
    "# Written by `backlightd install`, which will replace it. Put your own settings elsewhere."
)
# Each USB serial driver's module, and the name of its devices.
_USB_SERIAL = (("usbserial", "ttyUSB"), ("cdc_acm", "ttyACM"))


def is_generated(drop_in: str) -> bool:
    """By its first line, which was worded differently in 1.0.0."""
    return bool(re.match("# .* by `backlightd install`", drop_in))


def _quote(word: str) -> str:
    """As one word of a unit file, with no specifier in it."""
    word = word.replace("%", "%%")
    if all(each.isalnum() or each in "/._-:%" for each in word):
        return word
    return '"' + "".join(f"\\x{ord(c):02x}" if c in "\"'\\" or c < " " else c for c in word) + '"'


def _unquote(word: str) -> str:
    text = re.sub(r"\\x([0-9a-f]{2})", lambda match: chr(int(match[1], 16)), word.strip('"'))
    return text.replace("%%", "%")


def _quote_argument(word: str) -> str:
    """systemd expands variables in a command's arguments, but not in the program's path."""
    return _quote(word.replace("$", "$$"))


def service(program: Sequence[str], config_path: str) -> str:
    """The whole unit, for this program and this configuration file."""
    is_default = config_path == DEFAULT_PATH
    arguments = [*program[1:], *([] if is_default else ["--config", config_path])]
    lines = []
    for line in Path(resource("systemd", layout.UNIT)).read_text(encoding="utf-8").split("\n"):
        if line.startswith("ExecStart="):
            line = "ExecStart=" + " ".join([_quote(program[0]), *map(_quote_argument, arguments)])
        elif line.startswith("ExecCondition="):
            line = line.replace(DEFAULT_PATH, _quote_argument(config_path))
        elif line.startswith("ConditionPathExists=") and not is_default:
            # This setting cannot quote a path, and ExecCondition= covers a missing file too.
            line = "ConditionPathExists="
        lines.append(line)
    return "\n".join(lines)


def installed_texts(program: Sequence[str], python: str, config_path: str) -> dict[str, str]:
    """Each installed path and what goes there, for a program and the Python that runs it."""
    base = layout.base_for(program[0])
    texts = {
        place: Path(resource(name)).read_text(encoding="utf-8")
        for place, name in layout.places(base).items()
    }
    texts[layout.unit_path(base)] = service(program, config_path)
    drop_in = layout.backlight_drop_in_path(base)
    texts[drop_in] = texts[drop_in].replace(layout.PACKAGED_PYTHON, _quote_argument(python))
    return texts


def config_drop_in(config_path: str, is_overridden: bool) -> str | None:
    """Points the packaged unit at another configuration file.

    Where an administrator's drop-in names the file, the unit's tests for one are switched off.
    """
    if config_path == DEFAULT_PATH and not is_overridden:
        return None
    lines = [_HEADER, "[Unit]", "ConditionPathExists=", "[Service]"]
    for line in service([layout.PACKAGED_PROGRAM], config_path).split("\n"):
        key = line.partition("=")[0]
        if key == "ExecCondition":
            lines += [f"{key}="] if is_overridden else [f"{key}=", line]
        elif key == "ExecStart" and config_path != DEFAULT_PATH:
            lines += [f"{key}=", line]
    return "\n".join([*lines, ""])


def command_in(text: str) -> list[str]:
    """The command in a unit or a drop-in. Only the quoting that we write is understood."""
    lines = re.findall(r"(?m)^ExecStart=(.+)", text)
    words = [_unquote(word) for line in lines[-1:] for word in re.findall(r'"[^"]*"|\S+', line)]
    return [*words[:1], *(word.replace("$$", "$") for word in words[1:])]


def devices_drop_in(config: Config[ChipConfig]) -> str | None:
    """The access that only some configurations need."""
    uarts = [chip.place for chip in config.chips.values() if chip.is_on_uart]
    lines = [f"DeviceAllow={_quote(path)} rw" for path in uarts]
    # A USB port can come back under another number, so all ports of its driver are allowed.
    usb = [
        (module, kind)
        for module, kind in _USB_SERIAL
        if any(path.startswith((f"/dev/{kind}", "/dev/serial/")) for path in uarts)
    ]
    lines += [f"DeviceAllow=char-{kind} rw" for _, kind in usb]
    if config.keys is not None or config.idle is not None:
        # A swallowed power key is handed on by writing it back to its device.
        access = "rw" if config.idle and config.idle.swallow_wake else "r"
        lines += [f"DeviceAllow=char-input {access}", "SupplementaryGroups=input"]
    head = [
        _HEADER,
        "[Unit]",
        *(f"{key}=modprobe@{module}.service" for module, _ in usb for key in ("Wants", "After")),
        "[Service]",
    ]
    return "\n".join([*head, *lines, ""]) if lines else None
