"""Connects the sources that need no polling: keys, and changes to the chips' own devices."""

import logging

from backlightd.devices.supervisor import Supervisor
from backlightd.policy.engine import Engine
from backlightd.ports.errors import describe
from backlightd.service.runtime import KEY, Component, Runtime
from backlightd.sources.keys import Keys
from backlightd.sources.watch import Watch, watch_device

log = logging.getLogger(__name__)


class Inputs(Component):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._keys: Keys | None = None
        self._watches: dict[Supervisor, Watch] = {}

    def configure(self) -> None:
        try:
            self._configure_keys()
            self._configure_watches()
        except OSError as error:
            log.warning("cannot watch for changes: %s", describe(error))

    def stop(self) -> None:
        self._close_keys()
        while self._watches:
            self._watches.popitem()[1].close()

    def _configure_keys(self) -> None:
        if self._runtime.engine.config.keys is not None:
            self._keys = self._keys or Keys(self._runtime.callback_for(Engine.press, KEY))
        else:
            self._close_keys()

    def _close_keys(self) -> None:
        if self._keys is not None:
            self._keys.close()
            self._keys = None

    def _configure_watches(self) -> None:
        supervisors = self._runtime.chips.supervisors.values()
        wanted = {
            each for each in supervisors if each.config.is_on_i2c or each.config.is_kernel_light
        }
        for supervisor in self._watches.keys() - wanted:
            self._watches.pop(supervisor).close()
        for supervisor in wanted - self._watches.keys():
            self._watches[supervisor] = Watch(supervisor.check)
            self.chip_opened(supervisor)
            if supervisor.config.is_kernel_light:
                supervisor.check()

    def chip_opened(self, supervisor: Supervisor) -> None:
        if supervisor in self._watches:
            watch_device(self._watches[supervisor], supervisor.config)
