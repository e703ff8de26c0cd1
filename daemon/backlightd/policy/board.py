"""The chips and banks that the settings describe, and the state in which each bank starts."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from backlightd.core.config import AmbientConfig, BankConfig, Config
from backlightd.core.electrical import Circuit
from backlightd.core.intent import Intent
from backlightd.policy import choices
from backlightd.policy.bank import Bank, Transition
from backlightd.policy.chip import Chip, Frame
from backlightd.policy.daylight import Daylight
from backlightd.policy.outside import Asked, OutsideWrites

# By bank: the saved intent, and whether it is from this boot.
Saved = Mapping[str, tuple[Intent, bool]]


class _Snapshot(NamedTuple):
    intent: Intent
    transition: Transition
    on_battery: bool | None
    followed: float | None
    blanked: bool
    daylight: float | None
    replaced: list[tuple[int, Asked]]

    @classmethod
    def parse(cls, entry: Mapping[str, Any]) -> "_Snapshot":
        found = cls(**entry)
        intent, transition = Intent(*found.intent), Transition(*found.transition)
        return found._replace(intent=intent, transition=transition)


class Board:
    def __init__(self, saved: Saved, snapshots: Mapping[str, Any]) -> None:
        self.chips: dict[str, Chip] = {}
        self.banks: dict[str, Bank] = {}
        # For the banks that are kernel lights.
        self.outside: dict[str, OutsideWrites] = {}
        self._saved = saved
        self._snapshots = {name: _Snapshot.parse(entry) for name, entry in snapshots.items()}
        # The intent of banks that a reload has removed.
        self._removed: dict[str, Intent] = {}
        # Banks that have yet to come up in this boot. An adoptable one waits for its device.
        self._arriving: set[str] = set()

    def chip_of(self, bank: Bank) -> Chip:
        return self.chips[bank.config.chip]

    def frame_of(self, bank: Bank) -> Frame:
        return self.chip_of(bank).frame

    def shown(self, bank: Bank) -> int:
        return self.chip_of(bank).shown(bank)

    def reasons(self, bank: Bank) -> Mapping[str, float]:
        return self.frame_of(bank).reasons[bank.config.output]

    def is_shown(self, bank: Bank) -> bool:
        return bank.config.output in self.frame_of(bank).levels

    def chosen(self, bank: Bank) -> None:
        self._arriving.discard(bank.config.name)

    def ceilings_in_force(self) -> Iterator[tuple[str, BankConfig, float]]:
        for bank in self.banks.values():
            for name, top in {**bank.ceilings.named, **self.reasons(bank)}.items():
                yield name, bank.config, top

    def configure(self, settings: Config) -> list[Bank]:
        """Returns the banks whose way of following ambient light has changed."""
        old, self._removed = self.banks, self.intents()
        vanished = [bank for name, bank in old.items() if name not in settings.banks]
        self.chips = {
            name: Chip(chip.circuit, self.chips.get(name)) for name, chip in settings.chips.items()
        }
        self.outside = {
            name: self.outside.get(name) or OutsideWrites()
            for name, bank in settings.banks.items()
            if settings.chips[bank.chip].is_kernel_light
        }
        self.banks = {}
        changed = []
        for name, config in settings.banks.items():
            chip, ambient = self.chips[config.chip], settings.ambient_for(name)
            bank = (
                old.get(name) or self._renamed(config, vanished) or self._restore(config, ambient)
            )
            self.banks[name] = bank
            chip.banks[config.output] = bank
            if (bank.config, bank.output) != (config, chip.circuit.outputs[config.output]):
                bank.configure(config, chip.circuit.outputs[config.output])
            if ambient != (bank.daylight and bank.daylight.config):
                acted_on = bank.daylight.acted_on if bank.daylight else None
                bank.daylight = ambient and Daylight(ambient, acted_on)
                changed.append(bank)
            if not settings.chips[config.chip].is_adoptable:
                self._arrive(bank)
        return changed

    def _renamed(self, config: BankConfig, vanished: list[Bank]) -> Bank | None:
        """A bank that has only changed its name carries on, unless that name has its own intent."""
        is_known = config.name in self._saved or config.name in self._removed
        for bank in () if is_known else vanished:
            is_same_chip = bank.config.chip == config.chip or bank.config.chip not in self.chips
            if is_same_chip and (bank.config.output, bank.config.role) == (
                config.output,
                config.role,
            ):
                vanished.remove(bank)
                return bank
        return None

    def _restore(self, config: BankConfig, ambient: AmbientConfig | None) -> Bank:
        name, output = config.name, self.chips[config.chip].circuit.outputs[config.output]
        if (snapshot := self._snapshots.pop(name, None)) is None:
            intent, is_current = self._saved.get(name, (Intent(config.default), False))
            if not is_current and name not in self._removed:
                self._arriving.add(name)
            return Bank(config, output, self._removed.get(name, intent))
        bank = Bank(config, output, snapshot.intent)
        bank.on_battery, bank.followed = snapshot.on_battery, snapshot.followed
        bank.blanked = snapshot.blanked
        bank.daylight = ambient and Daylight(ambient, snapshot.daylight)
        bank.follow(snapshot.transition)
        if name in self.outside:
            self.outside[name].replaced = dict(snapshot.replaced)
        return bank

    def opened(self, now: float, name: str, circuit: Circuit, level: int | None) -> None:
        old = self.chips[name]
        chip = self.chips[name] = Chip(circuit, old)
        chip.banks = old.banks
        for output, bank in chip.banks.items():
            if bank.output != circuit.outputs[output]:
                bank.configure(bank.config, circuit.outputs[output])
            is_new, is_saved = bank.config.name in self._arriving, bank.config.name in self._saved
            if is_new and is_saved and bank.config.name in self.outside:
                self.outside[bank.config.name].expect_restore(now)
            elif is_new and not is_saved and level and not bank.config.has_default:
                # Nothing is saved, so the light is adopted as it is, unless it is dark.
                self._arriving.remove(bank.config.name)
                choices.adopt(bank, level)
                bank.follow(Transition())
            self._arrive(bank)

    def _arrive(self, bank: Bank) -> None:
        if bank.config.name in self._arriving:
            self._arriving.remove(bank.config.name)
            choices.come_up(bank)
            bank.follow(Transition())

    def intents(self) -> dict[str, Intent]:
        return self._removed | {name: bank.intent for name, bank in self._arrived()}

    def snapshot(self) -> dict[str, Any]:
        return {
            name: _Snapshot(
                bank.intent,
                bank.transition,
                bank.on_battery,
                bank.followed,
                bank.blanked,
                bank.daylight.acted_on if bank.daylight else None,
                [*self.outside[name].replaced.items()] if name in self.outside else [],
            )._asdict()
            for name, bank in self._arrived()
        }

    def _arrived(self) -> list[tuple[str, Bank]]:
        return [item for item in self.banks.items() if item[0] not in self._arriving]
