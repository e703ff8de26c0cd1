"""What is measured: a source tree of backlightd, on one D-Bus library."""

import subprocess
import tomllib
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent
# Each library has a virtual environment of the Makefile's: .venv-next and .venv-fast.
LIBRARIES = ("next", "fast")
_C_FLAGS = {
    "client": ["-lsystemd"],
    "i2c_stand_in.so": ["-shared", "-fPIC"],
}


class Build(NamedTuple):
    library: str
    source: Path
    # The folder of the compiled C programs.
    tools: Path
    # The name of the older source that this is, or "" for the checkout.
    older: str = ""

    @property
    def python(self) -> str:
        return f"{CHECKOUT}/.venv-{self.library}/bin/python"

    @property
    def import_library(self) -> list[str]:
        return [self.python, "-c", f"import dbus_{self.library}.aio"]

    def command(self, program: str) -> list[str]:
        """Does what the installed script does. PYTHONPATH chooses the source."""
        project = tomllib.loads((self.source / "pyproject.toml").read_text())["project"]
        module, function = project["scripts"][program].split(":")
        script = f"import re, sys; from {module} import {function}; sys.exit({function}())"
        return [self.python, "-c", script]


def prepare(scratch: Path, libraries: list[str], against: str | None) -> list[Build]:
    """Compile the C programs and the sources. `against` is a git revision or another checkout."""
    scratch.chmod(0o755)
    for name, flags in _C_FLAGS.items():
        source = (CHECKOUT / "bench" / name).with_suffix(".c")
        subprocess.run(["gcc", "-O2", "-Wall", "-o", scratch / name, source, *flags], check=True)
        (scratch / name).chmod(0o755)
    sources = {"": CHECKOUT}
    if against:
        sources[against] = _source_of(against, scratch)
    builds = [
        Build(library, source, scratch, older)
        for older, source in sources.items()
        for library in libraries
    ]
    for build in builds:
        compile_all = [build.python, "-m", "compileall", "-q", f"{build.source}/daemon"]
        subprocess.run(compile_all, check=True)
    return builds


def _source_of(name: str, scratch: Path) -> Path:
    if Path(name, "daemon/backlightd").is_dir():
        return Path(name).resolve()
    command = ["git", "-C", str(CHECKOUT), "archive", "--prefix=older/", "--end-of-options", name]
    archive = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        raise SystemExit(f"{name} is neither a git revision nor a checkout of backlightd")
    subprocess.run(["tar", "-x", "-C", scratch], input=archive.stdout, check=True)
    return scratch / "older"
