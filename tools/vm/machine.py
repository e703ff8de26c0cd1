"""A Debian machine under QEMU, which runs one shell command in each boot."""

import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from vm.trees import CACHE, TOP, debian, need

# Where the guest and the chroot find their copy of the checkout.
SOURCE = "/usr/src/backlightd"
KERNEL_SOURCE = "/usr/src/kernel"
# The guest's clock counts a nanosecond for each instruction. However busy the host, the guest sees
# a steady 1 GHz processor: the LN5925's pulses can be timed, and no deadline passes by accident.
CLOCK = ("-icount", "shift=0")
_SYSTEM = ("systemd", "systemd-sysv", "libpam-systemd", "udev", "dbus-broker", "kmod", "procps")
_TOOLS = ("busybox-static", "gcc", "libc6-dev", "make", "python3", "python3-pytest")
_KERNEL_OPTIONS = (
    "quiet panic=-1",
    # Checks of the clocks and of lockups, which fail on a busy host.
    "no_timer_check tsc=reliable nowatchdog",
    # With the same addresses each time, QEMU reuses more of the code that it has translated.
    "nokaslr norandmaps",
    # Protection that costs much under emulation, and that no test looks at.
    "mitigations=off init_on_alloc=0 hardened_usercopy=off randomize_kstack_offset=0",
    "audit=0 lsm=capability cryptomgr.notests",
)


@dataclass(frozen=True)
class _Platform:
    flavour: str
    package: str
    command: str
    console: str


PLATFORMS = {
    "amd64": _Platform("amd64", "qemu-system-x86", "qemu-system-x86_64", "ttyS0"),
    "arm64": _Platform(
        "arm64", "qemu-system-arm", "qemu-system-aarch64 -M virt -cpu cortex-a53", "ttyAMA0"
    ),
    "armhf": _Platform(
        "armmp", "qemu-system-arm", "qemu-system-arm -M virt,highmem=off -cpu cortex-a15", "ttyAMA0"
    ),
}


def bootable(release="trixie", architecture="amd64"):
    """Debian's own kernel and its headers, systemd, dbus-broker, a compiler and pytest."""
    flavour = PLATFORMS[architecture].flavour
    kernel = (f"linux-image-{flavour}", f"linux-headers-{flavour}")
    return debian(release, architecture).install(*_SYSTEM, *kernel, *_TOOLS)


def with_own_kernel(options):
    """A tree in which Debian 13's source is built, in KERNEL_SOURCE, with a file of options."""
    tools = ("linux-source", "flex", "bison", "bc", "libelf-dev", "xz-utils")
    script = f"/run/inputs/build-kernel /run/inputs/{options.name}"
    inputs = [Path(__file__).with_name("build-kernel"), options]
    return bootable().install(*tools).layer(f"{options.stem}-kernel", script, inputs)


def copy_source(root):
    """Put the checkout's files in SOURCE, without its environments and build products."""
    root.run(f"/run/checkout/tools/copy-source {SOURCE}", {"/run/checkout": TOP})


def qemu(architecture, kernel, initramfs, console, options=""):
    """The command that boots a kernel once, with no network, and its console in a file."""
    platform = PLATFORMS[architecture]
    need(platform.package)
    return [
        *platform.command.split(),
        *("-accel", "tcg", "-nodefaults", "-display", "none", "-no-reboot"),
        *("-serial", f"file:{console}", "-kernel", kernel, "-initrd", initramfs),
        *("-append", " ".join([f"console={platform.console}", *_KERNEL_OPTIONS, options])),
    ]


class Machine:
    """Its disk lasts from boot to boot. `job` is a folder that the guest sees as /job."""

    def __init__(self, architecture, folder):
        self._architecture, self._folder = architecture, folder
        self.job = folder / "job"
        self.job.mkdir()

    def boot(self, command, *, flags=(), options="", memory_mb=1024, seconds=3600):
        """Run a shell command as root once the system is up, power off, and return its status.

        `flags` are for QEMU, and `options` for the kernel's command line.
        """
        folder, job = self._folder, self.job
        log, status, console = job / "job.log", job / "job.status", job / "console.log"
        (job / "job.sh").write_text(f"{command}\n")
        log.write_text("")
        status.write_text("")
        arguments = [
            *qemu(self._architecture, folder / "kernel", folder / "initramfs", console, options),
            *("-m", str(memory_mb), "-device", "virtio-rng-pci"),
            *("-drive", f"file={folder}/disk,format=raw,if=virtio,cache=unsafe"),
            *("-virtfs", f"local,path={job},mount_tag=job,security_model=none"),
            *flags,
        ]
        sys.stdout.flush()
        limited = ["timeout", "--foreground", str(seconds), *arguments]
        emulator = subprocess.Popen(limited, stdin=subprocess.DEVNULL)
        # The emulator must be waited for first: tail takes a zombie for a running process.
        follower = subprocess.Popen(["tail", "-n", "+1", f"--pid={emulator.pid}", "-f", log])
        try:
            emulator.wait()
        finally:
            emulator.terminate()
            emulator.wait()
            follower.wait()
        if not status.read_text():
            ending = "\n".join(console.read_text(errors="replace").splitlines()[-50:])
            raise SystemExit(f"The virtual machine did not finish. Its console:\n{ending}")
        return int(status.read_text())


@contextmanager
def machine(tree, prepare="", *, binds=None, disk_gb=6):
    """A new machine from a bootable tree, with the checkout in SOURCE.

    `prepare` is a shell script that runs first, in SOURCE in a chroot. It has the network and
    this machine's speed, so whatever can be built or installed there should be.
    """
    need("e2fsprogs")
    with tempfile.TemporaryDirectory(prefix="machine-", dir=CACHE) as name:
        folder = Path(name)
        with tree.scratch() as root:
            copy_source(root)
            root.run(f"cd {SOURCE}\ntools/vm/make-bootable\n{prepare}", binds)
            root.run_outside(
                f"cp boot/test/kernel boot/test/initramfs '{folder}'\n"
                f"mkfs.ext4 -q -O ^has_journal -d . '{folder}/disk' {disk_gb}G >/dev/null"
            )
        yield Machine(tree.architecture, folder)
