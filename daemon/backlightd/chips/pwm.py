"""Any LED driver that is dimmed by a PWM pin, through a channel of the kernel's PWM class.

The kernel applies each attribute as it is written, and refuses a state whose period is 0 or is
shorter than its duty cycle. Only attributes that differ are written, so a restart writes nothing.
"""

import errno
import re
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from backlightd.chips.driver import (
    Channel,
    ChipConfig,
    Driver,
    FoundLight,
    Observation,
    Part,
    Repaired,
)
from backlightd.core.electrical import Levels
from backlightd.core.output import Output
from backlightd.ports.errors import DeviceError
from backlightd.ports.protocols import Ports, Pwm

# Level n lights the LEDs for n thousandths of each period.
_OUTPUT = Output("LED", 1000, frame_seconds=1 / 60)
# How controllers refuse a period that is out of range, or that differs from another channel's.
_REFUSALS = (errno.EINVAL, errno.ERANGE, errno.EBUSY)


class _State(NamedTuple):
    period_ns: int
    duty_ns: int
    inversed: bool
    enabled: bool


def _period_ns(hertz: float) -> int:
    return round(1e9 / hertz)


class PwmDriver(Driver):
    def __init__(self, config: ChipConfig, ports: Ports, period_ns: int | None = None) -> None:
        """`period_ns` is for a part that dictates its own frequency."""
        super().__init__(config, ports)
        self._period_ns = period_ns or _period_ns(config.frequency)
        self._output = config.circuit.outputs.get(_OUTPUT.name, _OUTPUT)
        self._active_low = config.lights_while_low
        self._pwm: Pwm | None = None
        # What the channel holds, as far as we know.
        self._held: _State | None = None

    @property
    def _channel(self) -> Pwm:
        if self._pwm is None:
            raise DeviceError("the PWM channel is not open")
        return self._pwm

    def open(self) -> None:
        self._pwm = self._ports.pwm(self._config.place)
        state, self.level = self._read(), 0
        if state.enabled and state.period_ns:
            share = state.duty_ns / state.period_ns
            lit = share if state.inversed == self._active_low else 1 - share
            self.level = round(lit * self._output.max_level)

    def close(self) -> None:
        pwm, self._pwm, self._held = self._pwm, None, None
        if pwm is not None:
            pwm.close()

    def apply(self, levels: Levels) -> None:
        held = self._held
        # Nothing watches a dark channel, so it may have been changed since its last write.
        if held is None or held.duty_ns == self._duty_ns({}, held):
            self.rewrite(levels)
        else:
            self._held = None
            self._held = self._set_duty(levels, held)

    def rewrite(self, levels: Levels) -> None:
        self._held = None
        try:
            self._held = self._set_up(levels, self._read())
        except OSError as error:
            if error.errno not in _REFUSALS:
                raise
            # A channel that runs at some other frequency must still dim, and go dark for heat.
            if (state := self._read()).enabled:
                self._set_duty(levels, state)
            raise self._refusal(error, self._period_ns) from None

    def verify(self) -> None:
        self._try_period(self._period_ns)

    def try_frequency(self, hertz: float) -> None:
        self._try_period(_period_ns(hertz))

    def _try_period(self, period_ns: int) -> None:
        """A controller can be asked only by changing the channel, so that is then put back."""
        state, channel = self._read(), self._channel
        if period_ns == state.period_ns or self._is_dark_by_duty(state):
            return
        if period_ns < state.period_ns:
            channel.write("duty_cycle", state.duty_ns * period_ns // state.period_ns)
        try:
            channel.write("period", period_ns)
            if state.period_ns:
                channel.write("period", state.period_ns)
        except OSError as error:
            raise self._refusal(error, period_ns) if error.errno in _REFUSALS else error from None
        finally:
            if period_ns < state.period_ns:
                channel.write("duty_cycle", state.duty_ns)

    def _refusal(self, error: OSError, period_ns: int) -> DeviceError:
        return DeviceError(
            f"{self._config.place} refuses a frequency of {1e9 / period_ns:.0f} Hz "
            f"({error.strerror}): it is outside the controller's range, "
            "or another of its channels uses a different one"
        )

    def check(self, levels: Levels) -> Observation:
        held = self._held
        if held == self._read():
            return None
        self.rewrite(levels)
        return None if held is None else Repaired()

    def remember(self) -> FoundLight:
        return FoundLight(bool(self.level), partial(self._restore, self._read()))

    def _restore(self, state: _State) -> None:
        channel, self._held = self._channel, None
        if self._read() == state:
            return
        channel.write("duty_cycle", 0)
        # The kernel takes no period of 0, which a new channel has.
        if state.period_ns:
            channel.write("period", state.period_ns)
        if self._read().inversed != state.inversed:
            channel.write("enable", 0)
            channel.write("polarity", "inversed" if state.inversed else "normal")
        channel.write("duty_cycle", state.duty_ns)
        channel.write("enable", int(state.enabled))

    def _read(self) -> _State:
        def number(name: str) -> int:
            text = self._channel.read(name) or ""
            return int(text) if re.fullmatch(r"[0-9]{1,20}", text) else 0

        inversed = self._channel.read("polarity") == "inversed"
        return _State(number("period"), number("duty_cycle"), inversed, bool(number("enable")))

    def _is_dark_by_duty(self, state: _State) -> bool:
        """Dark at a full duty cycle. Any change of period or polarity would light it briefly."""
        is_full = state.enabled and state.duty_ns == state.period_ns
        return is_full and state.inversed != self._active_low

    def _set_up(self, levels: Levels, state: _State) -> _State:
        if state.enabled and not any(levels.values()):
            state = self._set_duty(levels, state)
            if self._is_dark_by_duty(state):
                # The rest waits until it is next lit.
                return state
        if state.period_ns != self._period_ns:
            shrinks = self._period_ns < state.period_ns
            state = state._replace(period_ns=self._period_ns)
            if shrinks:
                state = self._set_duty(levels, state)
            self._channel.write("period", self._period_ns)
        if state.inversed != self._active_low:
            # Many controllers have one polarity only, and old kernels refuse while it is enabled.
            # The duty cycle makes up for that. It is tried because a disabled channel, as in
            # suspend, usually rests at the polarity's inactive level.
            with suppress(OSError):
                self._channel.write("polarity", "inversed" if self._active_low else "normal")
            state = self._read()
        state = self._set_duty(levels, state)
        # It stays enabled while dark, because a disabled channel's level is undefined.
        if not state.enabled:
            self._channel.write("enable", 1)
        return state._replace(enabled=True)

    def _duty_ns(self, levels: Levels, state: _State) -> int:
        lit_ns = state.period_ns * levels.get(self._output.name, 0) // self._output.max_level
        return lit_ns if state.inversed == self._active_low else state.period_ns - lit_ns

    def _set_duty(self, levels: Levels, state: _State) -> _State:
        duty_ns = self._duty_ns(levels, state)
        if duty_ns != state.duty_ns:
            self._channel.write("duty_cycle", duty_ns)
        self.level = levels.get(self._output.name, 0)
        return state._replace(duty_ns=duty_ns)


PWM = Part(
    model="pwm",
    channels={_OUTPUT.name: Channel(_OUTPUT)},
    driver=PwmDriver,
    wirings=("pwm",),
    options=("frequency", "polarity"),
    is_adoptable=True,
    is_invertible=True,
    is_bare_pwm=True,
)
