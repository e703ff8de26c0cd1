"""`backlightd check`: what the configuration means, and whether each device is there."""

import os
from collections.abc import Iterable, Iterator

from backlightd.admin.design import design_report
from backlightd.admin.explain import explain
from backlightd.admin.inputs import FAILED, NOTE, OK, WARNING, Finding, read_inputs
from backlightd.chips.driver import ChipConfig
from backlightd.config.load import load
from backlightd.core.config import Config
from backlightd.core.output import Output
from backlightd.exports.plan import Export, plan
from backlightd.ports.descriptors import DescriptorStore
from backlightd.ports.errors import InUseError, RivalError, describe
from backlightd.ports.linux import LinuxPorts
from backlightd.ports.protocols import Ports
from backlightd.printable import plain
from backlightd.service.simulation import fit_parts
from backlightd.sim.ports import SimulatedPorts


def check(path: str, simulate: bool) -> int:
    """Writes no register. Raises ConfigError."""
    config = load(path)
    print(f"{plain(path)} is valid.")
    for warning in config.warnings:
        print(f"warning: {warning}")
    for name, chip in config.chips.items():
        print(f"\nChip {name}: {where(chip)}")
        print(design_report(chip, {b.output: b for b in config.banks.values() if b.chip == name}))
        if chip.part.inferred:
            print(f"  Note: {chip.part.inferred}.")

    print("\nWhat it does")
    for line in explain(config):
        print(f"  {line}")

    failures = _report("Simulated devices" if simulate else "Devices", _devices(config, simulate))
    failures += _report("Sensors, inputs and supplies", read_inputs(config, simulate))
    return os.EX_UNAVAILABLE if failures else os.EX_OK


def _report(title: str, findings: Iterable[Finding]) -> int:
    """Returns the number of failures."""
    failures = 0
    for index, finding in enumerate(findings):
        if not index:
            print(f"\n{title}")
        print(f"  {finding.verdict:7} {finding.text}")
        failures += finding.verdict == FAILED
    return failures


def where(chip: ChipConfig) -> str:
    facts = [
        f"{chip.part.model} on {chip.place}" + (f" at {chip.address:#04x}" if chip.address else ""),
        *(f"{key} {ohms / 1000:g}k" for key, ohms in chip.resistors.items()),
        *([f"RESET on {chip.reset}"] if chip.reset else []),
    ]
    return ", ".join(facts)


def open_ports(config: Config[ChipConfig], simulate: bool) -> Ports:
    if not simulate:
        return LinuxPorts(DescriptorStore({}, lambda name, descriptor: None))
    ports = SimulatedPorts()
    fit_parts(ports, config)
    return ports


def _devices(config: Config[ChipConfig], simulate: bool) -> Iterator[Finding]:
    ports = open_ports(config, simulate)
    owners: dict[tuple[str, int], str] = {}
    for name, chip in config.chips.items():
        try:
            # Two names or patterns may lead to one device.
            location = chip.locate(ports), chip.address
            if (owner := owners.setdefault(location, name)) != name:
                raise ValueError(f"it is the same device as chip {owner}; give each chip its own")
            results = list(_try_chip(chip, ports))
        except (OSError, ValueError) as error:
            results = [(FAILED, describe(error))]
        yield from (Finding(verdict, f"chip {name}: {text}") for verdict, text in results)
    if not simulate:
        yield from _exports(config)


def _try_chip(chip: ChipConfig, ports: Ports) -> Iterator[tuple[str, str]]:
    driver = chip.driver(ports)
    try:
        driver.open()
        if chip.is_kernel_light:
            outputs = driver.circuit.outputs.values()
            levels = max((each.max_level for each in outputs), default=0)
            yield OK, "opens, as an on/off light" if levels == 1 else f"opens, with {levels} levels"
            if not isinstance(ports, SimulatedPorts):
                yield from ((WARNING, text) for each in outputs for text in _range_problems(each))
        elif driver.probe():
            yield OK, "opens, and the chip answers"
            if doubt := driver.doubt():
                yield WARNING, doubt
        else:
            advice = "try `backlightctl identify` once it is running"
            yield OK, f"opens; this chip cannot be probed, so {advice}"
    except RivalError:
        yield OK, "a running backlightd has it; `backlightctl status` shows its health"
    finally:
        driver.close()


def _range_problems(output: Output) -> Iterator[str]:
    """A kernel light's range is not known until it has been opened."""
    for key, level in (("min_level", output.min_usable), ("max_level", output.max_usable)):
        if level is not None and level > output.max_level:
            yield f"{key} = {level} is above the device's highest level, {output.max_level}"
    # A percent in place of a level would leave a fine panel nearly black.
    if (top := output.max_usable) is not None and top <= min(100, output.max_level / 5):
        yield (
            f"max_level = {top} is a level out of {output.max_level}, not a percent; "
            f"for {top}% of the range, write {round(output.max_level * top / 100)}"
        )


def _exports(config: Config) -> Iterator[Finding]:
    """A note is about one that was not asked for, and that the daemon does without."""
    kernel_chips = [name for name, chip in config.chips.items() if chip.is_kernel_light]
    exports = plan(config.banks, config.default_bank, kernel_chips)
    optional = [each for each in exports if not each.is_asked_for and not each.loaded_module()]
    for export in exports:
        if export not in optional:
            yield Finding(*_try_export(export))
    if optional:
        banks = ", ".join(each.bank for each in optional)
        reason = optional[0].what_is_missing()
        yield Finding(NOTE, f"export: desktops cannot see {banks}, as {reason}")


def _try_export(export: Export) -> tuple[str, str]:
    what, module = f"export {export.bank}", export.loaded_module()
    if module is None:
        return FAILED, f"{what}: {export.what_is_missing()}"
    # A device that one of these modules made is most likely the running service's.
    if not {"ulight", "uleds"} & set(os.path.realpath(export.folder).split("/")[:-1]):
        try:
            export.require_free()
        except InUseError as error:
            return FAILED if export.is_asked_for else NOTE, f"{what}: {error}"
    return OK, f"{what}: {export.folder}, through {module.name.lower()}"
