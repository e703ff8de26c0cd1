"""The service that ships, on an injected clock: no threads, no bus, and no real waiting."""

import asyncio
import selectors
from collections import deque
from functools import partial

from backlightd.config.load import load
from backlightd.core.readings import Power, Preparing
from backlightd.devices.thread import deliver, outcome_of
from backlightd.policy.engine import Engine
from backlightd.service.api import ChipObject, ManagerObject
from backlightd.service.bank_object import BankObject
from backlightd.service.lifecycle import Folders, Service
from backlightd.service.runtime import Component
from backlightd.service.simulation import fit_parts
from backlightd.sim.ports import SimulatedPorts
from backlightd.tasks import Timer
from support.boards import put


class _JumpingSelector(selectors.EpollSelector):
    now = 1000.0
    wakeups = 0

    def select(self, timeout=None):
        if ready := super().select(0):
            self.wakeups += 1
            return ready
        assert timeout is not None, "the test waits for something that can never happen"
        self.now += timeout
        self.wakeups += timeout > 0
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    """Where a real loop would sleep, this one moves its clock."""

    def __init__(self):
        self.clock = _JumpingSelector()
        super().__init__(self.clock)

    def time(self):
        return self.clock.now


class InlineThread:
    """A BusThread whose jobs run on the loop, unless its name is among the stuck."""

    def __init__(self, name, stuck):
        self._name, self._stuck = name, stuck
        self.jobs = deque()
        self.is_alive = True
        # Each with its timer.
        self._routines = {}

    def submit(self, job, done):
        self.jobs.append((job, done))
        asyncio.get_running_loop().call_soon(self.work)

    def repeat(self, routine, is_wanted):
        if is_wanted and routine not in self._routines:
            self._routines[routine] = timer = Timer()
            timer.set_by(routine.interval, partial(self._run, routine, timer))
        elif not is_wanted and routine in self._routines:
            self._routines.pop(routine).cancel()

    def renew_deadline(self):
        """No time passes within a job."""

    def close(self):
        """Its jobs still run."""
        for routine in list(self._routines):
            self.repeat(routine, False)

    def _run(self, routine, timer):
        def done(outcome):
            timer.cancel()
            if self._routines.get(routine) is timer:
                timer.set_by(routine.interval, partial(self._run, routine, timer))
            if outcome is not None:
                routine.done(outcome)

        if self.is_alive:
            timer.set_by(routine.deadline, routine.overdue)
            self.submit(routine.job, done)

    def work(self):
        while self.jobs and self.is_alive and self._name not in self._stuck:
            job, done = self.jobs.popleft()
            deliver(done, outcome_of(job))


async def answer(result):
    """What a caller on the bus would get."""
    return await result if isinstance(result, asyncio.Future) else result


class Device:
    """Simulated parts, a sensor's file and UPower, which outlive the daemon as real ones do."""

    def __init__(self, folder):
        self.folder = folder
        self.ports = SimulatedPorts()
        self.service = None
        self.power = None
        self.sensor = folder / "temp"
        self._threads, self._stuck = [], set()
        self._boots = 0

    @property
    def engine(self):
        return self.service.engine

    def dispatch(self, event, *arguments):
        self.service.runtime.dispatch(event, *arguments)

    def _new_thread(self, name):
        self._threads.append(InlineThread(name, self._stuck))
        return self._threads[-1]

    def stick(self, name, stuck=True):
        """A thread's name is its device's path, "sensor" or "state"."""
        (self._stuck.add if stuck else self._stuck.discard)(name)
        for thread in self._threads:
            if thread.jobs:
                asyncio.get_running_loop().call_soon(thread.work)

    def _load(self, text):
        path = self.folder / "backlightd.toml"
        path.write_text(text)
        config = load(str(path))
        fit_parts(self.ports, config)
        return config

    def prepare(self, text):
        self.config = self._load(text)

    async def start(self, text=None, power=None):
        async def follow_bus():
            self.dispatch(Engine.upower, self.power)

        if text is not None:
            self.prepare(text)
        self.power = power or self.power
        folders = Folders(str(self.folder), str(self.folder))
        self.service = Service(self.ports, folders, f"boot {self._boots}", self._new_thread)
        await self.service.start(self.config, follow_bus)
        await self.service.start_saving()
        return self.bank()

    def kill(self):
        """As by kill -9: nothing of this process acts again."""
        if self.service is not None:
            self.service.close()
        for thread in self._threads:
            thread.is_alive = False
        self._threads.clear()
        for part in self.ports.chips.values():
            getattr(part, "close", lambda: None)()

    async def restart(self, reboot=False, crash=False, stop=False):
        """As by `systemctl restart`; with `stop`, as by a stop and then a start."""
        if not crash:
            await self.service.stop(is_restart=not (stop or reboot))
        self.kill()
        if reboot:
            self._boots += 1
            before, self.ports = self.ports, SimulatedPorts()
            fit_parts(self.ports, self.config)
            for place, part in self.ports.chips.items():
                if hasattr(part, "attributes"):
                    part.attributes["max_brightness"] = before.chips[place].attributes[
                        "max_brightness"
                    ]
        return await self.start()

    async def reload(self, text):
        config = self._load(text)
        await self.service.reload(config)
        self.config = config

    def set_power(self, **facts):
        self.power = Power(**facts)
        self.dispatch(Engine.upower, self.power)

    async def set_asleep(self, asleep):
        await self.service.logind_changed(Preparing(sleep=asleep))

    def heat(self, celsius):
        """For a table whose sensor is `self.sensor`."""
        put(self.sensor, round(celsius * 1000))

    def manager(self):
        return ManagerObject(self.service, None)

    def bank(self, name=None):
        bank = self.engine.board.banks[name or self.config.default_bank]
        return BankObject(self.service.runtime, bank, self.service.history)

    def chip(self, name="main"):
        return ChipObject(self.service.runtime, name)

    def part(self, name="main"):
        return self.ports.part_at(*self.config.chips[name].location)

    def light(self, name=None):
        """Percent of full, as the simulated part decodes it."""
        bank = self.config.banks[name or self.config.default_bank]
        return self.part(bank.chip).light()[bank.output]

    def take_writes(self, name="main"):
        writes = list(self.part(name).writes)
        self.part(name).writes.clear()
        return writes

    def record(self, name=None):
        """A list that grows by (seconds from now, level) at each change in the part."""
        loop, bank = asyncio.get_running_loop(), self.bank(name)
        start, latest, changes = loop.time(), [bank.actual_level], []

        class Recorder(Component):
            def chip_updated(self, supervisor):
                if bank.actual_level != latest[0]:
                    latest[0] = bank.actual_level
                    changes.append((round(loop.time() - start, 6), bank.actual_level))

        self.service.add(Recorder())
        return changes

    @property
    def violations(self):
        return [each for part in self.ports.chips.values() for each in part.violations]
