"""A plain `pip install`, used away from the checkout, and the release's metadata."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from backlightd import __version__
from support.boards import TOP


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def wheel_from_the_source_archive(source, folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(source, _folder):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@backlightd.invalid"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "All"]):
        run(*git, *words)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [wheel_from_the_source_archive, git_url])
def test_pip_installs_all_that_is_needed(machine, requirement):
    source, site = machine.folder / "source", machine.folder / "site"
    run(TOP / "tools/copy-source", source)
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", site]
    run(*pip, "--no-build-isolation", requirement(source, machine.folder))
    machine.environment |= {"PYTHONPATH": str(site), "PATH": f"{site}/bin:{os.environ['PATH']}"}
    where = machine.run(
        sys.executable, "-c", "from backlightd.resources import *; print(resource())"
    )
    assert where.stdout == f"{site}/backlightd/data\n"
    (metadata,) = site.glob("*.dist-info/METADATA")
    assert "License-Expression: MIT" in metadata.read_text().splitlines()
    machine.start()
    assert machine.ctl("up") == "65"
    assert machine.run("backlightd", "install", "--root", "image").returncode == 0


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("CHANGELOG.md", r"## (\S+)"),
        ("debian/changelog", r"backlightd \((.*?)\)"),
        ("kernel/dkms.conf", r'PACKAGE_VERSION="(.*)"'),
    ],
)
def test_the_version_is_the_same_everywhere(name, pattern):
    assert re.search(pattern, (TOP / name).read_text())[1] == __version__


def is_allowed_by_debian(versions):
    """Whether debian/control's Depends and Breaks allow these versions, as dpkg compares them."""
    stanza = (TOP / "debian/control").read_text().split("\n\n")[1]

    def relations(field):
        lines = re.search(rf"(?m)^{field}:\n((?: .*\n)+)", stanza)[1].splitlines()
        return [re.findall(r"(python3\S*) \((\S+) (\S+)\)", line) for line in lines]

    def holds(name, operator, bound):
        compare = ["dpkg", "--compare-versions", f"{versions.get(name)}-1", operator, bound]
        return name in versions and subprocess.run(compare, check=False).returncode == 0

    is_broken = any(holds(*each) for line in relations("Breaks") for each in line)
    depends = filter(None, relations("Depends"))
    return not is_broken and all(any(holds(*each) for each in line) for line in depends)


@pytest.mark.parametrize("python", ["3.11", "3.13", "3.14", "3.15"])
def test_the_package_has_the_bounds_of_pyproject_toml(python):
    project = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = map(Requirement, [*project["dependencies"], *extras["fast"], *extras["systemd"]])
    wanted = [r for r in wanted if not r.marker or r.marker.evaluate({"python_version": python})]
    # Debian's name, and versions on each side of each bound. The first suits every Python.
    libraries = {
        "dbus-fast": ("python3-dbus-fast", "5.2.0", "2.44.0", "2.44.1", "5.1.9", "6.0.0"),
        "dbus-next": ("python3-dbus-next", "0.2.3"),
        "gpiod": ("python3-libgpiod", "2.2.0", "1.6.3", "2.1.3", "3.0.0"),
        "rich": ("python3-rich", "13.0.0", "12.6.0"),
        "smbus2": ("python3-smbus2", "0.6.1", "0.4.2", "0.4.3", "0.5.0"),
        "systemd-python": ("python3-systemd", "235", "234"),
    }
    assert {each.name for each in wanted} <= libraries.keys()
    good = {"python3": f"{python}.0"} | {name: first for name, first, *_ in libraries.values()}
    for library, (name, *versions) in libraries.items():
        for version in versions:
            is_allowed = all(version in r.specifier for r in wanted if r.name == library)
            assert is_allowed_by_debian(good | {name: version}) == is_allowed, (name, version)
