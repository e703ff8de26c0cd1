"""The process: its signals, its buses, and the service on them.

What needs the D-Bus library is imported only when it is reached, so that at boot the light is
on before that cost is paid.
"""

import asyncio
import logging
import os
import signal
from typing import TYPE_CHECKING, NamedTuple

from backlightd.bus import names
from backlightd.bus.names import BusError
from backlightd.chips.driver import ChipConfig
from backlightd.config.document import ConfigError
from backlightd.config.load import load
from backlightd.core.config import Config
from backlightd.core.readings import Preparing
from backlightd.devices.thread import BusThread
from backlightd.policy.engine import Engine
from backlightd.ports.linux import LinuxPorts
from backlightd.ports.sysfs import read_optional
from backlightd.service import systemd
from backlightd.service.lifecycle import Folders, Service, StartError
from backlightd.service.logs import exit_on_unexpected_errors
from backlightd.service.snapshot import SnapshotFile
from backlightd.tasks import spawn

if TYPE_CHECKING:
    from backlightd.bus.connection import Connection
    from backlightd.sim.ports import SimulatedPorts

log = logging.getLogger(__name__)


class Options(NamedTuple):
    config: str
    bus: str
    state_dir: str
    simulate: bool


class Daemon:
    def __init__(self, options: Options, config: Config[ChipConfig]) -> None:
        boot_id = read_optional("/proc/sys/kernel/random/boot_id") or os.urandom(16).hex()
        folders = Folders(options.state_dir, os.environ.get("RUNTIME_DIRECTORY", options.state_dir))
        self._snapshot = SnapshotFile(folders.snapshot, boot_id)
        exit_on_unexpected_errors(before_exit=self._snapshot.count_crash)
        self._options = options
        self._config = config
        self._store = systemd.descriptor_store()
        self._simulated: SimulatedPorts | None = None
        if options.simulate:
            from backlightd.sim import ports

            self._simulated = ports.SimulatedPorts()
        hardware = self._simulated or LinuxPorts(self._store)
        self._service = Service(hardware, folders, boot_id, BusThread)
        self._served: Connection | None = None
        self._system: Connection | None = None
        # Held until the start has succeeded, so that an early SIGHUP never reloads half a daemon.
        self._configuring = asyncio.Lock()
        self._is_stopping = False

    async def run(self) -> int:
        """Until a signal or the loss of the bus. Returns the exit status."""
        loop, stop = asyncio.get_running_loop(), asyncio.Event()
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, stop.set)
        loop.add_signal_handler(signal.SIGHUP, lambda: spawn(self._reload(), (ConfigError,)))
        spawn(systemd.feed_watchdog())

        serving = spawn(self._serve(), expected=(StartError, BusError))
        await asyncio.wait([serving, spawn(stop.wait())], return_when=asyncio.FIRST_COMPLETED)
        if stop.is_set():
            serving.cancel()
            await self._stop(has_failed=False)
            self._snapshot.forget_crashes()
            return os.EX_OK
        log.error("%s", serving.exception() or "the connection to the bus was lost")
        await self._stop(has_failed=True)
        return os.EX_UNAVAILABLE if serving.exception() else 1

    async def _serve(self) -> None:
        await self._configuring.acquire()
        self._prepare(self._config)
        await self._service.start(self._config, self._follow_system_bus)
        needed = await self._publish()
        self._configuring.release()
        lost = [spawn(connection.lost.wait()) for connection in needed]
        await asyncio.wait(lost, return_when=asyncio.FIRST_COMPLETED)

    async def _reload(self) -> None:
        """Raises ConfigError, having changed nothing."""
        async with self._configuring:
            try:
                if self._is_stopping:
                    raise ConfigError("the daemon is stopping")
                config = load(self._options.config)
                self._prepare(config)
                await self._service.reload(config)
            except ConfigError as error:
                log.error("not reloaded: %s", error)
                raise
            await self._exports.publish()
            log.info("reloaded %s", self._options.config)

    async def _stop(self, has_failed: bool) -> None:
        self._is_stopping = True
        systemd.notify("STOPPING=1")
        if self._served is not None:
            self._served.hold(True)
        reason = await systemd.reason_for_stop(self._system) if self._system else "stop"
        if reason == "shutdown":
            self._service.runtime.dispatch(Engine.logind, Preparing(shutdown=True))
        # systemd restarts a service that fails, unless its configuration is bad.
        is_restart = reason != "shutdown" and (has_failed or reason == "restart")
        await self._service.stop(is_restart and self._would_start())

    def _would_start(self) -> bool:
        try:
            load(self._options.config)
        except ConfigError:
            return False
        return True

    async def _follow_system_bus(self) -> None:
        from backlightd.bus.connection import Connection
        from backlightd.sources.logind import Logind
        from backlightd.sources.upower import UPower

        runtime = self._service.runtime

        async def report_loss(system: Connection) -> None:
            await system.lost.wait()
            runtime.dispatch(Engine.upower, None)
            runtime.dispatch(Engine.logind, None)

        try:
            system = self._system = await Connection.open("system", with_descriptors=True)
            spawn(report_loss(system))
            self._upower = UPower(system, runtime.callback_for(Engine.upower))
            logind = Logind(
                system, self._service.logind_changed, runtime.callback_for(Engine.resumed)
            )
            await asyncio.gather(self._upower.start(), logind.start())
        except BusError as error:
            log.debug("no logind or UPower: %s", error)

    async def _publish(self) -> "list[Connection]":
        """Returns the connections without which it cannot serve."""
        from backlightd.bus.access import Gate
        from backlightd.bus.authority import Authority
        from backlightd.bus.connection import Connection
        from backlightd.bus.server import Server
        from backlightd.service.api import Api
        from backlightd.service.exports import Exports
        from backlightd.service.inputs import Inputs

        service, runtime, bus = self._service, self._service.runtime, self._options.bus
        served = self._served = await Connection.open(bus, with_descriptors=True)
        needed, gate = [served], None
        if bus == "system":
            needed.append(self._system or await Connection.open(bus))
            gate = Gate(Authority(needed[1], served.hold))
        service.add(Api(Server(served, gate).tree, service, self._reload, self._simulated))
        service.add(Inputs(runtime))
        # An experiment must not take over the desktop's slider.
        is_real = bus == "system" and self._simulated is None
        self._exports = Exports(runtime, self._store, by_default=is_real)
        service.add(self._exports)
        await self._exports.publish()
        await runtime.chips.settled()
        runtime.chips.release_unused_lines()
        await self._own_name(served)
        await service.start_saving()
        service.add(status := systemd.StatusLine(runtime))
        status.announce_ready()
        log.info("serving %s on the %s bus", ", ".join(service.engine.board.banks), bus)
        if self._system is not None:
            spawn(self._upower.wake())
        return needed

    async def _own_name(self, served: "Connection") -> None:
        try:
            owned = await served.own(names.NAME)
        except BusError as error:
            hint = "run `sudo backlightd install`, or use --bus session"
            raise StartError(f"{error}; {hint}") from None
        if not owned:
            where = f"on the {self._options.bus} bus"
            raise StartError(f"another backlightd already owns {names.NAME} {where}")

    def _prepare(self, config: Config[ChipConfig]) -> None:
        for warning in config.warnings:
            log.warning("%s", warning)
        if self._simulated is not None:
            from backlightd.service.simulation import fit_parts

            fit_parts(self._simulated, config)
