"""`backlightd init` on sysfs trees like those of real machines, and the daemon on its output."""

import re
import shlex
import stat
import tomllib

import pytest

from backlightd.config.load import load
from support import pwm, sysfs
from support.boards import TOP, put
from support.waiting import until


def init(machine, status=0, **how):
    done = machine.run("backlightd", "init", "--config", machine.config, **how)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


def devices(machine):
    """Each bank's role and device, in the file that init writes."""
    init(machine)
    config = load(str(machine.config))
    assert config.warnings == ()
    return [(bank.role, config.chips[bank.chip].place) for bank in config.banks.values()]


def uncommented(machine):
    machine.config.write_text(re.sub(r"(?m)^#(?=\S)", "", machine.config.read_text()))
    return load(str(machine.config))


def raw(light):
    return lambda: (light / "brightness").read_text().strip()


def test_a_laptop_gets_its_panel_and_keyboard_and_no_other_led(machine):
    sysfs.laptop(machine.sysfs)
    assert devices(machine) == [
        ("display", "backlight/intel_backlight"),
        ("keyboard", "leds/tpacpi::kbd_backlight"),
    ]
    assert not re.search("capslock|mute|phy0|mmc0", machine.config.read_text())
    assert load(str(machine.config)).thermal == {}
    assert [each.sensor for each in uncommented(machine).thermal.values()] == ["hwmon:coretemp"]


@pytest.mark.parametrize(
    ("present", "chosen"),
    [
        ({"intel_backlight": "raw", "acpi_video0": "firmware", "x": "platform"}, "acpi_video*"),
        ({"amdgpu_bl1": "raw", "nvidia_wmi_ec_backlight": "firmware"}, "nvidia_wmi_ec_backlight"),
        ({"intel_backlight": "raw", "thinkpad_screen": "platform"}, "thinkpad_screen"),
        ({"asus_screenpad": "raw", "intel_backlight": "raw"}, "intel_backlight"),
        ({"ddcci5": "raw", "amdgpu_bl1": "raw"}, "amdgpu_bl*"),
        ({"backlightd-display": "platform", "rpi_backlight": "raw"}, "rpi_backlight"),
        ({'odd "name" \\ [1]': "raw"}, 'odd "name" \\ [1]'),
        ({"two\nlines": "raw"}, "two?lines"),
    ],
)
def test_without_connectors_the_backlight_is_chosen_by_type_and_name(machine, present, chosen):
    for name, kind in present.items():
        sysfs.backlight(machine.sysfs, name, type=kind)
    assert devices(machine) == [("display", f"backlight/{chosen}")]


INTEL, AMD = "pci0000:00/0000:00:02.0", "pci0000:00/0000:00:08.1/0000:05:00.0"
NVIDIA = "pci0000:00/0000:00:01.0/0000:01:00.0"
WMI = "pci0000:00/PNP0C14:00/wmi_bus/wmi_bus-PNP0C14:00/603E9613-EF25-4338-A3D0-C46177516DB7"
ON, BLANKED, ABSENT = ("connected", True), ("connected", False), ("disconnected", False)

