"""Measures backlightd, and prints the table of docs/performance.md. Run it with `make bench`."""

import argparse
import os
import platform
import tempfile
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import bursts
import calls
import fades
import footprint
import inputs
import rest
from builds import CHECKOUT, LIBRARIES, Build, prepare
from results import Row, table

_MEASURES: dict[str, Callable[[list[Build]], Iterator[Row]]] = {
    "rest": rest.rest,
    "key": calls.key,
    "repeated": calls.repeated,
    "evdev": inputs.evdev,
    "wake": inputs.wake,
    "fade": fades.fade,
    "loaded": fades.loaded,
    "command": calls.command,
    "start": footprint.start,
    "memory": footprint.memory,
    "scaling": fades.scaling,
    "bursts": bursts.resends,
}
# The measures that --against does not run on the older source.
_NOT_COMPARED = ("loaded", "scaling", "bursts")
_PAGE = CHECKOUT / "docs/performance.md"
_BEGIN, _END = "<!-- Written by: make bench BENCH_FLAGS=--write -->", "<!-- End of the table. -->"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"any of {', '.join(_MEASURES)}; default: all")
    parser.add_argument(
        "--against", metavar="REVISION", help="also measure a git revision, or another checkout"
    )
    parser.add_argument("--library", choices=LIBRARIES, help="only dbus-next or only dbus-fast")
    parser.add_argument("--write", action="store_true", help="renew docs/performance.md")
    arguments = parser.parse_intermixed_args()
    if arguments.write and (arguments.measures or arguments.against or arguments.library):
        parser.error("--write takes the whole table, so it goes with no other argument")
    for name in arguments.measures:
        if name not in _MEASURES:
            parser.error(f"there is no measure {name!r}; choose from {', '.join(_MEASURES)}")
    return arguments


def _machine() -> str:
    facts = (line.partition(":") for line in Path("/proc/cpuinfo").read_text().splitlines())
    models = (value.strip() for key, _, value in facts if key.strip() in ("model name", "Model"))
    return (
        f"Machine: {next(models, platform.machine())}, {len(os.sched_getaffinity(0))} cores, "
        f"Linux {platform.release().partition('-')[0]}, Python {platform.python_version()}, "
        f"load average {os.getloadavg()[0]:.1f} at the start."
    )


def _rows(measures: list[str], builds: list[Build]) -> Iterator[Row]:
    for name in measures:
        yield from _MEASURES[name]([b for b in builds if not (b.older and name in _NOT_COMPARED)])


def main() -> None:
    arguments = _arguments()
    libraries = [arguments.library] if arguments.library else list(LIBRARIES)
    lines = []
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
        builds = prepare(Path(scratch), libraries, arguments.against)
        rows = _rows(arguments.measures or list(_MEASURES), builds)
        for line in chain([_machine(), ""], table(libraries, rows)):
            print(line, flush=True)
            lines.append(line)
    if arguments.write:
        page = _PAGE.read_text()
        before, after = page[: page.index(_BEGIN)], page[page.index(_END) :]
        _PAGE.write_text("\n".join([before + _BEGIN, "", *lines, "", after]))


if __name__ == "__main__":
    main()
