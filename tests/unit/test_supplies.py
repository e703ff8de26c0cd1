"""Power supplies, laid out as their drivers do it."""

import pytest

from backlightd.core.readings import Power
from backlightd.core.supply import judge
from backlightd.sources.supplies import read_supplies
from support.boards import put
from support.sysfs import supply

MAINS, BATTERY, LOW = Power(), Power(on_battery=True), Power(on_battery=True, low=True)
MOUSE = {"type": "Battery", "scope": "Device", "status": "Discharging", "capacity": 1}
UNPLUGGED, USB_PD = {"type": "Mains", "online": 0}, {"type": "USB", "online": 2}


def cell(status=None, **attributes):
    return {"type": "Battery", **({"status": status} if status else {}), **attributes}


def draining(**attributes):
    return cell("Discharging", **attributes)


LAYOUTS = {
    "only a mouse": ([MOUSE], None),
    "no battery": ([MOUSE, UNPLUGGED], MAINS),
    "empty bay": ([UNPLUGGED, cell(present=0)], MAINS),
    "no status": ([MOUSE, UNPLUGGED, cell(capacity=80)], BATTERY),
    "unknown status": ([UNPLUGGED, cell("Unknown", capacity=80)], BATTERY),
    "nothing known": ([cell("Unknown", capacity=5)], MAINS),
    "second charger": ([UNPLUGGED, USB_PD, cell(capacity=5)], MAINS),
    "weak charger": ([USB_PD, draining(capacity=5)], MAINS),
    "unlisted charger": ([UNPLUGGED, cell("Charging", capacity=10)], MAINS),
    "unlisted charger, done": ([UNPLUGGED, cell("Full", capacity=100)], MAINS),
    "unlisted charger, threshold": ([UNPLUGGED, cell("Not charging", capacity=80)], MAINS),
    "never says discharging": ([UNPLUGGED, cell("Not charging", capacity=10)], LOW),
    "gauge alone": ([draining(capacity=20)], LOW),
    "just above": ([draining(capacity=21)], BATTERY),
    "charge": ([draining(charge_now=120000, charge_full=4000000)], LOW),
    "charge, half": ([draining(charge_now=2000000, charge_full=4000000)], BATTERY),
    "energy": ([draining(energy_now=5000000, energy_full=57000000)], LOW),
    "not yet learned": ([draining(charge_now=1, charge_full=0, charge_full_design=100)], LOW),
    "unknown capacity": ([draining(capacity=-1, energy_now=90, energy_full=100)], BATTERY),
    "level": ([UNPLUGGED, cell(capacity_level="Critical")], LOW),
    "voltage only": ([draining(voltage_now=3700000)], BATTERY),
    "one of two is low": ([draining(capacity=5), cell("Not charging", capacity=80)], BATTERY),
    "both are low": ([draining(capacity=5), cell("Unknown", capacity=4)], LOW),
    "one charges the other": ([draining(capacity=70), cell("Charging", capacity=9)], BATTERY),
    "charger listed as a battery": ([draining(online=1), draining(capacity=5)], LOW),
    "vendor's type": ([UNPLUGGED, {"type": "BMS", "capacity": 5}], LOW),
    "UPS": ([{"type": "UPS", "status": "Discharging", "capacity": 50}], BATTERY),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_mains_or_battery(sysfs, layout):
    supplies, power = LAYOUTS[layout]
    for number, attributes in enumerate(supplies):
        supply(sysfs, f"supply{number}", **attributes)
    assert judge(read_supplies()) == power


@pytest.mark.parametrize(("role", "power"), [("[source] sink", BATTERY), ("source [sink]", MAINS)])
def test_a_usb_c_port_that_gives_power_is_not_a_charger(sysfs, role, power):
    supply(sysfs, "BAT0", **draining(capacity=50))
    port = supply(sysfs, "ucsi-source-psy-USBC000:001", "platform/USBC000:00", type="USB", online=1)
    put(port / "device/typec/port0/power_role", role)
    assert judge(read_supplies()) == power


def test_a_gauge_that_wavers_does_not_end_a_low_battery(sysfs):
    battery, seen = supply(sysfs, "BAT0", **draining()), [BATTERY]
    for capacity in (21, 20, 22, 21, 25):
        put(battery / "capacity", capacity)
        seen.append(judge(read_supplies(), was_low=seen[-1].low))
    assert seen[1:] == [BATTERY, LOW, LOW, LOW, BATTERY]
