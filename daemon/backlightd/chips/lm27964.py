"""TI LM27964. Its bit positions are inferred from the family, and it may not answer reads."""

from functools import partial

from backlightd.chips.driver import Channel, ChipConfig, Part
from backlightd.chips.family import FamilyDriver, Field, Layout
from backlightd.chips.lm27965 import LIGHT_4, RATINGS
from backlightd.core.electrical import Pump
from backlightd.core.output import Output
from backlightd.ports.protocols import Ports


def _layout(swap_nibbles: bool) -> Layout:
    return Layout(
        power_on={0x10: 0x00, 0xA0: 0x00, 0xB0: 0x00},
        fields={
            "A": Field(enable=0x01, register=0xA0, bits=4, shift=4 if swap_nibbles else 0),
            "B": Field(enable=0x02, register=0xA0, bits=4, shift=0 if swap_nibbles else 4),
            "K": Field(enable=0x04, register=0xB0, bits=2),
        },
        control_bits=("ENA", "ENB", "ENK"),
    )


def _driver(config: ChipConfig, ports: Ports) -> FamilyDriver:
    return FamilyDriver(_layout(config.swap_nibbles), config, ports)


def _explain(register: int, value: int) -> str:
    words = _layout(swap_nibbles=False).explain(register, value)
    return f"{words}; the reverse with swap_nibbles" if register == 0xA0 else words


_bank = partial(Output, max_level=16, pin_limit_ma=30, headroom_mv_per_ma=12)
_nibble = partial(Channel, volts=250, shares_register=True, inferred_order="A is the low nibble")
_KEYPAD = Output("K", 4, LIGHT_4, LIGHT_4, pin_limit_ma=80, headroom_mv_per_ma=3, sensed=False)

LM27964 = Part(
    model="lm27964",
    channels={
        "A": _nibble(_bank("A", pins=4), "rset_a", min_pins=4, inferred_enable="ENA is bit 0"),
        "B": _nibble(_bank("B", pins=2), "rset_b", min_pins=2, inferred_enable="ENB is bit 1"),
        "K": Channel(
            _KEYPAD,
            "rset_k",
            volts=1000,
            max_leds=16,
            inferred_enable="ENK is bit 2",
            inferred_order="the keypad's codes rise in order",
        ),
    },
    driver=_driver,
    wirings=("bus",),
    address=0x36,
    options=("swap_nibbles",),
    ratings=RATINGS,
    pump=Pump(
        boost_ohms=2.75,
        pass_ohms=1,
        gain_threshold_v=0.375,
        quiescent_ma=1.3,
        celsius_per_watt=41.3,
        junction_limit_c=100,
        unsensed_boosts=True,
    ),
    explain=_explain,
    is_write_only=True,
    inferred="its bit positions are inferred from the family; "
    "if banks A and B take each other's brightness, set swap_nibbles = true",
)
