"""A simulated LN5925. All that it sees is edges on its one pin, and their times."""

import threading

from backlightd.sim.chip import SimulatedBoard, SimulatedChip
from backlightd.sim.pwm import PwmChannel

_BIT_NS = 1e9 / 57600


class SimulatedClock(threading.local):
    """Simulated time. Each thread has its own, so one chip's wait stretches no other's pulse."""

    ns = 0.0


class Byte:
    """A Memo."""

    _value: int | None = None

    def get(self) -> int | None:
        return self._value

    def set(self, value: int | None) -> None:
        self._value = value


class Ln5925(SimulatedChip):
    def __init__(self, board: SimulatedBoard, clock: SimulatedClock) -> None:
        # The datasheet allows each timeout anywhere from 40 to 200 us.
        self.off_ns = self.latch_ns = 120_000
        self.high = False
        self.memo = Byte()
        self.edges = 0
        self._clock = clock
        self._since = -1e18
        self.channel = PwmChannel(self, self._check_pwm)
        super().__init__(board)

    def power_on(self) -> None:
        self._code = self._pulses = 0
        self._garbled = False

    def light(self) -> dict[str, float]:
        """As it will be once the pin has rested where it is."""
        if self.channel.period_ns:
            return {"LED": 100 * self.channel.high_share}
        if not self.high:
            return {"LED": 0.0}
        if self._garbled:
            return {"LED": float("nan")}
        return {"LED": (16 - (self._pulses or self._code)) * 100 / 16}

    def drive(self, high: bool) -> None:
        if high == self.high:
            return
        lasted = self._clock.ns - self._since
        self.high, self._since = high, self._clock.ns
        self.edges += 1
        if high and lasted >= self.off_ns:
            self.power_on()
        elif not high and lasted >= self.latch_ns:
            self._code, self._pulses, self._garbled = self._pulses or self._code, 0, False
        else:
            self.require(lasted >= 5_000, f"a phase of {lasted / 1000:.1f} us is too short")
            # Longer than a pulse but short of the timeout: the result is undefined.
            self._garbled |= lasted > 30_000
            self._pulses += high
            self.require(self._pulses < 16 or self._garbled, "more than 15 pulses")

    def _check_pwm(self) -> None:
        self.require(self.channel.period_ns > 1_000_000, "PWM must be under 1 kHz")
        low_ns = self.channel.period_ns * (1 - self.channel.high_share)
        self.require(low_ns == 0 or low_ns >= 200_000, "each low must last until the part is off")


class Pin:
    """The part's pin, as a Line or a Uart would drive it."""

    def __init__(self, chip: Ln5925, clock: SimulatedClock) -> None:
        self._chip = chip
        self._clock = clock
        self.memo = chip.memo

    def _drive(self, high: bool) -> None:
        self._chip.transfer()
        self._chip.drive(high)


class GpioPin(Pin):
    def get(self) -> bool:
        return self._chip.high

    def set(self, high: bool) -> None:
        self._clock.ns += 2_000
        self._drive(high)


class UartPin(Pin):
    def set_break(self, on: bool) -> None:
        self._drive(not on)

    def send(self, data: bytes) -> None:
        self._chip.require(self._chip.high, "bytes sent during a break are lost")
        for byte in data:
            for bit in (0, *(byte >> n & 1 for n in range(8)), 1):
                self._drive(bool(bit))
                self._clock.ns += _BIT_NS
