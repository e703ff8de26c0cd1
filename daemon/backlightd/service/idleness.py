"""Connects the sources of idleness to the engine: input devices, a presence line and inhibitors."""

import os
from typing import TYPE_CHECKING

from backlightd.core.config import IdleConfig
from backlightd.core.intent import Cause
from backlightd.policy.decision import Decision
from backlightd.policy.engine import Engine
from backlightd.policy.pacing import input_plan
from backlightd.ports.errors import describe
from backlightd.ports.protocols import Ports
from backlightd.service.runtime import Component, Runtime
from backlightd.sources.inhibitors import Inhibitors

if TYPE_CHECKING:
    from backlightd.sources.activity import Activity
    from backlightd.sources.presence import Presence


class Idleness(Component):
    def __init__(self, runtime: Runtime, ports: Ports, folder: str) -> None:
        report = runtime.callback_for(Engine.set_inhibited)
        self.inhibitors = Inhibitors(os.path.join(folder, "inhibitors"), report)
        self._runtime = runtime
        self._ports = ports
        self._activity: Activity | None = None
        self._presence: Presence | None = None

    def configure(self) -> None:
        config = self._runtime.engine.config.idle
        # Together, so that the light does not move while one way to wake replaces another.
        with self._runtime.together():
            self._configure_presence(config)
            self._configure_activity(config)

    def _configure_presence(self, config: IdleConfig | None) -> None:
        report = self._runtime.callback_for(Engine.presence, Cause("presence"))
        options = config and (config.presence, config.presence_active_low)
        if self._presence and self._presence.options != options:
            self._presence.close()
            self._presence = None
        if config is None or config.presence is None:
            report(False, "")
        elif self._presence is None:
            from backlightd.sources import presence

            line, active_low = config.presence, config.presence_active_low
            self._presence = presence.Presence(self._ports, line, active_low, report)

    def _configure_activity(self, config: IdleConfig | None) -> None:
        options = config and (config.swallow_wake, config.ignore)
        if self._activity and self._activity.options != options:
            self._activity.look()
            self._activity.close()
            self._activity = None
        if config is not None and self._activity is None:
            from backlightd.sources import activity

            report = self._runtime.callback_for(Engine.input_looked_at, Cause("input"))
            try:
                self._activity = activity.Activity(config.swallow_wake, config.ignore, report)
            except OSError as error:
                report(None, f"input devices cannot be watched: {describe(error)}")
            else:
                self._activity.look(scan=True)

    def go_idle(self, cause: Cause) -> None:
        """Raises UnsupportedError if nothing could wake the screen."""
        if self._activity is not None:
            # Whatever was done before the request must not wake it afterwards.
            self._activity.look()
        self._runtime.request(cause, Engine.go_idle)
        if self._activity is not None:
            self._activity.await_new_use()

    def decided(self, decision: Decision) -> None:
        if decision.rewrite and self._presence is not None:
            # The system has resumed, and a GPIO controller that slept saw no edges.
            self._presence.take()
        if self._activity is not None:
            engine = self._runtime.engine
            self._activity.follow(input_plan(engine.idle, engine.board))

    def stop(self) -> None:
        self.inhibitors.close()
        for source in (self._activity, self._presence):
            if source is not None:
                source.close()
        self._activity = self._presence = None
