"""The daemon's memory, and its time to start."""

import json
from collections.abc import Iterator
from functools import partial

from builds import Build
from results import Cell, Row, duration, in_turns
from subject import Subject, usual_bus

_MAX_MB = 30
_START_TARGET = 1.5
_SAVED = {"version": 1, "banks": {"display": {"brightness": 50, "boot_id": "the last boot"}}}


def memory(builds: list[Build]) -> Iterator[Row]:
    cells = {}
    for build in builds:
        with Subject(build, usual_bus()).start() as daemon:
            daemon.round_trip_ns("SetLevel", 5000, in_flight=32)
            before = daemon.resident_mb()
            daemon.round_trip_ns("SetLevel", 25_000, in_flight=32)
            after = daemon.resident_mb()
        cells[build] = Cell(f"{before:.1f} MB; {after:.1f} MB", after < _MAX_MB, after)
    yield Row("Resident memory; after 25,000 more calls", f"under {_MAX_MB} MB", cells)


def _boot_ns(daemon: Subject) -> int:
    (daemon.folder / "state.json").write_text(json.dumps(_SAVED))
    lit_ns = daemon.start().writes()[-1].ns
    daemon.stop()
    return lit_ns - daemon.started_ns


def start(builds: list[Build]) -> Iterator[Row]:
    cells = {}
    for build in builds:
        with Subject(build) as daemon:
            importing = partial(daemon.run_ns, *build.import_library)
            base, ns = in_turns(11, [importing, partial(_boot_ns, daemon)])
        cells[build] = duration(ns, base * _START_TARGET)
    yield Row("From the daemon's start to light", f"{_START_TARGET}x the import", cells)
