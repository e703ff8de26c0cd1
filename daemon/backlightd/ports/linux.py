"""The real Ports. Each kind's module is imported on first use, to keep the start short."""

import os
import time
from collections.abc import Collection

from backlightd.ports.descriptors import DescriptorStore
from backlightd.ports.protocols import InputLine, Light, Line, Port, Pwm, Registers, Uart
from backlightd.ports.sysfs import adapter_path, light_folder

# A sleep overshoots by 50 us or more, so shorter waits spin.
_SHORTEST_SLEEP_NS = 100_000


class LinuxPorts:
    now_ns = staticmethod(time.perf_counter_ns)

    def __init__(self, store: DescriptorStore) -> None:
        self._store = store
        self._stored_as: dict[str, str] = {}

    def i2c(self, bus: str, address: int) -> Registers:
        from backlightd.ports.i2c import I2cRegisters

        return I2cRegisters(bus, address)

    def line(self, spec: str, high: bool, timed: bool = False) -> Line:
        from backlightd.ports.gpio import GpioLine

        line = GpioLine(self._store, spec, high, timed)
        self._stored_as[spec] = line.name
        return line

    def input_line(self, spec: str, active_low: bool) -> InputLine:
        from backlightd.ports.gpio import GpioInput

        return GpioInput(spec, active_low)

    def uart(self, path: str) -> Uart:
        from backlightd.ports.uart import SerialPort

        port = SerialPort(self._store, path)
        self._stored_as[path] = port.name
        return port

    def pwm(self, spec: str) -> Pwm:
        from backlightd.ports.pwm import open_channel

        return open_channel(spec)

    def light(self, device: str) -> Light:
        from backlightd.ports.light import LightFolder

        return LightFolder(light_folder(device))

    def locate(self, port: Port, place: str) -> str:
        if port is Port.LINE:
            from backlightd.ports.gpio import find_line

            return "{}:{}".format(*find_line(place))
        if port is Port.PWM:
            from backlightd.ports.pwm import channel_folder

            return channel_folder(place)
        find = {Port.I2C: adapter_path, Port.LIGHT: light_folder}.get(port, str)
        return os.path.realpath(find(place))

    def wait_ns(self, nanoseconds: int) -> None:
        if nanoseconds >= _SHORTEST_SLEEP_NS:
            time.sleep(nanoseconds / 1e9)
            return
        now = time.perf_counter_ns
        end = now() + nanoseconds
        while now() < end:
            pass

    def release_all_but(self, specs: Collection[str]) -> None:
        self._stored_as = {spec: name for spec, name in self._stored_as.items() if spec in specs}
        self._store.drop_others("line-", self._stored_as.values())