# Connectors with their GPU and state; lights with their parent and type; and the lights that init
# must name, the chosen one first. The places of the lights are those in public bug reports:
# brightnessctl 110, mate-power-manager 419, systemd 17826 and 38629, and
# zenbook-duo-2024-ux8406ma-linux 5. The connectors' states, and the combinations, are ours.
MACHINES = {
    "nvidia beside a blanked amdgpu panel": (
        {"card1-eDP-1": (AMD, BLANKED), "card0-HDMI-A-1": (NVIDIA, ON)},
        {"nvidia_0": (NVIDIA, "raw"), "amdgpu_bl1": ("card1-eDP-1", "raw")},
        ["amdgpu_bl*"],
    ),
    "older amdgpu, with its light under the GPU": (
        {"card0-eDP-1": (AMD, BLANKED), "card1-eDP-2": (NVIDIA, ABSENT)},
        {"nvidia_0": (NVIDIA, "raw"), "amdgpu_bl0": (AMD, "raw")},
        ["amdgpu_bl*"],
    ),
    "nvidia without modesetting": (
        {"card0-eDP-1": (INTEL, ON)},
        {"nvidia_0": (NVIDIA, "raw"), "intel_backlight": ("card0-eDP-1", "raw")},
        ["intel_backlight"],
    ),
    "the multiplexer gives nvidia the panel": (
        {"card0-eDP-1": (NVIDIA, BLANKED), "card1-eDP-2": (AMD, ABSENT)},
        {"nvidia_0": (NVIDIA, "raw"), "amdgpu_bl1": ("card1-eDP-2", "raw")},
        ["nvidia_*"],
    ),
    "the same, without modesetting": (
        {"card1-eDP-2": (AMD, ABSENT), "card1-DP-1": (AMD, ON)},
        {"nvidia_0": (NVIDIA, "raw"), "amdgpu_bl1": (AMD, "raw")},
        ["nvidia_*"],
    ),
    "both GPUs claim the panel": (
        {"card0-eDP-2": (NVIDIA, BLANKED), "card1-eDP-1": (AMD, ON)},
        {"nvidia_0": (NVIDIA, "raw"), "amdgpu_bl1": ("card1-eDP-1", "raw")},
        ["amdgpu_bl*", "nvidia_*"],
    ),
    "ACPI's light on the other GPU": (
        {"card0-LVDS-1": (INTEL, ON)},
        {"acpi_video0": (NVIDIA, "firmware"), "intel_backlight": ("card0-LVDS-1", "raw")},
        ["intel_backlight"],
    ),
    "an embedded controller beside the GPU": (
        {"card1-eDP-1": (AMD, ON)},
        {"nvidia_wmi_ec_backlight": (WMI, "firmware"), "amdgpu_bl1": ("card1-eDP-1", "raw")},
        ["nvidia_wmi_ec_backlight", "amdgpu_bl*"],
    ),
    "two panels on one GPU": (
        {"card1-eDP-1": (INTEL, ON), "card1-eDP-2": (INTEL, ON)},
        {
            "asus_screenpad": ("platform/asus-nb-wmi", "raw"),
            "card1-eDP-2-backlight": ("card1-eDP-2", "raw"),
            "intel_backlight": ("card1-eDP-1", "raw"),
        },
        ["intel_backlight", "card*-eDP-2-backlight"],
    ),
    "a DSI panel, whose light is no part of the GPU": (
        {"card1-DSI-1": ("platform/gpu", ON), "card1-HDMI-A-1": ("platform/gpu", ON)},
        {"10-0045": ("platform/soc/i2c-10/10-0045", "raw"), "ddcci2": ("i2c-2/ddcci2", "raw")},
        ["*-0045"],
    ),
    "no graphics driver": (
        {},
        {"nvidia_0": (NVIDIA, "raw"), "amdgpu_bl0": (AMD, "raw")},
        ["nvidia_*", "amdgpu_bl*"],
    ),
}


@pytest.mark.parametrize("layout", MACHINES)
def test_the_light_of_the_built_in_panel_is_chosen_and_its_rivals_are_named(machine, layout):
    connectors, lights, expected = MACHINES[layout]
    places = {
        name: sysfs.connector(machine.sysfs, gpu, name, *state)
        for name, (gpu, state) in connectors.items()
    }
    for name, (parent, kind) in lights.items():
        sysfs.backlight(machine.sysfs, name, places.get(parent, f"{parent}/backlight"), type=kind)
    assert devices(machine) == [("display", f"backlight/{expected[0]}")]
    named = re.findall(r'device = "backlight/(.*)"', init(machine))
    assert named == (expected if expected[1:] else [])
    assert len(uncommented(machine).banks) == len(lights)


