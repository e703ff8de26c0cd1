"""Any device of the kernel's backlight or LED class. Other programs may write to it too."""

from typing import NamedTuple

from backlightd.chips.driver import Channel, Driver, Finding, Part, Repaired
from backlightd.core.electrical import Circuit, Levels
from backlightd.core.output import Output
from backlightd.core.readings import OutsideWrite
from backlightd.ports.errors import DeviceError
from backlightd.ports.protocols import Attributes
from backlightd.ports.sysfs import has_trigger

_POWER_ON, _POWER_OFF = 0, 4
# A program's value shows before its write returns, and the write is announced only after that.
_ANNOUNCEMENT_LOOKS, _LOOK_NS = 10, 10_000_000
# The range is a placeholder until the device has been opened.
_OUTPUT = Output("LED", 100, frame_seconds=1 / 60)


class _Seen(NamedTuple):
    brightness: int
    # As a program last wrote it. None where the device has no bl_power.
    powered: bool | None

    @property
    def level(self) -> int:
        return 0 if self.powered is False else self.brightness


class _KernelDriver(Driver):
    """`level` is what was last asked for. A driver may round it, so `_seen` can differ."""

    _device: Attributes | None = None
    _seen = _Seen(0, None)
    # Whether what was seen is the work of somebody else.
    _is_foreign = False
    _reads_lag = False
    _output = _OUTPUT
    # 0 for a panel that is switched by bl_power alone.
    _maximum = 0

    @property
    def _attributes(self) -> Attributes:
        assert self._device is not None
        return self._device

    def open(self) -> None:
        self._device = self._ports.light(self._config.place)
        maximum = self._maximum = self._number("max_brightness") or 0
        if not maximum and self._number("bl_power") is None:
            raise DeviceError(f"{self._config.place} has no usable max_brightness")
        self._set_range(maximum or 1, perceptual=self._device.read("scale") == "non-linear")
        self._seen, self._is_foreign, self._reads_lag = _Seen(0, None), True, False
        self._seen = self._look(self._is_announced())
        self.level = None if self._triggered() else self._seen.level

    def take_over(self, old: Driver) -> None:
        if isinstance(old, _KernelDriver) and old._output is not _OUTPUT:
            self._set_range(old._output.max_level, old._output.perceptual)

    def _set_range(self, max_level: int, perceptual: bool) -> None:
        configured = self._config.circuit.outputs[_OUTPUT.name]
        self._output = configured._replace(max_level=max_level, perceptual=perceptual)
        self.circuit = Circuit({_OUTPUT.name: self._output})

    def close(self) -> None:
        device, self._device = self._device, None
        if device is not None:
            device.close()

    def _number(self, name: str) -> int | None:
        text = self._attributes.read(name)
        return int(text) if text and text.isascii() and text.isdigit() else None

    def _raw(self, level: int) -> int:
        """From a level to the file's value, and back."""
        return max(0, self._maximum - level) if self._output.inverted else level

    def _look(self, is_announced: bool) -> _Seen:
        brightness, powered = self._seen
        # The kernel sets bl_power too, while it blanks the screen, and sets it back unannounced.
        if self._attributes.was_written("bl_power"):
            power = self._number("bl_power")
            powered = None if power is None else power == _POWER_ON
        self._reads_lag &= not is_announced
        if not self._maximum:
            return _Seen(1, powered)
        found = None if self._reads_lag else self._number("brightness")
        return _Seen(brightness if found is None else self._raw(found), powered)

    def _is_announced(self) -> bool:
        """Whether a program or a hotkey has set the brightness since this was last asked."""
        # Not `any`, which would stop early and leave the second file's event for next time.
        return sum(map(self._attributes.was_written, ("brightness", "brightness_hw_changed"))) > 0

    def _is_announced_soon(self) -> bool:
        for _ in range(_ANNOUNCEMENT_LOOKS):
            self._ports.wait_ns(_LOOK_NS)
            if self._is_announced():
                return True
        return False

    def _triggered(self) -> bool:
        return has_trigger(self._attributes.read("trigger"))

    def apply(self, levels: Levels) -> None:
        level = levels.get(_OUTPUT.name, 0)
        # Some drivers ignore bl_power, and some panels are lit at 0, so dark takes both.
        is_half_dark = not level and self._is_foreign and not self._looks_dark()
        if level != self.level or is_half_dark:
            self._write(levels, self._seen.powered)

    def _looks_dark(self) -> bool:
        return not (self._seen.powered or (self._maximum and self._seen.brightness))

    def rewrite(self, levels: Levels) -> None:
        self._write(levels, None)

    def _write(self, levels: Levels, powered: bool | None) -> None:
        level, device = levels.get(_OUTPUT.name, 0), self._attributes
        if self.level is None and level:
            # Writing 0 takes an LED back from its trigger.
            device.write("brightness", 0)
        if self._maximum:
            device.write("brightness", self._raw(level))
        # On many panels a brightness of 0 is still lit.
        if self._seen.powered is not None and powered != bool(level):
            device.write("bl_power", _POWER_ON if level else _POWER_OFF)
        self.level, self._is_foreign = level, False
        # An LED on a slow bus reads as it was, for a while. A backlight, with bl_power, does not.
        self._reads_lag = self._seen.powered is None
        self._is_announced()  # That was us.
        self._seen = self._seen._replace(brightness=level)
        self._seen = self._look(is_announced=False)

    def check(self, levels: Levels) -> Finding:
        is_announced = self._is_announced()
        before, seen = self._seen, self._look(is_announced)
        if seen == before and not is_announced:
            return None
        # A program's write may have landed just before the look.
        is_announced = is_announced or self._is_announced()
        if self._triggered():
            self.level = None
            return None
        was_written = is_announced or seen.brightness != before.brightness
        if was_written and not self.level and not (is_announced or self._is_announced_soon()):
            # The driver has relit a dark panel by itself, as i915 does.
            self.rewrite(levels)
            return Repaired()
        # Where the driver has rounded our level, reading it back is not a change.
        is_ours = seen.brightness == before.brightness and not self._is_foreign
        level = self.level if is_ours else seen.brightness
        if seen != before:
            self._seen, self.level, self._is_foreign = seen, seen.level, True
        switched = seen.powered if seen.powered != before.powered else None
        return OutsideWrite(level if was_written else None, switched)


SYSFS = Part(
    model="sysfs",
    channels={_OUTPUT.name: Channel(_OUTPUT)},
    driver=_KernelDriver,
    wirings=("device",),
    is_adoptable=True,
    is_invertible=True,
)
