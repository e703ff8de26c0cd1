"""Debian root file systems, built in cached layers, and a chroot into them.

A layer is a folder that holds what one script changed. Its name has a digest of the script, of
its input files and of the layers under it, so an edit rebuilds only what it affects.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("BACKLIGHTD_IMAGE_CACHE", "/var/cache/backlightd-tests"))
MIRROR = os.environ.get("BACKLIGHTD_DEBIAN_MIRROR", "http://deb.debian.org/debian")
_ENTER = Path(__file__).with_name("enter")


def need(*packages):
    """Install these on this machine, if they are missing."""
    subprocess.run([TOP / "tools/need-packages", *packages], check=True)


def become_root():
    """Mounts and chroots need root. This starts the program again under sudo if need be."""
    if os.geteuid():
        kept = "BACKLIGHTD_IMAGE_CACHE,BACKLIGHTD_DEBIAN_MIRROR"
        os.execvp("sudo", ["sudo", f"--preserve-env={kept}", sys.executable, "-B", *sys.argv])


@dataclass(frozen=True)
class RootImage:
    release: str
    architecture: str
    layers: tuple[Path, ...]

    def install(self, *packages):
        """This image with more Debian packages."""
        script = "apt-get update -qq\napt-get install -qq --no-install-recommends {} >/dev/null"
        return self.layer(packages[0], script.format(" ".join(packages)) + "\napt-get clean")

    def layer(self, name, script, inputs=()):
        """This image after a shell script, which finds each input file or folder in /run/inputs."""

        def build(folder):
            binds = {f"/run/inputs/{Path(each).name}": each for each in inputs}
            Root(self, folder).run(script, binds, stdout=sys.stderr)

        recipe = [self.layers[-1].name, script, *(_contents(Path(each)) for each in inputs)]
        return replace(self, layers=(*self.layers, cached(name, recipe, build)))

    @contextmanager
    def scratch(self):
        """A root that can be changed, and is thrown away afterwards."""
        with tempfile.TemporaryDirectory(prefix="scratch-", dir=CACHE) as folder:
            yield Root(self, Path(folder))


class Root:
    """A tree with a writable layer on top. Nothing stays mounted between commands."""

    def __init__(self, tree, folder):
        self.tree, self.folder = tree, folder
        for name in ("files", "work", "mount"):
            (folder / name).mkdir()
        (folder / "files").chmod(0o755)

    def run(self, script, binds=None, check=True, **options):
        """Run a script in the chroot. `binds` maps paths inside to paths on this machine."""
        pairs = [str(path) for pair in (binds or {}).items() for path in pair]
        return self._enter(["chroot", script, *pairs], check, options)

    def run_outside(self, script, check=True, **options):
        """Run a script with this machine's tools, in a folder where the root is mounted."""
        return self._enter(["outside", script], check, options)

    def _enter(self, arguments, check, options):
        lower = ":".join(str(layer / "files") for layer in reversed(self.tree.layers))
        namespaces = ["unshare", "--mount", "--pid", "--fork", "--kill-child"]
        done = subprocess.run([*namespaces, _ENTER, lower, self.folder, *arguments], **options)
        if check and done.returncode:
            raise SystemExit(f"This failed in Debian {self.tree.release}:\n{arguments[1]}")
        return done


def debian(release="trixie", architecture="amd64"):
    """The least that can run apt."""
    command = ["mmdebstrap", "--quiet", "--variant=apt", f"--architectures={architecture}"]
    command += ["--dpkgopt=force-unsafe-io", '--aptopt=Acquire::Languages "none"']
    command += ['--aptopt=Acquire::Retries "3"', release]

    def build(folder):
        need("mmdebstrap", "debian-archive-keyring")
        # A machine whose mirror is a dated snapshot has this setting, and the tree needs it too.
        query = ["apt-config", "dump", "Acquire::Check-Valid-Until"]
        inherited = subprocess.run(query, check=True, capture_output=True, text=True).stdout
        options = [f"--aptopt={line}" for line in inherited.splitlines()]
        place = [folder / "files", MIRROR]
        subprocess.run(["unshare", "--mount", *command, *options, *place], check=True)

    base = cached(f"{release}-{architecture}", [*command, MIRROR], build)
    return RootImage(release, architecture, (base,))


def _contents(path):
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    kept = [each for each in files if each.is_file() and "__pycache__" not in each.parts]
    return [(str(each.relative_to(path.parent)), each.read_bytes()) for each in kept]


def cached(name, recipe, build):
    """A second builder waits for the first, and a folder gets its name only when complete."""
    folder = CACHE / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            print(f"Building {folder}, once", file=sys.stderr, flush=True)
            draft = Path(f"{folder}.new")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            build(draft)
            draft.rename(folder)
    return folder