def test_the_command_for_each_rival_changes_that_light_and_puts_it_back(machine):
    lights = [
        sysfs.backlight(machine.sysfs, "it's $odd", type="firmware", brightness=200),
        sysfs.backlight(machine.sysfs, "intel_backlight", brightness=20),
    ]
    # In place of waiting, note what the lights show.
    files = shlex.join(str(light / "brightness") for light in lights)
    put(machine.folder / "bin/sleep", f"#!/bin/sh\ncat {files}")
    (machine.folder / "bin/sleep").chmod(0o755)
    environment = {"PATH": f"{machine.folder}/bin:/usr/bin:/bin"}
    commands = re.findall(r"sudo (sh -c .*)", init(machine))
    shown = [machine.run("sh", "-c", each, env=environment).stdout.split() for each in commands]
    # An eighth of 255, and all of it.
    assert shown == [["31", "20"], ["200", "255"]]
    assert [raw(light)() for light in lights] == ["200", "20"]


def test_a_pwm_controller_is_offered_and_its_tables_light_it(machine):
    channel = pwm.add_channel(pwm.add_controller(machine.sysfs, 3, "platform/soc/fe20c000.pwm"))
    said = init(machine)
    assert 'pwmchip3: pwm = "fe20c000.pwm:0"' in said
    assert "I2C" not in said
    assert tomllib.loads(machine.config.read_text()) == {}
    assert uncommented(machine).warnings == ()
    machine.start(simulate=False)
    machine.ctl("set", "50")
    # A quarter of the period of 1 kHz.
    until(lambda: pwm.waveform(channel), "1000000 250000 normal 1")


def test_the_only_built_in_screen_is_written_for_a_chip_or_a_pwm(machine):
    sysfs.adapter(machine.sysfs, 1, "bcm2835 (i2c@7e804000)", "platform/soc/fe804000.i2c")
    pwm.add_controller(machine.sysfs, 0, "platform/soc/fe20c000.pwm")
    sysfs.connector(machine.sysfs, "platform/gpu", "card1-HDMI-A-1")
    sysfs.connector(machine.sysfs, "platform/gpu", "card1-DSI-1")
    init(machine)
    assert [bank.screen for bank in uncommented(machine).banks.values()] == ["DSI-1", "DSI-1"]


def test_an_iio_thermometer_is_offered_and_limits_the_light(machine):
    panel = sysfs.backlight(machine.sysfs, "panel")
    sysfs.iio(machine.sysfs, 0, "1-0076", name="bme280", in_temp_input=95000)
    sysfs.iio(machine.sysfs, 1, "1-0048", name="ads1015", in_voltage0_raw=7)
    init(machine)
    assert [each.sensor for each in uncommented(machine).thermal.values()] == ["iio:bme280"]
    machine.start(simulate=False)
    until(raw(panel), "0")


def test_a_board_with_both_is_offered_both(machine):
    sysfs.adapter(machine.sysfs, 1, "bcm2835 (i2c@7e804000)", "platform/soc/fe804000.i2c")
    pwm.add_controller(machine.sysfs, 0, "platform/soc/fe20c000.pwm")
    init(machine)
    places = [chip.place for chip in uncommented(machine).chips.values()]
    assert places == ["bcm2835 (i2c@7e804000)", "fe20c000.pwm:0"]


def test_lights_in_the_led_class_are_found_but_not_our_own_exports(machine):
    sysfs.backlight(machine.sysfs, "panel", "platform/ulight/backlight", type="platform")
    sysfs.led(machine.sysfs, "kiosk::kbd_backlight", "platform/ulight")
    sysfs.add(
        machine.sysfs, "class/leds", "virtual/misc/uleds/old::kbd_backlight", max_brightness=32
    )
    sysfs.led(machine.sysfs, "lcd-backlight", max_brightness=255)
    sysfs.led(machine.sysfs, "input7::kbd_backlight", max_brightness=3)
    assert devices(machine) == [
        ("display", "leds/lcd-backlight"),
        ("keyboard", "leds/input*::kbd_backlight"),
    ]


