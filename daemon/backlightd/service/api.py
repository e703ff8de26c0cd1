"""The served objects. Their members are declared and documented in dbus/*.xml."""

import math
from asyncio import Future, get_running_loop
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING

from backlightd import __version__
from backlightd.bus import names
from backlightd.bus.callers import CAUSE
from backlightd.bus.names import BusError, object_path
from backlightd.bus.objects import Implementations, ObjectTree
from backlightd.config.document import ConfigError
from backlightd.core.electrical import junction_rise_c
from backlightd.core.errors import UnsupportedError
from backlightd.core.readings import Inhibitor
from backlightd.devices.supervisor import Supervisor
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.service.bank_object import BankObject
from backlightd.service.lifecycle import Service
from backlightd.service.runtime import Component, Runtime
from backlightd.tasks import spawn

if TYPE_CHECKING:
    from backlightd.sim.chip import SimulatedChip
    from backlightd.sim.ports import SimulatedPorts

Reload = Callable[[], Awaitable[None]]
# A signal costs more than the write that it reports, so not every step of a fade gets one.
_STEP_SIGNAL_SECONDS = 0.25


class ChipObject:
    def __init__(self, runtime: Runtime, name: str) -> None:
        self._engine = runtime.engine
        self._supervisor = runtime.chips.supervisors[name]
        self.name = name
        self.model = self._supervisor.config.part.model
        self.reset = self._supervisor.reset

    def read_registers(self) -> Future[dict[int, int]]:
        if self._supervisor.config.part.address is None:
            raise UnsupportedError(f"chip {self.name} ({self.model}) has no registers")
        return self._supervisor.read_registers()

    @property
    def healthy(self) -> bool:
        return self._supervisor.health.fault is None

    @property
    def fault(self) -> str:
        return self._supervisor.health.status

    @property
    def recoveries(self) -> int:
        return self._supervisor.health.recoveries

    @property
    def current(self) -> float:
        circuit = self._engine.board.chips[self.name].circuit
        return float(circuit.total_average_ma(self._supervisor.applied))

    @property
    def junction_temperature(self) -> float:
        chip = self._engine.board.chips[self.name]
        air = self._engine.thermal.air(chip.bank_names, as_read=True)
        if chip.circuit.pump is None or air is None:
            return math.nan
        return air + junction_rise_c(chip.circuit, chip.circuit.pump, self._supervisor.applied)


class SimulatorObject:
    def __init__(self, chip: "SimulatedChip") -> None:
        self._chip = chip
        self.inject = chip.inject
        self.get_light = chip.light

    def get_violations(self) -> list[str]:
        return list(self._chip.violations)

    def take_writes(self) -> list[list[int]]:
        writes = self._chip.writes
        return [list(writes.popleft()) for _ in range(len(writes))]


class ManagerObject:
    version = __version__

    def __init__(self, service: Service, reload: Reload) -> None:
        runtime, engine = service.runtime, service.engine
        self._idleness = service.idleness
        self._runtime = runtime
        self._engine = engine
        self._reload = reload
        bank = BankObject(runtime, engine.board.banks[engine.config.default_bank], service.history)
        self.default_bank = object_path("bank", bank.name)
        self.step_up, self.step_down = bank.step_up, bank.step_down

    def dim(self) -> None:
        self._runtime.request(CAUSE.get(), Engine.set_dimmed, True)

    def undim(self) -> None:
        self._runtime.request(CAUSE.get(), Engine.set_dimmed, False)

    def inhibit(self, why: str, caller: names.Caller) -> int:
        return self._idleness.inhibitors.add(why, caller)

    def go_idle(self) -> None:
        self._idleness.go_idle(CAUSE.get())

    def report_activity(self) -> None:
        self._runtime.request(CAUSE.get(), Engine.activity)

    def reload(self) -> Future[None]:
        async def reload() -> None:
            try:
                await self._reload()
            except ConfigError as error:
                raise BusError(names.INVALID_CONFIGURATION, str(error)) from None

        return spawn(reload(), expected=(BusError,))

    @property
    def on_battery(self) -> bool:
        return self._engine.power.state.on_battery

    @property
    def dimmed(self) -> bool:
        return self._engine.dim.is_dimmed

    @property
    def idle(self) -> str:
        return self._engine.idle.state

    @property
    def idle_problem(self) -> str:
        return self._engine.idle.problem

    @property
    def periods(self) -> list[str]:
        return [period.name for period in self._engine.schedule.periods]

    @property
    def sensor_problems(self) -> list[str]:
        return self._engine.sensor_problems

    @property
    def illuminance(self) -> float:
        light = self._engine.light
        return math.nan if light is None else light.readings[-1]

    @property
    def inhibitors(self) -> list[Inhibitor]:
        return [*self._idleness.inhibitors.held, *self._engine.sleep.inhibitors]


class Api(Component):
    def __init__(
        self, tree: ObjectTree, service: Service, reload: Reload, simulated: "SimulatedPorts | None"
    ) -> None:
        self._tree = tree
        self._service = service
        self._reload = reload
        self._simulated = simulated
        self._paths: dict[str, list[str]] = {}
        self._now = get_running_loop().time
        self._announced_at: dict[str, float] = {}

    def configure(self) -> None:
        runtime = self._service.runtime
        manager = ManagerObject(self._service, self._reload)
        objects: dict[str, Implementations] = {names.ROOT: {names.MANAGER: manager}}
        self._paths = {}
        for name, chip in runtime.chips.supervisors.items():
            interfaces: dict[str, object] = {names.CHIP: ChipObject(runtime, name)}
            if self._simulated and (part := self._simulated.part_at(*chip.config.location)):
                interfaces[names.SIMULATOR] = SimulatorObject(part)
            objects[object_path("chip", name)] = interfaces
            self._paths[name] = [object_path("chip", name)]
        for name, bank in runtime.engine.board.banks.items():
            objects[object_path("bank", name)] = {
                names.BANK: BankObject(runtime, bank, self._service.history)
            }
            self._paths[bank.config.chip].append(object_path("bank", name))
        self._tree.serve(objects)

    def decided(self, decision: Decision) -> None:
        if not decision.frames:
            self._tree.touch([names.ROOT])

    def chip_updated(self, supervisor: Supervisor) -> None:
        now, runtime, chip = self._now(), self._service.runtime, supervisor.config.name
        is_recent = now - self._announced_at.get(chip, -math.inf) < _STEP_SIGNAL_SECONDS
        is_soon = runtime.engine.board.chips[chip].frame.next_change - now < _STEP_SIGNAL_SECONDS
        if not (chip in runtime.stepping and is_recent and is_soon):
            self._announced_at[chip] = now
            manager = [] if chip in runtime.stepping else [names.ROOT]
            self._tree.touch([*manager, *self._paths.get(chip, ())])
