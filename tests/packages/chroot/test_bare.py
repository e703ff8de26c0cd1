"""A minimal Debian with none of Debian's kernels, as on a board. Each test continues the last."""

import shutil
from pathlib import Path

from kernel import sh
from lifecycle import PACKAGE, apt


def install_stand_in(folder, name, depends="", kernel=None):
    (folder := folder / name / "DEBIAN").mkdir(parents=True)
    fields = f"Package: {name}\nVersion: 1\nArchitecture: all\nMaintainer: x\nDescription: x\n"
    (folder / "control").write_text(fields + (f"Depends: {depends} (= 1)\n" if depends else ""))
    if kernel:
        (folder.parent / "usr/lib/modules" / kernel).mkdir(parents=True)
    sh(f"dpkg-deb --build {folder.parent} && dpkg --install {folder.parent}.deb")


def test_the_service_needs_no_compiler_and_no_pip():
    apt("update")
    apt(f"install --no-install-recommends {PACKAGE} dbus-daemon")
    assert [name for name in ("gcc", "pip", "dkms") if shutil.which(name)] == []
    sh("cd / && backlightd check --simulate && backlightd demo </dev/null")
    apt("purge backlightd")


def test_the_readmes_command_installs_no_kernel_and_names_the_headers(tmp_path):
    vendors = "linux-image-current-sunxi64"
    install_stand_in(tmp_path, vendors, kernel="6.6.44-current-sunxi64")
    said = apt("install /opt/dist/*.deb")
    # backlightd recommends it, so Recommends were followed.
    assert "Setting up polkitd" in said
    kernels = sh(
        "dpkg-query -Wf '${db:Status-Status} ${Package}\\n' 'linux-[ih]*' | grep ^installed"
    )
    assert kernels == f"installed {vendors}"
    assert "sudo apt install linux-headers-current-sunxi64\n" in said


def test_the_headers_of_a_metapackage_are_preferred(tmp_path):
    image = "linux-image-6.12.9+rpt-rpi-v8"
    install_stand_in(tmp_path, image, kernel="6.12.9+rpt-rpi-v8")
    install_stand_in(tmp_path, "linux-image-rpi-v8", depends=image)
    assert "sudo apt install linux-headers-rpi-v8" in sh("dpkg-reconfigure backlightd-dkms 2>&1")


def test_no_package_is_named_for_a_kernel_that_was_copied_in():
    Path("/usr/lib/modules/5.10.0-board").mkdir()
    said = sh("dpkg-reconfigure backlightd-dkms 2>&1")
    assert "whoever supplied that kernel, as /lib/modules/5.10.0-board/build" in said
