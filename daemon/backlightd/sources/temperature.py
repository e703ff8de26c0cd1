"""Temperatures from sysfs."""

import os
import re
import time
from collections.abc import Callable
from functools import partial

from backlightd.core.readings import Temperatures
from backlightd.ports import iio
from backlightd.ports.errors import DeviceError, describe
from backlightd.ports.sysfs import read_text
from backlightd.ports.thermometers import is_unfitted, temperature_files
from backlightd.sources.polling import CachedSearch, Renew

# It gives degrees Celsius, or None for a channel that is not fitted.
_Reader = Callable[[], float | None]
# Long enough for a glitch on the sensor's bus to pass.
_SECOND_TRY_SECONDS = 0.02


class Thermometer:
    def __init__(self, sensor: str) -> None:
        self._channels = CachedSearch(partial(_channels, sensor), sensor)
        # The files of reads that have not returned. One that hangs must not hide the others.
        self._hanging: set[tuple[int, int]] = set()

    def read(self, renew: Renew = lambda: None) -> Temperatures:
        """Every channel that the name matches. A doubtful reading is taken again at once."""
        first = self._read_once(renew)
        if not first.problem:
            return first
        self._channels.forget()
        time.sleep(_SECOND_TRY_SECONDS)
        return max(self._read_once(renew), first, key=lambda reading: len(reading.plausible))

    def _read_once(self, renew: Renew) -> Temperatures:
        try:
            channels = self._channels.result()
        except OSError as error:
            return Temperatures(error=describe(error))
        values: dict[str, float | None] = {}
        problem = ""
        for path, read in channels.items():
            renew()
            try:
                if (value := self._read_unless_hanging(path, read)) is not None:
                    values[path] = value
            except OSError as error:
                values[path], problem = None, describe(error)
        if not values:
            problem = f"{next(iter(channels))} is marked as faulty or disabled"
        return Temperatures(values, problem)

    def _read_unless_hanging(self, path: str, read: _Reader) -> float | None:
        status = os.stat(path)
        if (file := (status.st_dev, status.st_ino)) in self._hanging:
            raise DeviceError(f"{path} does not answer")
        self._hanging.add(file)
        try:
            return read()
        finally:
            self._hanging.remove(file)


def _channels(sensor: str) -> dict[str, _Reader]:
    return {path: _reader(path) for path in temperature_files(sensor)}


def _reader(path: str) -> _Reader:
    if re.search(r"/in_temp\w*_(input|raw)$", path):
        read = iio.channel_reader(path, "temp")
        return lambda: read() / 1000
    # The power_supply class alone counts in tenths of a degree.
    per_degree = 10 if os.path.realpath(path).split("/")[-3:-2] == ["power_supply"] else 1000
    return lambda: None if is_unfitted(path) else _whole_number(path) / per_degree


def _whole_number(path: str) -> int:
    text = read_text(path)
    if not re.fullmatch(r"-?[0-9]{1,12}", text):
        raise DeviceError(
            f"{path} reads {text[:20]!r}, but a whole number of millidegrees is expected"
        )
    return int(text)
