"""Power supplies, laid out as their drivers do it."""

from support.boards import put
from support.sysfs import supply

MAINS, BATTERY, LOW = "mains", "battery", "low"
MOUSE = {"type": "Battery", "scope": "Device", "status": "Discharging", "capacity": 1}
UNPLUGGED, USB_PD = {"type": "Mains", "online": 0}, {"type": "USB", "online": 2}
PLUGGED = {"type": "Mains", "online": 1}
USB_SOURCE = {"type": "USB", "usb_type": "[C] PD", "online": 1, "status": "Discharging"}


def cell(status=None, **attributes):
    return {"type": "Battery", **({"status": status} if status else {}), **attributes}


def draining(**attributes):
    return cell("Discharging", **attributes)


# Each with the answer that the table in docs/configuration.md gives.
LAYOUTS = {
    "only a mouse": ([MOUSE], None),
    "no battery": ([MOUSE, UNPLUGGED], MAINS),
    "empty bay": ([UNPLUGGED, cell(present=0)], MAINS),
    "no status": ([MOUSE, UNPLUGGED, cell(capacity=80)], BATTERY),
    "unknown status": ([UNPLUGGED, cell("Unknown", capacity=80)], BATTERY),
    "nothing known": ([cell("Unknown", capacity=5)], MAINS),
    "second charger": ([UNPLUGGED, USB_PD, cell(capacity=5)], MAINS),
    "weak charger": ([PLUGGED, draining(capacity=50)], MAINS),
    "weak charger, low": ([PLUGGED, draining(capacity=5)], LOW),
    "weak USB charger, low": ([USB_PD, draining(capacity=20)], LOW),
    "charging, low": ([PLUGGED, cell("Charging", capacity=5)], MAINS),
    "one low one charges": ([PLUGGED, cell("Charging", capacity=5), draining(capacity=9)], MAINS),
    "a port that gives power": ([USB_SOURCE, draining(capacity=50)], BATTERY),
    "a port that gives power, low": ([USB_SOURCE, draining(capacity=5)], LOW),
    "empty": ([UNPLUGGED, draining(capacity=0)], LOW),
    "a mouse is low": ([MOUSE, UNPLUGGED, draining(capacity=80)], BATTERY),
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
    "vendor's type beside a bare battery": (
        [UNPLUGGED, draining(voltage_now=3700000), {"type": "BMS", "capacity": 80}],
        BATTERY,
    ),
    "the status is beside the gauge, low": (
        [PLUGGED, draining(voltage_now=3400000), {"type": "BMS", "capacity": 5}],
        LOW,
    ),
    "weak charger listed as a battery": ([cell("Charging", online=1), draining(capacity=5)], LOW),
    "a second battery with no gauge": ([draining(online=1), draining(capacity=30)], BATTERY),
    "UPS, low": ([{"type": "UPS", "status": "Discharging", "capacity": 5}], LOW),
    "UPS": ([{"type": "UPS", "status": "Discharging", "capacity": 50}], BATTERY),
}


def lay_out(sysfs, supplies):
    """With the two files that udev needs to see a device."""
    for number, attributes in enumerate(supplies):
        folder = supply(sysfs, f"supply{number}", **attributes)
        put(folder / "uevent", "SUBSYSTEM=power_supply")
        (folder / "subsystem").symlink_to(sysfs / "class/power_supply")


def source(power):
    return power and (LOW if power.low else BATTERY if power.on_battery else MAINS)
