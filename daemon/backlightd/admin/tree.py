"""The file tree that is installed into: the running system, or an image."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path

from backlightd.ports.files import write_atomically

_MAX_LINKS = 40


class InstallError(Exception):
    pass


class Tree:
    """Its methods take paths as they will be once this tree is the root."""

    def __init__(self, root: str | None) -> None:
        self.root = os.path.realpath(root or "/")
        self.is_live = self.root == "/"
        # False in a chroot.
        self.runs_systemd = self.is_live and os.path.isdir("/run/systemd/system")

    def path(self, inside: str) -> Path:
        path = Path(self.root, inside.lstrip("/"))
        if not path.parent.resolve().is_relative_to(self.root):
            raise InstallError(
                f"{path} leads out of {self.root} through a symbolic link; make the link relative"
            )
        return path

    def follow(self, inside: str) -> Path:
        """Like `path`, but if the file is a symbolic link, where that leads within this tree."""
        path = self.path(inside)
        for _ in range(_MAX_LINKS):
            if self.is_live or not path.is_symlink():
                break
            inside = os.path.normpath(os.path.join(os.path.dirname(inside), os.readlink(path)))
            path = self.path(inside)
        return path

    def inside(self, path: str) -> str:
        """What a path is called once this tree is the root."""
        within = Path(path).is_relative_to(self.root)
        return os.path.join("/", os.path.relpath(path, self.root)) if within else path

    def read(self, inside: str) -> str:
        """Empty if there is no such file."""
        try:
            return self.path(inside).read_text(encoding="utf-8", errors="surrogateescape")
        except FileNotFoundError:
            return ""

    def write(self, inside: str, text: str) -> None:
        path = self.path(inside)
        path.parent.mkdir(parents=True, exist_ok=True)
        # The bus and polkit watch their folders, and must never see half a file.
        write_atomically(path, text.encode(errors="surrogateescape"))

    def link(self, inside: str, target: str) -> None:
        path = self.path(inside)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        path.symlink_to(target)

    def remove(self, inside: str) -> None:
        self.path(inside).unlink(missing_ok=True)

    def remove_folder_if_empty(self, inside: str) -> None:
        with suppress(OSError):
            self.path(inside).rmdir()

    def has_debian_package(self) -> bool:
        """Whether dpkg owns the service's files here."""
        database = os.path.join(self.root, "var/lib/dpkg")
        query = ["dpkg-query", f"--admindir={database}", "-Wf", "${db:Status-Status}", "backlightd"]
        try:
            status = subprocess.run(query, capture_output=True, text=True, check=False).stdout
        except FileNotFoundError:
            return False
        return status not in ("", "not-installed", "config-files")
