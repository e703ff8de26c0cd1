"""What a fade costs, and whether it keeps time."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median
from typing import NamedTuple

from builds import Build
from results import MAX_SLOWDOWN, Cell, Row, duration, in_turns
from subject import SETTLE_SECONDS, Subject, Write, daemons

_BANK_A = 0xA0
_SECONDS = 2
# From level 1 to level 32.
_WRITES = 31
_MAX_ERROR_MS = 5


class _Fade(NamedTuple):
    writes: list[Write]
    cpu_ns: int


def _fade(subject: Subject, banks: list[str]) -> _Fade:
    """From level 1, where it leaves the banks again. The cost includes the request and the save."""
    began, before = time.monotonic_ns(), subject.cpu_ns()
    for bank in banks:
        subject.call(bank, "FadeTo", "du", 100, _SECONDS * 1000)
    time.sleep(_SECONDS + 0.1)
    spent = subject.cpu_ns() - before
    writes = [write for write in subject.writes(began) if write.register == _BANK_A]
    _lower(subject, banks)
    return _Fade(writes, spent)


def _lower(subject: Subject, banks: list[str]) -> None:
    for bank in banks:
        subject.call(bank, "SetLevel", "u", 1)


def _settle(subjects: list[Subject]) -> None:
    for subject in subjects:
        _lower(subject, subject.banks)
    time.sleep(SETTLE_SECONDS)


def _timing(fades: list[_Fade]) -> Cell:
    counts = [len(each.writes) for each in fades]
    extremes = sorted({min(counts), max(counts)})
    error_ms = median(abs((f.writes[-1].ns - f.writes[0].ns) / 1e6 - _SECONDS * 1e3) for f in fades)
    text = f"{' to '.join(map(str, extremes))}; {error_ms:.1f} ms"
    return Cell(text, extremes == [_WRITES] and error_ms <= _MAX_ERROR_MS)


def fade(builds: list[Build]) -> Iterator[Row]:
    with daemons(builds) as subjects:
        _settle(subjects)
        fades: dict[Build, list[_Fade]] = {build: [] for build in builds}
        for _ in range(7):
            for subject in subjects:
                fades[subject.build].append(_fade(subject, ["display"]))
    costs = {build: duration(median(f.cpu_ns for f in each)) for build, each in fades.items()}
    yield Row("Processor time of a 2 s fade", "", costs, MAX_SLOWDOWN)
    timings = {build: _timing(each) for build, each in fades.items()}
    yield Row("Its writes; the error in its length", f"{_WRITES}; {_MAX_ERROR_MS} ms", timings)


def loaded(builds: list[Build]) -> Iterator[Row]:
    cells, runs = {}, 3
    with daemons(builds) as subjects, ThreadPoolExecutor() as pool:
        _settle(subjects)
        for subject in subjects:
            skipped = 0
            for _ in range(runs):
                load = pool.submit(subject.round_trip_ns, "SetLevel", 2300, "keypad", 1000, 100)
                skipped += _WRITES - len(
                    {each.value for each in _fade(subject, ["display"]).writes}
                )
                load.result()
            cells[subject.build] = Cell(f"{skipped} in {runs} fades", skipped == 0)
    yield Row("Levels skipped in a fade under 1,000 calls a second", "0", cells)


def scaling(builds: list[Build]) -> Iterator[Row]:
    cells = {}
    for build in builds:
        with Subject(build).start() as one, Subject(build, chips=10).start() as ten:
            both = [one, ten]
            small, large = in_turns(11, (partial(s.round_trip_ns, "SetLevel", 300) for s in both))
            _settle(both)
            few, many = (_fade(each, each.banks).cpu_ns for each in both)
        call, fades = round(large / small, 2), round(many / few, 1)
        cells[build] = Cell(f"{call:.2f}x; {fades}x", call <= 1.1 and fades <= 10)
    yield Row("30 banks on 10 chips, against 3 on 1: a call; fades", "1.1x; 10x", cells)
