"""`backlightd install` and `uninstall`, on the running system or in an image's tree.

Where the Debian package is installed, both touch only the drop-ins, which dpkg does not own.
"""

import os
import re
import shlex
import sys
from collections.abc import Callable
from functools import wraps

from backlightd.admin import layout, ownership, system, unit
from backlightd.admin.tree import InstallError, Tree
from backlightd.chips.driver import ChipConfig
from backlightd.config.document import read_document
from backlightd.config.load import load
from backlightd.config.path import DEFAULT_PATH, config_in
from backlightd.core.config import Config
from backlightd.ports.errors import describe
from backlightd.resources import resource

_HIDDEN_BY_SANDBOX = ("/home/", "/root/", "/run/user/", "/tmp/", "/var/tmp/")


def _command(act: Callable[[Tree, str], None]) -> Callable[[str | None, str | None], int]:
    """The result takes --root and --config, each None if not given, and returns the exit status."""

    @wraps(act)
    def run(root: str | None, config: str | None) -> int:
        os.umask(0o022)
        tree = Tree(root)
        try:
            if tree.is_live and os.geteuid():
                raise InstallError("this needs root: use sudo, or --root DIR for an image")
            act(tree, tree.inside(os.path.abspath(config)) if config else config_path_in_use(tree))
        except (InstallError, OSError) as error:
            print(f"backlightd: {describe(error)}", file=sys.stderr)
            return 1
        return os.EX_OK

    return run


@_command
def install(tree: Tree, config_path: str) -> None:
    if tree.is_live:
        _require_reachable(config_path)
    # Read first, so that a bad configuration changes nothing.
    in_effect = config_path_in_effect(tree, config_path)
    config = load_if_configured(tree, in_effect)
    if tree.has_debian_package():
        set_config_drop_in(tree, config_path)
        grant_devices(tree, config)
        if tree.runs_systemd:
            system.reload_units()
        print("Updated the service's access to devices. The Debian package provides the rest.")
    else:
        _install_service(tree, config_path, config)

    if tree.runs_systemd:
        if config is None:
            system.clear_failure()
        else:
            system.restart_if_running()
    print(next_step(tree, in_effect, config))


@_command
def uninstall(tree: Tree, config_path: str) -> None:
    is_packaged = tree.has_debian_package()
    if not is_packaged:
        if tree.runs_systemd:
            system.stop()
        base = layout.base_for(_program(tree)[0])
        ownership.remove_files(tree, base, list(layout.places(base)))
        tree.remove(layout.WANTED_BY)
        set_drop_in(tree, layout.CONFIG_DROP_IN, None)
        tree.remove_folder_if_empty(os.path.dirname(DEFAULT_PATH))
    grant_devices(tree, None)
    if tree.runs_systemd:
        system.reload_all()
        if is_packaged:
            system.restart_if_running()
    if is_packaged:
        print("Removed the service's access to input devices and extra serial ports.")
        print("The service belongs to a Debian package. To remove it: sudo apt remove backlightd")
    else:
        print(
            f"Removed the service. Kept {config_path}, /var/lib/backlightd and the service's user."
        )


def config_path_in_use(tree: Tree) -> str:
    """The file that an earlier `install --config` chose, else the default."""
    for place in (layout.CONFIG_DROP_IN, *map(layout.unit_path, layout.BASES)):
        if command := unit.command_in(tree.read(place)):
            return config_in(command)
    return DEFAULT_PATH


def other_drop_ins(tree: Tree) -> list[str]:
    """All but the one that we write for --config, in the order in which systemd reads them."""
    names = (each.name for each in tree.path(layout.DROP_INS).glob("*.conf"))
    return sorted({f"{layout.DROP_INS}/{name}" for name in names} - {layout.CONFIG_DROP_IN})


def _override(tree: Tree) -> str:
    """The text of any drop-in of an administrator's that runs the daemon with --config."""
    last = [text for text in map(tree.read, other_drop_ins(tree)) if unit.command_in(text)][-1:]
    option = r"(?m)^[^#;\n]*(--config|backlightd (.* )?--?c)"
    return next((text for text in last if re.search(option, text)), "")


