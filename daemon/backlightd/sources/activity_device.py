"""One input device as a sign of a person: when it was last used, and swallowing that use."""

import asyncio
import logging
from collections.abc import Collection
from contextlib import suppress

from backlightd.core.fade import NEVER
from backlightd.ports import evdev
from backlightd.ports.evdev import ABS_MT_TRACKING_ID, EV_ABS, EV_KEY, EV_SYN, Event, InputDevice
from backlightd.sources import input_kinds
from backlightd.sources.input_devices import HOW_TO_GRANT
from backlightd.sources.input_kinds import BTN_TOUCH, HATS, MULTI_TOUCH_XY, POWER_KEYS, XY, Profile

log = logging.getLogger(__name__)

# BTN_TOOL_PEN to BTN_TOOL_AIRBRUSH, BTN_TOOL_MOUSE and BTN_TOOL_LENS are down while merely near.
_HOVERING_TOOLS = {*range(0x140, 0x145), 0x146, 0x147}
# BTN_TOOL_FINGER, and QUINTTAP and DOUBLETAP to QUADTAP. One is pressed as a finger leaves, too.
_FINGER_COUNTS = {0x145, 0x148, *range(0x14D, 0x150)}
# ABS_Z, ABS_RZ, ABS_GAS and ABS_BRAKE rest at their minimum. Other axes rest in the middle.
_TRIGGERS = {2, 5, 9, 10}
# A position that no touch has.
_NOWHERE = -32768
# A key that is down for longer is stuck: it neither counts, nor keeps its device from others.
_STUCK_SECONDS = 30.0
# A stick has been moved, and has not merely drifted, once it has gone this part of its range.
_SWING = 0.25
# The least time between two reads of a device that may send events without end.
_REST_SECONDS = 0.05


def open_for_activity(
    path: str, may_swallow: bool, ignore: Collection[str]
) -> "ActivityDevice | None":
    if input_kinds.is_ignored(path, ignore) or (profile := input_kinds.profile(path)) is None:
        return None
    has_power_key = bool(POWER_KEYS.intersection(profile.events[EV_KEY]))
    # A grab would hide a switch too, such as the lid, from those who must hear of it.
    has_switch = bool(evdev.capabilities(path, "sw"))
    if not may_swallow or has_switch or profile.kind is input_kinds.InputKind.POWER_BUTTON:
        return ActivityDevice(path, profile, may_swallow=False)
    with suppress(PermissionError):
        return ActivityDevice(path, profile, may_swallow=True, writable=True)
    device = ActivityDevice(path, profile, may_swallow=not has_power_key)
    if has_power_key:
        # Nearly every keyboard claims a power key.
        log.warning("cannot swallow input from %s without write access; %s", path, HOW_TO_GRANT)
    return device


