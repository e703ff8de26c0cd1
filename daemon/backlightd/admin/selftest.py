"""`backlightd selftest`: try each chip, ask what its lights did, and say what to change.

A question is asked only while the light rests: as it was found if that was lit, or else at half.
"""

import os
import sys
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress

from backlightd import __version__
from backlightd.admin.check import open_ports, where
from backlightd.admin.inputs import FAILED, NOTE, OK, WARNING
from backlightd.admin.person import Person, ending_by_exception, uninterrupted
from backlightd.admin.privacy import hide_names
from backlightd.chips.driver import ChipConfig, Experiment
from backlightd.config.load import load
from backlightd.core.config import BankConfig, Config
from backlightd.core.electrical import Levels
from backlightd.core.intent import Role
from backlightd.core.limits import within_budget
from backlightd.ports.errors import RivalError, describe
from backlightd.ports.protocols import Ports
from backlightd.ports.sysfs import adapters
from backlightd.printable import plain
from backlightd.sim.ports import SimulatedPorts
from backlightd.sources.temperature import Thermometer

_SWEEP_SECONDS, _SWEEP_STEPS, _BLINK_SECONDS = 4.0, 32, 0.4
_PUT_BACK_ATTEMPTS = 3
_INTERRUPTED = 130
_VERDICTS = {True: "confirmed", False: "REFUTED", None: "open"}
_YES_NO = {"y": "yes", "n": "no"}
_TRENDS = {"b": "brighter", "d": "dimmer", "s": "steady", "u": "up and down"}


def selftest(path: str, simulate: bool) -> int:
    """Raises ConfigError."""
    config = load(path)
    has_terminal = all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))
    return run(config, open_ports(config, simulate), Person() if has_terminal else None)


def run(config: Config[ChipConfig], ports: Ports, person: Person | None) -> int:
    trials = [_Trial(config, chip, ports) for chip in config.chips.values() if chip.circuit.outputs]
    ending = "" if person else "There is no terminal, so only the automatic steps were run."
    status = os.EX_OK
    try:
        with ending_by_exception(), ExitStack() as stack:
            if refusal := _too_hot(config) or _open_all(trials, stack):
                print(plain(f"backlightd: {refusal}"), file=sys.stderr)
                return os.EX_UNAVAILABLE
            if person:
                print("Ctrl-C ends the test at any time, and puts the light back.")
            # Opening may have darkened a chip, so those that need no question come first.
            for trial in sorted(trials, key=lambda each: bool(each.doubt)):
                trial.run(person)
    except (KeyboardInterrupt, EOFError):
        ending, status = "The test was ended early.", _INTERRUPTED
    lines = [line for trial in trials for line in trial.report()]
    system = os.uname()
    release = hide_names(system.release)
    heading = f"backlightd {__version__} selftest, on Linux {release} {system.machine}"
    # The terminal may have gone.
    with suppress(OSError):
        print("\nTo tell us what you found, paste this into a report:\n\n```")
        print(*map(plain, filter(None, (heading, *lines, ending))), "```", sep="\n", flush=True)
    has_failed = any(verdict == FAILED for trial in trials for verdict, _ in trial.notes)
    return status or (os.EX_UNAVAILABLE if has_failed else os.EX_OK)


def _too_hot(config: Config[ChipConfig]) -> str:
    for name, thermal in config.thermal.items():
        for celsius in Thermometer(thermal.sensor).read().plausible.values():
            if not thermal.ceiling_at(celsius):
                return f"thermal {name} reads {celsius:.0f} C, which allows no light: let it cool"
    return ""


def _open_all(trials: Sequence["_Trial"], stack: ExitStack) -> str:
    """Before any is written to. Returns why the test cannot be run."""
    for trial in trials:
        stack.callback(trial.close)
        try:
            trial.open()
        except RivalError:
            advice = "stop it first, with `sudo systemctl stop backlightd`"
            return f"a running backlightd has chip {trial.chip.name}: {advice}"
        except OSError as error:
            trial.note_error(error)
    return ""


