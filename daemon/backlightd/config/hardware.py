"""The [chip.NAME] and [bank.NAME] tables together: what they must agree on."""

from collections.abc import Mapping

from backlightd.bus.names import object_path
from backlightd.chips.driver import ChipConfig
from backlightd.config.banks import read_bank
from backlightd.config.chips import read_chip
from backlightd.config.outputs import read_output
from backlightd.config.ratings import check_ratings
from backlightd.config.table import Table
from backlightd.core.config import BankConfig


def read_hardware(root: Table) -> tuple[dict[str, ChipConfig], dict[str, BankConfig]]:
    chip_tables, bank_tables = root.named_tables("chip"), root.named_tables("bank")
    if not chip_tables:
        advice = (
            'add or uncomment [chip.main], with a model such as "lm27965", '
            "or let `backlightd init` look for a kernel backlight"
        )
        raise root.error(None, f"no chip is described; {advice}")
    chips = {name: read_chip(name, table) for name, table in chip_tables.items()}
    if not bank_tables:
        raise root.error(None, "no bank is described; add [bank.display] with its chip and output")
    banks = {name: read_bank(name, table, chips) for name, table in bank_tables.items()}

    _refuse_sharing(bank_tables, "output", {n: (b.chip, b.output) for n, b in banks.items()})
    led_names = {n: b.export for n, b in banks.items() if isinstance(b.export, str)}
    _refuse_sharing(bank_tables, "export", led_names)
    _refuse_sharing(chip_tables, None, {n: chip.location for n, chip in chips.items()})
    for tables in (chip_tables, bank_tables):
        _refuse_sharing(tables, "D-Bus path", {name: object_path("", name) for name in tables})
    lines = {n: c.place if c.wiring == "gpio" else c.reset for n, c in chips.items()}
    _refuse_sharing(chip_tables, "reset", lines)

    for name, chip in chips.items():
        own = [bank for bank in banks.values() if bank.chip == name]
        users = {bank.output: bank_tables[bank.name] for bank in own}
        outputs = {out: read_output(chip, chip_tables[name], out, users) for out in users}
        chips[name] = chip._replace(circuit=chip.circuit._replace(outputs=outputs))
        check_ratings(chips[name], chip_tables[name], {bank.output: bank.role for bank in own})
    return chips, banks


def _refuse_sharing(
    tables: Mapping[str, Table], key: str | None, claims: Mapping[str, object]
) -> None:
    owners: dict[object, str] = {}
    for name, claim in claims.items():
        if claim is not None and (owner := owners.setdefault(claim, name)) != name:
            what = key or "place and address"
            raise tables[name].error(key, f"{owner} has the same {what}; give each its own")
