"""The text of a first configuration for this machine."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from backlightd.admin import survey
from backlightd.config.syntax import quoted
from backlightd.ports.errors import describe
from backlightd.ports.sysfs import adapter_name, adapters, light_name
from backlightd.ports.thermometers import thermometers
from backlightd.printable import plain
from backlightd.sources.illuminance import is_calibrated, light_sensors, read_lux, sensor_name
from backlightd.sources.temperature import Thermometer

# Some keyboards have an LED for every key.
_MOST_KEYBOARDS = 8


class Section(NamedTuple):
    notes: list[str]
    settings: list[str]
    # False if the settings are only offered, as comments.
    active: bool = False
    # A line for the person who ran the command.
    summary: str = ""

    def text(self) -> str:
        prefix = "" if self.active else "#"
        notes = [f"# {plain(note)}".rstrip() for note in self.notes]
        return "\n".join(notes + [line and prefix + line for line in self.settings]) + "\n"


def draft() -> list[Section]:
    """Without a kernel light no section is active, so that the service is not started."""
    displays, keyboards = survey.displays(), survey.keyboards()
    sections = [*_displays(displays), *_keyboards(keyboards)]
    if not displays:
        sections.append(_chip_to_fill_in())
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
    return Section(notes, settings, active, f"{bank}: {device}" if active else "")


def _displays(folders: list[str]) -> Iterator[Section]:
    for index, folder in enumerate(folders):
        note = "The display's backlight."
        if index:
            note = "Another backlight: a second screen, or another way to control the first."
        names = _numbered("panel", index), _numbered("display", index)
        yield _kernel_light(folder, *names, "display", note, active=not index)


def _keyboards(folders: list[str]) -> Iterator[Section]:
    for index, folder in enumerate(folders[:_MOST_KEYBOARDS]):
        name = _numbered("keyboard", index)
        yield _kernel_light(folder, name, name, "keyboard", "A keyboard light.", active=True)
    if left_out := len(folders[_MOST_KEYBOARDS:]):
        yield Section([f"{left_out} more keyboard lights in /sys/class/leds are left out."], [])


def _chip_to_fill_in() -> Section:
    buses = {node: f"bus = {quoted(adapter_name(node))}" for node in adapters()}
    listing = [f"  {node}: {bus}" for node, bus in buses.items()]
    heading = "The I2C adapters are:"
    if not buses:
        heading = "There is no I2C adapter. Enable the bus in the device tree, and reboot."
    notes = [
        "The kernel has no backlight for a display here. If the board has an LED driver chip,",
        "uncomment these two tables and fill them in. No chip was looked for, because other",
        "parts use the same I2C addresses.",
        heading,
        *listing,
    ]
    settings = [
        "[chip.main]",
        'model = "lm27965"       # or lm27965-m, lm27964, lm27966, ln5925, pwm',
        next(iter(buses.values())) if len(buses) == 1 else "bus = 1                 # the adapter",
        'rset = "16.9k"          # the resistor on the ISET pin',
        '#reset = "gpiochip0:17" # from `gpioinfo`; leave it out if RESET is tied high',
        "",
        "[bank.display]",
        'chip = "main"',
        'output = "A"            # A, B, B3 or C',
        "leds = 5",
    ]
    summary = "\n  ".join(["No kernel backlight was found. " + heading, *listing])
    return Section(notes, settings, summary=summary)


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
            yield Section(notes, settings, True, f"ambient light: {sensor}")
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
