"""Finding the files that hold temperatures, in hwmon devices, thermal zones and IIO devices."""

import os
import re

from backlightd.ports import iio
from backlightd.ports.errors import DeviceError
from backlightd.ports.names import select, stable_pattern
from backlightd.ports.sysfs import members, paths_matching, read_optional, sys_path

_Devices = dict[str, tuple[str, ...]]


def temperature_files(sensor: str) -> list[str]:
    """The files that a value of `sensor` names. Raises OSError if there are none."""
    if sensor.startswith("/"):
        files = [file for path in paths_matching(sensor) for file in _files_at(path)]
    elif sensor.startswith("zone:"):
        files = _zone_files(sensor.removeprefix("zone:"))
    elif sensor.startswith("hwmon:"):
        files = _hwmon_files(sensor.removeprefix("hwmon:"))
    elif sensor.startswith("iio:"):
        files = _iio_files(sensor.removeprefix("iio:"))
    else:
        files = _hwmon_files(sensor) or _zone_files(sensor) or _iio_files(sensor)
    if not files:
        others = ", ".join(thermometers()) or "none"
        raise DeviceError(f"no temperature sensor matches {sensor} (found: {others})")
    return files


def thermometers() -> list[str]:
    """A value of `sensor` for each of this machine's sensors."""
    zones = [names[0] for names in _zones().values()]
    # The kernel also lists most zones as hwmon devices, with "_" in place of "-".
    copies = {name.replace("-", "_") for name in zones}
    chips = [
        names[0]
        for path, names in _hwmons().items()
        if not all(map(is_unfitted, _channels(path, "")))
    ]
    found = [f"hwmon:{name}" for name in chips if name and name not in copies]
    found += [f"zone:{name}" for name in zones if name]
    found += [f"iio:{name}" for path, (name, *_) in iio.devices().items() if _iio_channels(path)]
    return list(dict.fromkeys(map(stable_pattern, found)))


def is_unfitted(file: str) -> bool:
    """Boards often leave a remote diode unfitted, and its channel then reports a fault."""
    if not file.endswith("_input"):
        return False
    return _attribute(file, "fault") == "1" or _attribute(file, "enable") == "0"


def _attribute(file: str, name: str) -> str:
    return read_optional(file.removesuffix("input") + name) or ""


def _files_at(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    return _channels(path, "") or _iio_channels(path) or [os.path.join(path, "temp")]


def _zones() -> _Devices:
    return {
        path: (read_optional(path, "type") or "", os.path.basename(path))
        for path in members(sys_path("class/thermal"))
        if not os.path.basename(path).startswith("cooling_device")
    }


def _zone_files(name: str) -> list[str]:
    return [os.path.join(zone, "temp") for zone in select(name, _zones(), any_case=True)]


def _iio_files(name: str) -> list[str]:
    found = select(name, iio.devices(), any_case=True)
    return [file for device in found for file in _iio_channels(device)]


def _iio_channels(device: str) -> list[str]:
    """Without stored extremes, or the `object` that an infrared thermometer points at."""
    live = r"/in_temp(?!\w*(object|peak|trough))\w*_(input|raw)$"
    files = [file for file in members(device) if re.search(live, file)]
    return [f for f in files if f.removesuffix("raw") + "input" not in files]


def _hwmons() -> _Devices:
    """Each device with its name, its label, its parent's name and its number."""
    return {
        path: (
            read_optional(path, "name") or read_optional(path, "device/name") or "",
            read_optional(path, "label") or "",
            os.path.basename(os.path.realpath(parent)) if os.path.islink(parent) else "",
            os.path.basename(path),
        )
        for path in members(sys_path("class/hwmon"))
        for parent in [os.path.join(path, "device")]
    }


def _hwmon_files(name_and_channel: str) -> list[str]:
    name, _, channel = name_and_channel.partition("/")
    hwmons = _hwmons()
    # The kernel does not allow "-" in a name, but a device tree's node often has one.
    found = select(name, hwmons, any_case=True) or select(name.replace("-", "_"), hwmons, True)
    return [file for device in found for file in _channels(device, channel)]


def _inputs(folder: str) -> list[str]:
    return [path for path in members(folder) if re.search(r"/temp\d+_input$", path)]


def _channels(device: str, wanted: str) -> list[str]:
    # Older drivers, such as applesmc, keep their attributes in the parent device.
    files = _inputs(device) or _inputs(os.path.join(device, "device"))
    if not wanted:
        return files
    names = {f: (os.path.basename(f).removesuffix("_input"), _attribute(f, "label")) for f in files}
    return select(wanted.removesuffix("_input"), names, any_case=True)
