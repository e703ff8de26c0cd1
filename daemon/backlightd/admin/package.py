"""The Debian package's steps: `lay-out DIR` in debian/rules, and `configure` in its postinst."""

import os
import sys
from pathlib import PurePath

from backlightd.admin import install, layout, ownership, system, unit
from backlightd.admin.tree import InstallError, Tree
from backlightd.config.document import ConfigError
from backlightd.config.path import DEFAULT_PATH, config_in
from backlightd.ports.errors import describe

# The preinst copies the files that dpkg is about to overwrite.
_COPY_SUFFIX = ".before-package"


def configure(tree: Tree) -> None:
    """Runs before debhelper's code, which enables the unit and starts or restarts it."""
    # dpkg has overwritten the unit of a `make install PREFIX=/usr`.
    command = unit.command_in(tree.read(layout.unit_path(layout.SYSTEM_BASE) + _COPY_SUFFIX))
    config_path = config_in(command) if command else install.config_path_in_use(tree)
    install.set_config_drop_in(tree, config_path)
    config_path = install.config_path_in_effect(tree, config_path)
    _keep_edited_copies(tree)
    has_replaced = _remove_installation_from_source(tree)
    if tree.runs_systemd:
        system.prepare()
    config = install.load_if_configured(tree, config_path)
    install.grant_devices(tree, config)
    if config is None:
        print(install.next_step(tree, config_path, config))
    if tree.runs_systemd and has_replaced:
        system.clear_failure()
        system.reload_units()
        # To debhelper this is a first installation, so it would leave the old process running.
        system.restart_if_running()


def _remove_installation_from_source(tree: Tree) -> bool:
    """Its files in /usr/local and /etc would take precedence. Returns whether there was one."""
    local_unit = tree.read(layout.unit_path(layout.LOCAL_BASE))
    command = unit.command_in(local_unit)
    homes = {word.removesuffix("/bin/backlightd") for word in command}
    environments = [
        home
        for home in sorted({*homes, "/usr/local/lib/backlightd", layout.ENVIRONMENT_IN_USR})
        if home.endswith("/lib/backlightd")
        and ownership.packages_from_make_install(tree.path(home))
    ]
    if not local_unit and not environments:
        return False

    print("Replacing the backlightd that was installed from source. Its settings are kept.")
    for home in environments:
        ownership.remove_environment(tree, home)
    if command and not environments and tree.path(command[0]).exists():
        other = PurePath(command[0]).parent.parent
        print(f"The service no longer uses the backlightd in {other}. Remove it with pip.")
    _keep_overrides_working(tree)

    if tree.path(layout.WANTED_BY).is_symlink():
        tree.link(layout.WANTED_BY, layout.unit_path(layout.SYSTEM_BASE))
    elif tree.is_live:
        # Records the unit as disabled, so that debhelper's code does not enable it.
        system.attempt("deb-systemd-helper", "update-state", layout.UNIT)
    base = layout.SYSTEM_BASE if environments == [layout.ENVIRONMENT_IN_USR] else layout.LOCAL_BASE
    # The package's manual pages are compressed, so they overwrite none.
    packaged = [place for place in layout.places(layout.SYSTEM_BASE) if "/man/" not in place]
    # The unit goes last, so that a second attempt can finish what a failed one began.
    places = [place for place in reversed(layout.places(base)) if place not in packaged]
    ownership.remove_files(tree, base, places)
    return True


def _keep_overrides_working(tree: Tree) -> None:
    """An administrator's unit or drop-in may name the program that has just been removed."""
    for place in (f"/etc/systemd/system/{layout.UNIT}", *install.other_drop_ins(tree)):
        for program in unit.command_in(tree.read(place)):
            if program.endswith("/bin/backlightd") and not os.path.lexists(tree.path(program)):
                tree.link(program, layout.PACKAGED_PROGRAM)
                print(f"{place} runs {program}, which is now a link to {layout.PACKAGED_PROGRAM}.")


def _keep_edited_copies(tree: Tree) -> None:
    for place in layout.places(layout.SYSTEM_BASE):
        copy = place + _COPY_SUFFIX
        if any(ownership.is_unedited(tree, base, copy) for base in layout.BASES):
            tree.remove(copy)
        elif tree.path(copy).exists():
            ownership.set_aside(tree.path(copy))


def _lay_out(tree: Tree) -> None:
    texts = unit.installed_texts([layout.PACKAGED_PROGRAM], layout.PACKAGED_PYTHON, DEFAULT_PATH)
    for place, text in texts.items():
        tree.write(place, text)
    tree.path(DEFAULT_PATH).parent.mkdir(parents=True, exist_ok=True)


def main(step: str, root: str | None = None) -> None:
    os.umask(0o022)
    if step == "lay-out":
        _lay_out(Tree(root))
        return
    try:
        configure(Tree(root))
    except (ConfigError, InstallError, OSError) as error:
        # A failure here would leave dpkg unable to finish, which helps nobody fix the cause.
        print(f"backlightd: {describe(error)}", file=sys.stderr)
        print("Fix that, and then run: sudo dpkg-reconfigure backlightd", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
