"""Start, reload and stop. The process and its bus are in daemon.py."""

import asyncio
import logging
import os
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from backlightd.chips.driver import ChipConfig
from backlightd.config.document import ConfigError
from backlightd.core.config import Config
from backlightd.core.readings import Preparing
from backlightd.devices.thread import NewThread
from backlightd.policy.board import Saved
from backlightd.policy.engine import Engine
from backlightd.ports.protocols import Ports
from backlightd.service.conditions import Periods, Screens
from backlightd.service.history import History
from backlightd.service.idleness import Idleness
from backlightd.service.runtime import Component, Runtime
from backlightd.service.saver import Saver
from backlightd.service.sensors import Sensors
from backlightd.service.snapshot import SHUT_DOWN, BootFile, SnapshotFile, only_heat
from backlightd.service.state import StateFile
from backlightd.tasks import spawn

log = logging.getLogger(__name__)

# How long the light, and then readiness, wait for logind and UPower to answer.
_BUS_SECONDS = 3.0
_FIRST_SAVE_SECONDS = 1.0
# logind waits five seconds for a delay lock, unless told otherwise.
_BEFORE_SLEEP_SECONDS = 2.0


class Folders(NamedTuple):
    state: str
    snapshot: str


class StartError(Exception):
    pass


class Service:
    def __init__(self, ports: Ports, folders: Folders, boot_id: str, new_thread: NewThread) -> None:
        state = StateFile(folders.state, boot_id)
        snapshot_file = SnapshotFile(folders.snapshot, boot_id)
        snapshot = snapshot_file.read(state.on_disk)
        saved = state.saved
        if snapshot == SHUT_DOWN:
            # A soft reboot keeps the boot id, and state.json may not have been saved to say so.
            saved = {name: (intent, False) for name, (intent, _) in saved.items()}
        # False where there is no telling.
        is_earlier = bool(saved) and not any(current for _, current in saved.values())
        self._is_new_boot = is_earlier and "banks" not in (snapshot or {})
        self.engine = _restore_engine(saved, snapshot)
        self.runtime = Runtime(self.engine, ports, new_thread)
        self._saver = Saver(self.engine, state, snapshot_file, new_thread("state"))
        self.idleness = Idleness(self.runtime, ports, folders.snapshot)
        self._sensors = Sensors(self.runtime, new_thread)
        # The sources that a level depends on. They are configured before the engine decides, so
        # that the light never shows a level that they would correct, and they are stopped last.
        self._conditions: list[Component] = [
            self._sensors,
            Screens(self.runtime),
            Periods(self.runtime),
        ]
        # These are configured once the light is set, and are stopped first.
        self._others: list[Component] = []
        history_file = BootFile(os.path.join(folders.snapshot, "history.json"), boot_id)
        self.history = History(self.runtime, history_file)
        self.runtime.components += [self.history, *self._conditions]
        self._is_configured = False

    def add(self, component: Component) -> None:
        """Configure it now, and from now on reload and stop it with the rest."""
        self._others.append(component)
        self.runtime.components.append(component)
        component.configure()

    async def start(
        self, config: Config[ChipConfig], follow_bus: Callable[[], Awaitable[None]]
    ) -> None:
        """`follow_bus` ends once logind and UPower have answered. Raises StartError."""
        runtime = self.runtime
        await self._sensors.read_first(config)
        self._configure(config)
        # At boot the light comes first. A restart finds it on, perhaps under a ceiling that only
        # UPower knows of.
        if not self._is_new_boot:
            await _at_most(_BUS_SECONDS, follow_bus())
        runtime.dispatch(Engine.start)
        await runtime.chips.settled()
        for name, chip in runtime.chips.supervisors.items():
            if chip.health.is_taken:
                raise StartError(f"not starting, because chip {name} is taken: {chip.health.fault}")
        self.idleness.inhibitors.restore()
        self.add(self.idleness)
        if self._is_new_boot:
            await _at_most(_BUS_SECONDS, follow_bus())

    async def start_saving(self) -> None:
        """At once, so that a crash finds this boot's id and what a corrupt file still held."""
        self.runtime.saver = self._saver
        self.history.save()
        await _at_most(_FIRST_SAVE_SECONDS, self._saver.flush())

    async def reload(self, config: Config[ChipConfig]) -> None:
        """Raises ConfigError, having changed nothing."""
        runtime = self.runtime
        if twins := runtime.chips.new_twins(config.chips):
            raise ConfigError(f"the chips {' and '.join(twins)} are one device; keep one table")
        try:
            self._refuse_losses(config, await runtime.chips.try_out(config.chips))
            await self._sensors.read_first(config)
            await runtime.chips.read_kernel_lights()
            with runtime.together():
                self._configure(config)
            for component in self._others:
                component.configure()
            await runtime.chips.settled()
            await runtime.chips.released()
        finally:
            runtime.chips.release_unused_lines()

    async def stop(self, is_restart: bool = False) -> None:
        for component in self._others:
            component.stop()
        if self._is_configured:
            await self.runtime.chips.read_kernel_lights()
            self.runtime.dispatch(Engine.stop, is_restart)
            await self.runtime.awake()
            await self._make_safe()
            self.history.flush()
        self.close()

    def close(self) -> None:
        """Let go of everything, and leave the lights as they are."""
        for component in self.runtime.components:
            component.stop()
        self.runtime.close()
        self._saver.close()

    async def logind_changed(self, preparing: Preparing | None) -> None:
        """Ends once the system may go ahead."""
        self.runtime.dispatch(Engine.logind, preparing)
        if self.engine.sleep.is_asleep:
            await self._make_safe()

    def _configure(self, config: Config[ChipConfig]) -> None:
        runtime = self.runtime
        self._is_configured = True
        on_release = {
            bank.config.chip: {bank.config.output: bank.level_on_release}
            for bank in self.engine.board.banks.values()
            if runtime.chips.supervisors[bank.config.chip].config.is_kernel_light
        }
        runtime.chips.configure(config.chips, on_release)
        # A kernel light that is open has its real range, where the configuration has a stand-in.
        chips = {
            name: chip._replace(circuit=runtime.chips.supervisors[name].driver.circuit)
            for name, chip in config.chips.items()
        }
        runtime.dispatch(Engine.configure, config._replace(chips=chips))
        for supervisor in runtime.chips.supervisors.values():
            runtime.dispatch_opened(supervisor)
        for component in self._conditions:
            component.configure()

    def _refuse_losses(self, config: Config[ChipConfig], faults: dict[str, str]) -> None:
        """A chip may be added before it is there, but may not take the place of one that works."""
        chips, old_banks = self.runtime.chips, self.engine.config.banks
        working = {name for name, each in chips.supervisors.items() if each.health.fault is None}
        drops_one = any(each.health.fault is None for each in chips.removed_by(config.chips))
        for name, fault in faults.items():
            old = chips.supervisors.get(name)
            is_unchanged = old is not None and old.config == config.chips[name]
            banks = [bank.name for bank in config.banks.values() if bank.chip == name]
            sources = {name, *(old_banks[bank].chip for bank in banks if bank in old_banks)}
            if sources & working or (drops_one and not is_unchanged):
                raise ConfigError(
                    f"chip {name} would replace one that works, but is unavailable: {fault}"
                )

    async def _make_safe(self) -> None:
        saving = [self._saver.flush()] if self.runtime.saver else []
        await _at_most(
            _BEFORE_SLEEP_SECONDS,
            asyncio.gather(self.runtime.chips.settled_despite_glitches(), *saving),
        )


def _restore_engine(saved: Saved, snapshot: dict[str, Any] | None) -> Engine:
    now = asyncio.get_running_loop().time()
    for usable in (snapshot, only_heat(snapshot)) if snapshot else ():
        try:
            return Engine(now, saved, usable)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            log.warning("ignoring what cannot be read of the snapshot")
    return Engine(now, saved, None)


async def _at_most(seconds: float, work: Awaitable[object]) -> None:
    """After that long the work goes on in the background."""

    async def run() -> None:
        await work

    await asyncio.wait([spawn(run())], timeout=seconds)
