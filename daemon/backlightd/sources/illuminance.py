"""Lux from a light sensor."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from backlightd.ports import iio
from backlightd.ports.errors import DeviceError
from backlightd.ports.names import first_unique, select, several_match, stable_pattern
from backlightd.ports.sysfs import members, paths_matching, read_text, stable_path
from backlightd.sources.polling import CachedSearch

# The IIO channels that see visible light, best first. Infrared and ultraviolet are left out.
_TYPES = ("illuminance", "intensity")
_MODIFIERS = ("", "_both", "_clear", "_y", "_green")
_CHANNEL = re.compile(rf"in_({'|'.join(_TYPES)})(\d*)({'|'.join(_MODIFIERS)})_(input|raw)")
# Intel MacBooks have no IIO device. This file holds "(left,right)".
_APPLE_SENSOR = "/sys/devices/platform/applesmc.*/light"


class _Channel(NamedTuple):
    type: str
    number: str
    modifier: str
    form: str

    def rank(self) -> tuple[int, int, bool, str]:
        raw = self.form == "raw"
        return _TYPES.index(self.type), _MODIFIERS.index(self.modifier), raw, self.number


class LightSensor:
    def __init__(self, sensor: str) -> None:
        self._reader = CachedSearch(partial(_find_reader, sensor), sensor)

    def read(self) -> float:
        """Raises OSError. A sensor that is not calibrated gives its own counts."""
        try:
            # An offset can take darkness just below zero.
            return max(0.0, self._reader.result()())
        except OSError:
            self._reader.forget()
            raise


def read_lux(sensor: str) -> float:
    return LightSensor(sensor).read()


def sensor_path(sensor: str) -> str:
    """The IIO device or the file that `sensor` names. Raises OSError unless there is just one."""
    found = _matching(sensor)
    if len(found) > 1:
        choices = {os.path.realpath(path): sensor_name(path) for path in found}
        raise several_match(sensor, "light sensors", "sensor", choices)
    if not found:
        others = ", ".join(map(sensor_name, light_sensors())) or "none"
        raise DeviceError(f"no light sensor matches {sensor} (found: {others})")
    return found[0]


def light_sensors() -> list[str]:
    return [*_iio_devices(), *paths_matching(_APPLE_SENSOR)]


def sensor_name(path: str) -> str:
    """The most stable value of `sensor` that selects this one alone."""
    name, label, parent = _iio_devices().get(path, ("", "", ""))[:3]
    names = [f"iio:{stable_pattern(each)}" for each in (name, label, parent) if each]
    exact = [f"iio:{parent}"] if parent else []
    return first_unique((*names, stable_path(path), *exact, path), path, _matching)


def is_calibrated(path: str) -> bool:
    """Whether the readings are in lux. The kernel gives intensity channels no unit."""
    if os.path.isdir(path):
        channel = _best_channel(path)
        return channel is not None and (channel.type, channel.modifier) == ("illuminance", "")
    # A file is read as it is, without its channel's scale.
    is_counts = "in_intensity" in path or re.search(r"/in_illuminance\w*_raw$", path)
    return not is_counts and path not in paths_matching(_APPLE_SENSOR)


def _iio_devices() -> dict[str, tuple[str, ...]]:
    """Those that see light."""
    return {path: names for path, names in iio.devices().items() if _best_channel(path)}


def _matching(sensor: str) -> list[str]:
    if not sensor.startswith("/"):
        return select(sensor.removeprefix("iio:"), _iio_devices(), any_case=True)
    found = paths_matching(sensor)
    # A pattern such as iio:device* may also match an accelerometer.
    return [path for path in found if not os.path.isdir(path) or _best_channel(path)] or found


def _best_channel(folder: str) -> _Channel | None:
    found = (_CHANNEL.fullmatch(os.path.basename(path)) for path in members(folder))
    return min(
        (_Channel(*each.groups()) for each in found if each), key=_Channel.rank, default=None
    )


def _find_reader(sensor: str) -> Callable[[], float]:
    if not os.path.isdir(folder := sensor_path(sensor)):
        return partial(_read_number, folder)
    channel = _best_channel(folder)
    if channel is None:
        raise DeviceError(f"{folder} has no illuminance or intensity channel")
    name = f"in_{channel.type}{channel.number}{channel.modifier}_{channel.form}"
    return iio.channel_reader(os.path.join(folder, name), channel.type)


def _read_number(path: str) -> float:
    text = read_text(path)
    # Of a MacBook's two sensors, one may be covered by a hand or not be fitted.
    pair = re.fullmatch(r"\((\d+), ?(\d+)\)", text)
    return max(iio.to_number(path, each) for each in (pair.groups() if pair else [text]))
