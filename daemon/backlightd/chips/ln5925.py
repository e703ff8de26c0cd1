"""LN5925, on one wire. A burst of N low pulses sets (16 - N)/16 of full current, absolutely.

A line that rests high latches the count, and one that rests low switches the part off. Either
takes 40 to 200 us. Inferred: only switching off and on returns it to full.
"""

from abc import abstractmethod
from functools import partial

from backlightd.chips.driver import Channel, ChipConfig, Driver, Experiment, Observation, Part
from backlightd.chips.pwm import PwmDriver
from backlightd.core.electrical import Levels, Linear, Ratings
from backlightd.core.output import Output
from backlightd.ports.errors import DeviceError
from backlightd.ports.protocols import Memo, Ports

_OUTPUT = "LED"
_FULL = 16
_REST_NS = 250_000
_SHORTEST_PHASE_NS = 5_000
_LONGEST_PHASE_NS = 30_000
_MAX_BURSTS = 25
# At 57600 8N1 a bit lasts 17.4 us, and these bytes carry 0 to 5 pulses, counting the start bit.
_BYTES = (b"", b"\xff", b"\xfd", b"\xf5", b"\xd5", b"\x55")
# 303 Hz. At level 15 the pin is low for 206 us, just long enough to be sure that the part is off.
_PWM_PERIOD_NS = 3_300_000


class _PulseDriver(Driver):
    experiments = (
        Experiment(
            fact="switching off and on returns it to full",
            preparation="It can show its three highest levels, each after a low one",
            output=_OUTPUT,
            levels=(2, 14, 2, 15, 2, _FULL),
            seconds=1,
            question="Was the last at least as bright as any before it?",
        ),
    )
    # The part cannot be read, so this remembers its level for the next process.
    _memo: Memo
    _is_in_mid_change = False

    @abstractmethod
    def _drive(self, high: bool) -> None: ...

    @abstractmethod
    def _burst(self, pulses: int) -> None: ...

    def _rest(self, high: bool) -> None:
        self._drive(high)
        self._ports.wait_ns(_REST_NS)

    def apply(self, levels: Levels) -> None:
        if levels.get(_OUTPUT, 0) != self._memo.get():
            self.rewrite(levels)

    def rewrite(self, levels: Levels) -> None:
        level = levels.get(_OUTPUT, 0)
        self._memo.set(None)
        self._is_in_mid_change = True
        if level in (0, _FULL):
            self._rest(high=False)
        if level:
            self._rest(high=True)
        if 0 < level < _FULL:
            self._burst(_FULL - level)
        self._memo.set(level)
        self._is_in_mid_change = False

    def check(self, levels: Levels) -> Observation:
        # A part that lost power comes back at full, so only lower levels need a refresh.
        if levels.get(_OUTPUT) != _FULL:
            self.rewrite(levels)
        return None

    def fail_dark(self) -> None:
        if self._is_in_mid_change:
            self._rest(high=False)

    def close(self) -> None:
        """The line stays held."""


class _UartDriver(_PulseDriver):
    def open(self) -> None:
        self._uart = self._ports.uart(self._config.place)
        self._memo = self._uart.memo

    def _drive(self, high: bool) -> None:
        self._uart.set_break(not high)

    def _burst(self, pulses: int) -> None:
        # The partial byte ends in a long high, which would latch early anywhere but last.
        self._uart.send(_BYTES[5] * (pulses // 5) + _BYTES[pulses % 5])
        self._ports.wait_ns(_REST_NS)


class _GpioDriver(_PulseDriver):
    def open(self) -> None:
        self._line = self._ports.line(self._config.place, high=False, timed=True)
        self._memo = self._line.memo

    def _drive(self, high: bool) -> None:
        self._line.set(high)

    def _burst(self, pulses: int) -> None:
        for _ in range(_MAX_BURSTS):
            in_time = self._try_burst(pulses)
            self._ports.wait_ns(_REST_NS)
            if in_time:
                return
        raise DeviceError(
            f"{_MAX_BURSTS} bursts in a row had a phase over {_LONGEST_PHASE_NS // 1000} us: "
            "this GPIO is too slow or the machine too busy; wire the pin to a UART or a PWM"
        )

    def _try_burst(self, pulses: int) -> bool:
        """An edge falls somewhere within its call, so a phase is timed from outside both calls."""
        now, wait, drive = self._ports.now_ns, self._ports.wait_ns, self._line.set
        phase_began = now()
        drive(False)
        for edge in range(1, 2 * pulses):
            wait(_SHORTEST_PHASE_NS)
            before = now()
            drive(edge % 2 == 1)
            if now() - phase_began > _LONGEST_PHASE_NS:
                wait(_SHORTEST_PHASE_NS)
                drive(True)
                return False
            phase_began = before
        return True


def _driver(config: ChipConfig, ports: Ports) -> Driver:
    if config.wiring == "pwm":
        return PwmDriver(config, ports, _PWM_PERIOD_NS)
    return _UartDriver(config, ports) if config.wiring == "uart" else _GpioDriver(config, ports)


_package = partial(Linear, dropout_v=0.08, quiescent_ma=0.5)
_SOT = _package(package="SOT-23-8", package_limit_w=0.25)

LN5925 = Part(
    model="ln5925",
    channels={_OUTPUT: Channel(Output(_OUTPUT, _FULL, pins=5, pin_ma=20), min_pins=5)},
    driver=_driver,
    wirings=("uart", "gpio", "pwm"),
    ratings=Ratings(vin=(2.5, 5.5), ambient_c=(-40, 85)),
    linear=_SOT._replace(package_assumed=True),
    inferred="it is inferred that only switching off and on returns it to full brightness",
)
LN5925_S = LN5925._replace(linear=_SOT)
LN5925_Q = LN5925._replace(linear=_package(package="QFN3x3-16", package_limit_w=1))
LN5925_D = LN5925._replace(linear=_package(package="DFN2x2-8", package_limit_w=1))
