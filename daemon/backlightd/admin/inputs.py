"""What each sensor, input device and power supply shows now, for `backlightd check`."""

import os
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from backlightd.admin.survey import only_screen
from backlightd.core import supply
from backlightd.core.config import AmbientConfig, Config, IdleConfig, ThermalConfig
from backlightd.core.intent import Role
from backlightd.core.readings import Supply
from backlightd.core.schedule import darkening, leave_a_gap
from backlightd.ports import drm, evdev
from backlightd.ports.errors import RivalError, describe
from backlightd.ports.sysfs import members, sys_path
from backlightd.printable import plain
from backlightd.sources import input_kinds
from backlightd.sources.illuminance import is_calibrated, read_lux, sensor_path
from backlightd.sources.supplies import read_supplies
from backlightd.sources.temperature import Thermometer

OK, NOTE, WARNING, FAILED = "ok", "note", "warning", "FAILED"
# A file that holds whole degrees is read as a temperature this close to 0.
_WHOLE_DEGREES_C = 0.2


class Finding(NamedTuple):
    verdict: str
    text: str


def _finding(verdict: str, subject: str, text: str) -> Finding:
    # A USB device chooses its own name.
    return Finding(verdict, plain(f"{subject}: {text}"))


def read_inputs(config: Config, simulate: bool) -> Iterator[Finding]:
    # A simulated board is checked away from its hardware, so missing devices are to be expected.
    for verdict, text in _findings(config, simulate):
        yield Finding(NOTE if simulate and verdict == FAILED else verdict, text)


def _findings(config: Config, simulate: bool) -> Iterator[Finding]:
    for name, thermal in config.thermal.items():
        yield from _temperature(f"thermal {name}", thermal)
    if config.ambient is not None:
        yield _light(config.ambient)
    if config.idle is not None:
        yield from _ways_to_wake(config, config.idle, simulate)
    yield from _screens(config)
    yield from _supplies(config)


def _screens(config: Config) -> Iterator[Finding]:
    screens = {name: bank.screen for name, bank in config.banks.items() if bank.screen}
    for name, screen in screens.items():
        try:
            state = "on" if drm.is_screen_on(screen) else f"off, so {name} will be dark"
            yield _finding(OK, f"screen {screen}", f"it is {state}")
        except OSError as error:
            yield _finding(WARNING, f"screen {screen}", f"it darkens nothing: {describe(error)}")
    bank = config.banks[config.default_bank]
    # The kernel switches its own backlights off with the screen.
    stays_lit = bank.role is Role.DISPLAY and not config.chips[bank.chip].is_kernel_light
    if stays_lit and not screens and (found := only_screen()):
        advice = f'to prevent that, add screen = "{found}" to its table'
        yield _finding(NOTE, bank.name, f"it stays lit when the screen is blanked; {advice}")


def _temperature(subject: str, thermal: ThermalConfig) -> Iterator[Finding]:
    reading = Thermometer(thermal.sensor).read()
    if not reading.plausible:
        yield _finding(FAILED, subject, reading.problem)
        return
    celsius = max(reading.plausible.values())
    text = f"{thermal.sensor} reads {celsius:.1f} C"
    if 0 < abs(celsius) <= _WHOLE_DEGREES_C:
        raw = round(1000 * celsius)
        advice = f"`sensor` expects millidegrees, so for {raw} C the file must hold {raw}000"
        yield _finding(WARNING, subject, f"{text}, because it holds {raw}; {advice}")
        return
    if len(reading.plausible) > 1:
        text += f", the hottest of {len(reading.plausible)} channels"
    if thermal.is_critical(celsius):
        yield _finding(WARNING, subject, f"{text}, which is `critical`: the banks will be dark")
    elif (ceiling := thermal.ceiling_at(celsius)) < 100:
        yield _finding(OK, subject, f"{text}, which allows {ceiling:.0f}%")
    else:
        yield _finding(OK, subject, text)
    if reading.problem:
        yield _finding(WARNING, subject, f"one channel is ignored: {reading.problem}")


