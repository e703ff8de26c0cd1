"""Connects the sources of idleness to the engine: input devices, and inhibitors."""

import os
from typing import TYPE_CHECKING

from backlightd.core.intent import Cause
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.policy.pacing import input_plan
from backlightd.ports.errors import describe
from backlightd.service.runtime import Component, Runtime
from backlightd.sources.inhibitors import Inhibitors

if TYPE_CHECKING:
    from backlightd.sources.activity import Activity


class Idleness(Component):
    def __init__(self, runtime: Runtime, folder: str) -> None:
        report = runtime.callback_for(Engine.set_inhibited)
        self.inhibitors = Inhibitors(os.path.join(folder, "inhibitors"), report)
        self._runtime = runtime
        self._activity: Activity | None = None

    def configure(self) -> None:
        config = self._runtime.engine.config.idle
        if self._activity and (
            config is None or (config.swallow_wake, ()) != self._activity.options
        ):
            self._activity.look()
            self._activity.close()
            self._activity = None
        if config is not None and self._activity is None:
            from backlightd.sources import activity

            report = self._runtime.callback_for(Engine.input_looked_at, Cause("input"))
            try:
                self._activity = activity.Activity(config.swallow_wake, (), report)
            except OSError as error:
                report(None, f"input devices cannot be watched: {describe(error)}")
            else:
                self._activity.look(scan=True)

    def decided(self, decision: Decision) -> None:
        if self._activity is not None:
            engine = self._runtime.engine
            self._activity.follow(input_plan(engine.idle, engine.board))

    def stop(self) -> None:
        self.inhibitors.close()
        if self._activity is not None:
            self._activity.close()
            self._activity = None
