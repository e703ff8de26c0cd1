"""TI LM27965 and LM27965-M. Bit positions come from public firmware for real boards."""

from functools import partial

from backlightd.chips.driver import Channel, Experiment, Part
from backlightd.chips.family import FamilyDriver, Field, Layout
from backlightd.core.electrical import Pump, Ratings
from backlightd.core.output import Output

# By code: the share of full current, and the duty cycle in sixteenths.
_CODES = (
    *((0.2, duty) for duty in range(1, 17)),
    *((0.4, duty) for duty in range(10, 17)),
    *((0.7, duty) for duty in range(11, 17)),
    *((1.0, duty) for duty in (13, 15, 16)),
)
LIGHT_32 = tuple(analog * duty / 16 for analog, duty in _CODES)
LIGHT_4 = (0.2, 0.4, 0.7, 1.0)
PEAKS_32 = tuple(analog for analog, _ in _CODES)
RATINGS = Ratings(total_ma=180, vin=(2.7, 5.5), led_voltage=(2.0, 4.0), ambient_c=(-30, 85))

_sink = partial(Output, pin_limit_ma=30, headroom_mv_per_ma=8)
_channel = partial(Channel, resistor="rset", volts=250)

_LAYOUT = Layout(
    power_on={0x10: 0x20, 0xA0: 0xE0, 0xB0: 0xE0, 0xC0: 0xFC},
    fields={
        "A": Field(enable=0x01, register=0xA0, bits=5, last_pin=0x08),
        "B": Field(enable=0x02, register=0xB0, bits=5, last_pin=0x10),
        "B3": Field(enable=0x10),
        "C": Field(enable=0x04, register=0xC0, bits=2),
    },
    control_bits=("ENA", "ENB", "ENC", "EN5A", "EN3B"),
    experiments=(
        Experiment(
            fact="EN5A adds D5A to the voltage sensing",
            preparation="If D5A is open, a voltmeter on POUT can show what EN5A does",
            output="A",
            levels=(16,),
            seconds=8,
            question="Did POUT rise to about 4.6 V?",
            senses_open_pin=True,
        ),
    ),
)

LM27965 = Part(
    model="lm27965",
    channels={
        # EN5A only adds D5A to the voltage sensing, but EN3B switches D3B's driver too.
        "A": _channel(_sink("A", 32, LIGHT_32, PEAKS_32, pins=5), min_pins=4),
        "B": _channel(_sink("B", 32, LIGHT_32, PEAKS_32, pins=3), min_pins=2, switched_pins=1),
        "B3": _channel(_sink("B3", 1, follows="B"), inferred_enable="EN3B switches D3B alone"),
        "C": _channel(_sink("C", 4, LIGHT_4, LIGHT_4, sensed=False)),
    },
    driver=partial(FamilyDriver, _LAYOUT),
    wirings=("bus",),
    address=0x36,
    options=("reset",),
    ratings=RATINGS,
    pump=Pump(
        boost_ohms=2.75,
        pass_ohms=1,
        gain_threshold_v=0.175,
        quiescent_ma=2.9,
        celsius_per_watt=41.3,
        junction_limit_c=100,
    ),
    explain=_LAYOUT.explain,
)

LM27965_M = LM27965._replace(model="lm27965-m", address=0x38)