def test_the_file_still_runs_after_everything_is_renumbered(machine):
    panel = sysfs.backlight(machine.sysfs, "10-0045")
    sensor = sysfs.iio(machine.sysfs, 0, name="bh1750", in_illuminance_input=9)
    init(machine)
    sysfs.remove(panel)
    sysfs.remove(sensor)
    panel = sysfs.backlight(machine.sysfs, "11-0045", brightness=10)
    sysfs.iio(machine.sysfs, 0, "1-0068", name="mpu6050", in_accel_x_raw=0)
    sensor = sysfs.iio(machine.sysfs, 1, name="bh1750", in_illuminance_input=0)
    machine.start(simulate=False)
    assert raw(panel)() == "10"
    put(sensor / "in_illuminance_input", 20000)
    until(lambda: int(raw(panel)() or 0) > 30)


def test_a_light_sensor_that_gives_no_lux_is_only_offered(machine):
    sysfs.backlight(machine.sysfs, "panel")
    sysfs.iio(machine.sysfs, 0, name="apds9960", in_intensity_clear_raw=40)
    init(machine)
    assert load(str(machine.config)).ambient is None
    assert uncommented(machine).ambient.sensor == "iio:apds9960"


def test_with_no_kernel_light_the_adapters_are_listed_and_none_is_opened(machine):
    sysfs.adapter(machine.sysfs, 1, "bcm2835 (i2c@7e804000)", "platform/soc/fe804000.i2c")
    sysfs.adapter(machine.sysfs, 7, "i2c-tiny-usb at bus 001 device 005", "usb1/1-2/1-2:1.0")
    sysfs.zone(machine.sysfs, 0, type="cpu-thermal", temp=45000)
    sysfs.hwmon(machine.sysfs, 0, name="cpu_thermal", temp1_input=45000)
    sysfs.led(machine.sysfs, "ACT")
    (machine.folder / "sitecustomize.py").write_text(
        "import sys\nsys.addaudithook(lambda e, a: e == 'open' and print('opened', a[0]))\n"
    )
    said = init(machine, env=machine.environment | {"PYTHONPATH": str(machine.folder)})
    assert "i2c-1/name" in said
    assert not re.search(r"opened \S*/dev/", said)
    for text in (said, machine.config.read_text()):
        assert '/dev/i2c-1: bus = "bcm2835 (i2c@7e804000)"' in text
        assert '/dev/i2c-7: bus = "i2c-tiny-usb at bus * device *"' in text
    assert tomllib.loads(machine.config.read_text()) == {}
    config = uncommented(machine)
    assert (config.chips["main"].part.model, config.warnings) == ("lm27965", ())
    assert [each.sensor for each in config.thermal.values()] == ["zone:cpu-thermal"]


EXAMPLES = [TOP / "examples/backlightd.toml", TOP / "tests/data/installed-example-1.0.toml"]


@pytest.mark.parametrize("example", [None, *EXAMPLES], ids=["own", "example", "1.0"])
def test_a_file_is_replaced_only_while_nobody_has_edited_it(machine, example):
    init(machine)
    untouched = (example or machine.config).read_bytes()
    sysfs.backlight(machine.sysfs, "panel")
    edits = (untouched + b"# mine\n", untouched.replace(b"bus = 1", b"bus = 2"), b"#" + untouched)
    for edited in (*edits, b"\xff\xfe#\0"):
        machine.config.write_bytes(edited)
        assert "has been edited" in init(machine, status=73)
        assert machine.config.read_bytes() == edited
    machine.config.write_bytes(untouched)
    assert devices(machine) == [("display", "backlight/panel")]


def test_the_service_can_read_the_file_whatever_the_umask(machine):
    machine.config = machine.folder / "new/backlightd.toml"
    init(machine, umask=0o077)
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (machine.config.parent, machine.config)]
    assert (modes, list(machine.config.parent.iterdir())) == ([0o755, 0o644], [machine.config])


def test_a_link_is_followed_and_a_folder_is_refused(machine):
    machine.config.symlink_to("real.toml")
    init(machine)
    assert machine.config.is_symlink()
    assert "[chip.main]" in (machine.folder / "real.toml").read_text()
    machine.config = machine.folder
    assert "not a regular file" in init(machine, status=73)
