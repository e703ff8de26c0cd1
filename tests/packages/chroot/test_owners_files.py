"""Each way of replacing a release's `make install`, with and without files of the owner's."""

import os
from pathlib import Path

import pytest
from kernel import sh
from lifecycle import PACKAGE, RELEASES, apt, install_from_source, our_files

from support.boards import TOP

HOME = Path("/usr/local/lib/backlightd")
UNIT = Path("/usr/local/lib/systemd/system/backlightd.service")
POLICY = Path("/etc/dbus-1/system.d/io.backlightd1.conf")
ACTIONS = Path("/usr/share/polkit-1/actions/io.backlightd1.policy")
WANTED_BY = "/etc/systemd/system/multi-user.target.wants/backlightd.service"
MARK = "# the owner was here"


@pytest.fixture(autouse=True)
def _remove_everything():
    yield
    sh("dpkg --purge backlightd")
    sh(f"rm -rf {' '.join(our_files())}")


def make(target):
    return sh(f"make -s -C {TOP} {target} 2>&1")


def by_package():
    return apt(f"install {PACKAGE}")


def by_make():
    return make("install") + make("uninstall")


def marked():
    places = "/etc /usr/local /usr/share/polkit-1 /usr/lib/systemd/system"
    return set(sh(f"grep -rlxF '{MARK}' {places}").split())


def mark(*paths):
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        with open(path, "a") as file:
            print(MARK, file=file)


@pytest.mark.parametrize("release", [*RELEASES, "this one"])
def test_the_package_leaves_nothing_of_an_unedited_installation(release):
    if release in RELEASES:
        install_from_source(release)
    else:
        make("install")
    assert "Kept" not in by_package()
    assert our_files("/etc /usr/local") == {"/etc/backlightd", WANTED_BY}
    assert list(ACTIONS.parent.glob("io.backlightd1.*")) == [ACTIONS]


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("replace", [by_package, by_make])
def test_what_the_owner_added_or_edited_is_kept_and_named(release, replace):
    install_from_source(release)
    (site,) = HOME.glob("lib/python*/site-packages")
    added = [HOME / "notes.txt", HOME / "bin/night", site / "own.py", site / "rich/own.txt"]
    in_the_way = [
        UNIT,
        site / "backlightd/tables.py",
        HOME / "bin/backlightctl",
        HOME / "pyvenv.cfg",
    ]
    mark(*added, *in_the_way, POLICY, ACTIONS)
    said = replace()
    actions = f"{ACTIONS}.before-package" if replace is by_package else ACTIONS
    kept = [*map(str, added), *(f"{path}.saved" for path in in_the_way), str(POLICY)]
    assert marked() == {*kept, f"{actions}.saved" if replace is by_package else str(actions)}
    assert [path for path in (*added, *in_the_way, POLICY, actions) if str(path) not in said] == []
    in_usr_local = set(sh("find /usr/local -path '*backlight*' -not -type d").split())
    assert in_usr_local == set(kept) - {str(POLICY)}


def test_an_argument_added_to_the_unit_counts_as_an_edit():
    install_from_source("1.1.0")
    sh(f"sed -i 's/^ExecStart=.*/& --verbose/' {UNIT}")
    by_package()
    assert (UNIT.exists(), "--verbose" in Path(f"{UNIT}.saved").read_text()) == (False, True)


def test_commands_that_were_left_without_a_unit_do_not_hide_the_packages():
    install_from_source("1.1.0")
    sh("backlightd uninstall")
    by_package()
    assert sh("command -v backlightctl") == "/usr/bin/backlightctl"


def test_an_installation_in_usr_keeps_its_configuration_file_and_its_edits():
    make("install PREFIX=/usr")
    sh("backlightd install --config /etc/panel.toml")
    unit = Path("/usr/lib/systemd/system/backlightd.service")
    mark(unit)
    assert "--config /etc/panel.toml" in by_package()
    assert marked() == {f"{unit}.before-package.saved"}
    assert (sh("dpkg --verify backlightd"), os.path.exists("/usr/lib/backlightd")) == ("", False)
    assert sh("ls /usr/share/man/man1/backlightctl*") == "/usr/share/man/man1/backlightctl.1.gz"
