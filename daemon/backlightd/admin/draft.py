"""The text of a first configuration for this machine."""

import os
import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from backlightd.admin import survey
from backlightd.config.syntax import quoted
from backlightd.ports import pwm
from backlightd.ports.errors import describe
from backlightd.ports.sysfs import adapter_name, adapters, light_name, read_optional
from backlightd.ports.thermometers import thermometers
from backlightd.printable import plain
from backlightd.sources.illuminance import is_calibrated, light_sensors, read_lux, sensor_name
from backlightd.sources.temperature import Thermometer

# Some keyboards have an LED for every key.
_MAX_KEYBOARDS = 8


class Section(NamedTuple):
    notes: list[str]
    settings: list[str]
    # False if the settings are only offered, as comments.
    active: bool = False
    # Lines for the person who ran the command.
    summary: Sequence[str] = ()

    def text(self) -> str:
        prefix = "" if self.active else "#"
        notes = [f"# {plain(note)}".rstrip() for note in self.notes]
        return "\n".join(notes + [line and prefix + line for line in self.settings]) + "\n"


def draft() -> list[Section]:
    """Without a kernel light no section is active, so that the service is not started."""
    displays, keyboards = survey.displays(), survey.keyboards()
    sections = [*_displays(displays), *_keyboards(keyboards)]
    if not displays:
        sections += _chips_to_fill_in()
    return [*sections, *_light_sensors(bool(displays)), *_thermometers(), _POWER]


def _numbered(name: str, index: int) -> str:
    return f"{name}{index + 1}" if index else name


def _kernel_light(folder: str, chip: str, bank: str, role: str, note: str, active: bool) -> Section:
    device = light_name(folder)
    notes = [note]
    if "*" in device:
        notes.append(
            f"It is now {os.path.basename(folder)}; * stands for a number that may change."
        )
    settings = [f"[chip.{chip}]", 'model = "sysfs"', f"device = {quoted(device)}", ""]
    settings += [f"[bank.{bank}]", f'chip = "{chip}"', f'role = "{role}"']
    return Section(notes, settings, active, [f"{bank}: {device}"] if active else [])


def _displays(folders: list[str]) -> Iterator[Section]:
    for index, folder in enumerate(folders):
        note = "The display's backlight."
        if index:
            note = "Another backlight: a second screen, or another way to control the first."
        names = _numbered("panel", index), _numbered("display", index)
        yield _kernel_light(folder, *names, "display", note, active=not index)
    candidates = [folder for folder in folders if survey.may_light_the_panel(folder)]
    if len(candidates) > 1:
        lines = [
            "More than one backlight may be the screen's. Each command changes one for 2 seconds.",
            "If the first changes nothing, give [chip.panel] the `device` of one that does.",
        ]
        for folder in candidates:
            lines += [f"  device = {quoted(light_name(folder))}", f"    {_trial_command(folder)}"]
        yield Section(lines, [], summary=lines)


def _trial_command(folder: str) -> str:
    """Goes to the far half of the range, so that the change is seen, and comes back."""
    script = (
        'cd "$0" && b=$(cat brightness) m=$(cat max_brightness) && '
        "echo $((b > m / 2 ? m / 8 : m)) > brightness && sleep 2 && echo $b > brightness"
    )
    return shlex.join(["sudo", "sh", "-c", script, folder])


def _keyboards(folders: list[str]) -> Iterator[Section]:
    for index, folder in enumerate(folders[:_MAX_KEYBOARDS]):
        name = _numbered("keyboard", index)
        yield _kernel_light(folder, name, name, "keyboard", "A keyboard light.", active=True)
    if left_out := len(folders[_MAX_KEYBOARDS:]):
        yield Section([f"{left_out} more keyboard lights in /sys/class/leds are left out."], [])


def _chips_to_fill_in() -> Iterator[Section]:
    buses = {node: f"bus = {quoted(adapter_name(node))}" for node in adapters()}
    controllers = pwm.controllers()
    yield Section(
        [
            "The kernel has no backlight for a display here. If the board has an LED driver,",
            "uncomment the tables for it and its bank, and fill them in.",
        ],
        [],
        summary=["No kernel backlight was found."],
    )
    if buses or not controllers:
        yield _i2c_chip(buses)
    if controllers:
        yield _pwm_chip(controllers, bank="panel" if buses else "display")


