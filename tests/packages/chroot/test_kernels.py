"""DKMS, with copies of Debian's headers as later kernels. Each test continues the last."""

import os
from pathlib import Path

from kernel import sh
from lifecycle import apt, our_files

MODULES = Path("/usr/lib/modules")
(DEBIANS,) = os.listdir(MODULES)
# The kernel has dropped a function that the module calls, or has changed a header.
DROPPED_FUNCTION = "#define backlight_device_register no_such_function"
CHANGED_HEADER = "#error changed"


def add_kernel(version, change=""):
    headers = Path(f"/usr/src/linux-headers-{version}")
    sh(f"cp -a /usr/src/linux-headers-{DEBIANS} {headers}")
    with open(headers / "include/generated/autoconf.h", "a") as file:
        print(change, file=file)
    (MODULES / version).mkdir()
    (MODULES / version / "build").symlink_to(headers)


def run_hooks(version):
    """As a kernel's package does. The initramfs is made by a hook that comes after DKMS's."""
    last = Path("/etc/kernel/postinst.d/zz-last")
    last.write_text("#!/bin/sh\necho the last hook ran\n")
    last.chmod(0o755)
    said = sh(f"run-parts --exit-on-error --arg={version} {last.parent} 2>&1")
    assert said.endswith("the last hook ran")
    return said


def kernels_with_the_module():
    return {path.parents[2].name for path in MODULES.glob("*/updates/dkms/ulight.ko*")}


def test_a_kernel_for_which_it_does_not_build_stops_neither_the_package_nor_later_kernels():
    add_kernel("9.0.0", CHANGED_HEADER)
    add_kernel("9.1.0")
    said = apt("install /opt/dist/*.deb")
    assert said.count("does not build for Linux") == 1
    assert "does not build for Linux 9.0.0" in said
    assert "error: #error changed" in said
    assert "needs the headers" not in said
    assert kernels_with_the_module() == {DEBIANS, "9.1.0"}


def test_a_failed_build_gives_a_notice_and_the_kernels_upgrade_goes_on():
    add_kernel("9.2.0", DROPPED_FUNCTION)
    assert "does not build for Linux 9.2.0" in run_hooks("9.2.0")
    sh("/etc/kernel/header_postinst.d/dkms 9.2.0")
    assert "9.2.0" not in kernels_with_the_module()


def test_the_next_kernel_gets_the_module_again():
    add_kernel("9.3.0")
    assert "does not build" not in run_hooks("9.3.0")
    assert kernels_with_the_module() == {DEBIANS, "9.1.0", "9.3.0"}


def test_a_purge_leaves_nothing():
    assert "does not build" not in apt("purge backlightd backlightd-dkms")
    assert our_files() == set()
