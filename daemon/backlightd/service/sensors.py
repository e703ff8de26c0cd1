"""Connects the sources that are polled to the engine: temperature, ambient light and supplies."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from backlightd.core.config import Config, ThermalConfig
from backlightd.core.readings import Supply, Temperatures
from backlightd.devices.thread import NewThread
from backlightd.policy.engine import Engine
from backlightd.ports.errors import describe
from backlightd.service.runtime import Runtime
from backlightd.sources.illuminance import read_lux
from backlightd.sources.polling import Poller
from backlightd.sources.supplies import SupplyEvents, read_supplies
from backlightd.sources.temperature import Thermometer


class Sensors:
    """One set for each configuration. It reads from the start, and reports once attached."""

    def __init__(self, runtime: Runtime, settings: Config, new_thread: NewThread) -> None:
        self._runtime = runtime
        self._thermometers = {
            config: Poller(Thermometer(config.sensor).read, config.interval, new_thread)
            for config in settings.thermal.values()
        }
        self._meter = settings.ambient and Poller(
            partial(read_lux, settings.ambient.sensor), settings.ambient.interval, new_thread
        )
        self._supplies = Poller(read_supplies, None, new_thread)
        self._supply_events = SupplyEvents(self._supplies.poll)
        self._all: list[Poller[Any]] = [*self._thermometers.values(), self._supplies]
        self._all += [self._meter] if self._meter else []

    async def first_readings(self) -> None:
        for poller in self._all:
            await poller.first_outcome.wait()

    def attach(self) -> None:
        for config, poller in self._thermometers.items():
            poller.attach(partial(self._report_temperature, config))
        self._supplies.attach(self._report_supplies)
        if self._meter is not None:
            self._meter.attach(self._report_lux)

    def pace(self) -> None:
        polling = self._runtime.engine.polling()
        self._supplies.set_interval(polling.supplies)
        if self._meter is not None:
            self._meter.set_interval(polling.illuminance)

    def close(self) -> None:
        self._supply_events.close()
        for poller in self._all:
            poller.close()

    def _report_temperature(self, config: ThermalConfig, outcome: Temperatures | Exception) -> None:
        if isinstance(outcome, Exception):
            outcome = Temperatures(error=describe(outcome))
        self._runtime.tell(Engine.temperature, config.name, outcome)

    def _report_lux(self, outcome: float | Exception) -> None:
        if isinstance(outcome, Exception):
            self._runtime.tell(Engine.illuminance, None, describe(outcome))
        else:
            self._runtime.tell(Engine.illuminance, outcome)

    def _report_supplies(self, outcome: Sequence[Supply] | Exception) -> None:
        self._runtime.tell(Engine.supplies, None if isinstance(outcome, Exception) else outcome)
