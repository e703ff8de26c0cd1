"""Which files make up the system service, and where each goes.

This is the only list of them: `backlightd install` and the Debian package both follow it.
"""

import os

from backlightd.resources import resource

UNIT = "backlightd.service"
WANTED_BY = f"/etc/systemd/system/multi-user.target.wants/{UNIT}"
# An administrator's copy of the whole unit, as from `systemctl edit --full`.
EDITED_UNIT = f"/etc/systemd/system/{UNIT}"
DROP_INS = f"{EDITED_UNIT}.d"
# These two depend on the configuration, so no package owns them.
DEVICES_DROP_IN = f"{DROP_INS}/devices.conf"
# It sorts first, so that an administrator's own drop-ins take precedence.
CONFIG_DROP_IN = f"{DROP_INS}/00-config-file.conf"

SYSTEM_BASE = "/usr"
LOCAL_BASE = "/usr/local"
# In the order in which systemd searches them.
BASES = (LOCAL_BASE, SYSTEM_BASE)
PACKAGED_PROGRAM = "/usr/bin/backlightd"
PACKAGED_PYTHON = "/usr/bin/python3"
# From `make install PREFIX=/usr`, whose other files are where the package's go.
ENVIRONMENT_IN_USR = "/usr/lib/backlightd"


def base_for(program: str) -> str:
    """Only a distribution's package belongs in /usr, and systemd searches no other prefix."""
    is_system = program.startswith("/usr/") and not program.startswith(("/usr/local/", "/usr/src/"))
    return SYSTEM_BASE if is_system else LOCAL_BASE


def unit_path(base: str) -> str:
    return f"{base}/lib/systemd/system/{UNIT}"


def backlight_drop_in_path(base: str) -> str:
    return f"{base}/lib/systemd/system/systemd-backlight@.service.d/backlightd.conf"


def manifest_path(base: str) -> str:
    """The digests of the files that `backlightd install` wrote."""
    return f"{base}/share/backlightd/installed.sha256"


def places(base: str) -> dict[str, str]:
    """Each installed path, and the resource that goes there."""
    share = f"{base}/share"
    # dbus-daemon reads policy, and polkit reads actions, from nowhere under /usr/local.
    policies = share if base == SYSTEM_BASE else "/etc"
    return {
        unit_path(base): f"systemd/{UNIT}",
        backlight_drop_in_path(base): "systemd/systemd-backlight.conf",
        f"{base}/lib/sysusers.d/backlightd.conf": "systemd/backlightd.sysusers",
        f"{base}/lib/modules-load.d/backlightd.conf": "systemd/backlightd.modules-load",
        **{f"{base}/lib/udev/rules.d/{name}": f"udev/{name}" for name in _names("udev")},
        f"{policies}/dbus-1/system.d/io.backlightd1.conf": "dbus/io.backlightd1.conf",
        f"{share}/dbus-1/system-services/io.backlightd1.service": "dbus/io.backlightd1.service",
        **{
            f"{share}/dbus-1/interfaces/{name}": f"dbus/{name}"
            for name in _names("dbus")
            if name.startswith("io.") and name.endswith(".xml")
        },
        "/usr/share/polkit-1/actions/io.backlightd1.policy": "dbus/io.backlightd1.policy",
        **{f"{share}/man/man{name[-1]}/{name}": f"man/{name}" for name in _names("man")},
        **{_completion_path(base, name): f"completions/{name}" for name in _names("completions")},
    }


def _completion_path(base: str, name: str) -> str:
    command, _, shell = name.rpartition(".")
    zsh_folder = "vendor-completions" if base == SYSTEM_BASE else "site-functions"
    return {
        "bash": f"{base}/share/bash-completion/completions/{command}",
        "zsh": f"{base}/share/zsh/{zsh_folder}/_{command}",
        "fish": f"{base}/share/fish/vendor_completions.d/{name}",
    }[shell]


def _names(folder: str) -> list[str]:
    """Without editors' swap and backup files."""
    return sorted(
        name for name in os.listdir(resource(folder)) if name[0] != "." and name[-1] != "~"
    )
