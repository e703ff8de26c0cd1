"""`python -m backlightd.admin.owns CLASS:NAME` succeeds if the service drives that kernel light.

The drop-in for systemd-backlight asks this. The configuration answers rather than the daemon,
which may not yet have opened a light that has only just appeared.
"""

import os
import sys
from contextlib import suppress

from backlightd.admin import install
from backlightd.admin.tree import Tree
from backlightd.config.document import ConfigError
from backlightd.ports.sysfs import light_folder, sys_path


def owns(tree: Tree, light: str) -> bool:
    path = install.config_path_in_effect(tree, install.config_path_in_use(tree))
    try:
        config = install.load_if_configured(tree, path)
    except ConfigError:
        config = None
    if config is None:
        # The daemon runs on an earlier version of the file, which may name any light.
        return True
    folder = os.path.realpath(sys_path("class", *light.split(":", 1)))
    for chip in config.chips.values():
        with suppress(OSError):
            if chip.is_kernel_light and os.path.realpath(light_folder(chip.place)) == folder:
                return True
    return False


def main(light: str, root: str | None = None) -> int:
    if not owns(Tree(root), light):
        return 1
    print("Not restoring this light's brightness: backlightd does that.")
    return os.EX_OK


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
