"""The real upowerd over the table of layouts, so that it and our reading cannot drift apart."""

import pytest

from backlightd.bus.connection import Connection
from backlightd.core.supply import combine, judge
from backlightd.sources.supplies import read_supplies
from backlightd.sources.upower import UPower
from support.boards import board, put
from support.supplies import BATTERY, LAYOUTS, LOW, MAINS, lay_out, source
from support.system_bus import UPOWER, real_upower, set_upower
from support.waiting import until

BOARD = board("default = 100\nfade_ms = 0", extra="[power]\nbattery = 70\nbattery_low = 50")
# The datasheet's steps at or under 70% and 50% squared.
LIGHT = {MAINS: 100, BATTERY: 48.125, LOW: 25}
# The only layouts on which running UPower changes the answer.
WITH_UPOWER = {
    "only a mouse": MAINS,
    # It takes a battery with no status and no charger to be draining.
    "nothing known": LOW,
}


@pytest.mark.parametrize("layout", LAYOUTS)
async def test_upower_beside_our_own_reading(machine, monkeypatch, layout):
    supplies, expected = LAYOUTS[layout]
    lay_out(machine.sysfs, supplies)
    real_upower(machine)
    for name in ("DBUS_SYSTEM_BUS_ADDRESS", "BACKLIGHTD_SYSFS"):
        monkeypatch.setenv(name, machine.environment[name])
    connection, reports = await Connection.open("system"), []
    await UPower(connection, reports.append).start()
    connection.close()
    (upower,) = reports
    if any(each.get("capacity", 0) > 1 and each["type"] == "Battery" for each in supplies):
        assert upower.has_battery, "upowerd did not see the layout"
    combined = combine(upower, judge(read_supplies()))
    assert source(combined) == WITH_UPOWER.get(layout, expected)


@pytest.mark.parametrize(
    "layout", ["weak charger, low", "a port that gives power", "voltage only", "vendor's type"]
)
def test_the_light_where_upower_alone_would_be_wrong(machine, layout):
    supplies, expected = LAYOUTS[layout]
    lay_out(machine.sysfs, supplies)
    real_upower(machine)
    machine.start(BOARD)
    until(machine.light, LIGHT[expected])


def test_a_battery_that_upower_does_not_see_is_polled_and_the_lid_still_counts(machine):
    lay_out(machine.sysfs, [{"type": "BMS", "status": "Discharging", "capacity": 50}])
    machine.mock("upower", UPOWER)
    machine.start(BOARD)
    until(machine.light, LIGHT[BATTERY])
    put(machine.sysfs / "class/power_supply/supply0/capacity", 5)
    until(machine.light, LIGHT[LOW])
    set_upower(machine, "LidIsClosed", "b", True)
    until(machine.light, 0)
    put(machine.sysfs / "class/power_supply/supply0/status", "Charging")
    set_upower(machine, "LidIsClosed", "b", False)
    until(machine.light, LIGHT[MAINS])


def test_upowers_signals_tell_of_a_battery_that_runs_down_on_a_weak_charger(machine):
    machine.mock("upower", UPOWER)
    machine.start(BOARD)
    set_upower(machine, "Percentage", "d", 21, device=True)
    set_upower(machine, "State", "u", 2, device=True)
    set_upower(machine, "Percentage", "d", 20, device=True)
    until(machine.light, LIGHT[LOW])
    set_upower(machine, "State", "u", 1, device=True)
    until(machine.light, LIGHT[MAINS])
