"""The configuration's tables as plain values. config/keys.py has the readers and defaults."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

from backlightd.core.curve import Curve, interpolate
from backlightd.core.electrical import Circuit
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role
from backlightd.core.schedule import Period


class BankConfig(NamedTuple):
    name: str
    chip: str
    output: str
    role: Role
    default: float
    # Whether the configuration gives it.
    has_default: bool
    floor: float | None
    fade_ms: int
    gamma: float
    step: float
    dim: float
    ambient_curve: Curve | None
    # An LED's name; or whether to export under a default name. None leaves that to the role.
    export: str | bool | None
    # The connector whose screen it lights: a name or a pattern.
    screen: str | None


class ThermalConfig(NamedTuple):
    name: str
    sensor: str
    banks: frozenset[str]
    curve: Curve
    critical: float | None
    hysteresis: float
    interval: float
    ambient: bool

    def is_critical(self, celsius: float) -> bool:
        return self.critical is not None and celsius >= self.critical

    def ceiling_at(self, celsius: float) -> float:
        return 0.0 if self.is_critical(celsius) else interpolate(self.curve, celsius)


class PowerConfig(NamedTuple):
    battery: float
    battery_low: float
    lid: bool
    separate_levels: bool


class AmbientConfig(NamedTuple):
    sensor: str
    banks: frozenset[str]
    curve: Curve
    # Whether the configuration gives it.
    has_curve: bool
    interval: float
    smoothing: float
    hysteresis: float
    fade_ms: int

    def asks_for_a_brightness(self, bank: BankConfig) -> bool:
        """With no curve in the file, a light that is adopted follows from where it is."""
        return self.has_curve or bank.ambient_curve is not None


class KeysConfig(NamedTuple):
    """The banks that the keys act on."""

    display: str
    keyboard: str | None


class IdleTimes(NamedTuple):
    """Seconds after the last activity."""

    dim_after: float = NEVER
    off_after: float = NEVER
    keyboard_off_after: float = NEVER


class IdleConfig(NamedTuple):
    banks: frozenset[str]
    on_mains: IdleTimes
    on_battery: IdleTimes
    swallow_wake: bool
    ignore: tuple[str, ...]
    presence: str | None
    presence_active_low: bool


class ChipTraits(Protocol):
    """What the engine needs to know of a chip's configuration."""

    @property
    def circuit(self) -> Circuit: ...

    @property
    def is_kernel_light(self) -> bool:
        """Whether it is a kernel device, whose range is known only once it is open."""

    @property
    def is_adoptable(self) -> bool:
        """Whether it tells, once it is open, which level it was found at."""


if TYPE_CHECKING:
    import typing_extensions

    # With the default, code that needs no more than a chip's traits can write plain `Config`.
    _Chip = typing_extensions.TypeVar("_Chip", bound=ChipTraits, default=ChipTraits, covariant=True)
else:
    _Chip = TypeVar("_Chip")


class Config(NamedTuple, Generic[_Chip]):
    chips: Mapping[str, _Chip]
    banks: Mapping[str, BankConfig]
    default_bank: str
    thermal: Mapping[str, ThermalConfig]
    power: PowerConfig
    ambient: AmbientConfig | None
    keys: KeysConfig | None
    # Also there, with no banks and no times, when only a period has times.
    idle: IdleConfig | None
    schedule: Mapping[str, Period]
    warnings: tuple[str, ...] = ()

    def ambient_for(self, bank: str) -> AmbientConfig | None:
        if self.ambient is None or bank not in self.ambient.banks:
            return None
        curve = self.banks[bank].ambient_curve or self.ambient.curve
        return self.ambient._replace(banks=frozenset([bank]), curve=curve)
