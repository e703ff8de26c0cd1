"""Overviews as text for people, and as JSON for programs."""

import csv
import json
import math
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from backlightd.bus.objects import python_name
from backlightd.cli.client import Overview, Remote
from backlightd.cli.wording import bank_line, notes, percent
from backlightd.core.change import lux_text, whole_percent
from backlightd.printable import plain
from backlightd.tables import table


def milliamps(value: float, lit: bool) -> str:
    return "-" if lit and not value else f"{value:.1f} mA"


def chip_current(overview: Overview, chip: Remote) -> str:
    lit = any(bank["ActualLevel"] for bank in overview.banks if bank["Chip"] == chip.path)
    return milliamps(chip["Current"], lit)


def junction(chip: Remote) -> str:
    celsius = chip["JunctionTemperature"]
    return "-" if math.isnan(celsius) else f"{celsius:.1f} C"


def health(chip: Remote) -> str:
    if not chip["Healthy"]:
        return f"unavailable: {plain(chip['Fault'])}"
    return f"healthy, recoveries: {chip['Recoveries']}" if chip["Recoveries"] else "healthy"


def actual(bank: Remote, chip: Remote) -> str:
    """What a failed chip shows is not known."""
    is_known = chip["Healthy"] and not math.isnan(bank["ActualBrightness"])
    return whole_percent(bank["ActualBrightness"]) if is_known else "-"


def state(bank: Remote, chip: Remote) -> str:
    """Without a note, a bank is dark only because its brightness is 0."""
    failed = [] if chip["Healthy"] else [f"chip {chip['Name']} is unavailable"]
    return ", ".join(notes(bank) + failed) or ("on" if bank["ActualLevel"] else "dark")


def _chips_of(overview: Overview, banks: list[Remote]) -> list[Remote]:
    if banks == overview.banks:
        return overview.chips
    return [chip for chip in overview.chips if any(bank["Chip"] == chip.path for bank in banks)]


def idle_state(manager: Remote) -> str:
    """Empty if idleness is not configured."""
    if manager["Idle"] == "active" and manager["Inhibitors"]:
        return "idle: inhibited"
    return {"active": "not idle", "dim": "idle: dimmed", "off": "idle: dark"}.get(
        manager["Idle"], ""
    )


def _idle_paragraphs(manager: Remote) -> Iterator[str]:
    if state := idle_state(manager):
        problem = manager["IdleProblem"]
        why = f" When idle, the light only dims, because {plain(problem)}." if problem else ""
        yield f"{state.capitalize()}.{why}"
    held = manager["Inhibitors"]
    if rows := [(plain(who), str(uid), str(pid), plain(why)) for who, why, uid, pid in held]:
        yield table([("INHIBITOR", "UID", "PID", "WHY"), *rows])


def status_text(overview: Overview, banks: list[Remote]) -> str:
    bank_rows = [
        (
            bank["Name"],
            bank["Role"],
            f"{overview.chip_of(bank)['Name']}/{bank['Output']}",
            percent(bank["Brightness"]),
            actual(bank, overview.chip_of(bank)),
            f"{bank['ActualLevel']}/{bank['MaxLevel']}",
            milliamps(bank["Current"], bank["ActualLevel"]),
            state(bank, overview.chip_of(bank)),
        )
        for bank in banks
    ]
    lux = overview.manager["Illuminance"]
    chip_rows = [
        (chip["Name"], chip["Model"], chip_current(overview, chip), junction(chip), health(chip))
        for chip in _chips_of(overview, banks)
    ]
    return "\n\n".join(
        [
            table(
                [
                    ("BANK", "ROLE", "OUTPUT", "ASKED", "ACTUAL", "LEVEL", "CURRENT", "STATE"),
                    *bank_rows,
                ]
            ),
            table([("CHIP", "MODEL", "CURRENT", "JUNCTION", "STATE"), *chip_rows]),
            *(f"Warning: {plain(problem)}." for problem in overview.manager["SensorProblems"]),
            *([] if math.isnan(lux) else [f"Ambient light: {lux_text(lux)}."]),
            *(["On battery."] if overview.manager["OnBattery"] else []),
            *(f"Schedule: {plain(name)} is in force." for name in overview.manager["Periods"]),
            *_idle_paragraphs(overview.manager),
        ]
    )


def _fields(remote: Remote) -> dict[str, Any]:
    # JSON has no NaN.
    items = remote.properties.items()
    return {python_name(key): value if value == value else None for key, value in items}


def bank_data(overview: Overview, bank: Remote) -> dict[str, Any]:
    return _fields(bank) | {"chip": overview.chip_of(bank)["Name"]}


def status_data(overview: Overview, banks: list[Remote]) -> dict[str, Any]:
    return _fields(overview.manager) | {
        "inhibitors": [
            dict(zip(("who", "why", "uid", "pid"), each, strict=True))
            for each in overview.manager["Inhibitors"]
        ],
        "default_bank": overview.default_bank["Name"],
        "banks": {bank["Name"]: bank_data(overview, bank) for bank in banks},
        "chips": {chip["Name"]: _fields(chip) for chip in _chips_of(overview, banks)},
    }


def bar_data(overview: Overview, bank: Remote) -> dict[str, Any]:
    """With the keys that Waybar reads."""
    lit = bank["Enabled"] and bank["Brightness"] > 0
    shown = max(1, round(bank["Brightness"])) if lit else 0
    style = "limited" if bank["LimitedBy"] else "on" if lit else "off"
    return bank_data(overview, bank) | {
        "text": f"{shown}%" if lit else "off",
        "percentage": shown,
        "tooltip": bank_line(bank),
        "class": style if overview.chip_of(bank)["Healthy"] else "unavailable",
    }


def meaning(model: str, register: int, value: int) -> str:
    from backlightd.chips import PARTS

    explain = PARTS[model].explain if model in PARTS else None
    return explain(register, value) if explain else ""


def registers_text(chip: Remote, registers: Mapping[int, int]) -> str:
    rows = [
        (f"0x{at:02X}", f"0x{value:02X}", f"{value:09_b}", meaning(chip["Model"], at, value))
        for at, value in sorted(registers.items())
    ]
    from backlightd.chips import PARTS

    part = PARTS.get(chip["Model"])
    unread = ", as last written; its bits are inferred" if part and part.is_write_only else ""
    return f"{chip['Name']} ({chip['Model']}{unread})\n{table(rows, '  ')}"


def registers_data(chip: Remote, registers: Mapping[int, int]) -> list[dict[str, Any]]:
    return [
        {"address": at, "value": value, "meaning": meaning(chip["Model"], at, value)}
        for at, value in sorted(registers.items())
    ]


def print_csv(bank: Remote) -> None:
    """In the columns of `brightnessctl --machine-readable`."""
    row = bank["Name"], bank["Role"], bank["Level"], f"{bank['Brightness']:.0f}%", bank["MaxLevel"]
    csv.writer(sys.stdout, lineterminator="\n").writerow(row)


def print_bank(overview: Overview, bank: Remote, as_json: bool) -> None:
    if as_json:
        print_json(bank_data(overview, bank))
    else:
        print_csv(bank)


def print_json(data: object) -> None:
    print(json.dumps(data))
