"""The third boot: the package is upgraded and removed, and each release is upgraded both ways."""

import os
from pathlib import Path

import kernel
import pytest
from kernel import attempt, sh
from lifecycle import (
    BOARD,
    BOARD_WITHOUT_RESET,
    PACKAGE,
    RELEASES,
    apt,
    assert_lit,
    assert_nothing_is_left,
    assert_skipped,
    install_from_source,
    light,
    our_files,
    replaced_without_a_flicker,
)
from service import CONFIG, STATE

from support.boards import TOP
from support.waiting import until

EXPORTED = Path("/sys/class/backlight/backlightd")


@pytest.fixture(scope="module", autouse=True)
def _reset_line():
    kernel.add_lines()


def assert_runs_the_new_version(service, program):
    version = (TOP / "debian/changelog").read_text().split()[1].strip("()")
    assert os.path.realpath(sh("command -v backlightd")) == program
    assert sh("backlightd --version") == f"backlightd {version}"
    assert program in Path(f"/proc/{service.show('MainPID')}/cmdline").read_text().split("\0")


def test_the_light_comes_back_after_a_reboot(service):
    until(lambda: service.show("ActiveState"), "active")
    until(lambda: service.chip().get("Healthy"))
    assert_lit(service)
    assert sh("systemctl list-units --failed --plain --no-legend") == ""


def test_an_upgrade_neither_flickers_nor_takes_the_desktops_device_away(service):
    light(service)
    device = EXPORTED.resolve().stat().st_ino
    with replaced_without_a_flicker(service):
        apt("install /opt/next.deb")
    assert EXPORTED.resolve().stat().st_ino == device


def test_removal_stops_the_service_and_keeps_its_configuration_and_state(service):
    apt("remove backlightd backlightd-dkms")
    assert attempt("pgrep -x backlightd").stdout == ""
    assert not EXPORTED.exists()
    assert our_files("/usr/bin /usr/lib /usr/share") == set()
    assert (CONFIG.read_text(), STATE.exists()) == (BOARD, True)


def test_installing_again_brings_the_light_back(service):
    kernel.clear_chips()
    apt(f"install {PACKAGE}")
    assert_lit(service)


def test_a_purge_leaves_nothing():
    CONFIG.write_text(BOARD + "\n[keys]\nenabled = true\n")
    sh("backlightd install")
    apt("purge backlightd backlightd-dkms")
    assert_nothing_is_left()


def test_the_package_replaces_a_1_0_0_that_is_unconfigured_failed_and_disabled(service):
    install_from_source("1.0.0")
    attempt("systemctl start backlightd")
    assert service.show("ActiveState") == "failed"
    sh("systemctl disable backlightd")
    assert "sudo backlightd init" in apt(f"install {PACKAGE}")
    assert_skipped(service)
    assert service.show("UnitFileState") == "disabled"
    apt("purge backlightd")
    assert_nothing_is_left()


@pytest.mark.parametrize("release", RELEASES)
def test_make_install_upgrades_a_release_and_uninstall_leaves_only_settings(service, release):
    install_from_source(release)
    light(service)
    with replaced_without_a_flicker(service):
        said = sh(f"make -s -C {TOP} install 2>&1").splitlines()
    assert (len(said) < 8, "Next, " in said[-1]) == (True, True), said
    assert_runs_the_new_version(service, "/usr/local/lib/backlightd/bin/backlightd")
    sh(f"make -C {TOP} uninstall")
    assert our_files() == {str(CONFIG.parent), str(STATE.parent)}


def test_the_packages_upgrade_those_of_1_1_0(service):
    apt("install /opt/1.1.0/dist/*.deb")
    light(service)
    device = EXPORTED.resolve().stat().st_ino
    with replaced_without_a_flicker(service):
        apt("install --reinstall /opt/dist/*.deb")
    assert_runs_the_new_version(service, "/usr/bin/backlightd")
    assert (EXPORTED.resolve().stat().st_ino, service.show("PrivateUsers")) == (device, "no")
    assert sh("dkms status backlightd").endswith(": installed")
    apt("purge backlightd backlightd-dkms")
    assert_nothing_is_left()


@pytest.mark.parametrize("release", RELEASES[::-1])
def test_the_package_upgrades_a_make_install_and_nothing_of_it_is_left(service, release):
    if Path("/usr/bin/backlightd").exists():
        apt("purge backlightd")
    install_from_source(release)
    light(service)
    with replaced_without_a_flicker(service):
        apt(f"install {PACKAGE}")
    assert_runs_the_new_version(service, "/usr/bin/backlightd")
    link = "/etc/systemd/system/multi-user.target.wants/backlightd.service"
    assert our_files("/etc /usr/local") == {str(CONFIG.parent), link}
    assert os.readlink(link) == service.show("FragmentPath")
    assert sh("dpkg --verify backlightd") == ""
    service.reload(BOARD_WITHOUT_RESET)