def _screen_setting() -> Iterator[str]:
    if screen := survey.only_screen():
        yield f"screen = {quoted(screen):14} # dark while this screen is off"


def _i2c_chip(buses: dict[str, str]) -> Section:
    listing = ["The I2C adapters are:", *(f"  {node}: {bus}" for node, bus in buses.items())]
    if not buses:
        listing = [
            "There is no I2C adapter and no PWM controller.",
            "Enable one in the device tree and reboot, or plug in a USB adapter.",
        ]
    settings = [
        "[chip.main]",
        'model = "lm27965"       # or lm27965-m, lm27964, lm27966, ln5925, pwm',
        next(iter(buses.values())) if len(buses) == 1 else "bus = 1                 # the adapter",
        'rset = "16.9k"          # the resistor on the ISET pin',
        '#reset = "gpiochip0:17" # from `gpioinfo`; only if no jumper or track ties RESET high',
        "",
        "[bank.display]",
        'chip = "main"',
        'output = "A"            # A, B, B3 or C',
        "leds = 5",
        *_screen_setting(),
    ]
    note = "No chip was looked for, because other parts use the same I2C addresses."
    return Section([note, *listing], settings, summary=listing)


def _pwm_chip(controllers: list[str], bank: str) -> Section:
    keys = [f"pwm = {quoted(pwm.controller_name(each) + ':0')}" for each in controllers]
    listing = ["The PWM controllers are these. The number after the colon is the channel, from 0:"]
    for controller, key in zip(controllers, keys, strict=True):
        channels = read_optional(controller, "npwm") or "unknown"
        listing.append(f"  {os.path.basename(controller)}: {key}  # channels: {channels}")
    settings = [
        "[chip.pwm]",
        'model = "pwm"',
        keys[0],
        'frequency = "1 kHz"     # from the datasheet of the LED driver',
        "",
        f"[bank.{bank}]",
        'chip = "pwm"',
        *_screen_setting(),
    ]
    return Section(listing, settings, summary=listing)


def _light_sensors(has_display: bool) -> Iterator[Section]:
    free = has_display
    for path in sorted(light_sensors(), key=lambda each: not is_calibrated(each)):
        sensor = sensor_name(path)
        settings = ["[ambient]", f"sensor = {quoted(sensor)}"]
        try:
            reading = read_lux(sensor)
        except OSError as error:
            yield Section([f"A light sensor that cannot be read now: {describe(error)}"], settings)
            continue
        if not is_calibrated(path):
            notes = [
                f"A light sensor that gives counts, not lux. It reads {reading:g} now.",
                "To use it, fit the curve's pairs of reading and brightness to its range.",
            ]
            yield Section(notes, [*settings, "curve = [[0, 15], [50, 40], [500, 65], [5000, 100]]"])
        elif free:
            free = False
            notes = [
                "The display follows this light sensor.",
                "Remove the table if you do not want that, or if your desktop already does it.",
            ]
            yield Section(notes, settings, True, [f"ambient light: {sensor}"])
        else:
            yield Section(["A light sensor. The display can follow one at most."], settings)


def _thermometers() -> Iterator[Section]:
    for index, sensor in enumerate(thermometers()):
        notes = [
            "A temperature sensor can limit the light. Only you know how hot this device may get,",
            "so set the curve (degrees Celsius, highest brightness) before you uncomment a table.",
            "",
        ]
        values = Thermometer(sensor).read().plausible.values()
        now = f"{sensor} reads {max(values):.0f} C now." if values else f"{sensor} has no reading."
        settings = [f"[thermal.sensor{index + 1}]", f"sensor = {quoted(sensor)}"]
        settings += ["curve = [[60, 100], [80, 30]]", "critical = 90"]
        yield Section([now] if index else [*notes, now], settings)


_POWER = Section(
    ["The highest brightness on battery, and on a low battery. These are the defaults."],
    ["[power]", "battery = 100", "battery_low = 40"],
)
