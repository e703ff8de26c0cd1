"""Keeps the exported devices in step with the configuration and with the engine."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from backlightd.exports.lights import ExportedBacklight, ExportedLed, UledsLed
from backlightd.exports.plan import Export, Module, plan
from backlightd.policy.bank import Bank
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.ports import uleds, ulight
from backlightd.ports.descriptors import DescriptorStore
from backlightd.ports.errors import describe
from backlightd.ports.sysfs import awaits_rules
from backlightd.ports.ulight import LightKind
from backlightd.service.runtime import PROGRAM, Component, Runtime

log = logging.getLogger(__name__)

# For udev to grant access to a new device, or for systemd to let go of one of the same name.
_GIVE_UP_SECONDS = 3.0
# At boot, udev may need far longer to reach the module's own device.
_UDEV_AT_BOOT_SECONDS = 45.0
_RETRY_SECONDS = 0.05


class _Device(NamedTuple):
    """An export with its range. If any of this changes, the device is made again."""

    export: Export
    max_level: int
    is_linear: bool

    def stored_name(self, module: Module) -> str:
        kind = "" if module is Module.ULEDS else f"{self.export.kind:d}-{self.is_linear:d}-"
        return f"{module.value}{kind}{self.max_level}-{self.export.name}"


class Exports(Component):
    def __init__(self, runtime: Runtime, store: DescriptorStore, by_default: bool) -> None:
        """Without `by_default`, only what the configuration asks for is exported."""
        self._runtime = runtime
        self._board = runtime.engine.board
        self._store = store
        self._by_default = by_default
        self._wanted: list[_Device] = []
        self._config = runtime.engine.config
        self._open: dict[_Device, ExportedBacklight | ExportedLed] = {}
        self._failing: set[_Device] = set()

    def configure(self) -> None:
        """Lets go of what is no longer wanted. `publish` makes what is new."""
        config = self._config = self._runtime.engine.config
        kernel_chips = [name for name, chip in config.chips.items() if chip.is_kernel_light]
        exports = plan(config.banks, config.default_bank, kernel_chips)
        outputs = {name: bank.output for name, bank in self._board.banks.items()}
        self._wanted = [
            _Device(export, outputs[export.bank].max_level, not outputs[export.bank].table)
            for export in exports
            if export.is_asked_for or self._by_default
        ]
        gone = [device for device in self._open if device not in self._wanted]
        for device in gone:
            self._open.pop(device).close()
        for device in gone:
            if device.export.kind is LightKind.LED and device.export.bank in self._board.banks:
                self._runtime.dispatch(Engine.set_trigger, self._bank(device), None)
        for module in Module:
            usable = [each for each in self._wanted if module in each.export.modules]
            self._store.drop_others(module.value, [each.stored_name(module) for each in usable])
        self._show_all()

    async def publish(self) -> None:
        await asyncio.gather(*(self._publish(d) for d in self._wanted if d not in self._open))
        # Without its device, nothing could ever unblank a bank.
        backlit = {d.export.bank for d in self._open if d.export.kind is LightKind.BACKLIGHT}
        for name, bank in self._board.banks.items():
            if bank.is_blanked and name not in backlit:
                self._runtime.dispatch(Engine.set_blanked, bank, False)

    def stop(self) -> None:
        """The devices stay in the store, and keep any later write for the next process."""
        while self._open:
            self._open.popitem()[1].close()

    async def _publish(self, device: _Device) -> None:
        export = device.export
        # A device that is there already stays, even if a better module has been loaded since.
        stored = [m for m in export.modules if self._store.get(device.stored_name(m))]
        module = stored[0] if stored else export.loaded_module()
        if module is None:
            level = logging.WARNING if export.is_asked_for else logging.DEBUG
            fields = {"banks": [export.bank]}
            log.log(
                level, "not exporting %s: %s", export.bank, export.what_is_missing(), extra=fields
            )
            return
        # The first failures are expected, and only the last is logged.
        self._failing.add(device)
        try:
            if not stored:
                await _wait_for_udev(module.device)
                await _retry(partial(self._register, device, module))
            self._open[device] = self._attach(device, module)
            self._open[device].start()
            await _retry(partial(self._show, device))
        except OSError as error:
            _warn(export, error)

    def _register(self, device: _Device, module: Module) -> None:
        kind, name = device.export.ulight_kind, device.export.name
        device.export.require_free()
        if module is Module.ULEDS:
            descriptor = uleds.register(name, device.max_level)
        else:
            level = self._bank(device).target
            descriptor = ulight.register(kind, name, device.max_level, level, device.is_linear)
        self._store.keep(device.stored_name(module), descriptor)

    def _attach(self, device: _Device, module: Module) -> ExportedBacklight | ExportedLed:
        descriptor, bank = self._store.get(device.stored_name(module)), self._bank(device)
        assert descriptor is not None
        if device.export.kind is LightKind.BACKLIGHT:
            return ExportedBacklight(descriptor, partial(self._backlight_changed, bank))
        return (UledsLed if module is Module.ULEDS else ExportedLed)(
            descriptor,
            device.export.folder,
            partial(self._led_written, bank),
            partial(self._runtime.callback_for(Engine.set_trigger), bank),
        )

    def _bank(self, device: _Device) -> Bank:
        return self._board.banks[device.export.bank]

    def _backlight_changed(self, bank: Bank, level: int | None, blanked: bool) -> None:
        with self._runtime.together():
            if level is not None:
                self._runtime.request(PROGRAM, Engine.write_level, bank, level, None)
            if blanked != bank.is_blanked:
                self._runtime.dispatch(Engine.set_blanked, bank, blanked)

    def _led_written(self, bank: Bank, level: int) -> None:
        # Whatever drives a named LED may be blinking it, so that does not fade.
        ms = 0 if isinstance(bank.config.export, str) else None
        self._runtime.request(PROGRAM, Engine.write_level, bank, level, ms)

    def decided(self, decision: Decision) -> None:
        # In a reload the engine has the new banks before `configure` is called.
        if self._runtime.engine.config is self._config:
            self._show_all()

    def _show_all(self) -> None:
        for device in self._open:
            try:
                self._show(device)
            except OSError as error:
                if device not in self._failing:
                    _warn(device.export, error)
                self._failing.add(device)

    def _show(self, device: _Device) -> None:
        """`brightness` is the intent, so that saving and restoring it never stores a ceiling."""
        bank = self._bank(device)
        if bank.trigger_level is None or device.export.kind is LightKind.BACKLIGHT:
            self._open[device].show(bank.target, bank.scale.level_under(self._board.limit(bank)))
        self._failing.discard(device)


async def _wait_for_udev(path: str) -> None:
    for _ in range(int(_UDEV_AT_BOOT_SECONDS / _RETRY_SECONDS)):
        if not awaits_rules(path):
            return
        await asyncio.sleep(_RETRY_SECONDS)


async def _retry(attempt: Callable[[], None]) -> None:
    for _ in range(int(_GIVE_UP_SECONDS / _RETRY_SECONDS)):
        try:
            return attempt()
        except OSError:
            await asyncio.sleep(_RETRY_SECONDS)
    return attempt()


def _warn(export: Export, error: OSError) -> None:
    log.warning(
        "cannot export %s: %s", export.bank, describe(error), extra={"banks": [export.bank]}
    )
