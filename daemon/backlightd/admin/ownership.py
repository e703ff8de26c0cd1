"""Telling what an installation from source put in place from what the machine's owner added or
edited. Only the first kind is ever replaced or deleted.

tools/install runs this module from the checkout, so it imports no other library.
"""

import base64
import csv
import hashlib
import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from backlightd.admin import layout
from backlightd.admin.tree import Tree
from backlightd.printable import plain

# Releases 1.0.0 and 1.1.0 wrote no manifest. This lists their files, the unit without the lines
# that depend on the program's and the configuration's paths.
_RELEASED = Path(__file__).with_name("released.sha256")
_PATH = r'("[^"\n]*"|\S+)'
_PROGRAM = rf'("[^"\n]*/backlightd"|\S*/backlightd|{_PATH} -I -m backlightd)'
_LINES_WITH_PATHS = re.compile(
    rf"^(ExecStart={_PROGRAM}( --config {_PATH})?"
    r"|ExecCondition=\+grep .*|ConditionPathExists=(/etc/backlightd/backlightd.toml)?)\n",
    re.MULTILINE,
)
_MAX_NAMED = 20
_COMMANDS = ("backlightd", "backlightctl")
# No digest covers venv's own files, or the commands, which tools/install changes after pip has
# recorded them. They count as unedited if each line starts in one of these ways.
_GENERATED_STARTS = (
    *("#!", "# -*-", "import re", "import sys", "from backlightd", "if __name__"),
    *("if sys.argv[0]", "sys.argv[0] =", "sys.exit(main())"),
    *("home =", "include-system-site-packages = false", "version =", "executable =", "command ="),
    *("# Created by venv", "*"),
)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()


def is_unedited(tree: Tree, base: str, place: str) -> bool:
    known = (_RELEASED.read_text() + tree.read(layout.manifest_path(base))).split()
    text = tree.read(place)
    return _digest(text) in known or _digest(_LINES_WITH_PATHS.sub("", text)) in known


def set_aside(path: Path) -> None:
    """Under a name that systemd, udev, the bus and Python all ignore."""
    saved = Path(f"{path}.saved")
    while os.path.lexists(saved):
        saved = Path(f"{saved}.saved")
    path.rename(saved)
    print(plain(f"Kept your {path} as {saved.name}, where it has no effect."))


def vacate(tree: Tree, base: str, place: str) -> bool:
    """Whether the place may be written or removed. If not, the owner's file stays there."""
    path = tree.path(place)
    if not os.path.lexists(path) or is_unedited(tree, base, place):
        return True
    if "/lib/systemd/system/" in place:
        # It names a program that may be about to go.
        set_aside(path)
        print("To change a unit, use: sudo systemctl edit UNIT")
        return True
    print(plain(f"Kept your edited {path}, which stays in effect."))
    return False


def write_files(tree: Tree, base: str, texts: Mapping[str, str]) -> None:
    for place, text in texts.items():
        if tree.read(place) != text and vacate(tree, base, place):
            tree.write(place, text)
    manifest = "".join(f"{_digest(text)}  {place}\n" for place, text in texts.items())
    tree.write(layout.manifest_path(base), manifest)


def remove_files(tree: Tree, base: str, places: list[str]) -> None:
    for place in places:
        if vacate(tree, base, place):
            tree.remove(place)
    tree.remove(layout.manifest_path(base))
    for place in (layout.manifest_path(base), layout.backlight_drop_in_path(base)):
        tree.remove_folder_if_empty(os.path.dirname(place))


def packages_from_make_install(environment: Path) -> list[Path]:
    """pip notes where each package came from, and `make install` takes all from one folder."""
    origins = {
        note.parent: re.findall(r'"file://([^"]*/wheels)/[^/"]*"', note.read_text())
        for note in environment.glob("lib/python*/site-packages/*.dist-info/direct_url.json")
    }
    ours = [origin for folder, origin in origins.items() if folder.name.startswith("backlightd-")]
    return [folder for folder, origin in origins.items() if origin and origin in ours]


def remove_environment(tree: Tree, home: str) -> None:
    """The virtual environment that `make install` made, and its links in PREFIX/bin."""
    environment = tree.path(home)
    for name in _COMMANDS:
        link = tree.path(os.path.normpath(f"{home}/../../bin/{name}"))
        if link.resolve() == (environment / "bin" / name).resolve():
            link.unlink(missing_ok=True)
        elif os.path.lexists(link) and home != layout.ENVIRONMENT_IN_USR:
            set_aside(link)
    for package in packages_from_make_install(environment):
        record = tree.read(tree.inside(f"{package}/RECORD"))
        for name, digest, _ in filter(None, csv.reader(record.splitlines())):
            _remove_if_unedited(Path(os.path.normpath(package.parent / name)), digest)
    for name in ("pyvenv.cfg", ".gitignore"):
        _remove_if_unedited(environment / name, None)
    for path in environment.glob("lib/python*/site-packages/**/__pycache__/*.pyc"):
        path.unlink()
    # Python 3.14 also links its name with a Greek letter.
    for pattern in ("bin/python*", "bin/?thon", "bin/backlightd", "lib64"):
        for link in filter(Path.is_symlink, environment.glob(pattern)):
            link.unlink()
    for folder, _, _ in os.walk(environment, topdown=False):
        with suppress(OSError):
            os.rmdir(folder)
    if environment.exists():
        left = sorted(str(path) for path in environment.rglob("*") if not path.is_dir())
        more = f", and {len(left) - _MAX_NAMED} more" if left[_MAX_NAMED:] else ""
        print(plain(f"Kept what is yours in {environment}: {', '.join(left[:_MAX_NAMED])}{more}"))


def _remove_if_unedited(path: Path, recorded_digest: str | None) -> None:
    """pip records an empty digest for its own record."""
    if not path.is_file():
        return
    content = path.read_bytes()
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    lines = content.decode(errors="replace").splitlines()
    has_no_digest = recorded_digest is None or path.name in _COMMANDS
    is_generated = has_no_digest and all(x.lstrip().startswith(_GENERATED_STARTS) for x in lines)
    if is_generated or recorded_digest in ("", f"sha256={digest}"):
        path.unlink()
    else:
        set_aside(path)


if __name__ == "__main__":
    remove_environment(Tree(sys.argv[1]), sys.argv[2])
