"""`backlightd install` and the package's own steps, in an image's tree.

tests/packages does the same on a running system.
"""

import os
import re
import shlex
import sys

import pytest

from support.boards import TOP, board, example
from support.image import Image
from support.processes import BIN

AWKWARD_PATH = '/etc/50% "$HOME" \\x41 é.toml'


@pytest.fixture
def image(machine):
    return Image(machine)


def test_install_and_uninstall_keep_the_configuration(image):
    for _ in range(2):
        assert image.run("install").endswith("sudo backlightd init\n")
        assert not image.config.exists()
    assert f"ExecStart={BIN.resolve()}/backlightd\n" in image.unit.read_text()
    image.config.write_text(board())
    assert "backlightd init" not in image.run("install")
    image.run("uninstall")
    assert (image.files(), image.config.read_text()) == ({image.config}, board())


@pytest.mark.parametrize(
    ("content", "starts"),
    [
        (None, False),
        (b"", False),
        (b"# A comment.\n\n  #[chip.main]\n#bus = 1 # 2\n", False),
        (b"\xef\xbb\xbf# From Windows.\r\n\r\n#bus = 1\r\n", False),
        ("# A comment.\n#bus = 1\n".encode("utf-16"), False),
        (board().encode(), True),
        (board().encode("utf-16"), True),
        (b"# caf\xe9\r[chip.main]\r", True),
        (b"#[chip.main]\nbus = 1 # a mistake must be reported\n", True),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_the_unit_is_skipped_only_while_there_are_no_settings(image, machine, content, starts):
    image.run("install")
    if content is not None:
        image.config.write_bytes(content)
    condition = re.search(r"(?m)^ExecCondition=\+(.*)", image.unit.read_text())[1]
    *command, path = (word.replace(r"\r", "\r") for word in shlex.split(condition))
    assert (machine.run(*command, f"{image.root}{path}").returncode == 0) == starts


def test_a_file_of_comments_is_kept_and_counts_as_no_configuration(image):
    image.put("etc/backlightd/backlightd.toml", "#[chip.main]\n")
    assert image.run("install").endswith("sudo backlightd init\n")
    assert image.config.read_text() == "#[chip.main]\n"


@pytest.mark.parametrize("config", ["evaluation-board", "kiosk", "ln5925-uart"])
def test_systemd_rates_the_unit_under_1(image, machine, config):
    image.put("etc/backlightd/backlightd.toml", example(config))
    image.run("install")
    whole = machine.folder / image.unit.name
    whole.write_text("".join(p.read_text() for p in (image.unit, image.drop_in) if p.exists()))
    verdict = machine.run("systemd-analyze", "security", "--offline=true", whole).stdout
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", verdict)[1]) < 1


@pytest.mark.parametrize(
    ("table", "access"),
    [
        ("[keys]\nenabled = true", "r"),
        ("[idle]", "r"),
        ('[schedule.n]\nfrom = "22:00"\nto = "6:00"\noff_after = 20', "r"),
        ("[idle]\nswallow_wake = true", "rw"),
    ],
)
def test_input_devices_are_granted_only_while_they_are_needed(image, table, access):
    image.run("install")
    assert not image.drop_in.exists()
    assert "char-input" not in image.unit.read_text()
    image.config.write_text(board(extra=table))
    image.run("install")
    assert f"DeviceAllow=char-input {access}\n" in image.drop_in.read_text()
    image.config.write_text(board())
    image.run("install")
    assert not image.drop_in.exists()


def test_the_kernel_module_is_provided_for_before_it_is_there(image):
    image.run("install")
    lib = image.root / "usr/local/lib"
    assert "ulight" in (lib / "modules-load.d/backlightd.conf").read_text().splitlines()
    assert "DeviceAllow=/dev/ulight rw" in image.unit.read_text().splitlines()
    rules = (lib / "udev/rules.d/59-backlightd.rules").read_text()
    assert re.search(r'ulight", GROUP="backlightd", MODE="0660"', rules)


def test_a_uart_on_usb_is_granted_under_any_number(image):
    image.run("install")
    image.config.write_text(example("ln5925-uart").replace("ttyS1", "ttyUSB0"))
    image.run("install")
    wanted = {"After=modprobe@usbserial.service", "DeviceAllow=char-ttyUSB rw"}
    assert wanted <= set(image.drop_in.read_text().splitlines())


def test_an_image_is_marked_so_that_its_next_boot_creates_the_user(image):
    image.run("install")
    os.utime(image.root / "usr", (0, 0))
    image.run("install")
    assert (image.root / "usr").stat().st_mtime > 0


def test_an_upgrade_leaves_a_disabled_unit_disabled(image):
    image.run("install")
    image.link.unlink()
    image.run("install")
    assert not image.link.is_symlink()


@pytest.mark.parametrize("is_packaged", [False, True])
def test_another_configuration_path_stays_text_and_is_remembered(image, is_packaged):
    if is_packaged:
        image.unpack_package()
    holder = image.config_drop_in if is_packaged else image.unit
    image.run("install", "--config", AWKWARD_PATH)
    text = holder.read_text()
    quoted = r'"/etc/50%% \x22$$HOME\x22 \x5cx41 é.toml"'
    assert re.findall(rf"(?m)^(\w+)=.* {re.escape(quoted)}$", text) == [
        "ExecCondition",
        "ExecStart",
    ]
    assert "ConditionPathExists=\n" in text

    image.put(AWKWARD_PATH, example("kiosk"))
    image.run("install")
    assert (holder.read_text(), image.drop_in.exists()) == (text, True)
    image.run("install", "--config", "/etc/backlightd/backlightd.toml")
    assert [path for path in image.files() if path.is_file() and quoted in path.read_text()] == []


@pytest.mark.parametrize("is_packaged", [False, True])
@pytest.mark.parametrize(
    ("option", "is_understood"),
    [
        ("--config /etc/board.toml", True),
        ("--config=/etc/board.toml", True),
        ("-c /etc/board.toml", True),
        ("--conf /etc/board.toml", True),
        ("--config %E/board.toml", False),
        ("\\\n  --config ${FILE}", False),
    ],
)
def test_an_administrators_own_drop_in_is_kept_and_not_skipped(
    image, is_packaged, option, is_understood
):
    if is_packaged:
        image.unpack_package()
    own = image.drop_in.with_name("config.conf")
    text = f"[Service]\nExecStart=\nExecStart=/usr/bin/backlightd {option}\n"
    image.put(str(own.relative_to(image.root)), text)
    image.put("etc/board.toml", example("kiosk"))
    image.run("install")
    settings = re.findall(r"(?m)^\w+=.*", image.config_drop_in.read_text())
    assert settings == ["ConditionPathExists=", "ExecCondition="]
    assert (own.read_text(), image.drop_in.exists()) == (text, is_understood)

    own.unlink()
    image.run("install")
    assert not image.config_drop_in.exists()
    assert "board.toml" not in (image.packaged_unit if is_packaged else image.unit).read_text()


def test_a_link_to_the_configuration_is_followed_inside_the_image(image):
    image.put("data/kiosk.toml", example("kiosk"))
    image.config.parent.mkdir(parents=True)
    image.config.symlink_to("/data/kiosk.toml")
    image.run("install")
    assert "char-input" in image.drop_in.read_text()


def test_a_bad_configuration_installs_nothing(image):
    image.put("etc/backlightd/backlightd.toml", board("colour = 1"))
    image.run("install", status=78)
    assert image.files() == {image.config}


def test_nothing_is_written_outside_the_image(image, machine):
    (outside := machine.folder / "outside").mkdir()
    image.root.mkdir()
    (image.root / "usr").symlink_to(outside)
    assert "leads out of" in image.run("install", status=1)
    assert list(outside.iterdir()) == []


def test_on_a_packaged_system_only_the_drop_in_changes(image):
    image.unpack_package()
    image.config.write_text(example("kiosk"))
    before = image.stamps()
    image.run("install")
    after = image.stamps()
    assert after.pop(image.drop_in)
    assert after == before
    assert "sudo apt remove backlightd" in image.run("uninstall")
    assert image.stamps() == before


@pytest.mark.parametrize("target", ["install", "uninstall"])
def test_make_leaves_a_packaged_system_alone(image, machine, target):
    image.unpack_package()
    before = image.stamps()
    done = machine.run("make", "-C", TOP, target, f"DESTDIR={image.root}")
    assert (done.returncode, image.stamps()) == (2, before)
    assert "installed as a Debian package" in done.stderr


def test_a_package_that_was_removed_does_not_count(image):
    image.unpack_package("deinstall ok config-files")
    image.run("install")
    assert image.unit.exists()


@pytest.mark.parametrize(
    ("device", "owned"),
    [
        ("backlight/amdgpu_bl1", ["backlight:amdgpu_bl1"]),
        ("amdgpu_bl*", ["backlight:amdgpu_bl1"]),
        ("/sys/class/leds/tpacpi::kbd_backlight", ["leds:tpacpi::kbd_backlight"]),
        ("absent", []),
        # The daemon opens neither of two matches.
        ("backlight/*", []),
    ],
)
@pytest.mark.parametrize("how", ["install --config", "edit --full"])
def test_systemd_backlight_is_told_which_lights_are_ours(image, machine, device, owned, how):
    lights = ["backlight:amdgpu_bl1", "backlight:nvidia_0", "leds:tpacpi::kbd_backlight"]
    for light in lights:
        image.put(f"sys/class/{light.replace(':', '/', 1)}/brightness", "1")
    machine.environment["BACKLIGHTD_SYSFS"] = str(image.root / "sys")
    image.put("etc/panel.toml", f'[chip.a]\nmodel = "sysfs"\ndevice = "{device}"\n[bank.display]\n')
    if how == "edit --full":
        image.run("install")
        command = "[Service]\nExecStart=/usr/bin/backlightd --config /etc/panel.toml\n"
        image.put("etc/systemd/system/backlightd.service", command)
    else:
        image.run("install", "--config", "/etc/panel.toml")
    answers = {
        light: machine.run(sys.executable, "-m", "backlightd.admin.owns", light, image.root)
        for light in lights
    }
    assert [each.stderr for each in answers.values()] == ["", "", ""]
    assert [light for light in lights if answers[light].returncode == 0] == owned


def test_the_retry_after_a_refusal_enables_the_service(image, machine):
    (image.root / "usr/local/man").mkdir(parents=True)
    (man := image.root / "usr/local/share/man").parent.mkdir()
    man.symlink_to(machine.folder)
    assert "make the link relative" in image.run("install", status=1)
    man.unlink()
    man.symlink_to("../man")
    image.run("install")
    assert image.link.is_symlink()
