"""How long calls and commands take."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from statistics import median
from typing import Any

from builds import Build
from results import MAX_SLOWDOWN, Cell, Row, duration, durations, in_turns
from subject import Subject, daemons, trusted_callers, usual_bus

_COMMAND_TARGET = 1.25
_REPEATS_A_SECOND = 30
_PRESSES = 4


def _hold_key(subject: Subject, user: dict[str, Any]) -> float:
    """The median call of a held key: a new process and connection for each repeat."""
    began, times = time.monotonic_ns(), []
    for call in ("StepDown", "StepUp") * (_PRESSES // 2):
        time.sleep(1 / _REPEATS_A_SECOND)
        times.append(subject.round_trip_ns(call, **user))
    if len(subject.writes(began)) < _PRESSES:
        raise RuntimeError("a step did not reach the chip")
    return median(times)


def key(builds: list[Build]) -> Iterator[Row]:
    if not (callers := trusted_callers()):
        cell = Cell("not run: needs root or the group video", met=False)
        yield Row("A key's call", "", dict.fromkeys(builds, cell))
    with daemons(builds, bus="system") as subjects:
        for who, user in callers.items():
            times = in_turns(45, (partial(_hold_key, each, user) for each in subjects))
            yield Row(f"A key's call from {who}", "", durations(builds, times), MAX_SLOWDOWN)


def repeated(builds: list[Build]) -> Iterator[Row]:
    with daemons(builds) as subjects:
        times = in_turns(21, (partial(each.round_trip_ns, "SetLevel", 300) for each in subjects))
    yield Row("A call on an open connection", "", durations(builds, times))


def _command(subject: Subject) -> list[float]:
    build, words = subject.build, cycle(["down", "up"])
    backlightctl = [*build.command("backlightctl"), f"--bus={usual_bus()}"]
    return in_turns(
        15,
        [
            partial(subject.run_ns, *build.import_library),
            lambda: subject.run_ns(*backlightctl, next(words)),
        ],
    )


def command(builds: list[Build]) -> Iterator[Row]:
    with daemons(builds, bus=usual_bus()) as subjects:
        times = {each.build: _command(each) for each in subjects}
    imports = {build: duration(base) for build, (base, _) in times.items() if not build.older}
    yield Row("Python importing the D-Bus library, for comparison", "", imports)
    cells = {build: duration(ns, base * _COMMAND_TARGET) for build, (base, ns) in times.items()}
    yield Row("`backlightctl up`", f"{_COMMAND_TARGET}x the import", cells)
