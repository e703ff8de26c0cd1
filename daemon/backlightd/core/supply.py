"""Mains, battery or low battery: from the kernel's supplies, and from UPower for what it sees."""

import re
from collections.abc import Sequence

from backlightd.core.readings import Power, Supply

LOW_PERCENT = 20
# A gauge that measures voltage rises a little when the light dims, which must not undo the dimming.
_RECOVERED_PERCENT = 24


def combine(upower: Power | None, own: Power | None) -> Power | None:
    """`own` is what `judge` made of the kernel's supplies. None stands for no report."""
    if own is None or not own_reading_counts(upower, own):
        return upower
    return own._replace(lid_closed=upower is not None and upower.lid_closed)


def own_reading_counts(upower: Power | None, own: Power) -> bool:
    if upower is None:
        return True
    is_low_unnoticed = own.low and not upower.on_battery
    return own.has_battery and (not upower.has_battery or own.misleads_upower or is_low_unnoticed)


def judge(found: Sequence[Supply], was_low: bool = False) -> Power | None:
    """None where the system has no supplies of its own."""
    supplies = [each for each in found if powers_the_system(each)]
    if not supplies:
        return None
    batteries = [each for each in supplies if is_battery(each) and each.get("present") != "0"]
    chargers = [each for each in supplies if not is_battery(each)]
    threshold = _RECOVERED_PERCENT if was_low else LOW_PERCENT
    gauges = [each for each in batteries if _is_low(each, threshold) is not None]
    low = bool(gauges) and all(_is_low(each, threshold) for each in gauges)
    # A charger chip says "Charging" even while the gauge beside it runs down.
    statuses = _statuses(gauges) or _statuses(batteries)
    # A weak charger does not keep a battery from running out.
    is_running_out = low and "Discharging" in statuses and "Charging" not in statuses
    on_battery = is_running_out or (bool(batteries) and _is_on_battery(batteries, chargers, low))
    return Power(
        on_battery,
        on_battery and low,
        has_battery=bool(batteries),
        misleads_upower=any(map(_misleads_upower, found)),
    )


def _misleads_upower(supply: Supply) -> bool:
    if supply.get("scope") == "Device" or supply.get("present") == "0":
        return False
    if is_battery(supply):
        # It knows only this type, and takes an unknown charge for 0%.
        return supply.get("type") != "Battery" or charge_percent(supply) is None
    # It takes a port that gives power for mains, and the 2 of a programmable charger for offline.
    online = _amount(supply, "online") or 0
    return online > 1 or (online == 1 and not powers_the_system(supply))


def powers_the_system(supply: Supply) -> bool:
    """Not so the battery of a mouse, or a USB-C port that is charging a phone."""
    is_drained = bool(_amount(supply, "online")) and supply.get("status") == "Discharging"
    gives_power = supply.get("power_role") == "source" or (is_drained and not is_battery(supply))
    return supply.get("scope") != "Device" and not gives_power


def is_battery(supply: Supply) -> bool:
    # Some vendors' fuel gauges have a type of their own, or none.
    is_gauge = "online" not in supply and charge_percent(supply) is not None
    return supply.get("type") in ("Battery", "UPS") or is_gauge


def charge_percent(battery: Supply) -> float | None:
    if (capacity := _amount(battery, "capacity")) is not None:
        return capacity
    for kind in ("energy", "charge"):
        now = _amount(battery, f"{kind}_now", f"{kind}_avg")
        full = _amount(battery, f"{kind}_full") or _amount(battery, f"{kind}_full_design")
        if now is not None and full:
            return 100 * now / full
    return None


def _amount(supply: Supply, *names: str) -> int | None:
    """The first that is known. Drivers give a negative number for one that is not."""
    values = (supply.get(name, "") for name in names)
    return next((int(value) for value in values if re.fullmatch("[0-9]{1,18}", value)), None)


def _is_low(battery: Supply, threshold: float) -> bool | None:
    """None if it cannot tell, as when a charger chip is listed as a second battery."""
    if (percent := charge_percent(battery)) is not None:
        return percent <= threshold
    level = battery.get("capacity_level", "Unknown")
    return None if level == "Unknown" else level in ("Low", "Critical")


def _statuses(batteries: list[Supply]) -> set[str]:
    return {each.get("status", "Unknown") for each in batteries} - {"Unknown"}


def _is_on_battery(batteries: list[Supply], chargers: list[Supply], low: bool) -> bool:
    online = [state for each in chargers if (state := _amount(each, "online")) is not None]
    if any(online):
        return False
    statuses = _statuses(batteries)
    if "Discharging" in statuses:
        return True
    # The charger in use may have no driver, so the battery's status outranks offline chargers.
    # But no charger holds a battery that is nearly empty at "Not charging".
    if statuses & {"Charging", "Full"} or ("Not charging" in statuses and not low):
        return False
    return bool(online)
