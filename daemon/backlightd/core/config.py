"""The configuration's tables as plain values. Each default is written here and nowhere else."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

from backlightd.core.curve import Curve
from backlightd.core.electrical import Circuit
from backlightd.core.fade import NEVER
from backlightd.core.intent import Role

_AMBIENT_CURVE = ((0.0, 15.0), (50.0, 40.0), (500.0, 65.0), (5000.0, 100.0))


class BankConfig(NamedTuple):
    name: str
    chip: str
    output: str
    role: Role = Role.DISPLAY
    default: float = 60.0
    # Whether the configuration gives it.
    has_default: bool = False
    floor: float | None = None
    fade_ms: int = 200
    gamma: float = 2.0
    step: float = 5.0
    dim: float = 20.0
    ambient_curve: Curve | None = None
    # An LED's name; or whether to export under a default name. None leaves that to the role.
    export: str | bool | None = None


class ThermalConfig(NamedTuple):
    name: str
    sensor: str
    banks: frozenset[str]
    curve: Curve = ((0.0, 100.0),)
    critical: float | None = None
    hysteresis: float = 3.0
    interval: float = 2.0
    ambient: bool = False


class PowerConfig(NamedTuple):
    battery: float = 100.0
    battery_low: float = 40.0
    lid: bool = True
    separate_levels: bool = False


class AmbientConfig(NamedTuple):
    sensor: str
    banks: frozenset[str]
    curve: Curve = _AMBIENT_CURVE
    interval: float = 1.0
    smoothing: float = 3.0
    hysteresis: float = 20.0
    fade_ms: int = 2000

    def asks_for_a_brightness(self, bank: BankConfig) -> bool:
        """The default curve does not: a light that is adopted follows it from where it is."""
        return (bank.ambient_curve or self.curve) != _AMBIENT_CURVE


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
    idle: IdleConfig | None
    warnings: tuple[str, ...] = ()

    def ambient_for(self, bank: str) -> AmbientConfig | None:
        if self.ambient is None or bank not in self.ambient.banks:
            return None
        curve = self.banks[bank].ambient_curve or self.ambient.curve
        return self.ambient._replace(banks=frozenset([bank]), curve=curve)
