"""Any device of the kernel's backlight or LED class. Programs and firmware may change it too."""

import re

from backlightd.chips.driver import Channel, Driver, FoundLight, Observation, Part, Repaired
from backlightd.core.electrical import Circuit, Levels
from backlightd.core.output import Output
from backlightd.core.readings import OutsideWrite, Writer
from backlightd.ports.errors import DeviceError
from backlightd.ports.protocols import Light
from backlightd.ports.sysfs import has_trigger

_POWER_ON, _POWER_OFF = 0, 4
# A new value shows first, and is announced only after the driver has applied it.
_ANNOUNCEMENT_LOOKS, _LOOK_NS = 10, 10_000_000
# An LED on a slow bus reads as it was, for a while after a write.
_MAX_LAG_NS = 1_000_000_000
# So that a program which never stops writing cannot hold up the thread.
_MAX_READS = 3
# The range is a placeholder until the device has been opened.
_OUTPUT = Output("LED", 100, frame_seconds=1 / 60)


class _KernelDriver(Driver):
    """`level` is what anyone last asked for. A driver may round it, so `_seen` can differ."""

    _device: Light | None = None
    # The level in `brightness`.
    _seen = 0
    # As a program last wrote bl_power. None for an LED, which has no such file.
    _powered: bool | None = None
    # Whether `_seen` is the work of somebody else.
    _is_foreign = False
    # When we wrote a level that the LED has not read back yet.
    _unconfirmed_since: int | None = None
    _output = _OUTPUT
    # 0 for a panel that is switched by bl_power alone.
    _maximum = 0

    @property
    def _light(self) -> Light:
        assert self._device is not None
        return self._device

    @property
    def is_left_to_trigger(self) -> bool:
        return self.level is None and self._is_triggered()

    def open(self) -> None:
        self._device = self._ports.light(self._config.place)
        self._maximum, self._powered = self._number("max_brightness") or 0, self._read_power()
        if not self._maximum and self._powered is None:
            raise DeviceError(f"{self._config.place} has no usable max_brightness")
        self._set_range(self._maximum or 1, perceptual=self._device.read("scale") == "non-linear")
        self._accept(self._read_level())
        if self._is_triggered():
            self.level = None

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
        text = self._light.read(name) or ""
        return int(text) if re.fullmatch(r"[0-9]{1,10}", text) else None

    def _raw(self, level: int) -> int:
        """From a level to the file's value, and back."""
        return max(0, self._maximum - level) if self._output.inverted else level

    def _read_level(self) -> int:
        if not self._maximum:
            return 1
        found = self._number("brightness")
        return self._seen if found is None else self._raw(found)

    def _read_power(self) -> bool | None:
        power = self._number("bl_power")
        return self._powered if power is None else power == _POWER_ON

    def _is_triggered(self) -> bool:
        return has_trigger(self._light.read("trigger"))

    def _accept(self, found: int) -> None:
        self._seen, self._is_foreign, self._unconfirmed_since = found, True, None
        self.level = 0 if self._powered is False else found

    # Reading

    def look(self, overrule: bool) -> Observation:
        announced: set[str] = set()
        found = self._read_between_writes(announced)
        if not self._is_changed(found, announced) and not announced & {"brightness", "bl_power"}:
            return None
        if self._is_triggered():
            self.level = None
            return None
        for _ in range(0 if overrule else _ANNOUNCEMENT_LOOKS):
            if not announced:
                self._ports.wait_ns(_LOOK_NS)
                found = self._read_between_writes(announced)

        # The kernel sets bl_power too, while it blanks the screen, and sets it back unannounced.
        powered = self._read_power() if "bl_power" in announced else None
        if powered is not None:
            self._powered = powered
            was_written = "brightness" in announced or found != self._seen
            self._accept(found)
            return OutsideWrite(found if was_written else None, powered)
        if "brightness" not in announced and found == self._seen:
            return None
        was_dark_panel = not self.level and self._powered is not None
        self._accept(found)
        if announced:
            writer = Writer.PROGRAM if "brightness" in announced else Writer.KEY
            return OutsideWrite(found, None, writer)
        if not (overrule or was_dark_panel):
            return OutsideWrite(found, None, Writer.FIRMWARE)
        # So that the next write is not left out. i915 is one driver that relights a dark panel.
        self.level = None
        return None if overrule else Repaired()

    def _read_between_writes(self, announced: set[str]) -> int:
        """Reads until no write has come since, so that each is reported once."""
        for _ in range(_MAX_READS):
            found = self._read_level()
            announced |= (more := self._light.take_announced())
            if not more:
                break
        return found

    def _is_changed(self, found: int, announced: set[str]) -> bool:
        since = self._unconfirmed_since
        if since is None or "brightness_hw_changed" in announced:
            return found != self._seen
        if found != self._seen and self._ports.now_ns() - since < _MAX_LAG_NS:
            return False
        self._unconfirmed_since = None
        if self.level:
            # This is what the driver has rounded our level to.
            self._seen = found
        return found != self._seen

    def check(self, levels: Levels) -> Observation:
        """`look` comes before every call, and leaves nothing to check."""
        return None

    def remember(self) -> FoundLight:
        def restore() -> None:
            for name, value in found.items():
                if value is not None:
                    self._light.replace(name, value, force=True)

        found: dict[str, int | str | None] = {
            "brightness": self._number("brightness") if self._maximum else None,
            "bl_power": self._number("bl_power"),
        }
        if self._is_triggered():
            found["trigger"] = re.findall(r"\[([^]]*)", self._light.read("trigger") or "")[0]
        return FoundLight(bool(self.level), restore)

    # Writing

    def apply(self, levels: Levels) -> None:
        level = levels.get(_OUTPUT.name, 0)
        if level != self.level:
            self._write(level, force=False)

    def insist(self, levels: Levels) -> None:
        # Some drivers ignore bl_power, and some panels are lit at 0, so our own dark takes both.
        is_half_lit = self._is_foreign and (self._powered or (self._maximum and self._seen))
        if is_half_lit and not any(levels.values()):
            self.level = None
        self.apply(levels)

    def rewrite(self, levels: Levels) -> None:
        self._write(levels.get(_OUTPUT.name, 0), force=True)

    def _write(self, level: int, force: bool) -> None:
        if self.level is None and level and self._is_triggered():
            # Writing 0 takes an LED back from its trigger.
            self._light.replace("brightness", 0, force)
        is_there = self.level is not None and self._is_foreign and level == self._seen
        if self._maximum and (force or not is_there):
            self._light.replace("brightness", self._raw(level), force)
            self._seen, self._unconfirmed_since = level, None
            if self._powered is not None:
                # A backlight may round, but never lags.
                self._seen = self._read_level()
            elif self._read_level() != level:
                self._unconfirmed_since = self._ports.now_ns()
        if self._powered is not None and (force or self._powered != bool(level)):
            self._light.replace("bl_power", _POWER_ON if level else _POWER_OFF, force)
            self._powered = bool(level)
        self.level, self._is_foreign = level, False


SYSFS = Part(
    model="sysfs",
    channels={_OUTPUT.name: Channel(_OUTPUT)},
    driver=_KernelDriver,
    wirings=("device",),
    is_adoptable=True,
    is_invertible=True,
)
