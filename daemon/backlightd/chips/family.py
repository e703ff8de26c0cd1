"""The driver of TI's I2C family: one control register of enable bits, and a code for each output.

Invariant: no single write takes the chip over its current limits, given that the levels before
and after are within them. Hence the order: disable, lower, raise, enable.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from backlightd.chips.driver import (
    ChipConfig,
    Driver,
    Experiment,
    FoundLight,
    Observation,
    Repaired,
)
from backlightd.core.electrical import Levels
from backlightd.ports.errors import DeviceError, InUseError
from backlightd.ports.protocols import Line, Ports, Registers

CONTROL = 0x10
# No timing is published for RESET. Motorola's firmware waits this long after releasing it.
_RESET_NS = 1_000_000
_RESET_IS_ENOUGH = "1 ms of RESET restores the power-on values"
_ANSWERS_READS = "it answers reads"

Image = dict[int, int]
Writes = list[tuple[int, int]]


class Field(NamedTuple):
    """Where an output lives in the registers. Level n is code n - 1."""

    enable: int
    register: int | None = None
    bits: int = 0
    shift: int = 0
    # Goes with `enable` when the board uses all of the output's pins.
    last_pin: int = 0

    @property
    def mask(self) -> int:
        return ((1 << self.bits) - 1) << self.shift

    def code(self, value: int) -> int:
        return (value & self.mask) >> self.shift


class Layout(NamedTuple):
    power_on: Mapping[int, int]
    fields: Mapping[str, Field]
    # The control register's bits, from bit 0. An empty name is a reserved bit.
    control_bits: tuple[str, ...]
    experiments: tuple[Experiment, ...] = ()

    def used_bits(self, register: int) -> int:
        if register == CONTROL:
            return sum(1 << bit for bit, name in enumerate(self.control_bits) if name)
        return sum(field.mask for field in self.fields.values() if field.register == register)

    def explain(self, register: int, value: int) -> str:
        if register == CONTROL:
            bits = enumerate(self.control_bits)
            return " ".join(f"{name}={value >> bit & 1}" for bit, name in bits if name)
        return ", ".join(
            f"{name} code {field.code(value)} (level {field.code(value) + 1})"
            for name, field in self.fields.items()
            if field.register == register
        )


class FamilyDriver(Driver):
    def __init__(self, layout: Layout, config: ChipConfig, ports: Ports) -> None:
        super().__init__(config, ports)
        self._layout, self.experiments = layout, layout.experiments
        self._bus: Registers | None = None
        self._reset: Line | None = None
        # What the chip holds, as far as we know.
        self._held: Image | None = None
        # Until our first write, an output with no bank may be on from an earlier configuration.
        self._spare_may_be_on = config.circuit.outputs.keys() != layout.fields.keys()

    def open(self) -> None:
        config = self._config
        try:
            self._bus = self._ports.i2c(config.place, config.address)
        except OSError as error:
            # While the adapter is away RESET stays as it is: high to stay lit, or low for safety.
            if config.reset is not None and not isinstance(error, InUseError):
                self._ports.line(config.reset, high=True)
            raise
        self._release_reset()

    def _release_reset(self) -> None:
        if self._config.reset is not None:
            self._reset = self._ports.line(self._config.reset, high=True)
            if not self._reset.get():
                self._reset.set(True)
            self._ports.wait_ns(_RESET_NS)

    def close(self) -> None:
        bus, self._bus, self._reset, self._held = self._bus, None, None, None
        if bus is not None:
            bus.close()

    def pulse_reset(self) -> bool:
        if self._reset is None:
            return False
        self._held = None
        for high in (False, True):
            self._reset.set(high)
            self._ports.wait_ns(_RESET_NS)
        return True

    def apply(self, levels: Levels) -> None:
        # Nothing watches a dark chip, so it may have lost power since its last write.
        trusted = self._held is not None and any(self._levels_in(self._held).values())
        self._write_levels(levels, self._held if trusted else self._fetch(), everything=False)

    def rewrite(self, levels: Levels) -> None:
        self._write_levels(levels, self._fetch(), everything=True)

    def check(self, levels: Levels) -> Observation:
        if self._held is None or self._config.part.is_write_only:
            # A chip in the state last written, or in its power-on state, takes this order safely.
            self._write_levels(levels, self._held, everything=True)
            return None
        found, used = self.read_registers(), self._layout.used_bits
        if not any((found[at] ^ self._held[at]) & used(at) for at in found):
            return None
        self._write_levels(levels, found, everything=True)
        return Repaired()

    def verify(self) -> None:
        if not self.probe():
            self._open_bus().write(CONTROL, self._layout.power_on[CONTROL])

    def probe(self) -> bool:
        return self._fetch() is not None

    def read_registers(self) -> Image:
        if self._config.part.is_write_only:
            return dict(self._held or {})
        return self._read()

    def _read(self) -> Image:
        return {register: self._open_bus().read(register) for register in self._layout.power_on}

    def _open_bus(self) -> Registers:
        if self._bus is None:
            raise DeviceError("the I2C adapter is not open")
        return self._bus

    def _fetch(self) -> Image | None:
        return None if self._config.part.is_write_only else self.read_registers()

    def _write_levels(self, levels: Levels, held: Image | None, everything: bool) -> None:
        target = self._image_for(levels, held or self._layout.power_on)
        writes = self._order(held, target, everything) if held else self._order_blind(target)
        bus, self._held = self._open_bus(), None
        for register, value in writes:
            bus.write(register, value)
        self._held, self._spare_may_be_on = target, False

    def _image_for(self, levels: Levels, held: Mapping[int, int]) -> Image:
        """Dark outputs keep their codes, and unused bits take their power-on values."""
        image = dict(self._layout.power_on)
        for name, field in self._layout.fields.items():
            level = levels.get(name, 0)
            if field.register is not None:
                code = level - 1 if level else field.code(held[field.register])
                image[field.register] |= code << field.shift
            if level:
                output, whole = self.circuit.outputs[name], self._config.part.channels[name].output
                uses_all = output.pins == whole.pins and not output.pins_assumed
                image[CONTROL] |= field.enable | (field.last_pin if uses_all else 0)
        return image

    def _levels_in(self, image: Image) -> dict[str, int]:
        return {
            name: field.code(image[field.register or CONTROL]) + 1
            for name, field in self._layout.fields.items()
            if image[CONTROL] & field.enable and name in self.circuit.outputs
        }

    def _order(self, held: Image, target: Image, everything: bool) -> Writes:
        codes = [at for at in target if at != CONTROL and (everything or target[at] != held[at])]
        control, writes = held[CONTROL], []
        if codes and control & ~target[CONTROL] & self._layout.used_bits(CONTROL):
            control = control & target[CONTROL] | self._layout.power_on[CONTROL]
            writes.append((CONTROL, control))
        if len(codes) > 1:
            codes.sort(key=lambda at: self._peak_ma(held | {CONTROL: control, at: target[at]}))
        writes += [(at, target[at]) for at in codes]
        if target[CONTROL] != control or (everything and control == held[CONTROL]):
            writes.append((CONTROL, target[CONTROL]))
        return writes

    def _order_blind(self, target: Image) -> Writes:
        """For a chip that may be in any state that is within its limits."""
        codes = [(at, value) for at, value in target.items() if at != CONTROL]
        control = [(CONTROL, target[CONTROL])]
        # Only these codes bear on peak current; the others set a duty cycle.
        outputs, fields = self.circuit.outputs, self._layout.fields
        analog = {at for name in outputs if outputs[name].peaks and (at := fields[name].register)}
        raises_current = any(outputs[name].peaks for name in self._levels_in(target))
        if not (raises_current and self._spare_may_be_on) and self._fits(target | {CONTROL: 0xFF}):
            return codes + control
        first = [write for write in codes if write[0] not in analog]
        if not self._fits(target | dict.fromkeys(analog, 0xFF)):
            first += [(at, self._layout.power_on[at]) for at in analog]
        return first + control + [write for write in codes if write[0] in analog]

    def _peak_ma(self, image: Image) -> float:
        return self.circuit.total_peak_ma(self._levels_in(image))

    def _fits(self, image: Image) -> bool:
        return self.circuit.within_current(self._levels_in(image))

    # For the self-test

    def _try_read(self) -> Image | None:
        """Even a part that is not known to answer is asked."""
        try:
            return self._read()
        except OSError:
            if self._config.part.is_write_only:
                return None
            raise

    def doubt(self) -> str:
        if (found := self._try_read()) is None:
            return "it answers no reads, so it cannot be told from another device"
        layout = self._layout
        if any((found[at] ^ layout.power_on[at]) & ~layout.used_bits(at) for at in found):
            return (
                f"this may be another device: it reads {_hex(found)}, but the bits that the "
                f"{self._config.part.model} does not use should be as in {_hex(layout.power_on)}"
            )
        return ""

    def remember(self) -> FoundLight | None:
        if (found := self._try_read()) is None:
            return None
        return FoundLight(bool(self._levels_in(found)), partial(self._restore, found))

    def _restore(self, image: Mapping[int, int]) -> None:
        bus, self._held = self._open_bus(), None
        bus.write(CONTROL, self._layout.power_on[CONTROL])
        for register in sorted(image, key=lambda at: at == CONTROL):
            bus.write(register, image[register])

    def inferred_facts(self) -> list[str]:
        own = _ANSWERS_READS if self._config.part.is_write_only else _RESET_IS_ENOUGH
        return [own, *super().inferred_facts()]

    def test_registers(self) -> Iterator[tuple[str, bool | None]]:
        found, power_on = self._try_read(), self._layout.power_on
        # With every output off, so that no code can pass a current limit.
        self._restore(power_on)
        if found is None:
            yield _ANSWERS_READS, False
            return
        relation = "its power-on values" if found == power_on else f"not {_hex(power_on)}"
        yield f"it was found at {_hex(found)}, {relation}", found == power_on or None
        kept = {n: self._keeps_codes(f) for n, f in self._layout.fields.items() if f.register}
        if self._config.part.is_write_only:
            yield _ANSWERS_READS, all(kept.values())
        else:
            for name, is_kept in kept.items():
                yield f"output {name} {'reads' if is_kept else 'does not read'} back", is_kept
        if self.pulse_reset():
            after = self._read()
            yield f"after RESET it reads {_hex(after)}", after == power_on
            yield _RESET_IS_ENOUGH, after == power_on

    def _keeps_codes(self, field: Field) -> bool:
        """It leaves the highest code there, for RESET to clear."""
        assert field.register is not None
        bus, codes, read_back = self._open_bus(), list(range(1 << field.bits)), []
        for code in codes:
            bus.write(field.register, self._layout.power_on[field.register] | code << field.shift)
            read_back.append(field.code(bus.read(field.register)))
        return read_back == codes


def _hex(image: Mapping[int, int]) -> str:
    return " ".join(f"{value:02X}" for value in image.values())
