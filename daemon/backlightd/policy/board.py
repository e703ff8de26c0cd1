"""The chips and banks that the configuration describes, and the state in which each bank starts."""

from collections.abc import Mapping
from math import expm1
from typing import Any, NamedTuple

from backlightd.core.config import BankConfig, Config
from backlightd.core.electrical import Circuit
from backlightd.core.intent import Intent
from backlightd.policy.ambient import Ambient
from backlightd.policy.bank import Bank
from backlightd.policy.chip import Chip, Frame
from backlightd.policy.fader import Transition
from backlightd.policy.outside import OutsideWrites

# By bank: the saved intent, and whether it is from this boot.
Saved = Mapping[str, tuple[Intent, bool]]


class _BankSnapshot(NamedTuple):
    asked: Intent | None
    transition: Transition
    on_battery: bool | None
    blanked: bool
    lux: float | None
    outside: list[Any] | None
    has_rested: bool

    @classmethod
    def parse(cls, entry: Mapping[str, Any]) -> "_BankSnapshot":
        """Release 1.1.0 has neither `asked` nor `outside`, and state.json stands in."""
        asked = Intent.from_json(entry["asked"]) if "asked" in entry else None
        lux = entry["lux"] if "lux" in entry else entry["daylight"] and expm1(entry["daylight"])
        outside = OutsideWrites.parse(entry["outside"]) if "outside" in entry else None
        facts = entry["on_battery"], entry["blanked"], lux, outside
        return cls(asked, Transition(*entry["transition"]), *facts, bool(entry.get("has_rested")))


class Board:
    def __init__(self, saved: Saved, snapshots: Mapping[str, Any]) -> None:
        self.chips: dict[str, Chip] = {}
        self.banks: dict[str, Bank] = {}
        self.outside: dict[Bank, OutsideWrites] = {}
        self._saved = saved
        self._snapshots = {name: _BankSnapshot.parse(each) for name, each in snapshots.items()}
        # The intent of banks that a reload has removed.
        self._removed: dict[str, Intent] = {}
        # Banks that have yet to come up in this boot. An adoptable one waits for its device.
        self.arriving: set[str] = set()

    def chip_of(self, bank: Bank) -> Chip:
        return self.chips[bank.config.chip]

    def frame_of(self, bank: Bank) -> Frame:
        return self.chip_of(bank).frame

    def shown(self, bank: Bank) -> int | None:
        """None before its first frame."""
        return self.frame_of(bank).levels.get(bank.config.output)

    def is_lit(self, bank: Bank) -> bool:
        """By us, or just now by somebody else."""
        is_new = bank.request is not bank.fader.goal.request
        return bool(self.shown(bank)) or (is_new and bank.request.has_lit)

    def wants_light(self, bank: Bank) -> bool:
        """Whatever its ceilings. A fade to 0 wants light until it ends."""
        is_asked = bank.target or bank.waiting or bank.patterns or bank.trigger_level is not None
        # Under a ceiling of 0 the light sensor rests, so a curve that gave 0 may no longer do so.
        is_unknown = bank.may_follow and not bank.ceilings.lowest
        return bool(is_asked) or is_unknown or bank.config.output in self.frame_of(bank).animating

    def limits(self, bank: Bank) -> Mapping[str, float]:
        """The ceilings, the chip's own among them, that keep it below what is asked."""
        return self.frame_of(bank).limits[bank.config.output]

    def limit(self, bank: Bank) -> float:
        return min([bank.ceilings.lowest, *self.limits(bank).values()])

    def configure(self, config: Config) -> None:
        old, self._removed, self.banks = self.banks, self.intents(), {}
        vanished = [bank for name, bank in old.items() if name not in config.banks]
        self.chips = {
            name: Chip(chip.circuit, self.chips.get(name)) for name, chip in config.chips.items()
        }
        for name, table in config.banks.items():
            chip = self.chips[table.chip]
            bank = old.get(name) or self._renamed(table, vanished) or self._create(table, config)
            self.banks[name] = chip.banks[table.output] = bank
            if (bank.config, bank.output) != (table, chip.circuit.outputs[table.output]):
                bank.configure(table, chip.circuit.outputs[table.output])
            bank.use_curve(config.ambient_for(name))
            if not config.chips[table.chip].is_adoptable:
                self._arrive(bank)
        self.outside = {bank: self.outside[bank] for bank in self.banks.values()}

    def _renamed(self, table: BankConfig, vanished: list[Bank]) -> Bank | None:
        """A bank that has only changed its name carries on, unless that name has its own intent."""
        is_known = table.name in self._saved or table.name in self._removed
        for bank in () if is_known else vanished:
            old = bank.config
            is_same_chip = old.chip == table.chip or old.chip not in self.chips
            if is_same_chip and (old.output, old.role) == (table.output, table.role):
                vanished.remove(bank)
                return bank
        return None

    def _create(self, table: BankConfig, config: Config) -> Bank:
        name, output = table.name, self.chips[table.chip].circuit.outputs[table.output]
        intent, is_current = self._saved.get(name, (Intent(table.default), False))
        snapshot = self._snapshots.pop(name, None)
        bank = Bank(table, output, (snapshot and snapshot.asked) or self._removed.get(name, intent))
        bank.use_curve(config.ambient_for(name))
        self.outside[bank] = OutsideWrites(bank)
        if snapshot is not None:
            self._restore(bank, snapshot)
        elif not is_current and name not in self._removed:
            self.arriving.add(name)
        return bank

    def _restore(self, bank: Bank, snapshot: _BankSnapshot) -> None:
        bank.on_battery, bank.is_blanked = snapshot.on_battery, snapshot.blanked
        if bank.ambient is not None:
            bank.ambient = Ambient(bank.ambient.config, snapshot.lux, snapshot.has_rested)
        bank.fader.goal = bank.goal
        bank.fader.start(snapshot.transition)
        if snapshot.outside:
            self.outside[bank].restore(snapshot.outside)

    def opened(self, name: str, circuit: Circuit, level: int | None) -> None:
        old = self.chips[name]
        chip = self.chips[name] = Chip(circuit, old)
        chip.banks = old.banks
        for output, bank in chip.banks.items():
            if bank.output != circuit.outputs[output]:
                bank.configure(bank.config, circuit.outputs[output])
            is_new = bank.config.name in self.arriving and bank.config.name not in self._saved
            if is_new and level and not bank.config.has_default:
                # Nothing is saved, so the light is adopted as it is, unless it is dark.
                self.arriving.remove(bank.config.name)
                bank.adopt(level)
            self._arrive(bank)

    def _arrive(self, bank: Bank) -> None:
        if bank.config.name in self.arriving:
            self.arriving.remove(bank.config.name)
            bank.apply_boot_floor()

    def intents(self) -> dict[str, Intent]:
        """What must outlive a boot."""
        banks = self.banks.items()
        return self._removed | {
            name: bank.intent for name, bank in banks if name not in self.arriving
        }

    def snapshot(self) -> dict[str, Any]:
        banks = self.banks.items()
        return {name: self.snapshot_of(bank) for name, bank in banks if name not in self.arriving}

    def snapshot_of(self, bank: Bank) -> dict[str, Any]:
        return _BankSnapshot(
            bank.intent,
            bank.fader.transition,
            bank.on_battery,
            bank.is_blanked,
            bank.ambient.lux if bank.ambient else None,
            self.outside[bank].snapshot(),
            bank.ambient is not None and bank.ambient.has_rested,
        )._asdict()