class ActivityDevice(InputDevice):
    def __init__(
        self, path: str, profile: Profile, may_swallow: bool, writable: bool = False
    ) -> None:
        super().__init__(path, profile.events, writable)
        self.profile = profile
        self.is_grabbed = False
        # When the grab ends at the latest, once it only waits for a release.
        self.let_go_by = NEVER
        self.rests_until = 0.0
        # While it is set, nothing counts until a new press, touch or movement begins.
        self.awaits_new_use = False
        self._may_swallow = may_swallow
        self._now = asyncio.get_running_loop().time
        axes = set(self.wanted[EV_ABS])
        self._directions = (axes & HATS) | (profile.sticks & XY)
        self._positions = (axes - profile.sticks) & (XY | MULTI_TOUCH_XY)
        self._reports_touches = BTN_TOUCH in self.wanted[EV_KEY] or ABS_MT_TRACKING_ID in axes
        self._is_repeating = False
        # The keys that are down, and since when.
        self._down: dict[int, float] = {}
        self._lost_at = -NEVER
        # Whether the last read found a press or touch that began while nothing else was down.
        self.has_new_press = False
        try:
            # Each stick's range, and where it was when it last counted.
            self._sticks = {code: self.axis(code) for code in profile.sticks}
        except OSError:
            self.close()
            raise

    @property
    def is_noisy(self) -> bool:
        """Events that do not count could push those that do out of the kernel's short queue."""
        return self._is_repeating or bool(self._sticks)

    def last_used(self) -> float | None:
        """Of what has happened since the last call, only the time is kept."""
        events, now, used = self.read(), self._now(), None
        self.has_new_press = False
        for event in events:
            when = event.time if 0 < event.time < now else now
            self._note_press(event, when)
            if self._counts(event, when):
                used, self.awaits_new_use = when, False
            is_press = (event.kind, event.value) == (EV_KEY, evdev.PRESS)
            if self.is_grabbed and is_press and event.code in POWER_KEYS:
                self._hand_on(event.code)
        if events and self.is_noisy:
            self.rests_until = now + _REST_SECONDS
        return used

    def _note_press(self, event: Event, when: float) -> None:
        _, kind, code, value = event
        is_first = all(when > since + _STUCK_SECONDS for since in self._down.values())
        if kind == EV_SYN and not self._is_repeating:
            self._down.clear()
        elif kind == EV_KEY and value == evdev.RELEASE:
            self._down.pop(code, None)
        elif kind == EV_KEY and value == evdev.PRESS and code not in _HOVERING_TOOLS:
            self.has_new_press |= is_first
            self._down[code] = when
        elif (kind, code) == (EV_ABS, ABS_MT_TRACKING_ID):
            self.has_new_press |= value >= 0 and is_first

    def _counts(self, event: Event, when: float) -> bool:
        _, kind, code, value = event
        if kind == EV_SYN:
            # Events were lost, which may all have been drift or repeats.
            self._lost_at = when
            return not (self.is_noisy or self.awaits_new_use)
        if kind == EV_KEY:
            self._is_repeating = value == evdev.REPEAT
            # A press that was not seen was lost, or else came before the device was opened.
            since = self._down.setdefault(code, self._lost_at) if self._is_repeating else when
            if when > since + _STUCK_SECONDS:
                return False
            begins = value == evdev.PRESS and code not in _FINGER_COUNTS
        elif kind != EV_ABS:
            begins = True
        elif stick := self._sticks.get(code):
            if abs(value - stick.value) < _SWING * (stick.maximum - stick.minimum):
                return False
            self._sticks[code] = stick._replace(value=value)
            rest = stick.minimum if code in _TRIGGERS else stick.middle
            begins = abs(value - rest) >= _SWING * (stick.maximum - stick.minimum)
            # A trigger that is let go passes through its whole range.
            begins &= code not in _TRIGGERS or value > stick.value
        elif code == ABS_MT_TRACKING_ID:
            begins = value >= 0
        else:
            begins = value != 0 if code in HATS else not (self._reports_touches or self._down)
        return begins or not self.awaits_new_use

    def swallow(self, wanted: bool) -> None:
        """A grab neither starts nor ends while anything is down, so no one sees half a press."""
        if wanted and not self.is_grabbed:
            self._take()
        elif self.is_grabbed and wanted:
            self.let_go_by = NEVER
            self.filter(self.wanted)
        elif self.is_grabbed and not self._is_held():
            # The kernel sends only what changes, so the next touch must differ from this one.
            for code in self._positions if self.is_writable else ():
                self.send(EV_ABS, code, _NOWHERE)
            self._let_go()
        elif self.is_grabbed and self.let_go_by <= self._now():
            self._let_go()
        elif self.is_grabbed and self.let_go_by == NEVER:
            self.let_go_by = self._now() + _STUCK_SECONDS
            # Only a release is worth waking for.
            releases = [ABS_MT_TRACKING_ID, *self._directions]
            self.filter({EV_KEY: self.wanted[EV_KEY], EV_ABS: releases})

    def _is_held(self) -> bool:
        pressed = self.keys_down().intersection(self.wanted[EV_KEY]) - _HOVERING_TOOLS
        pushed = (
            abs(axis.value - axis.middle) > _SWING * (axis.maximum - axis.minimum)
            for axis in map(self.axis, self._directions)
        )
        return bool(pressed) or self.is_touched() or any(pushed)

    def _take(self) -> None:
        if not self._may_swallow or self._is_held():
            return
        try:
            self.grab(True)
        except OSError as error:
            # Another program has it, so there is nobody else to hide it from.
            log.debug("cannot swallow input from %s: %s", self.path, error.strerror)
            return
        self.is_grabbed = True
        if self._is_held():
            self._let_go()

    def _let_go(self) -> None:
        if self.is_grabbed:
            self.is_grabbed, self.let_go_by = False, NEVER
            self.grab(False)
            self.filter(self.wanted)

    def _hand_on(self, code: int) -> None:
        # The kernel drops a press of a key that is down. A whole tap can never leave it stuck.
        self.send(EV_KEY, code, evdev.RELEASE)
        self._let_go()
        self.send(EV_KEY, code, evdev.PRESS)
        self.send(EV_KEY, code, evdev.RELEASE)
