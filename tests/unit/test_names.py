"""Names and patterns for lights and I2C adapters."""

import re

import pytest

from backlightd.ports.names import stable_pattern
from backlightd.ports.sysfs import adapter_path, light_folder
from support.sysfs import adapter, backlight, led


def choices(error):
    return re.findall(r'\w+ = "(.*?)"', str(error.value))


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("backlight/10-0045", "backlight/*-0045"),
        ("amdgpu_bl1", "amdgpu_bl*"),
        ("acpi_video0", "acpi_video*"),
        ("card1-eDP-1-backlight", "card*-eDP-1-backlight"),
        ("input12::kbd_backlight", "input*::kbd_backlight"),
        ("0003:0B05:1866.000A:white:kbd_backlight", "0003:0B05:1866.*:white:kbd_backlight"),
        ("i2c-tiny-usb at bus 001 device 005", "i2c-tiny-usb at bus * device *"),
        ("CP2112 SMBus Bridge on hidraw2", "CP2112 SMBus Bridge on hidraw*"),
        ("input3:[a]", "input*:[[]a]"),
        *((name, name) for name in ("intel_backlight", "lp8556", "fe804000.i2c", "panel[1]")),
    ],
)
def test_only_numbers_that_may_change_become_wildcards(name, pattern):
    assert stable_pattern(name) == pattern


@pytest.mark.parametrize(
    "device",
    [
        *("backlight/11-0045", "backlight/*-0045", "11-0045", "*-0045", "*/1[01]-004?"),
        *("/sys/devices/platform/*/backlight/*", "backlight/11-0045/brightness"),
    ],
)
def test_a_light_is_found(sysfs, device):
    panel = backlight(sysfs, "11-0045")
    led(sysfs, "ACT")
    assert panel.samefile(light_folder(device))


@pytest.mark.parametrize("device", ["leds/pad[1]", "pad[1]"])
def test_a_name_that_looks_like_a_pattern_is_a_name_first(sysfs, device):
    wanted = led(sysfs, "pad[1]")
    led(sysfs, "pad1")
    assert wanted.samefile(light_folder(device))


def test_no_match_lists_what_there_is(sysfs):
    backlight(sysfs, "acpi_video0")
    with pytest.raises(OSError, match=r"intel_backlight does not exist .*backlight/acpi_video0"):
        light_folder("intel_backlight")


def test_several_lights_are_listed_with_a_value_that_selects_each(sysfs):
    panels = [
        backlight(sysfs, f"amdgpu_bl{card}", f"pci0000:00/0000:0{card + 3}:00.0/drm/card{card}")
        for card in (0, 1)
    ]
    with pytest.raises(OSError, match=r"matches 2 lights.*amdgpu_bl0.*amdgpu_bl1") as error:
        light_folder("amdgpu_bl*")
    assert choices(error)[0] == "/sys/devices/pci0000:00/0000:03:00.0/drm/card*/amdgpu_bl*"
    assert [light_folder(each) for each in choices(error)] == [str(p.resolve()) for p in panels]


def test_our_own_export_does_not_make_a_pattern_ambiguous(sysfs):
    real = led(sysfs, "tpacpi::kbd_backlight")
    led(sysfs, "kiosk::kbd_backlight", "platform/ulight")
    assert real.samefile(light_folder("leds/*::kbd_backlight"))


def test_an_adapter_is_found_by_name_pattern_or_parent(sysfs):
    adapter(sysfs, 1, "bcm2835 (i2c@7e804000)", "platform/soc/fe804000.i2c")
    adapter(sysfs, 7, "i2c-tiny-usb at bus 001 device 006", "usb1/1-2/1-2:1.0")
    adapter(sysfs, 8, "NVIDIA i2c adapter [1]", "pci0000:00/0000:01:00.0")
    names = ("bcm2835 (i2c@7e804000)", "fe804000.i2c", "i2c-tiny-usb*", "NVIDIA i2c adapter [1]")
    assert [adapter_path(name) for name in names] == [f"/dev/i2c-{n}" for n in (1, 1, 7, 8)]
    with pytest.raises(OSError, match=r"no I2C adapter is named .*found: \"bcm2835"):
        adapter_path("i2c-tiny-usb at bus 001 device 005")


def test_adapters_of_one_name_are_told_apart_by_their_parents(sysfs):
    for number in (0, 1):
        adapter(sysfs, number + 4, "Synopsys DesignWare", f"platform/i2c_designware.{number}")
    with pytest.raises(OSError, match=r"matches 2 I2C adapters.*i2c-4.*i2c-5") as error:
        adapter_path("Synopsys DesignWare")
    assert choices(error) == ["i2c_designware.0", "i2c_designware.1"]
    assert adapter_path("i2c_designware.1") == "/dev/i2c-5"


@pytest.mark.parametrize(
    ("bus", "pattern"),
    [
        ("i2c-tiny-usb", "i2c-tiny-usb at bus * device *"),
        ("i2c-tiny-usb at bus 001 device 005", "i2c-tiny-usb at bus * device *"),
        ("cp2112", "CP2112 SMBus Bridge on hidraw*"),
    ],
)
def test_part_of_an_adapters_name_is_answered_with_its_pattern(sysfs, bus, pattern):
    adapter(sysfs, 7, "i2c-tiny-usb at bus 001 device 006", "usb1/1-2/1-2:1.0")
    adapter(sysfs, 8, "CP2112 SMBus Bridge on hidraw2", "usb1/1-3/1-3:1.0/0003:10C4:EA90.0004")
    with pytest.raises(OSError, match="no I2C adapter is named") as error:
        adapter_path(bus)
    assert choices(error) == [pattern]
    assert "device tree" not in str(error.value)


@pytest.mark.parametrize("bus", ["/dev/ttyUSB0", "ttyACM1", "/dev/serial/by-id/usb-FTDI-if00"])
def test_a_serial_port_is_not_taken_for_an_adapter(sysfs, bus):
    with pytest.raises(OSError, match=f"^{bus} is a serial port"):
        adapter_path(bus)
