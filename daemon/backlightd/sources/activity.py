"""When a person last used an input device.

The kernel queues each event with its time, so the devices are read only when the engine's next
stage of idleness is due. They are listened to only while there is something to wake, or while
they may send events that do not count.
"""

import asyncio
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from backlightd.core.fade import NEVER
from backlightd.core.readings import NO_INPUT_DEVICE, InputPlan
from backlightd.sources.activity_device import open_for_activity
from backlightd.sources.input_devices import HOW_TO_GRANT, InputDevices
from backlightd.sources.input_kinds import InputKind, profile
from backlightd.tasks import Timer


class Activity:
    def __init__(
        self,
        may_swallow: bool,
        ignore: Collection[str],
        report: Callable[[float | None, str, bool], None],
    ) -> None:
        """`report` is given the time of any new use, why no device can wake the screen if none
        can, and whether the use includes a separate press."""
        self.options = may_swallow, ignore
        self._report = report
        self._loop = asyncio.get_running_loop()
        self._plan = InputPlan(NEVER, listen=False, swallow=False)
        self._timer = Timer()
        self._looks_at = NEVER
        self._devices = InputDevices(
            partial(open_for_activity, may_swallow=may_swallow, ignore=ignore),
            partial(self.look, scan=True),
        )

    def follow(self, plan: InputPlan) -> None:
        before, self._plan = self._plan, plan
        # A look that comes too early does no harm, so activity need not move the timer.
        if plan[1:] != before[1:] or plan.look_at < self._looks_at:
            self._arrange()

    def look(self, scan: bool = False) -> None:
        times, devices = [], self._devices
        for device in list(devices.open.values()):
            try:
                times.append(device.last_used())
            except OSError:
                devices.drop(device)
                # Another device may already have taken its name.
                scan = True
        if scan:
            devices.scan()
        is_press = any(device.has_new_press for device in devices.open.values())
        self._report(max(filter(None, times), default=None), self._problem(), is_press)
        self._arrange()

    def _problem(self) -> str:
        if any(device.profile.can_wake for device in self._devices.open.values()):
            return ""
        if any(each and each.can_wake for each in map(profile, self._devices.refused)):
            return f"no input device can be read; {HOW_TO_GRANT}"
        return NO_INPUT_DEVICE

    def await_new_use(self) -> None:
        """Whatever is held down now may repeat, move and be released without counting."""
        for device in self._devices.open.values():
            device.awaits_new_use = True

    def _arrange(self) -> None:
        plan, self._looks_at = self._plan, self._plan.look_at
        for device in self._devices.open.values():
            # Once the light is back, a queue that is read late may have lost the start of a use.
            device.awaits_new_use &= plan.listen
            is_touchscreen = device.profile.kind is InputKind.TOUCHSCREEN
            swallow = plan.swallow or (plan.withhold_touches and is_touchscreen)
            # A device that has gone is dropped at the next look.
            with suppress(OSError):
                device.swallow(swallow)
            self._looks_at = min(self._looks_at, device.let_go_by)
            if device.rests_until > self._loop.time():
                self._looks_at = min(self._looks_at, device.rests_until)
                self._loop.remove_reader(device.descriptor)
            elif plan.listen or swallow or device.is_grabbed or device.is_noisy:
                # A turn later, so that a brightness key acts on the light that the person saw.
                self._loop.add_reader(device.descriptor, self._timer.set_by, 0, self.look)
            else:
                self._loop.remove_reader(device.descriptor)
        self._timer.set_at(self._looks_at, self.look)

    def close(self) -> None:
        self._timer.cancel()
        self._devices.close()
