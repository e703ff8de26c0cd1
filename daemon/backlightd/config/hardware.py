"""The [chip.NAME] and [bank.NAME] tables, and what they must agree on."""

from collections.abc import Collection, Mapping
from functools import partial

from backlightd.bus.names import object_path
from backlightd.chips import find_part
from backlightd.chips.driver import ChipConfig, Part
from backlightd.config import keys, places, values, warnings
from backlightd.config.outputs import read_output
from backlightd.config.ratings import check_ratings
from backlightd.config.table import Table
from backlightd.core.config import BankConfig
from backlightd.core.electrical import Circuit
from backlightd.core.intent import Role


def read_hardware(root: Table) -> tuple[dict[str, ChipConfig], dict[str, BankConfig]]:
    chip_tables, bank_tables = root.named_tables("chip"), root.named_tables("bank")
    if not chip_tables and root.is_valid("chip"):
        advice = (
            'add or uncomment [chip.main], with a model such as "lm27965", '
            "or let `backlightd init` look for a kernel backlight"
        )
        root.refuse(None, f"no chip is described; {advice}")
    elif not bank_tables and root.is_valid("bank"):
        root.refuse(None, "no bank is described; add [bank.display] with its chip and output")
    # A chip whose model is not known is None, and its banks are checked as far as they can be.
    found = {name: _read_chip(name, table) for name, table in chip_tables.items()}
    banks = {name: _read_bank(name, table, found) for name, table in bank_tables.items()}
    chips = {name: chip for name, chip in found.items() if chip is not None}
    for table in bank_tables.values():
        if table["ambient_curve"] and "ambient" not in root:
            table.refuse(
                "ambient_curve", 'it needs a sensor; add [ambient] with sensor = "iio:NAME"'
            )

    wired = {name: (bank.chip, bank.output) for name, bank in banks.items() if bank.output}
    _refuse_sharing(bank_tables, "output", wired)
    led_names = {n: b.export for n, b in banks.items() if isinstance(b.export, str)}
    _refuse_sharing(bank_tables, "export", led_names)
    placed = {n: c for n, c in chips.items() if chip_tables[n].is_valid(c.wiring, "address")}
    _refuse_sharing(chip_tables, "place and address", {n: c.location for n, c in placed.items()})
    for tables in (chip_tables, bank_tables):
        _refuse_sharing(tables, "D-Bus path", {name: object_path("", name) for name in tables})
    _refuse_sharing(chip_tables, "reset", {name: chip.gpio_line for name, chip in chips.items()})

    for name, chip in chips.items():
        own = [bank for bank in banks.values() if bank.chip == name and bank.output]
        users: dict[str, Table] = {}
        for bank in own:
            users.setdefault(bank.output, bank_tables[bank.name])
        outputs = {out: read_output(chip, chip_tables[name], out, users) for out in users}
        chips[name] = chip._replace(circuit=chip.circuit._replace(outputs=outputs))
        for output, table in users.items():
            leader = outputs[output].follows
            if leader and leader not in users and len(wired) == len(banks):
                advice = f"it lights only with output {leader}; add a bank for that one"
                table.refuse("output", advice)
        if root.has_no_mistakes:
            check_ratings(chips[name], chip_tables[name], users)
    return chips, banks


def _refuse_sharing(tables: Mapping[str, Table], what: str, claims: Mapping[str, object]) -> None:
    owners: dict[object, str] = {}
    for name, claim in claims.items():
        if claim is not None and (owner := owners.setdefault(claim, name)) != name:
            key = what if what in tables[name] else None
            tables[name].refuse(key, f"{owner} has the same {what}; give each its own")


def _resistors_of(part: Part) -> list[str]:
    return list(dict.fromkeys(c.resistor for c in part.channels.values() if c.resistor))


def _keys_of(part: Part) -> list[str]:
    address = ["address"] if part.address else []
    supply = [] if part.is_bare_pwm else ["vin", "led_voltage"]
    own = [*part.wirings, *address, *_resistors_of(part), *part.options]
    return ["model", *own, *supply, "health_interval"]


def _read_chip(name: str, table: Table) -> ChipConfig | None:
    """Its circuit has no outputs yet: the banks decide those."""
    model = table.written("model")
    part = find_part(model) if isinstance(model, str) else None
    if part is not None:
        table.allow(_keys_of(part), f" for the {part.model}")
    table.read(keys.CHIP)
    if part is None or not table.is_valid("model"):
        return None
    wiring, *others = [key for key in part.wirings if key in table] or [part.wirings[0]]
    for other in others:
        table.refuse(other, f"give only one of {', '.join(part.wirings)}")
    chip = table.build(
        ChipConfig,
        name=name,
        part=part,
        circuit=Circuit({}, part.pump, table["vin"], table["led_voltage"], part.ratings),
        wiring=wiring,
        place=table.need(wiring) or "",
        resistors={key: table[key] for key in _resistors_of(part) if table[key]},
        address=table.refine("address", partial(places.address_of, part)) or part.address or 0,
        active_low=table["polarity"],
    )
    table.warn("address", places.unusual_address(part, chip.address))
    table.warn("bus", warnings.address_as_bus(table.written("bus"), chip))
    return chip


def _choose(table: Table, key: str, choices: Collection[str]) -> str:
    """The key may be left out when there is nothing to choose. Empty after a mistake."""
    first = next(iter(choices), "")
    if not choices or (len(choices) == 1 and key not in table):
        return first
    table.need(key, f'"{first}"')
    return table.refine(key, values.one_of(choices)) or ""


def _read_bank(name: str, table: Table, chips: Mapping[str, ChipConfig | None]) -> BankConfig:
    table.read(keys.BANK)
    chip = chips.get(_choose(table, "chip", chips))
    is_kernel_light = chip is not None and chip.is_kernel_light
    if table["export"] and is_kernel_light:
        table.refuse("export", "a sysfs device is already in the kernel; remove this key")
    has_default = "default" in table
    if has_default and 0 < table["default"] < (table["floor"] or 0):
        table.warn("floor", f"it is above default = {table['default']:g}; are the two swapped?")
    if "role" not in table:
        device = chip.place.rpartition("/")[2] if chip and is_kernel_light else ""
        table.warn("role", warnings.missing_role(f"{name} {device}"))
    return table.build(
        BankConfig,
        name=name,
        chip=chip.name if chip else "",
        output=_choose(table, "output", chip.part.channels) if chip else "",
        default=table["default"] if has_default or table["role"] is Role.DISPLAY else 0.0,
        has_default=has_default,
    )
