"""Connects the sources that are polled to the engine: temperature, ambient light and supplies.

Each report gives the test for the next. It runs in the sensor's thread, so it must not ask the
engine, which may be in the middle of an event.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from backlightd.core.config import Config, ThermalConfig
from backlightd.core.fade import NEVER
from backlightd.core.lux import LightFilter
from backlightd.core.readings import Supply, Temperatures
from backlightd.core.supply import judge
from backlightd.devices.supervisor import Supervisor
from backlightd.devices.thread import NewThread
from backlightd.policy import heat
from backlightd.policy.conditions.thermal import title
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.policy.pacing import LIGHT_SENSOR, SUPPLIES
from backlightd.ports.errors import describe
from backlightd.service.runtime import Component, Runtime
from backlightd.sources.illuminance import LightSensor
from backlightd.sources.polling import REST, CachedSearch, IsNews, Poller, Renew
from backlightd.sources.supplies import SupplyEvents, find_supplies, read_supplies
from backlightd.sources.temperature import Thermometer

# Not every supply driver announces its changes.
_SUPPLY_POLL_SECONDS = 5.0
# A driver or a program can light a PWM or a kernel light, and tell nobody.
_SHARED_LIGHT_FACTOR = 5


def _read_light(sensor: LightSensor, light: LightFilter, _: Renew) -> LightFilter:
    light.add(sensor.read())
    return light


def _read_supplies(search: CachedSearch[dict[str, list[str]]], _: Renew) -> list[Supply]:
    return read_supplies(search.result)


class Sensors(Component):
    def __init__(self, runtime: Runtime, new_thread: NewThread) -> None:
        self._runtime = runtime
        self._engine = runtime.engine
        self._new_thread = new_thread
        # By the names that the engine has for them. There is one set for each configuration.
        self._pollers: dict[str, Poller[Any]] = {}
        self._supply_events: SupplyEvents | None = None
        self._resting: set[str] = set()

    async def read_first(self, config: Config) -> None:
        """Comes before each `configure`. Until then, the old sensors go on reporting."""
        read = partial(_read_supplies, CachedSearch(find_supplies))
        self._next: dict[str, Poller[Any]] = {
            SUPPLIES: Poller(read, _SUPPLY_POLL_SECONDS, self._new_thread, self._report_supplies)
        }
        for name, table in config.thermal.items():
            thermometer, report = Thermometer(table.sensor), partial(self._report_heat, table)
            self._next[title(name)] = Poller(
                thermometer.read, table.interval, self._new_thread, report
            )
        if ambient := config.ambient:
            light = LightFilter(ambient.interval, ambient.smoothing, ambient.hysteresis)
            read_light = partial(_read_light, LightSensor(ambient.sensor), light)
            self._next[LIGHT_SENSOR] = Poller(
                read_light, ambient.interval, self._new_thread, self._report_light
            )
        for poller in self._next.values():
            await poller.first_outcome.wait()

    def configure(self) -> None:
        self.stop()
        self._pollers = self._next
        self._supply_events = SupplyEvents(self._pollers[SUPPLIES].poll)
        for poller in self._pollers.values():
            poller.attach()

    def decided(self, decision: Decision) -> None:
        self._pace()

    def chip_updated(self, supervisor: Supervisor) -> None:
        if self._engine.config.thermal:
            self._pace()

    def stop(self) -> None:
        if self._supply_events is not None:
            self._supply_events.close()
        for poller in self._pollers.values():
            poller.close()
        self._pollers = {}

    def _pace(self) -> None:
        were_resting, self._resting = self._resting, self._engine.waking.resting
        for name, poller in self._pollers.items():
            if name not in self._resting:
                poller.slow_down(1)
            else:
                poller.slow_down(REST if name in (LIGHT_SENSOR, SUPPLIES) else self._heat_watch())
            if name in were_resting - self._resting:
                poller.poll()

    def _heat_watch(self) -> float:
        """How far a thermometer slows down in the dark. Heat must find a light that we missed."""
        chips = self._runtime.chips.supervisors.values()
        if any(chip.health.fault for chip in chips):
            return 1
        return _SHARED_LIGHT_FACTOR if any(c.config.others_can_light_it for c in chips) else REST

    def _report_heat(self, table: ThermalConfig, outcome: Temperatures | OSError) -> IsNews:
        if isinstance(outcome, OSError):
            outcome = Temperatures(error=describe(outcome))
        self._runtime.dispatch(Engine.temperature, table.name, outcome)
        return partial(heat.is_news, table, self._engine.thermal.heat[table.name])

    def _report_light(self, outcome: LightFilter | OSError) -> IsNews:
        if isinstance(outcome, OSError):
            self._runtime.dispatch(Engine.illuminance, None, describe(outcome))
        else:
            self._runtime.dispatch(Engine.illuminance, outcome)
        followers = [bank.ambient for bank in self._engine.board.banks.values() if bank.ambient]
        return lambda light: any(each.change(light) is not None for each in followers)

    def _report_supplies(self, outcome: Sequence[Supply] | OSError) -> IsNews:
        self._runtime.dispatch(Engine.supplies, None if isinstance(outcome, OSError) else outcome)
        known = self._engine.power.supplies
        # A report that is about to expire is renewed by any reading.
        verdict, was_low = known.value, self._engine.power.state.low
        is_expiring = known.expires < NEVER
        return lambda found: is_expiring or judge(found, was_low) != verdict
