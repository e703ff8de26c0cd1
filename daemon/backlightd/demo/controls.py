"""The demo on a terminal: the live view, with keys that change the daemon's surroundings."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count
from math import copysign

from rich.text import Text

from backlightd.bus.names import BusError
from backlightd.cli import live
from backlightd.cli.monitor import Monitor
from backlightd.cli.screen import Canvas, Compose
from backlightd.cli.why import read_history
from backlightd.demo import board, view
from backlightd.demo.drawing import Plot
from backlightd.demo.stage import NO_BUSCTL, Stage
from backlightd.demo.world import ROOM_C
from backlightd.printable import plain

_TEMPERATURES = (ROOM_C, 75, 80, 95)
_DEGREES_A_SECOND = 30
_LUX = (5, 100, 10_000)
_TICK_SECONDS = 0.04
_TICKS_A_SAMPLE = 6
# Longer than the service's own delay, so that there is time to see it.
_DEAD_SECONDS = 2.0


class DemoMonitor(Monitor):
    """Each key's method gives a message. None holds a figure that could go out of date."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage.world.client, stage.overview, None)
        self._stage = stage
        self._world = stage.world
        self._light = stage.brightness()
        self._temperatures = Plot()
        self._lights: dict[str, Plot] = defaultdict(Plot)
        self._target_c = self._world.celsius
        self._restart_at: float | None = None
        self._has_idle_timer = False
        self._unplugged: set[str] = set()
        self._is_night = False
        self._latest_change = ""
        # Each key's name in the legend, its line in the help, and its method.
        self._keys: dict[str, tuple[str, str, Callable[[], Awaitable[str]]]] = {
            "h": ("heat", "heat the board", self._heat),
            "c": ("cool", "cool it", self._cool),
            "m": ("mains", "unplug or plug in the mains", self._mains),
            "l": ("low battery", "drain the battery", self._drain),
            "o": ("lid", "close or open the lid", self._lid),
            "s": ("sleep", "suspend or resume", self._sleep),
            "i": ("idle", "idle timer on or off", self._idle),
            "z": ("dark now", "dark now; t wakes it", self._dark_now),
            "p": ("presence", "come near, or leave", self._presence),
            "v": ("screen", "blank or unblank the screen", self._screen),
            "n": ("night", "start or end the night", self._night),
            "a": ("ambient", "vary the ambient light", self._ambient),
            "x": ("brown-out", "brown the chip out", self._brown_out),
            "u": ("unplug", "cut the chip's bus", self._unplug),
            "k": ("kill -9", "kill the daemon", self._kill),
        }

    def legend(self) -> dict[str, str]:
        keys = super().legend()
        last = {key: keys.pop(key) for key in "?q"}
        return keys | {key: name for key, (name, _, _) in self._keys.items()} | last

    def help(self) -> dict[str, str]:
        return super().help() | {key: text for key, (_, text, _) in self._keys.items()}

    async def frame(self) -> Compose:
        # While the daemon is away, the last one stays.
        with suppress(BusError):
            for name, change in (await read_history(self.client, [self.selected]))[-1:]:
                self._latest_change = plain(f"{name}: {change.percents}, {change.reason}")
        return await super().frame()

    def compose(self, scene: live.Scene, canvas: Canvas) -> list[Text]:
        world = self._world
        # Each backslash goes in the last column, or copying it would pick up spaces after it.
        command = [
            line[:-1].ljust(canvas.width - 1) + "\\" if line.endswith("\\") else line
            for line in self._stage.busctl_command(canvas.width)
        ]
        invitation = ["Try this from another shell:", *command] if command else [NO_BUSCTL]
        seen = view.Observed(
            world.describe(),
            world.celsius,
            self._temperatures,
            self._light,
            self._lights,
            self._latest_change,
            invitation,
        )
        return view.compose(scene, seen, canvas)

    async def press(self, key: str) -> None:
        if key in self._keys:
            self.message = await self._keys[key][-1]()
        else:
            await super().press(key)
            # Afterwards, so that the key acts on the light that the person saw.
            self._world.keypad.tap()

    def record(self, now: float) -> None:
        """Add the present temperature and light to the charts."""
        self._light = self._stage.brightness()
        self._temperatures.add(now, self._world.celsius)
        for bank, percent in self._light.items():
            self._lights[bank].add(now, percent)

    async def follow_world(self) -> None:
        """Move the temperature, watch the parts, and restart the daemon as systemd would."""
        for tick in count():
            now, before = time.monotonic(), self._light
            if gap := self._target_c - self._world.celsius:
                most = _DEGREES_A_SECOND * _TICK_SECONDS
                near = abs(gap) <= most
                self._world.set_temperature(
                    self._target_c if near else self._world.celsius + copysign(most, gap)
                )
            if self._restart_at is None:
                self._stage.daemon.require_running()
            elif now >= self._restart_at:
                self._restart_at, self.message = None, "The daemon was killed, and started again."
                self._stage.daemon.start()
            self._light = self._stage.brightness()
            if tick % _TICKS_A_SAMPLE == 0:
                self.record(now)
            if tick % _TICKS_A_SAMPLE == 0 or self._light != before:
                self.needs_drawing.set()
            await asyncio.sleep(_TICK_SECONDS)

    async def _heat(self) -> str:
        hotter = [each for each in _TEMPERATURES if each > self._target_c]
        self._target_c = min(hotter, default=self._target_c)
        return "Heat lowers the ceiling from 60 C, and is critical at 90 C."

    async def _cool(self) -> str:
        self._target_c = ROOM_C
        return "As the board cools, the light returns to what was asked."

    async def _mains(self) -> str:
        self._world.set_power(on_battery=not self._world.on_battery, battery_low=False)
        return "Now on battery." if self._world.on_battery else "Now on mains."

    async def _drain(self) -> str:
        self._world.set_power(on_battery=True, battery_low=not self._world.battery_low)
        return "The battery is low." if self._world.battery_low else "The battery is charged."

    async def _lid(self) -> str:
        self._world.set_lid(not self._world.lid_closed)
        return "Press o to open the lid." if self._world.lid_closed else "The lid is open."

    async def _sleep(self) -> str:
        self._world.set_asleep(not self._world.asleep)
        return "Press s to wake the system." if self._world.asleep else "The system is awake."

    async def _ambient(self) -> str:
        before = self._world.lux
        self._world.set_lux(next((lux for lux in _LUX if lux > (before or 0)), None))
        if None in (before, self._world.lux):
            await self._reconfigure()
        if self._world.lux is None:
            return "The light sensor is removed."
        return "Displays follow a light sensor. Press a to vary the lux."

    async def _idle(self) -> str:
        self._has_idle_timer = not self._has_idle_timer
        await self._reconfigure()
        if self._has_idle_timer:
            return "Idle: dim after 2 s, dark after 5 s. Press t to wake."
        return "The idle timer is off."

    async def _dark_now(self) -> str:
        await self.client.call(self.overview.manager, "GoIdle")
        return "Dark until a touch (t), or until someone comes near (p)."

    async def _presence(self) -> str:
        self._world.set_presence(not self._world.someone_is_near)
        if self._world.someone_is_near:
            return "A radar sees someone, so the light is not idle."
        return "The radar sees nobody."

    async def _screen(self) -> str:
        self._world.set_screen(not self._world.screen_is_on)
        if self._world.screen_is_on:
            return "The screen is on again."
        return "The desktop blanks the screen, and the light follows."

    async def _night(self) -> str:
        self._is_night = not self._is_night
        await self._reconfigure()
        return "A period of the schedule allows 15%." if self._is_night else "The night is over."

    async def _reconfigure(self) -> None:
        tables = {
            board.IDLE_TIMES: self._has_idle_timer,
            board.AMBIENT: self._world.lux,
            board.NIGHT: self._is_night,
        }
        await self._stage.reload(*(table for table, wanted in tables.items() if wanted))

    async def _brown_out(self) -> str:
        await self._world.inject(self.overview.chip_of(self.selected), "brownout")
        return "The chip lost power briefly. A health check restores it."

    async def _unplug(self) -> str:
        chip = self.overview.chip_of(self.selected)
        was_unplugged = chip.path in self._unplugged
        await self._world.inject(chip, "clear" if was_unplugged else "unplug")
        self._unplugged ^= {chip.path}
        if was_unplugged:
            return "The chip is plugged in again."
        return "The chip has power but no bus. Press u to plug it in."

    async def _kill(self) -> str:
        self._stage.daemon.kill()
        self._restart_at = time.monotonic() + _DEAD_SECONDS
        return "kill -9: the part keeps its light until the daemon is back."