def _light(ambient: AmbientConfig) -> Finding:
    try:
        text = f"{ambient.sensor} reads {read_lux(ambient.sensor):.1f}"
        if is_calibrated(sensor_path(ambient.sensor)):
            return _finding(OK, "ambient", f"{text} lx")
    except OSError as error:
        return _finding(FAILED, "ambient", describe(error))
    return _finding(
        OK, "ambient", f"{text}, in its own units; write the curve in those, not in lux"
    )


def _ways_to_wake(config: Config, idle: IdleConfig, simulate: bool) -> Iterator[Finding]:
    folders = members(sys_path("class/input"))
    nodes = [node for node in map(os.path.basename, folders) if node.startswith("event")]
    can_wake = False
    for node in nodes:
        if input_kinds.is_ignored(node, idle.ignore):
            verdict = "is ignored, as `ignore` says"
        elif (profile := input_kinds.profile(node)) is None:
            verdict = "is ignored"
        else:
            wakes = "and can wake" if profile.can_wake else "but is not relied on to wake"
            verdict = f"counts as activity, {wakes} the screen ({profile.kind.value})"
            can_wake |= profile.can_wake
        name = evdev.attribute(node, "name") or "a device with no name"
        yield _finding(OK, f"input {node}", f"{name} {verdict}")
    for pattern in idle.ignore:
        if not any(input_kinds.is_ignored(node, [pattern]) for node in nodes):
            yield _finding(NOTE, "ignore", f"{pattern!r} matches no device that is here now")
    if idle.presence is not None:
        yield (line := _presence(idle.presence, idle.presence_active_low, simulate))
        can_wake |= line.verdict == OK
    by_bank = (darkening(config.schedule.values(), bank) for bank in config.banks)
    problem = "no input device could wake the light, so it will dim"
    if not can_wake and any(map(leave_a_gap, by_bank)):
        verdict = WARNING if idle.banks and not simulate else NOTE
        yield _finding(verdict, "idle", f"{problem}, and go dark only until a period ends")
    elif not can_wake:
        yield _finding(NOTE if simulate else WARNING, "idle", f"{problem} but never go dark")


def _presence(spec: str, active_low: bool, simulate: bool) -> Finding:
    if simulate:
        return _finding(NOTE, "presence", f"{spec} is not read in a simulation")
    from backlightd.ports.gpio import GpioInput

    try:
        with closing(GpioInput(spec, active_low)) as line:
            state = "active: someone is there" if line.is_active() else "inactive: nobody is there"
    except RivalError:
        state = "held by backlightd"
    except OSError as error:
        return _finding(FAILED, "presence", describe(error))
    return _finding(OK, "presence", f"{spec} is {state}; it can wake the screen")


def _supplies(config: Config) -> Iterator[Finding]:
    supplies = read_supplies()
    for each in supplies:
        yield _finding(OK, f"supply {each['name']}", _supply(each))
    if (power := supply.judge(supplies)) is not None:
        source = "a low battery" if power.low else "battery" if power.on_battery else "mains"
        upower = "where UPower runs, it decides instead"
        if power.has_battery and power.misleads_upower:
            upower = "UPower would misread these supplies, so it is asked only about the lid"
        elif power.low:
            upower = "that counts even if UPower says that it is on mains"
        yield _finding(OK, "power", f"on {source}; {upower}")
    elif config.power.battery < 100 or config.power.separate_levels:
        yield _finding(OK, "power", "the kernel lists no supply, so [power] needs UPower")


def _supply(attributes: Supply) -> str:
    if not supply.powers_the_system(attributes):
        return "ignored, as it powers another device"
    if not supply.is_battery(attributes):
        online = attributes.get("online")
        return f"charger, {'offline' if online == '0' else 'online' if online else 'state unknown'}"
    if attributes.get("present") == "0":
        return "battery, not fitted"
    percent = supply.charge_percent(attributes)
    level = f"level {attributes.get('capacity_level', 'unknown').lower()}"
    status = attributes.get("status", "unknown").lower().replace("unknown", "status unknown")
    return f"battery, {level if percent is None else f'{percent:.0f}%'}, {status}"
