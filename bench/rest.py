"""What the daemon costs while the light does not change."""

import random
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from builds import CHECKOUT, Build
from inputs import Panel
from results import Cell, Row, duration
from subject import SETTLE_SECONDS, running, until

_SENSORS = """
[thermal.board]
sensor = "hwmon:lm75"
curve = [[60, 100], [80, 30]]
critical = 90
[ambient]
sensor = "iio:als"
"""
_IN_USE = '[idle]\ndim_after = "30s"\noff_after = "2min"\nkeyboard_off_after = "10s"\n'
_LATE_IDLE = '[idle]\ndim_after = "5min"\noff_after = "10min"\n'
_SOON_IDLE = '[idle]\noff_after = "1s"\n'
_MAX_LIT, _MAX_DARK, _MAX_FOR_INPUT = 130, 15, 10
_TOUCHES_A_SECOND, _PRESSES_A_SECOND, _NOISES_A_SECOND = 60, 10, 2


def _put(folder: Path, **attributes: object) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, value in attributes.items():
        # A reader never sees half a value.
        (folder / "draft").write_text(f"{value}\n")
        (folder / "draft").replace(folder / name)


class _Handheld(Panel):
    """With a thermometer, a light sensor and a battery, and run as the installed service is."""

    def __init__(self, build: Build, idle: str) -> None:
        super().__init__(build, _SENSORS + idle, chip_keys="")
        self._sys, self._random = self.folder / "sys", random.Random(0)
        _put(self._sys / "kernel", uevent_seqnum=1)
        _put(self._sys / "class/hwmon/hwmon0", name="lm75")
        _put(self._sys / "bus/iio/devices/iio:device0", name="als", in_illuminance_scale=0.5)
        _put(self._sys / "class/power_supply/usb", type="USB", online=0)
        _put(self._sys / "class/power_supply/battery", type="Battery", status="Discharging")
        self._systemd = self.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self._systemd.bind(f"{self.folder}/notify")
        unit = (CHECKOUT / "systemd/backlightd.service").read_text()
        seconds = int(unit.split("WatchdogSec=")[1].split()[0])
        self.environment["NOTIFY_SOCKET"] = f"{self.folder}/notify"
        self.environment["WATCHDOG_USEC"] = f"{seconds}000000"
        self.add_noise()

    def add_noise(self) -> None:
        """300 lx give or take 5%, 45 C give or take 0.5, and a gauge that wavers."""
        around = self._random.randint
        _put(self._sys / "bus/iio/devices/iio:device0", in_illuminance_raw=around(570, 630))
        _put(self._sys / "class/hwmon/hwmon0", temp1_input=around(44_500, 45_500))
        _put(self._sys / "class/power_supply/battery", capacity=around(79, 80))

    def was_watchdog_fed(self) -> bool:
        """Since the last call."""
        messages = []
        with suppress(BlockingIOError):
            while True:
                messages.append(self._systemd.recv(4096, socket.MSG_DONTWAIT))
        return b"WATCHDOG=1" in messages

    def shut_lid(self) -> None:
        """Only UPower tells of the lid."""
        mock = ["/usr/bin/python3", "-m", "dbusmock", "--system", "--template=upower"]
        mock.append('--parameters={"LidIsClosed": true, "OnBattery": true}')
        self.enter_context(running(mock, env=self.environment, stdout=subprocess.DEVNULL))


def _pass_a_minute(handhelds: list[_Handheld], touched: list[Panel], typed_on: list[Panel]) -> None:
    began, fed = time.monotonic(), set()
    for tick in range(60 * _TOUCHES_A_SECOND):
        time.sleep(max(0, began + tick / _TOUCHES_A_SECOND - time.monotonic()))
        for panel in touched:
            panel.touch(tick % 800)
        if tick % (_TOUCHES_A_SECOND // _PRESSES_A_SECOND) == 0:
            for panel in typed_on:
                panel.type_a_letter()
        if tick % (_TOUCHES_A_SECOND // _NOISES_A_SECOND) == 0:
            for handheld in handhelds:
                handheld.add_noise()
            fed |= {handheld for handheld in handhelds if handheld.was_watchdog_fed()}
    if fed != set(handhelds):
        raise RuntimeError("a watchdog was not fed")


def rest(builds: list[Build]) -> Iterator[Row]:
    """The cases share one minute, each with a daemon of its own."""
    with ExitStack() as stack:
        lit, off, idle, shut = (
            [stack.enter_context(_Handheld(build, times)).start() for build in builds]
            for times in (_LATE_IDLE, _LATE_IDLE, _SOON_IDLE, _LATE_IDLE)
        )
        handhelds = lit + off + idle + shut
        for handheld in off:
            handheld.call("display", "Toggle")
        for handheld in shut:
            handheld.shut_lid()
        until(lambda: not any(each.is_lit() for each in off + idle + shut))
        touched, typed_on = (
            [stack.enter_context(Panel(build, _IN_USE)).start() for build in builds]
            for _ in range(2)
        )
        time.sleep(SETTLE_SECONDS)
        for handheld in handhelds:
            handheld.was_watchdog_fed()
        began, panels = time.monotonic_ns(), [*handhelds, *touched, *typed_on]
        before = {panel: (panel.wake_ups(), panel.cpu_ns()) for panel in panels}
        _pass_a_minute(handhelds, touched, typed_on)
        counts = {panel: panel.wake_ups() - before[panel][0] for panel in panels}
        cpu = {panel.build: duration(panel.cpu_ns() - before[panel][1]) for panel in lit}
        if any(panel.writes(began) for panel in panels) or not all(map(Panel.is_lit, lit)):
            raise RuntimeError("a light changed during the minute")
    for title, case, limit in (
        ("A handheld's wake-ups a minute: lit", lit, _MAX_LIT),
        ("The same: switched off", off, _MAX_DARK),
        ("The same: dark from idleness", idle, _MAX_DARK),
        ("The same: lid shut", shut, _MAX_DARK),
        ("Wake-ups a minute that constant touch adds", touched, _MAX_FOR_INPUT),
        ("Wake-ups a minute that constant typing adds", typed_on, _MAX_FOR_INPUT),
    ):
        cells = {p.build: Cell(str(counts[p]), counts[p] <= limit, counts[p]) for p in case}
        yield Row(title, f"at most {limit}", cells)
    yield Row("The lit handheld's processor time a minute", "", cpu)
