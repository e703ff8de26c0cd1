"""What the rest of the daemon knows of a part, of one chip on a board, and of its driver."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from backlightd.core.electrical import Circuit, Levels, Linear, Pump, Ratings
from backlightd.core.output import Output
from backlightd.core.readings import OutsideWrite
from backlightd.ports.protocols import Port, Ports

# By the configuration key that says where a chip is.
_PORTS = {
    "bus": Port.I2C,
    "gpio": Port.LINE,
    "uart": Port.UART,
    "pwm": Port.PWM,
    "device": Port.LIGHT,
}


class Channel(NamedTuple):
    """An output with all of its pins, before a board has chosen how many to use."""

    output: Output
    # The key of the resistor that sets its current, which is `volts` over that resistance.
    resistor: str | None = None
    volts: float = 0.0
    # Whether the part can be driven without knowing that resistor.
    resistor_optional: bool = False
    # The fewest pins that the datasheet's circuits use. A pump senses all of these.
    min_pins: int = 1
    # Pins that stay off unless the driver switches them on. The part always drives the others.
    switched_pins: int = 0
    # The most LEDs that the datasheet puts on a single pin, if it says.
    max_leds: int | None = None
    # Its code is one nibble of a register, and `swap_nibbles` takes the other.
    shares_register: bool = False
    # What the self-test confirms if this output lights, and if it grows brighter with its level.
    inferred_enable: str = ""
    inferred_order: str = ""


class Experiment(NamedTuple):
    """Levels for the self-test to show, each for `seconds`. A yes confirms the fact."""

    fact: str
    preparation: str
    output: str
    levels: tuple[int, ...]
    seconds: float
    question: str
    # Drive the output as if its last pin were used, on a board where it is not.
    senses_open_pin: bool = False


class FoundLight(NamedTuple):
    is_lit: bool
    restore: Callable[[], None]


class Part(NamedTuple):
    """Other packages ask for these traits, and never test a model's name or a wiring."""

    model: str
    channels: Mapping[str, Channel]
    driver: Callable[["ChipConfig", Ports], "Driver"]
    # The keys that say where the chip is; a configuration gives exactly one.
    wirings: tuple[str, ...]
    address: int | None = None
    options: tuple[str, ...] = ()
    ratings: Ratings = Ratings()
    pump: Pump | None = None
    linear: Linear | None = None
    # Turns a register's address and value into words.
    explain: Callable[[int, int], str] | None = None
    # What is inferred about the part, for `backlightd check` to say.
    inferred: str = ""
    # Whether a first start may keep the level that the light is found at.
    is_adoptable: bool = False
    # Whether a bank may have `inverted`.
    is_invertible: bool = False
    # Nothing is known of the LED driver behind it: no supply, current or heat.
    is_bare_pwm: bool = False
    # Its registers can be shown only as they were last written.
    is_write_only: bool = False


class ChipConfig(NamedTuple):
    name: str
    part: Part
    circuit: Circuit
    wiring: str
    place: str
    # In ohms, by key.
    resistors: Mapping[str, float]
    address: int
    reset: str | None
    swap_nibbles: bool
    health_interval: float
    # Of a PWM: in hertz, and whether the LEDs light while the pin is low.
    frequency: float
    active_low: bool

    @property
    def location(self) -> tuple[str, int]:
        return self.place, self.address

    @property
    def lights_while_low(self) -> bool:
        """A bank's `inverted` reverses the chip's polarity."""
        return self.active_low != any(each.inverted for each in self.circuit.outputs.values())

    @property
    def is_kernel_light(self) -> bool:
        return _PORTS[self.wiring] is Port.LIGHT

    @property
    def is_on_i2c(self) -> bool:
        return _PORTS[self.wiring] is Port.I2C

    @property
    def is_on_uart(self) -> bool:
        return _PORTS[self.wiring] is Port.UART

    @property
    def gpio_line(self) -> str | None:
        """The line that it takes, for its pulses or for RESET."""
        return self.place if _PORTS[self.wiring] is Port.LINE else self.reset

    @property
    def others_can_light_it(self) -> bool:
        return _PORTS[self.wiring] in (Port.LIGHT, Port.PWM)

    @property
    def is_adoptable(self) -> bool:
        return self.part.is_adoptable

    @property
    def is_left_alone(self) -> bool:
        """Without a bank, a kernel light is not ours, and a PWM's way of being dark is unknown."""
        return self.is_adoptable and not self.circuit.outputs

    def driver(self, ports: Ports) -> "Driver":
        return (_Unused if self.is_left_alone else self.part.driver)(self, ports)

    def with_every_output(self) -> "ChipConfig":
        """Also those that have no bank, where their current is known. A switched pin is apart."""
        outputs = {}
        for name, channel in self.part.channels.items():
            output = self.circuit.outputs.get(name)
            ohms = self.resistors.get(channel.resistor or "")
            if output is None and (ohms or channel.resistor_optional):
                output = channel.output._replace(pin_ma=1000 * channel.volts / ohms if ohms else 0)
            if output is not None:
                pins = min(output.pins, channel.output.pins - channel.switched_pins)
                outputs[name] = output._replace(pins=pins)
        return self._replace(circuit=self.circuit._replace(outputs=outputs))

    def locate(self, ports: Ports) -> str:
        """What `place` resolves to. Raises OSError."""
        return ports.locate(_PORTS[self.wiring], self.place)


