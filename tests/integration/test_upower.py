"""The real upowerd over the table of layouts, so that it and our reading cannot drift apart."""

import pytest

from backlightd.bus.connection import Connection
from backlightd.core.supply import combine, judge
from backlightd.sources.supplies import read_supplies
from backlightd.sources.upower import UPower
from support.supplies import LAYOUTS, LOW, MAINS, lay_out, source
from support.system_bus import real_upower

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
