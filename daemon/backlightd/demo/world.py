"""The demo's surroundings: sensors, a keypad, a screen, UPower, logind and faults."""

import os
import time
from contextlib import suppress
from pathlib import Path

from backlightd.bus import names
from backlightd.bus.connection import Connection
from backlightd.bus.library import Message, Variant
from backlightd.cli.client import Client, Remote
from backlightd.ports.evdev import EV_KEY, EV_SYN, EVENT, PRESS, RELEASE, SYN_REPORT
from backlightd.ports.files import write_atomically

_UPOWER, _LOGIND = "org.freedesktop.UPower", "org.freedesktop.login1"
_NO_WARNING, _LOW = 1, 3
ROOM_C = 25
_KEY_A = 30


def write_whole(path: Path, text: str) -> None:
    """A reader never finds the file empty or half written."""
    write_atomically(path, text.encode(), durable=False)


class Keypad:
    """A FIFO in the daemon's private /dev, which carries real input events."""

    def __init__(self, folder: Path) -> None:
        capabilities = folder / "sys/class/input/event0/device/capabilities"
        node = folder / "dev/input/event0"
        for each in (capabilities, node.parent):
            each.mkdir(parents=True)
        (capabilities / "key").write_text(f"{1 << _KEY_A:x}\n")
        os.mkfifo(node)
        self._descriptor = os.open(node, os.O_RDWR | os.O_NONBLOCK)

    def tap(self) -> None:
        stamp = divmod(time.monotonic_ns() // 1000, 1_000_000)
        report = (EV_SYN, SYN_REPORT, 0)
        events = ((EV_KEY, _KEY_A, PRESS), report, (EV_KEY, _KEY_A, RELEASE), report)
        # The FIFO is full if the daemon has not been reading it.
        with suppress(BlockingIOError):
            os.write(self._descriptor, b"".join(EVENT.pack(*stamp, *e) for e in events))

    def close(self) -> None:
        os.close(self._descriptor)


class World:
    def __init__(self, connection: Connection, folder: Path) -> None:
        self.client = Client(connection)
        self.keypad = Keypad(folder)
        self._folder = folder
        self.on_battery = self.battery_low = self.lid_closed = self.asleep = False
        self._connection = connection
        self._line, self._connector = (
            folder / "dev/lines/RADAR",
            folder / "sys/class/drm/card0-DSI-1",
        )
        for each in (self._line.parent, self._connector):
            each.mkdir(parents=True)
        write_whole(self._connector / "enabled", "enabled\n")
        self._line.touch()
        self.set_presence(False)
        self.set_screen(True)
        self.set_temperature(ROOM_C)
        self.lux: int | None = None
        connection.on_call = self._answer

    async def start(self) -> None:
        for name in (_UPOWER, _LOGIND):
            await self._connection.own(name)

    def describe(self) -> list[str]:
        supply = "low battery" if self.battery_low else "battery" if self.on_battery else "mains"
        states = {f"{self.lux} lx": self.lux, "lid closed": self.lid_closed, "asleep": self.asleep}
        states |= {"someone near": self.someone_is_near, "screen off": not self.screen_is_on}
        return [supply, *(state for state, holds in states.items() if holds)]

    def set_temperature(self, celsius: float) -> None:
        self.celsius = celsius
        write_whole(self._folder / "temperature", f"{round(celsius * 1000)}\n")

    def set_presence(self, someone_is_near: bool) -> None:
        self.someone_is_near = someone_is_near
        # In place: a new file would be a GPIO chip that has gone and come back.
        with self._line.open("r+") as line:
            line.write(str(int(someone_is_near)))

    def set_screen(self, is_on: bool) -> None:
        self.screen_is_on = is_on
        write_whole(self._connector / "dpms", "On\n" if is_on else "Off\n")

    def set_lux(self, lux: int | None) -> None:
        """None is for a board that has no light sensor."""
        self.lux = lux
        if lux is not None:
            write_whole(self._folder / "illuminance", f"{lux}\n")

    def set_power(self, on_battery: bool, battery_low: bool = False) -> None:
        self.on_battery, self.battery_low = on_battery, battery_low
        self._announce_power()

    def set_lid(self, closed: bool) -> None:
        self.lid_closed = closed
        self._announce_power()

    def set_asleep(self, asleep: bool) -> None:
        self.asleep = asleep
        signal = f"{_LOGIND}.Manager.PrepareForSleep"
        self._connection.emit("/org/freedesktop/login1", signal, "b", [asleep])

    async def inject(self, chip: Remote, fault: str) -> None:
        await self.client.call(chip.through(names.SIMULATOR), "Inject", fault)

    async def light(self, chip: Remote) -> dict[str, float]:
        return dict(await self.client.call(chip.through(names.SIMULATOR), "GetLight"))

    def _announce_power(self) -> None:
        signal = f"{names.PROPERTIES}.PropertiesChanged"
        body = [_UPOWER, self._properties(), []]
        self._connection.emit("/org/freedesktop/UPower", signal, "sa{sv}as", body)

    def _properties(self) -> dict[str, Variant]:
        """Of UPower, its battery and logind together. The daemon takes what it needs."""
        return {
            "OnBattery": Variant("b", self.on_battery),
            "LidIsClosed": Variant("b", self.lid_closed),
            "WarningLevel": Variant("u", _LOW if self.battery_low else _NO_WARNING),
            "PreparingForSleep": Variant("b", self.asleep),
        }

    def _answer(self, call: Message, _size: int) -> None:
        if call.member == "GetAll":
            self._connection.reply(call, "a{sv}", [self._properties()])
        else:
            self._connection.reply_error(call, names.NOT_SUPPORTED, "this is only a demo")