class _Trial:
    """The test of one chip."""

    def __init__(self, config: Config[ChipConfig], chip: ChipConfig, ports: Ports) -> None:
        self.chip, self.doubt = chip, ""
        self.notes: list[tuple[str, str]] = []
        self._ports, self._banks = ports, config.banks
        self._own = {bank.output: bank for bank in config.banks.values() if bank.chip == chip.name}
        self._driver = chip.with_every_output().driver(ports)
        self._is_simulated = isinstance(ports, SimulatedPorts)
        self._seen_on: dict[str, BankConfig | None] = {}
        self._is_open = self._is_touched = False
        # What is inferred about the part, and whether it held. None while that is not known.
        self._facts: dict[str, bool | None] = dict.fromkeys(self._driver.inferred_facts())

    def note(self, verdict: str, text: str) -> None:
        if (verdict, text) not in self.notes:
            self.notes.append((verdict, text))

    def note_error(self, error: OSError, context: str = "") -> None:
        self.note(FAILED, context + hide_names(describe(error)))

    def open(self) -> None:
        self._driver.open()
        adapter, _ = adapters().get(self.chip.locate(self._ports), ("", ""))
        self._is_simulated |= adapter.startswith("SMBus stub")
        self.doubt = self._driver.doubt()
        self._found = self._driver.remember()
        self._is_open = True

    def close(self) -> None:
        with uninterrupted():
            for attempts_left in reversed(range(_PUT_BACK_ATTEMPTS * self._is_touched)):
                try:
                    self._put_back()
                    break
                except OSError as error:
                    if not attempts_left:
                        self.note_error(error, "the light could not be put back: ")
            self._driver.close()

    def _put_back(self) -> None:
        if self._found is not None:
            self._found.restore()
        else:
            self._show_half([out for out, bank in self._own.items() if bank.role is Role.DISPLAY])
            self.note(NOTE, "its light could not be read, so displays are left at half")

    def report(self) -> list[str]:
        lines = [f"Chip {self.chip.name}: {hide_names(where(self.chip))}"]
        if self._is_simulated:
            lines.append("  SIMULATED: this run met no real part, and confirms nothing.")
        facts = [
            ("open" if self._is_simulated else _VERDICTS[holds], fact)
            for fact, holds in self._facts.items()
        ]
        return lines + [f"  {verdict:9} {text}" for verdict, text in self.notes + facts]

    def run(self, person: Person | None) -> None:
        if not self._is_open:
            return
        print(plain(f"Testing chip {self.chip.name}."))
        if self.doubt:
            self.note(WARNING, self.doubt)
            question = f"At {where(self.chip)}, {self.doubt}. Write to it all the same?"
            if person is None or person.ask(question, _YES_NO) == "n":
                verdict = NOTE if self.chip.part.is_write_only else FAILED
                self.note(verdict, "nothing was written to it, since nobody agreed to that")
                return
        self._is_touched = True
        try:
            self._test_automatically()
            if person is not None:
                self._person = person
                for output in self._driver.circuit.outputs:
                    self._test_output(output)
                for experiment in self._driver.experiments:
                    self._try(experiment)
        except OSError as error:
            self.note_error(error)
        with suppress(OSError):
            self._rest()

    # Lighting it

    def _fits(self, levels: Levels) -> bool:
        circuit = self._driver.circuit
        is_usable = all(level <= circuit.brightest()[name] for name, level in levels.items())
        return is_usable and circuit.within_current(levels)

    def _sweep(self, name: str) -> list[Levels]:
        """From the output's lowest level to the highest that the limits allow."""
        output = self._driver.circuit.outputs[name]
        top, leader = output.usable[-1], {}
        if output.follows and (leading := self._sweep(output.follows)):
            leader = dict(leading[len(leading) // 3])
        levels = {1, *(max(1, top * step // _SWEEP_STEPS) for step in range(_SWEEP_STEPS + 1))}
        # One that is only on or off blinks.
        frames = [{**leader, name: level} for level in (sorted(levels) if top > 1 else [0, 1] * 4)]
        return list(filter(self._fits, frames)) if self._fits({**leader, name: 1}) else []

    def _show_half(self, names: Sequence[str]) -> None:
        circuit = self._driver.circuit
        roles = dict.fromkeys(circuit.outputs, Role.INDICATOR)
        roles |= {name: bank.role for name, bank in self._own.items()}
        usable = {name: output.usable for name, output in circuit.outputs.items()}
        half = {name: each[len(each) // 2] * (name in names) for name, each in usable.items()}
        self._driver.rewrite(within_budget(circuit, roles, half))

    def _rest(self) -> None:
        if self._found is not None and self._found.is_lit:
            self._found.restore()
        else:
            self._show_half(list(self._driver.circuit.outputs))

    def _ask_about(
        self, frames: Sequence[Levels], seconds: float, question: str, choices: Mapping[str, str]
    ) -> str:
        answer = "r"
        while answer == "r":
            for frame in frames:
                self._driver.rewrite(frame)
                self._person.watch(seconds)
            self._rest()
            answer = self._person.ask(question, {**choices, "r": "repeat"})
        return answer

    # The steps

    def _test_automatically(self) -> None:
        for text, holds in self._driver.test_registers():
            if text in self._facts:
                self._facts[text] = holds
            else:
                self.note({True: OK, False: FAILED, None: NOTE}[holds], text)
        times_ns = []
        for name in self._driver.circuit.outputs:
            for frame in self._sweep(name)[:2]:
                began = self._ports.now_ns()
                self._driver.rewrite(frame)
                times_ns.append(self._ports.now_ns() - began)
                if self._driver.look(overrule=False) or self._driver.check(frame) is not None:
                    self.note(FAILED, f"output {name} did not keep level {frame[name]}")
        if times_ns:
            self.note(OK, f"a full write takes {max(times_ns) / 1e6:.2f} ms at most")
        self._rest()

    def _test_output(self, name: str) -> None:
        if not (frames := self._sweep(name)):
            self.note(NOTE, f"output {name} was not lit, as that would pass a current limit")
            return
        channel, bank = self.chip.part.channels[name], self._own.get(name)
        verb = "light" if frames[0][name] else "blink"
        self._person.announce(f"output {name} will {verb} for {_SWEEP_SECONDS:g} seconds")
        choices = {str(number): each for number, each in enumerate(self._banks, 1)}
        choices |= {"o": "another light", "n": "none"}
        question = "Which light came on?" if verb == "light" else "Which light blinked?"
        answer = self._ask_about(frames, _SWEEP_SECONDS / len(frames), question, choices)
        seen = self._banks[choices[answer]] if answer.isdigit() else None
        self.note(NOTE, f"output {name} lit: {choices[answer]}")
        # An output with no bank may well have no LED.
        if channel.inferred_enable and (answer != "n" or bank):
            is_expected = seen is bank or bank is None
            self._facts[channel.inferred_enable] = answer != "n" and (is_expected or None)
        self._seen_on[name] = seen
        if seen is not None and seen not in (bank, self._seen_on.get(channel.output.follows or "")):
            chip = f'chip = "{self.chip.name}" and ' if seen.chip != self.chip.name else ""
            self.note("change", f'in [bank.{seen.name}], write {chip}output = "{name}"')
        if answer == "n" and bank is not None:
            self.note(FAILED, f"bank {bank.name} did nothing: {self._if_dead()}")
        elif answer != "n" and frames[-1][name] > 1:
            self._judge_trend(name, self._person.ask("How did it change?", _TRENDS))

    def _bank_on(self, name: str) -> str:
        """The bank that an output belongs to once the file has been corrected."""
        return (self._seen_on[name] or self._own[name]).name

    def _if_dead(self) -> str:
        if self.chip.is_kernel_light:
            return "try another `device` of those in /sys/class/backlight and /sys/class/leds"
        return "check its `output`, its wiring and the LEDs' supply"

    def _judge_trend(self, name: str, trend: str) -> None:
        chip, channel = self.chip, self.chip.part.channels[name]
        is_swapped = channel.shares_register and trend == "s"
        if channel.inferred_order and (trend == "b" or is_swapped or not channel.shares_register):
            is_as_inferred = (trend == "b") != (channel.shares_register and chip.swap_nibbles)
            self._facts[channel.inferred_order] = is_as_inferred
        if is_swapped:
            value = "false" if chip.swap_nibbles else "true"
            self.note("change", f"in [chip.{chip.name}], write swap_nibbles = {value}")
        elif trend == "d" and chip.part.is_invertible:
            value = "false" if chip.circuit.outputs[name].inverted else "true"
            advice = f"write inverted = {value}, and run this test again"
            self.note("change", f"in [bank.{self._bank_on(name)}], {advice}")
        elif trend != "b":
            self.note(FAILED, f"output {name} was {_TRENDS[trend]} as it rose: {self._if_dead()}")
        elif chip.is_adoptable:
            self._find_lowest_visible(name)

    def _find_lowest_visible(self, name: str) -> None:
        def is_visible(level: int) -> bool:
            frames = [{}, {name: level}] * 3 + [{}]
            return self._ask_about(frames, _BLINK_SECONDS, "Did you see it blink?", _YES_NO) == "y"

        output = self._driver.circuit.outputs[name]
        top = output.usable[-1]
        # Each a quarter above the last, which is near enough, and takes few questions.
        ladder = sorted({min(top, round(1.25**power)) for power in range(100)})
        self._person.announce("it will blink at low levels, to find the lowest that you can see")
        rung = 0 if is_visible(ladder[0]) else bisect_left(ladder, True, 1, key=is_visible)
        if rung == len(ladder):
            self.note(FAILED, f"output {name} was not seen to blink at any level")
            return
        lowest = ladder[rung]
        self.note(OK, f"the lowest level that was seen is {lowest} of {output.max_level}")
        if lowest > output.min_usable:
            self.note("change", f"in [bank.{self._bank_on(name)}], write min_level = {lowest}")

    def _try(self, experiment: Experiment) -> None:
        circuit, name = self._driver.circuit, experiment.output
        frames = [{name: level} for level in experiment.levels]
        if name not in self._own or not all(map(self._fits, frames)):
            return
        if experiment.senses_open_pin:
            output, whole = circuit.outputs[name], self.chip.part.channels[name].output
            if output.pins == whole.pins:
                return
            outputs = {**circuit.outputs, name: output._replace(pins=whole.pins)}
            self._driver.circuit = circuit._replace(outputs=outputs)
        if self._person.ask(f"{experiment.preparation}. Try that?", _YES_NO) == "y":
            answer = self._ask_about(frames, experiment.seconds, experiment.question, _YES_NO)
            self._facts[experiment.fact] = answer == "y"
        self._driver.circuit = circuit
