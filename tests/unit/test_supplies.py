"""Mains, battery or low battery, from the kernel's supplies and from UPower's report."""

import pytest

from backlightd.core.readings import Power
from backlightd.core.supply import combine, judge
from backlightd.sources.supplies import read_supplies
from support.boards import put
from support.supplies import BATTERY, LAYOUTS, LOW, MAINS, draining, lay_out, source
from support.sysfs import supply


@pytest.mark.parametrize("layout", LAYOUTS)
def test_mains_or_battery(sysfs, layout):
    supplies, power = LAYOUTS[layout]
    lay_out(sysfs, supplies)
    assert source(judge(read_supplies())) == power


@pytest.mark.parametrize(("role", "power"), [("[source] sink", BATTERY), ("source [sink]", MAINS)])
def test_a_usb_c_port_that_gives_power_is_not_a_charger(sysfs, role, power):
    supply(sysfs, "BAT0", **draining(capacity=50))
    port = supply(sysfs, "ucsi-source-psy-USBC000:001", "platform/USBC000:00", type="USB", online=1)
    put(port / "device/typec/port0/power_role", role)
    assert source(judge(read_supplies())) == power


@pytest.mark.parametrize(("partners", "power"), [([0], BATTERY), ([0, 1], MAINS)])
def test_an_empty_usb_c_port_says_nothing_of_the_other(sysfs, partners, power):
    supply(sysfs, "BAT0", **draining(capacity=50))
    port = supply(sysfs, "ucsi-source-psy-USBC000:001", "platform/USBC000:00", type="USB", online=1)
    put(port / "device/typec/port0/power_role", "[source] sink")
    put(port / "device/typec/port1/power_role", "source [sink]")
    for number in partners:
        (port / f"device/typec/port{number}/port{number}-partner").mkdir()
    assert source(judge(read_supplies())) == power


def test_a_gauge_that_wavers_does_not_end_a_low_battery(sysfs):
    battery, seen = supply(sysfs, "BAT0", **draining()), [BATTERY]
    for capacity in (21, 20, 22, 21, 25):
        put(battery / "capacity", capacity)
        seen.append(source(judge(read_supplies(), was_low=seen[-1] == LOW)))
    assert seen[1:] == [BATTERY, LOW, LOW, LOW, BATTERY]


SEES_IT = Power(on_battery=True, has_battery=True)


@pytest.mark.parametrize(
    ("upower", "supplies", "power"),
    [
        # Its own PercentageLow may differ from our 20.
        (SEES_IT, [draining(capacity="15")], BATTERY),
        (SEES_IT._replace(low=True), [draining(capacity="30")], LOW),
        # A UPS on USB, which the kernel does not list.
        (SEES_IT, [{"type": "Mains", "online": "1"}], BATTERY),
        (SEES_IT, [], BATTERY),
        (Power(), [draining(capacity="30")], BATTERY),
        (Power(has_battery=True), [draining(capacity="5")], LOW),
    ],
)
def test_upowers_word_counts_for_what_it_sees_and_always_for_the_lid(upower, supplies, power):
    combined = combine(upower._replace(lid_closed=True), judge(supplies))
    assert (source(combined), combined.lid_closed) == (power, True)
