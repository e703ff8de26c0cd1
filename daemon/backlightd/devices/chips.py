"""The supervisors of all the chips, and the change from one configuration's to the next."""

import asyncio
from collections.abc import Mapping
from functools import cache, partial
from typing import NamedTuple

from backlightd.chips.driver import ChipConfig, Driver
from backlightd.core.electrical import Levels
from backlightd.devices.supervisor import OPEN_SECONDS, Observer, State, Supervisor
from backlightd.devices.thread import BusThread, NewThread, run_in
from backlightd.ports.errors import describe
from backlightd.ports.protocols import Ports

_RELEASE_SECONDS = 0.5
_LAST_ATTEMPTS, _GLITCH_SECONDS = 3, 0.05


class _Identity(NamedTuple):
    path: str
    address: int
    is_left_alone: bool


class Chips:
    def __init__(self, ports: Ports, new_thread: NewThread, observer: Observer) -> None:
        self.supervisors: dict[str, Supervisor] = {}
        self._ports = ports
        self._thread = cache(new_thread)
        self._observer = observer
        self._releasing: dict[Supervisor, asyncio.Task[None]] = {}
        # The ports of removed chips. Closing one would end its break, and light the chip at full.
        self._held_off: set[str] = set()

    async def try_out(self, configs: Mapping[str, ChipConfig]) -> dict[str, str]:
        """Why each of these chips would not work, by name. Those in use are not disturbed."""
        faults, present = {}, self._by_identity()
        for name, config in configs.items():
            old = present.get(self._identify(config))
            if old is None:
                thread = self._thread_for(config)
                trial = partial(_try_out, config.driver(self._ports))
            elif old.health.fault is not None:
                faults[name] = old.health.fault
                continue
            elif config.reset not in (None, old.config.reset):
                thread, trial = old.thread, partial(self._try_line, config.reset)
            elif config.frequency != old.config.frequency:
                thread, trial = old.thread, partial(old.driver.try_frequency, config.frequency)
            else:
                continue
            if (error := await run_in(thread, trial, OPEN_SECONDS)) is not None:
                faults[name] = describe(error)
        return faults

    def new_twins(self, configs: Mapping[str, ChipConfig]) -> list[str]:
        """Chips that are one device under different names, unless they are already in use so."""
        names: dict[_Identity, list[str]] = {}
        for name, config in configs.items():
            names.setdefault(self._identify(config), []).append(name)
        in_use = [each.config for each in self.supervisors.values()]
        twins = (each for each in names.values() if len(each) > 1)
        return next((each for each in twins if any(configs[n] not in in_use for n in each)), [])

    def removed_by(self, configs: Mapping[str, ChipConfig]) -> list[Supervisor]:
        kept = set(map(self._identify, configs.values()))
        return [old for identity, old in self._by_identity().items() if identity not in kept]

    def configure(
        self, configs: Mapping[str, ChipConfig], levels_on_release: Mapping[str, Levels]
    ) -> None:
        resets = {config.reset for config in configs.values()}
        removed, present = self.removed_by(configs), self._by_identity()
        previous, self.supervisors = self.supervisors, {}
        wanted = set(map(self._identify, configs.values()))
        for old in self._releasing:
            if self._identify(old.config) in wanted:
                old.close()
        for name, config in configs.items():
            if name in previous and previous[name].config == config:
                self.supervisors[name] = previous.pop(name)
            else:
                self.supervisors[name] = self._replace_supervisor(
                    config, present.get(self._identify(config))
                )
        for name, old in previous.items():
            # A kernel light that never opened is as we found it, and its range is unknown.
            if old in removed and (old.driver.has_read_light or not old.config.is_kernel_light):
                levels = levels_on_release.get(name, {})
                if old.config.is_on_uart:
                    self._held_off.add(old.config.place)
                self._releasing[old] = old.release(levels, old.config.reset not in resets)
                self._releasing[old].add_done_callback(lambda _: self.release_unused_lines())
            else:
                old.close()

    def _replace_supervisor(self, config: ChipConfig, old: Supervisor | None) -> Supervisor:
        driver = config.driver(self._ports)
        if old is not None:
            driver.take_over(old.driver)
        # On the old one's thread, so that it has let go of the device before this one opens it.
        thread = old.thread if old else self._thread_for(config)
        reset_thread = self._thread(f"RESET {config.reset}") if config.reset else None
        return Supervisor(config, driver, thread, reset_thread, self._observer)

    async def settled(self) -> None:
        await asyncio.gather(*(each.settled() for each in self.supervisors.values()))

    async def read_kernel_lights(self) -> None:
        """Before letting go of them. The next driver cannot tell what firmware has changed."""
        lights = [each for each in self.supervisors.values() if each.config.is_kernel_light]
        for each in (working := [each for each in lights if each.state is State.READY]):
            each.check()
        await asyncio.gather(*(each.settled() for each in working))

    async def settled_despite_glitches(self) -> None:
        """For a stop or a sleep, after which there is no next attempt. Removed chips count too."""
        removed = [old for old in self._releasing if old.state is State.RELEASING]
        await asyncio.gather(self.settled(), *(old.try_release() for old in removed))
        for _ in range(_LAST_ATTEMPTS):
            if failed := [each for each in self.supervisors.values() if each.is_worth_retrying]:
                await asyncio.sleep(_GLITCH_SECONDS)
                for each in failed:
                    each.rewrite()
                await self.settled()

    async def released(self) -> None:
        """Until the removed chips have been let go, or are clearly slow about it."""
        if self._releasing:
            await asyncio.wait(self._releasing.values(), timeout=_RELEASE_SECONDS)

    def release_unused_lines(self) -> None:
        self._releasing = {old: task for old, task in self._releasing.items() if not task.done()}
        configs = [each.config for each in (*self.supervisors.values(), *self._releasing)]
        in_use = {spec for config in configs for spec in (config.place, config.reset) if spec}
        self._ports.release_all_but(in_use | self._held_off)

    def _by_identity(self) -> dict[_Identity, Supervisor]:
        return {self._identify(each.config): each for each in self.supervisors.values()}

    def _identify(self, config: ChipConfig) -> _Identity:
        try:
            path = config.locate(self._ports)
        except OSError:
            path = config.place
        return _Identity(path, config.address, config.is_left_alone)

    def _thread_for(self, config: ChipConfig) -> BusThread:
        return self._thread(self._identify(config).path)

    def _try_line(self, spec: str) -> None:
        self._ports.line(spec, high=True)


def _try_out(driver: Driver) -> None:
    try:
        driver.open()
        driver.verify()
    finally:
        driver.close()
