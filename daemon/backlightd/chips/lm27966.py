"""TI LM27966. Registers come from public drivers, and limits from its datasheet's front page."""

from functools import partial

from backlightd.chips.driver import Channel, Experiment, Part
from backlightd.chips.family import FamilyDriver, Field, Layout
from backlightd.chips.lm27965 import LIGHT_4, LIGHT_32, PEAKS_32
from backlightd.core.electrical import Ratings
from backlightd.core.output import Output

_LAYOUT = Layout(
    power_on={0x10: 0x20, 0xA0: 0xE0, 0xC0: 0xFC},
    fields={
        "MAIN": Field(enable=0x01, register=0xA0, bits=5, last_pin=0x08),
        "AUX": Field(enable=0x04, register=0xC0, bits=2),
    },
    control_bits=("MAIN", "", "AUX", "SENSE5"),
    experiments=(
        Experiment(
            fact="its levels follow the LM27965's table",
            preparation="A meter in series with one LED can check seven levels, of 5 seconds each",
            output="MAIN",
            levels=(1, 16, 17, 23, 24, 29, 32),
            seconds=5,
            question="Were the currents 1.25, 20, 25, 40, 48, 70 and 100% of the last?",
        ),
    ),
)

_sink = partial(Output, pin_limit_ma=30)
_channel = partial(Channel, resistor="rset", volts=250, resistor_optional=True)

LM27966 = Part(
    model="lm27966",
    channels={
        "MAIN": _channel(_sink("MAIN", 32, LIGHT_32, PEAKS_32, pins=5), min_pins=4),
        "AUX": _channel(_sink("AUX", 4, LIGHT_4, LIGHT_4)),
    },
    driver=partial(FamilyDriver, _LAYOUT),
    wirings=("bus",),
    address=0x36,
    options=("reset",),
    ratings=Ratings(total_ma=180),
    explain=_LAYOUT.explain,
    inferred="its 32 levels are inferred to follow the LM27965's table, and its current of "
    "250 V / rset comes from one public driver; its voltage ratings and heat are not known",
)