def config_path_in_effect(tree: Tree, config_path: str) -> str:
    """An override counts, unless it takes systemd's own parser to tell which file it names."""
    edited = "" if tree.read(layout.CONFIG_DROP_IN) else tree.read(layout.EDITED_UNIT)
    path = config_in(unit.command_in(_override(tree) or edited))
    return path if path != DEFAULT_PATH and re.fullmatch(r"/[\w./+-]+", path) else config_path


def set_config_drop_in(tree: Tree, config_path: str) -> None:
    text = unit.config_drop_in(config_path, is_overridden=bool(_override(tree)))
    set_drop_in(tree, layout.CONFIG_DROP_IN, text)


def load_if_configured(tree: Tree, config_path: str) -> Config[ChipConfig] | None:
    """None if the file is missing or holds only comments. Raises ConfigError."""
    file = tree.follow(config_path)
    return load(str(file)) if file.exists() and read_document(str(file)) else None


def grant_devices(tree: Tree, config: Config[ChipConfig] | None) -> None:
    set_drop_in(tree, layout.DEVICES_DROP_IN, unit.devices_drop_in(config) if config else None)


def set_drop_in(tree: Tree, place: str, text: str | None) -> None:
    path = tree.path(place)
    is_owners = path.is_symlink() or (path.exists() and not unit.is_generated(tree.read(place)))
    if text is not None:
        if is_owners:
            ownership.set_aside(path)
        tree.write(place, text)
    elif not is_owners:
        tree.remove(place)
        tree.remove_folder_if_empty(os.path.dirname(place))


def next_step(tree: Tree, config_path: str, config: Config[ChipConfig] | None) -> str:
    if config is None:
        flag = "" if config_path == DEFAULT_PATH else f" --config {shlex.quote(config_path)}"
        where = "" if tree.is_live else " on the device"
        return f"Next, write the configuration{where}: sudo backlightd init{flag}"
    if not tree.runs_systemd:
        return "Next, boot this system: the service starts with it."
    if system.is_running():
        return "The service was restarted. Next, look at it: backlightctl status"
    return "Next, start the service: sudo systemctl start backlightd"


def _install_service(tree: Tree, config_path: str, config: Config[ChipConfig] | None) -> None:
    program = _program(tree)
    if tree.is_live:
        _require_reachable(program[0], sys.executable, resource())
    base = layout.base_for(program[0])
    unit_path = layout.unit_path(base)
    # An upgrade respects `systemctl disable`. This comes first, or the retry after a failure would
    # look like one.
    if not tree.path(unit_path).exists():
        tree.link(layout.WANTED_BY, unit_path)
    texts = unit.installed_texts(program, tree.inside(sys.executable), config_path)
    ownership.write_files(tree, base, texts)
    tree.path(DEFAULT_PATH).parent.mkdir(parents=True, exist_ok=True)
    # This unit names its own file. A package that was not purged may have left another choice.
    set_config_drop_in(tree, DEFAULT_PATH)
    grant_devices(tree, config)
    if tree.runs_systemd:
        system.prepare()
        print("Installed the service and its user.")
    else:
        # In an image that has booted before, systemd-sysusers runs only if /usr is newer.
        os.utime(tree.path("/usr"))
        print(f"Installed in {tree.root}. systemd-sysusers creates the user at the first boot.")


def _program(tree: Tree) -> list[str]:
    script = os.path.realpath(sys.argv[0])
    if os.path.basename(script) == "backlightd":
        return [tree.inside(script)]
    return [tree.inside(sys.executable), "-I", "-m", "backlightd"]


def _require_reachable(*paths: str) -> None:
    for path in map(os.path.realpath, paths):
        if path.startswith(_HIDDEN_BY_SANDBOX):
            raise InstallError(
                f"the service's sandbox cannot reach {path}; keep the program, its Python and its "
                "configuration out of home and temporary folders, as `sudo make install` does"
            )
