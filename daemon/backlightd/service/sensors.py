"""Connects the sources that are polled to the engine: temperature, ambient light and supplies."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from backlightd.core.config import Config, ThermalConfig
from backlightd.core.readings import Supply, Temperatures
from backlightd.devices.thread import NewThread
from backlightd.policy import pacing
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.ports.errors import describe
from backlightd.service.runtime import Component, Runtime
from backlightd.sources.illuminance import LightSensor
from backlightd.sources.polling import CachedSearch, Poller
from backlightd.sources.supplies import SupplyEvents, find_supplies, read_supplies
from backlightd.sources.temperature import Thermometer


class _Pollers:
    """One set for each configuration. They read from the start, and report once attached."""

    def __init__(self, config: Config, new_thread: NewThread) -> None:
        self.thermometers = {
            each: Poller(Thermometer(each.sensor).read, each.interval, new_thread)
            for each in config.thermal.values()
        }
        self.meter = config.ambient and Poller(
            LightSensor(config.ambient.sensor).read, config.ambient.interval, new_thread
        )
        read = partial(read_supplies, CachedSearch(find_supplies).result)
        self.supplies = Poller(read, None, new_thread)
        self._supply_events = SupplyEvents(self.supplies.poll)
        self.all: list[Poller[Any]] = [*self.thermometers.values(), self.supplies]
        self.all += [self.meter] if self.meter else []

    def close(self) -> None:
        self._supply_events.close()
        for poller in self.all:
            poller.close()


class Sensors(Component):
    def __init__(self, runtime: Runtime, new_thread: NewThread) -> None:
        self._runtime = runtime
        self._new_thread = new_thread
        self._pollers: _Pollers | None = None

    async def read_first(self, config: Config) -> None:
        """Comes before each `configure`. Until then, the old sensors go on reporting."""
        self._next = _Pollers(config, self._new_thread)
        for poller in self._next.all:
            await poller.first_outcome.wait()

    def configure(self) -> None:
        self.stop()
        pollers = self._pollers = self._next
        for config, poller in pollers.thermometers.items():
            poller.attach(partial(self._report_temperature, config), lambda _: True)
        pollers.supplies.attach(self._report_supplies, lambda _: True)
        if pollers.meter is not None:
            pollers.meter.attach(self._report_lux, lambda _: True)

    def decided(self, decision: Decision) -> None:
        if self._pollers is not None:
            engine = self._runtime.engine
            polling = pacing.polling(engine.power, engine.waking, engine.board)
            self._pollers.supplies.set_interval(polling.supplies)
            if self._pollers.meter is not None:
                self._pollers.meter.set_interval(polling.illuminance)

    def stop(self) -> None:
        if self._pollers is not None:
            self._pollers.close()
            self._pollers = None

    def _report_temperature(self, config: ThermalConfig, outcome: Temperatures | Exception) -> None:
        if isinstance(outcome, Exception):
            outcome = Temperatures(error=describe(outcome))
        self._runtime.dispatch(Engine.temperature, config.name, outcome)

    def _report_lux(self, outcome: float | Exception) -> None:
        if isinstance(outcome, Exception):
            self._runtime.dispatch(Engine.illuminance, None, describe(outcome))
        else:
            self._runtime.dispatch(Engine.illuminance, outcome)

    def _report_supplies(self, outcome: Sequence[Supply] | Exception) -> None:
        self._runtime.dispatch(Engine.supplies, None if isinstance(outcome, Exception) else outcome)
