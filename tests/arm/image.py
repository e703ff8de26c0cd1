"""A disk with Debian 13 for ARM.

No ARM program runs outside the guest, so this machine needs no binfmt handler. The packages are
unpacked here, and configured in one boot, whose result is cached.
"""

import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from vm.machine import PLATFORMS, Machine, bootable, qemu
from vm.trees import CACHE, TOP, cached, need

HERE = Path(__file__).resolve().parent
ARCHITECTURES = ("arm64", "armhf")
# The guest has no network, so what our packages depend on is here too.
PACKAGES = (
    *("apt", "mawk", "systemd", "systemd-sysv", "udev", "dbus-broker", "kmod", "busybox-static"),
    *("dkms", "gcc", "libc6-dev", "i2c-tools", "python3-pytest", "python3-evdev"),
    *("python3-dbus-fast", "python3-libgpiod", "python3-rich", "python3-smbus2", "python3-systemd"),
)
MAKE_BOOTABLE = (
    "/run/inputs/make-bootable /arm\ncp /run/inputs/{configure,i2c-stub.c} /arm/boot/test"
)
# Debian's ARM kernels leave this driver out, so `configure` builds it.
FETCH_I2C_STUB = """
cd /tmp
apt-get download -qq "linux-source-$(ls /usr/lib/modules | cut -d. -f1,2)" 2>/dev/null
dpkg-deb -x linux-source-*.deb source
tar -C /usr/src -xf source/usr/src/linux-source-*.tar.xz --transform='s|.*/||' \
  --occurrence --wildcards '*/i2c/i2c-stub.c'
rm -r source linux-source-*.deb
"""


def unpacked(architecture):
    """A tree of this machine's architecture, with the other system in /arm."""
    flavour = PLATFORMS[architecture].flavour
    packages = " ".join((*PACKAGES, f"linux-image-{flavour}", f"linux-headers-{flavour}"))
    unpack = f"/run/inputs/unpack {architecture} {packages}"
    vm = TOP / "tools/vm"
    boot_files = [vm / "make-bootable", vm / "job.service", HERE / "configure"]
    stub = bootable().install("xz-utils").layer("i2c-stub", FETCH_I2C_STUB).layers[-1]
    return (
        bootable()
        .layer(f"unpacked-{architecture}", unpack, [HERE / "unpack"])
        .layer(f"trimmed-{architecture}", "/run/inputs/trim", [HERE / "trim"])
        .layer(
            f"bootable-{architecture}",
            MAKE_BOOTABLE,
            [*boot_files, stub / "files/usr/src/i2c-stub.c"],
        )
    )


def configured(architecture):
    """A folder that holds `kernel`, `initramfs` and `disk`."""
    tree = unpacked(architecture)

    def build(folder):
        need("e2fsprogs")
        with tree.scratch() as root:
            root.run_outside(
                f"cp arm/boot/test/kernel arm/boot/test/initramfs '{folder}'\n"
                f"mkfs.ext4 -q -O ^has_journal -d arm '{folder}/disk' 2G >/dev/null"
            )
        console, first = folder / "console.log", "first_program=/boot/test/configure"
        command = qemu(architecture, folder / "kernel", folder / "initramfs", console, first)
        command += ["-m", "1024", "-drive", f"file={folder}/disk,format=raw,if=virtio,cache=unsafe"]
        subprocess.run(["timeout", "--foreground", "3600", *command], stdin=subprocess.DEVNULL)
        said = console.read_text(errors="replace")
        if "The system is configured" not in said:
            raise SystemExit(f"{said}\nDebian for {architecture} could not be configured.")

    return cached(f"configured-{architecture}", [tree.layers[-1].name], build)


@contextmanager
def machine(architecture):
    """A new machine, on a copy of that disk."""
    source = configured(architecture)
    with tempfile.TemporaryDirectory(prefix="machine-", dir=CACHE) as folder:
        subprocess.run(["cp", "--sparse=always", *source.iterdir(), folder], check=True)
        yield Machine(architecture, Path(folder))
