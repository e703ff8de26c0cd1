"""Finding and exporting a channel of the kernel's PWM class, named as "CONTROLLER:CHANNEL"."""

import errno
import os
import time
from pathlib import PurePath

from backlightd.ports.errors import DeviceError, InUseError, opening
from backlightd.ports.names import first_unique, several_match, stable_pattern
from backlightd.ports.sysfs import (
    Folder,
    members,
    paths_matching,
    read_optional,
    stable_path,
    sys_path,
    write_text,
)

# udev is slow on a small board at boot. Opening a device may take 5 s in all.
_UDEV_SECONDS = 4.0
_IF_MISSING = "enable the PWM in the device tree"


def channel_folder(spec: str) -> str:
    """Where the channel is, or will be once it is exported. Writes nothing. Raises OSError."""
    name, _, channel = spec.rpartition(":")
    controller = _find_controller(name, channel)
    count = read_optional(controller, "npwm") or ""
    if count.isdecimal() and int(channel) >= int(count):
        raise DeviceError(f"{name} has no channel {channel}: it has {count}, counted from 0")
    # BeagleBoard's kernels call channel 1 of pwmchip4 pwm-4:1.
    number = os.path.basename(controller).removeprefix("pwmchip")
    renamed = os.path.join(controller, f"pwm-{number}:{channel}")
    return renamed if os.path.isdir(renamed) else os.path.join(controller, f"pwm{channel}")


def open_channel(spec: str) -> Folder:
    folder = channel_folder(spec)
    if not os.path.isdir(folder):
        _export(os.path.dirname(folder), spec.rpartition(":")[2])
        folder = channel_folder(spec)
        _wait_for_udev(folder)
    return Folder(folder, "duty_cycle", "the channel was not exported")


def controllers() -> list[str]:
    # The class may list exported channels too.
    listed = members(sys_path("class/pwm"))
    return [path for path in listed if os.path.basename(path).startswith("pwmchip")]


def _find_controller(name: str, channel: str) -> str:
    found = _matching(name)
    if not found:
        others = ", ".join(map(_describe, controllers())) or "none"
        raise DeviceError(f'no PWM controller matches "{name}" (found: {others}): {_IF_MISSING}')
    if len(found) > 1:
        choices = {os.path.basename(each): f"{controller_name(each)}:{channel}" for each in found}
        raise several_match(name, "PWM controllers", "pwm", choices)
    return os.path.realpath(found[0])


def _matching(name: str) -> list[str]:
    """By a controller's name or path, or its parent device's. Any may be a glob pattern."""
    paths = {each: (os.path.realpath(each), _parent(each)) for each in controllers()}
    if name.startswith("/"):
        named = set(map(os.path.realpath, paths_matching(name)))
        return [each for each in paths if named.intersection(paths[each])]
    return [each for each in paths if any(PurePath(path).match(name) for path in paths[each])]


def controller_name(controller: str) -> str:
    """The most stable name that selects this controller alone."""
    parent = _parent(controller)
    names = (
        stable_pattern(os.path.basename(parent)),
        stable_path(parent),
        os.path.basename(controller),
    )
    return first_unique(names, controller, _matching)


def _parent(controller: str) -> str:
    """The device that the controller belongs to. Unlike pwmchipN, its name is stable."""
    link = os.path.join(controller, "device")
    # Without that link, rely on the layout: PARENT/pwm/pwmchipN.
    return os.path.realpath(link if os.path.exists(link) else os.path.join(controller, "../.."))


def _describe(controller: str) -> str:
    return f"{os.path.basename(controller)} ({os.path.basename(_parent(controller))})"


def _export(controller: str, channel: str) -> None:
    try:
        with opening(controller, _IF_MISSING):
            write_text(os.path.join(controller, "export"), channel)
    except OSError as error:
        if error.errno != errno.EBUSY:
            raise
        raise InUseError(
            f"a kernel driver owns channel {channel} of {_describe(controller)}: "
            'unbind it, or drive its backlight or LED with model = "sysfs"'
        ) from None


def _wait_for_udev(folder: str) -> None:
    """A new channel belongs to root until udev has run. If it never does, opening fails."""
    deadline = time.monotonic() + _UDEV_SECONDS
    files = [os.path.join(folder, name) for name in ("period", "duty_cycle", "enable")]
    if os.path.exists(polarity := os.path.join(folder, "polarity")):
        files.append(polarity)
    while not all(os.access(file, os.W_OK) for file in files) and time.monotonic() < deadline:
        time.sleep(0.01)
