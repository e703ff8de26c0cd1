"""`why` and `history`: the way from a request to the light, and the light's last changes."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from backlightd.bus.objects import python_name
from backlightd.cli import output
from backlightd.cli.client import Client, Overview, Remote
from backlightd.cli.wording import percent, stop_command
from backlightd.core.change import Change, ceiling_title, lux_text, whole_percent
from backlightd.printable import plain
from backlightd.tables import table

# A bank's name, and one of its changes.
Entry = tuple[str, Change]
_UNITS = (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))


async def why(client: Client, overview: Overview, bank: Remote, bus: str, as_json: bool) -> None:
    facts = await client.call(bank, "Explain")
    request = Change(*facts["LastRequest"]) if "LastRequest" in facts else None
    chip, resting = overview.chip_of(bank), facts.get("RestingSensors", ())
    lines = [
        _asked(bank, facts, request),
        *_ambient(bank, facts),
        *_instead(bank, bus),
        *_ceilings(bank, facts),
        *(f"The reading of {each} is old: it rests while the light is out." for each in resting),
        *_hardware(bank, chip),
        *(f"Warning: {problem}." for problem in overview.manager["SensorProblems"]),
    ]
    state = f"is at {output.actual(bank, chip)}" if bank["ActualLevel"] else "is dark"
    lines.insert(0, f"{bank['Name']} {state if chip['Healthy'] else 'cannot be set'}.")
    if not as_json:
        print(*map(plain, lines), sep="\n  ")
        return
    data = {python_name(key): value for key, value in facts.items()} | {
        "last_request": request and entry_data((bank["Name"], request)),
        "ceilings": [
            {"name": name, "percent": top, "reason": reason}
            for name, top, reason in facts["Ceilings"]
        ],
        "fault": chip["Fault"],
        "sensor_problems": overview.manager["SensorProblems"],
        "lines": lines,
    }
    output.print_json(output.bank_data(overview, bank) | data)


def _span(seconds: float) -> str:
    name, length = next((unit for unit in _UNITS if seconds >= unit[1]), _UNITS[-1])
    count = max(1, int(seconds / length))
    return f"{count} {name}{'' if count == 1 else 's'}"


def _asked(bank: Remote, facts: dict[str, Any], request: Change | None) -> str:
    wanted = percent(bank["Brightness"])
    source = request and f"{request.reason}, {_span(time.time() - request.time)} ago"
    if not bank["Enabled"]:
        # From 0 it goes to a default, and under ambient light to what the sensor then reads.
        result = f"gives {wanted}" if bank["Brightness"] and not bank["Auto"] else "lights it"
        return f"Switched off{f' {source}' if source else ''}. Switching it on {result}."
    if request is None and facts.get("Ambient") == "following":
        return "Nothing has been asked since the boot."
    if request is None and facts.get("Ambient") == "off":
        return f"Kept at {wanted}. Nothing has been asked since the boot."
    if request is None:
        return f"Asked: {wanted}, which it started with."
    if request.after == bank["Brightness"] or bank["Auto"]:
        return f"Asked: {percent(request.after)}, {source}."
    # It has a brightness for each supply, or has kept one from ambient light.
    return (
        f"Asked: {wanted}, as kept for it. The last request was {percent(request.after)}, {source}."
    )


def _ambient(bank: Remote, facts: dict[str, Any]) -> Iterator[str]:
    mode, lux = facts.get("Ambient"), facts.get("Illuminance")
    if mode is None or not bank["Enabled"]:
        return
    if mode == "off":
        yield "It does not follow ambient light, because auto is off."
    elif mode == "put out":
        yield "Ambient light does not relight what was put out."
    elif lux is None or mode == "awaits reading":
        yield "It follows ambient light once the sensor has been read."
    else:
        gives = "keeps" if mode == "holding" else "gives"
        yield f"Ambient light of {lux_text(lux)} {gives} {whole_percent(bank['Brightness'])}."
        if (curve := whole_percent(facts["CurveBrightness"])) != whole_percent(bank["Brightness"]):
            yield f"That was learned from a correction. The configured curve gives {curve}."


def _instead(bank: Remote, bus: str) -> Iterator[str]:
    if bank["Patterns"]:
        command = stop_command(bank, None, bus)
        yield f"The pattern {bank['Patterns'][0]} is shown instead; end that with `{command}`."
    elif bank["Triggered"]:
        yield "A kernel trigger drives it instead, until the next request."


def _ceilings(bank: Remote, facts: dict[str, Any]) -> Iterator[str]:
    for index, (name, top, reason) in enumerate(facts["Ceilings"]):
        is_holding = index == 0 and name in bank["LimitedBy"]
        verb = "Held at" if is_holding else "Limited to"
        yield f"{verb} {whole_percent(top)} by {ceiling_title(name)}: {reason}."


def _hardware(bank: Remote, chip: Remote) -> Iterator[str]:
    aim = min(bank["Brightness"] * bank["Enabled"], bank["Limit"])
    if not chip["Healthy"]:
        yield f"Chip {chip['Name']} is unavailable: {chip['Fault']}."
        yield "The request is kept until the chip is back."
    elif bank["Patterns"] or bank["Triggered"]:
        return
    elif bank["Animating"]:
        yield f"It is fading to {whole_percent(aim)}."
    elif whole_percent(aim) != whole_percent(bank["ActualBrightness"]):
        level = f"{bank['ActualLevel']} of {bank['MaxLevel']}"
        if aim < bank["Brightness"]:
            yield f"Ceilings round down, so it is at level {level}."
        else:
            yield f"The hardware has no level at {whole_percent(aim)}, so it is at level {level}."


async def read_history(client: Client, banks: Sequence[Remote]) -> list[Entry]:
    """The oldest first."""
    entries = [
        (bank["Name"], Change(*fields))
        for bank in banks
        for fields in await client.call(bank, "GetHistory")
    ]
    return sorted(entries, key=lambda entry: entry[1].time)


def entry_data(entry: Entry) -> dict[str, Any]:
    bank, (when, began, before, after, cause, caller, detail) = entry
    change = {"bank": bank, "time": when, "began": began, "from": before, "to": after}
    return change | {"cause": cause, "caller": caller, "detail": detail}


def history_text(entries: Sequence[Entry]) -> str:
    def row(bank: str, change: Change) -> tuple[str, ...]:
        when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(change.time))
        seconds = change.time - change.began
        reason = change.reason + (f" (over {_span(seconds)})" if seconds >= 1 else "")
        percents = whole_percent(change.before), whole_percent(change.after)
        return when, plain(bank), *percents, plain(reason)

    rows = [("TIME", "BANK", "FROM", "TO", "CAUSE"), *(row(*entry) for entry in entries)]
    return table(rows) if entries else "Nothing has changed since the boot."
