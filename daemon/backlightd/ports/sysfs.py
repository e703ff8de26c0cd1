"""Devices in /sys and /dev. BACKLIGHTD_SYSFS and BACKLIGHTD_DEV move the roots."""

import fcntl
import os
import re

from backlightd.ports.errors import DeviceError, RivalError, opening
from backlightd.ports.names import expand, first_unique, select, several_match, stable_pattern

IF_NO_ADAPTER = "enable the bus in the device tree or plug in its adapter, and `modprobe i2c-dev`"
_LIGHT_CLASSES = ("backlight", "leds")
_EXPORTERS = ("/devices/platform/ulight/", "/devices/virtual/misc/uleds/")
_UDEV_RUNTIME = "/run/udev"


def sys_path(*parts: str) -> str:
    """A path under /sys. A part that is absolute is used as it is."""
    return os.path.join(os.environ.get("BACKLIGHTD_SYSFS", "/sys"), *parts)


def dev_path(name: str) -> str:
    return os.path.join(os.environ.get("BACKLIGHTD_DEV", "/dev"), name)


def members(folder: str) -> list[str]:
    """The paths in a folder that may be absent, with hwmon2 before hwmon10."""
    try:
        names = os.listdir(folder)
    except OSError:
        return []
    return [os.path.join(folder, name) for name in sorted(names, key=lambda n: (len(n), n))]


def read_text(*parts: str) -> str:
    # A file object would hide the EAGAIN of a driver that is not ready.
    path = os.path.join(*parts)
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return os.read(descriptor, 1 << 16).decode(errors="replace").strip()
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        os.close(descriptor)


def read_optional(*parts: str) -> str | None:
    try:
        return read_text(*parts)
    except OSError:
        return None


def write_text(path: str, value: object) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_TRUNC)
    try:
        os.write(descriptor, f"{value}\n".encode())
    finally:
        os.close(descriptor)


def has_trigger(listing: str | None) -> bool:
    """Whether an LED's `trigger` attribute shows one at work."""
    return listing is not None and "[" in listing and "[none]" not in listing


def lock(descriptor: int, what: str) -> None:
    """Closes the descriptor if another process has the lock."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise RivalError(what) from None


def paths_matching(pattern: str) -> list[str]:
    """For an absolute path or glob pattern from the configuration."""
    if pattern.startswith("/sys/"):
        return expand(pattern.removeprefix("/sys/"), sys_path())
    return expand(pattern)


def stable_path(folder: str) -> str:
    """A pattern for a device's place in /sys/devices, which depends only on how it is wired."""
    inside = os.path.relpath(os.path.realpath(folder), os.path.realpath(sys_path()))
    return stable_pattern(os.path.join("/sys", inside))


def adapters() -> dict[str, tuple[str, str]]:
    """For each I2C adapter's device node: its name, and the name of its parent device."""
    # The first folder lists the adapters even before i2c-dev has been loaded.
    folders = [*members(sys_path("bus/i2c/devices")), *members(sys_path("class/i2c-dev"))]
    found: dict[str, tuple[str, str]] = {}
    for folder in folders:
        if re.fullmatch(r"i2c-\d+", node := os.path.basename(folder)):
            above = os.path.realpath(folder).split("/")
            parent = above[above.index(node) - 1] if node in above else ""
            found.setdefault(f"/dev/{node}", (read_optional(folder, "name") or "", parent))
    return found


def adapter_name(node: str) -> str:
    """The most stable value of `bus` that selects this adapter alone."""
    known = adapters()
    name, parent = known[node]
    candidates = (stable_pattern(name), stable_pattern(parent), name, node)
    return first_unique(candidates, node, lambda each: select(each, known))


def adapter_path(bus: str) -> str:
    """The device node for a value of `bus`. Raises OSError unless exactly one adapter matches."""
    if re.match(r"(/dev/)?tty[A-Z*]|/dev/serial", bus):
        raise DeviceError(f"{bus} is a serial port, not an I2C adapter: see `i2cdetect -l`")
    if bus.startswith("/"):
        found = expand(bus)
        choices = {path: path for path in found}
        if not found:
            raise DeviceError(f"{bus} does not exist: {IF_NO_ADAPTER}")
    else:
        known = adapters()
        found = select(bus, known)
        if not found:
            # A USB adapter's name holds numbers that people leave out, or that have changed.
            meant = select(f"*{stable_pattern(bus)}*", known, any_case=True)
            advice = " or ".join(f'write bus = "{adapter_name(node)}"' for node in meant)
            others = ", ".join(f'"{name}"' for name, _ in known.values()) or "none"
            raise DeviceError(
                f'no I2C adapter is named "{bus}" (found: {others}): {advice or IF_NO_ADAPTER}'
            )
        choices = {f"{node} ({known[node][0]})": adapter_name(node) for node in found if found[1:]}
    if len(found) > 1:
        raise several_match(bus, "I2C adapters", "bus", choices)
    return found[0]


def lights() -> list[str]:
    return [path for kind in _LIGHT_CLASSES for path in members(sys_path("class", kind))]


def is_exported(folder: str) -> bool:
    """Whether a light is provided by a process, as our own exported banks are."""
    return any(parent in os.path.realpath(folder) for parent in _EXPORTERS)


def _lights_matching(device: str) -> list[str]:
    if device.startswith("/"):
        found = paths_matching(device)
    elif "/" in device:
        found = expand(device, sys_path("class"))
    else:
        found = select(device, {path: [os.path.basename(path)] for path in lights()})
    folders = [path.removesuffix("/brightness") for path in found]
    # Exporting a bank must not make a pattern ambiguous.
    return [path for path in folders if not is_exported(path)] or folders


def _class_name(folder: str) -> str:
    return folder.removeprefix(sys_path("class", ""))


def light_name(folder: str) -> str:
    """The most stable value of `device` that selects this light alone."""
    name = _class_name(folder)
    return first_unique((stable_pattern(name), stable_path(folder), name), folder, _lights_matching)


def light_folder(device: str) -> str:
    """The folder for a value of `device`. Raises OSError unless exactly one light matches."""
    found = _lights_matching(device)
    if len(found) > 1:
        choices = {_class_name(folder): light_name(folder) for folder in found}
        raise several_match(device, "lights", "device", choices)
    if not found:
        others = ", ".join(map(_class_name, lights())) or "none"
        raise DeviceError(f"{device} does not exist (the kernel's lights are: {others})")
    return found[0]


class Folder:
    def __init__(self, path: str, main_attribute: str, if_missing: str) -> None:
        self._path = path
        main = os.path.join(path, main_attribute)
        with opening(main, if_missing):
            self._main = os.open(main, os.O_RDWR)
        lock(self._main, path)

    def read(self, name: str) -> str | None:
        try:
            return read_text(self._path, name)
        except FileNotFoundError:
            if os.path.isdir(self._path):
                return None
            raise

    def write(self, name: str, value: int | str) -> None:
        path = os.path.join(self._path, name)
        with opening(path, "the device has gone"):
            write_text(path, value)

    def close(self) -> None:
        os.close(self._main)


def awaits_rules(path: str) -> bool:
    """Whether a character device is closed to us only because udev has not handled it yet."""
    if os.access(path, os.R_OK | os.W_OK) or not os.path.exists(f"{_UDEV_RUNTIME}/control"):
        return False
    number = os.stat(path).st_rdev
    return not os.path.exists(f"{_UDEV_RUNTIME}/data/c{os.major(number)}:{os.minor(number)}")
