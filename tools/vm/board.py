"""The image that stands in for a board: Debian 13, its services, and drivers for fake hardware."""

import shlex
import tomllib

from vm.machine import bootable
from vm.trees import TOP

PACKAGES = (
    *("polkitd", "upower", "brightnessctl", "brightness-udev", "i2c-tools", "gpiod", "strace"),
    *("python3-evdev", "python3-venv", "python3-dev", "pkgconf", "libsystemd-dev", "xz-utils"),
)
OFFLINE = "export PIP_NO_INDEX=1 PIP_FIND_LINKS=/opt/wheels"

UNPACK_DRIVERS = """
apt-get update -qq
cd /tmp
apt-get download -qq "linux-source-$(ls /usr/lib/modules | cut -d. -f1,2)" 2>/dev/null
dpkg-deb -x linux-source-*.deb source
mkdir /usr/src/stand-ins
tar -C /usr/src/stand-ins -xf source/usr/src/linux-source-*.tar.xz --transform='s|.*/||' \
  --wildcards '*/gpio/gpio-sim.c' '*/irq/irq_sim.c' '*/leds/uleds.c' '*/supply/test_power.c'
rm -r source linux-source-*.deb
# irq_sim.c was written to be built in, and modules cannot call irq_to_desc().
sed -i 's/irq_to_desc(irqnum)/irq_data_to_desc(irq_get_irq_data(irqnum))/' \
  /usr/src/stand-ins/irq_sim.c
"""


def install_modules(folder):
    """A script that builds the modules in a folder for the guest's kernel."""
    return f"""
version=$(ls /usr/lib/modules)
make -s -C "/lib/modules/$version/build" M={folder} modules 2> >(grep -v 'Skipping BTF' >&2)
install -D -t "/lib/modules/$version/updates" {folder}/*.ko
depmod "$version"
"""


def requirements():
    """What `make install` fetches. The guest has no network."""
    settings = tomllib.loads((TOP / "pyproject.toml").read_text())
    project = settings["project"]
    return [
        *settings["build-system"]["requires"],
        *project["dependencies"],
        *project["optional-dependencies"]["systemd"],
    ]


def image():
    wheels = f"""
python3 -m venv /tmp/tools
/tmp/tools/bin/pip wheel --quiet --no-cache-dir --wheel-dir /opt/wheels {shlex.join(requirements())}
rm -r /tmp/tools
"""
    stand_ins = "cp /run/inputs/stand-ins/* /usr/src/stand-ins\n"
    stand_ins += install_modules("/usr/src/stand-ins")
    return (
        bootable()
        .install(*PACKAGES)
        .layer("drivers", UNPACK_DRIVERS)
        .layer("stand-ins", stand_ins, [TOP / "tests/system/stand-ins"])
        .layer("wheels", wheels)
    )
