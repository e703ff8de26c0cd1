"""Devices laid out as the kernel does it: a folder under devices/, linked from its class."""

import os
import shutil

from support.boards import put_all


def add(sysfs, listed_in, place, **attributes):
    """`listed_in` is such as "class/leds", and `place` is under devices/."""
    folder = sysfs / "devices" / place
    folder.mkdir(parents=True)
    put_all(folder, **attributes)
    in_class_folder = folder.parent.name == listed_in.rpartition("/")[2]
    parent = folder.parents[1] if in_class_folder else folder.parent
    if listed_in.startswith("class/"):
        (folder / "device").symlink_to(os.path.relpath(parent, folder))
    link = sysfs / listed_in / folder.name
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(os.path.relpath(folder, link.parent))
    return link


def remove(link):
    folder = link.resolve()
    link.unlink()
    shutil.rmtree(folder)


def backlight(sysfs, name, parent="platform/panel/backlight", **attributes):
    usual = {"type": "raw", "max_brightness": 255, "brightness": 255, "bl_power": 0}
    return add(sysfs, "class/backlight", f"{parent}/{name}", **usual | attributes)


def led(sysfs, name, parent="platform/leds", **attributes):
    usual = {"max_brightness": 1, "brightness": 0, "trigger": "[none] timer"}
    return add(sysfs, "class/leds", f"{parent}/leds/{name}", **usual | attributes)


def adapter(sysfs, number, name, parent):
    place = f"{parent}/i2c-{number}"
    add(sysfs, "bus/i2c/devices", place, name=name)
    add(sysfs, "class/i2c-dev", f"{place}/i2c-dev/i2c-{number}", name=name)


def iio(sysfs, number, client="1-0023", **attributes):
    bus = client.partition("-")[0]
    place = f"platform/soc/fe80{bus}000.i2c/i2c-{bus}/{client}/iio:device{number}"
    return add(sysfs, "bus/iio/devices", place, **attributes)


def hwmon(sysfs, number, parent="virtual", **attributes):
    return add(sysfs, "class/hwmon", f"{parent}/hwmon/hwmon{number}", **attributes)


def zone(sysfs, number, **attributes):
    return add(sysfs, "class/thermal", f"virtual/thermal/thermal_zone{number}", **attributes)


def supply(sysfs, name, parent="platform/power", **attributes):
    return add(sysfs, "class/power_supply", f"{parent}/power_supply/{name}", **attributes)


def connector(sysfs, gpu, name, status="connected", on=True):
    """`name` is such as card1-eDP-1. Returns its place under devices/."""
    place = f"{gpu}/drm/{name.partition('-')[0]}/{name}"
    on = on and status != "disconnected"
    enabled, dpms = ("enabled", "On") if on else ("disabled", "Off")
    add(sysfs, "class/drm", place, status=status, enabled=enabled, dpms=dpms)
    return place


def laptop(sysfs):
    """A ThinkPad, with some of its many LEDs."""
    panel = connector(sysfs, "pci0000:00/0000:00:02.0", "card1-eDP-1")
    backlight(sysfs, "intel_backlight", panel, max_brightness=19200, brightness=4800)
    led(sysfs, "tpacpi::kbd_backlight", "platform/thinkpad_acpi", max_brightness=2, brightness=2)
    for name in ("input3::capslock", "tpacpi::power", "platform::mute", "phy0-led", "mmc0::"):
        led(sysfs, name)
    hwmon(sysfs, 4, "platform/coretemp.0", name="coretemp", temp1_input=47000)
    supply(sysfs, "AC", type="Mains", online=1)
    supply(sysfs, "BAT0", type="Battery", status="Charging", capacity=64)