class Repaired(NamedTuple):
    """The chip had lost its settings, and has them again."""


Observation = Repaired | OutsideWrite | None


class Driver(ABC):
    """Called from one thread at a time. Any method but `close` may block or raise OSError."""

    experiments: tuple[Experiment, ...] = ()

    def __init__(self, config: ChipConfig, ports: Ports) -> None:
        self._config = config
        self._ports = ports
        # Replaced by `open` where only the device knows its range.
        self.circuit = config.circuit
        # The level of a kernel light or a PWM, as found or last set. None where it is not known.
        self.level: int | None = None

    @property
    def has_read_light(self) -> bool:
        """Whether `circuit` or `level` has come from the device."""
        return self.circuit is not self._config.circuit or self.level is not None

    @property
    def is_left_to_trigger(self) -> bool:
        """Whether `look` has found a kernel trigger driving it."""
        return False

    @abstractmethod
    def open(self) -> None:
        """Take the devices, without changing the light."""

    @abstractmethod
    def apply(self, levels: Levels) -> None:
        """Write what differs, and no more."""

    @abstractmethod
    def rewrite(self, levels: Levels) -> None:
        """Write everything, trusting nothing that was written before."""

    @abstractmethod
    def close(self) -> None:
        """Let go, without changing the light. Safe to call when not open."""

    def reopen(self) -> None:
        self.close()
        self.open()

    def take_over(self, old: "Driver") -> None:  # noqa: B027
        """Learn what the driver that this one replaces had found out about the device."""

    def look(self, overrule: bool) -> Observation:
        """Before any write: what others have done. To `overrule` ignores the unannounced."""
        return None

    def insist(self, levels: Levels) -> None:
        """Like `apply`, but another program's way of showing these levels is not good enough."""
        self.apply(levels)

    def check(self, levels: Levels) -> Observation:
        """Make sure that the chip still shows `levels`. Without reads, that takes a rewrite."""
        self.rewrite(levels)
        return None

    def pulse_reset(self) -> bool:
        """False if there is no RESET line."""
        return False

    def fail_dark(self) -> None:  # noqa: B027
        """Put the light out, if a failed write may have left it at any level."""

    def hold_reset(self) -> None:
        """Drive RESET low until the next `open`. Another thread calls this, as the bus may hang."""
        assert self._config.reset is not None
        self._ports.line(self._config.reset, high=False).set(False)

    def verify(self) -> None:
        """Once open: raise OSError unless the chip is there. Unlike `probe`, it may write."""
        self.probe()

    def try_frequency(self, hertz: float) -> None:  # noqa: B027
        """While in use: raise OSError if a PWM would refuse it. The light stays as it is."""

    def probe(self) -> bool:
        """Once open: True if the chip answered, False if it cannot be asked without a change."""
        return False

    def read_registers(self) -> dict[int, int]:
        return {}

    # For the self-test

    def doubt(self) -> str:
        """Why this may be another device than the part, if it may. Writes nothing."""
        return ""

    def remember(self) -> FoundLight | None:
        """None if the light cannot be read."""
        return None

    def inferred_facts(self) -> list[str]:
        channels = self._config.part.channels.values()
        facts = [fact for each in channels for fact in (each.inferred_enable, each.inferred_order)]
        return [*filter(None, facts), *(each.fact for each in self.experiments)]

    def test_registers(self) -> Iterator[tuple[str, bool | None]]:
        """Statements, some of them inferred facts, and whether each held. None is a remark."""
        yield from ()


class _Unused(Driver):
    def open(self) -> None:
        """It touches nothing."""

    def close(self) -> None:
        """Nothing is open."""

    def apply(self, levels: Levels) -> None:
        """There are no outputs."""

    rewrite = apply
