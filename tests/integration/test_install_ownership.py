"""Installing, uninstalling and moving to the package keep whatever is the owner's."""

import hashlib
import os
import re

import pytest

from support.boards import board, example
from support.image import Image


@pytest.fixture
def image(machine):
    return Image(machine)


@pytest.mark.parametrize("prefix", ["/usr/local", "/opt/lights"])
def test_the_package_replaces_a_make_install_and_keeps_its_settings(image, prefix):
    image.unpack_package("deinstall ok not-installed")
    packaged = image.files()
    image.put("etc/panel.toml", example("kiosk"))
    image.make_install(prefix, "--config", "/etc/panel.toml")
    image.unpack_package()
    assert "Replacing" in image.package_step("configure")
    kept = {image.root / "etc/panel.toml", image.root / f"{prefix[1:]}/bin/another-program"}
    assert image.files() == packaged | kept | {image.link, image.drop_in, image.config_drop_in}
    assert image.root / os.readlink(image.link).lstrip("/") == image.packaged_unit
    command = "ExecStart=/usr/bin/backlightd --config /etc/panel.toml"
    assert command in image.config_drop_in.read_text().splitlines()
    assert image.package_step("configure") == ""


def test_the_package_does_not_delete_an_environment_that_it_did_not_make(image):
    image.run("install")
    image.unit.write_text("[Service]\nExecStart=/opt/tools/bin/backlightd\n")
    image.put("opt/tools/pyvenv.cfg", "")
    image.put("opt/tools/bin/backlightd", "")
    image.unpack_package()
    assert "/opt/tools. Remove it with pip" in image.package_step("configure")
    assert ((image.root / "opt/tools/pyvenv.cfg").exists(), image.unit.exists()) == (True, False)


@pytest.mark.parametrize("step", ["install", "uninstall", "package"])
def test_edited_files_are_kept_and_named(image, step):
    image.make_install("/usr/local")
    policy = image.root / "etc/dbus-1/system.d/io.backlightd1.conf"
    rule = image.root / "usr/local/lib/udev/rules.d/59-backlightd.rules"
    edited = {path: path.read_bytes() + b"\n# caf\xe9\n" for path in (policy, image.unit)}
    for path, content in edited.items():
        path.write_bytes(content)
    rule.unlink()
    rule.symlink_to("/dev/null")
    earlier = image.unit.with_suffix(".service.saved")
    earlier.write_text("from an earlier upgrade")
    if step == "package":
        image.unpack_package()
    said = image.package_step("configure") if step == "package" else image.run(step)
    assert (policy.read_bytes(), os.readlink(rule)) == (edited[policy], "/dev/null")
    assert earlier.with_suffix(".saved.saved").read_bytes() == edited[image.unit]
    assert (earlier.read_text(), image.unit.exists()) == (
        "from an earlier upgrade",
        step == "install",
    )
    assert set(re.findall(r"Kept your (?:edited )?([^ ,]+)", said)) == set(
        map(str, (policy, rule, image.unit))
    )


@pytest.mark.parametrize(
    ("command", "is_edited"),
    [
        ("/opt/lights/lib/backlightd/bin/backlightd --config /etc/panel.toml", False),
        ('"/opt/my lights/lib/backlightd/bin/backlightd"', False),
        ("/usr/bin/python3 -I -m backlightd", False),
        ("/usr/local/bin/power-up-the-panel", True),
        ("/usr/local/bin/start-backlightd --config /etc/panel.toml", True),
    ],
)
def test_an_older_unit_that_runs_the_owners_program_is_kept(image, command, is_edited):
    image.run("install")
    # Units from before the manifest are known by a digest that leaves out their paths.
    manifest = image.root / "usr/local/share/backlightd/installed.sha256"
    manifest.write_text(hashlib.sha256(b"[Service]\n").hexdigest())
    image.unit.write_text(f"[Service]\nExecStart={command}\n")
    image.run("install")
    assert image.unit.with_suffix(".service.saved").exists() == is_edited


def test_an_owners_drop_in_with_one_of_our_names_is_kept(image):
    image.put(str(image.drop_in.relative_to(image.root)), text := "[Service]\nNice=0\n")
    image.run("install")
    assert image.drop_in.read_text() == text
    image.config.write_text(example("kiosk"))
    assert "devices.conf.saved" in image.run("install")
    assert image.drop_in.with_suffix(".conf.saved").read_text() == text


def test_an_override_that_names_the_old_program_still_runs_after_the_move(image):
    image.make_install("/usr/local")
    override = "[Service]\nExecStart=\nExecStart=/usr/local/bin/backlightd --verbose\n"
    image.put("etc/systemd/system/backlightd.service.d/override.conf", override)
    image.unpack_package()
    assert "override.conf runs /usr/local/bin/backlightd" in image.package_step("configure")
    assert os.readlink(image.root / "usr/local/bin/backlightd") == "/usr/bin/backlightd"


def test_a_bad_configuration_does_not_stop_dpkg(image):
    image.unpack_package()
    image.config.write_text(board("colour = 1"))
    assert "colour" in image.package_step("configure")


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_a_drop_in_that_is_the_owners_link_is_kept(image, command):
    image.put("/etc/site/devices.conf", "[Service]\nDeviceAllow=/dev/ttyS3 rw\n")
    image.drop_in.parent.mkdir(parents=True)
    image.drop_in.symlink_to("/etc/site/devices.conf")
    image.run(command)
    assert str(image.drop_in.readlink()) == "/etc/site/devices.conf"
