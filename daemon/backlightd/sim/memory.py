"""Simulated parts that outlive the daemon, for the demo.

A real part keeps its state when its driver is killed, but a simulated one is inside the daemon's
process. So the demo names a file, and each part's state and light are copied to it as they change.
The next daemon's parts start from that state. Writes in the last few milliseconds before a kill
are lost, as if the kill had come that much sooner.
"""

import json
import threading
import time
from ast import literal_eval
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from backlightd.ports.files import write_atomically
from backlightd.sim.chip import SimulatedChip

VARIABLE = "BACKLIGHTD_SIMULATED_PARTS"
_COPY_SECONDS = 0.01
_PLAIN = (bool, int, float, str, dict, type(None))
# Attributes whose own attributes are part of the state.
_NESTED = ("channel", "memo")
# A time on the simulated clock, which starts again with each process.
_FORGOTTEN = ("_since",)


def _state(thing: object) -> dict[str, Any]:
    return {
        name: _state(value) if name in _NESTED else value
        for name, value in vars(thing).copy().items()
        if name in _NESTED or (type(value) in _PLAIN and name not in _FORGOTTEN)
    }


def _restore(thing: object, state: dict[str, Any]) -> None:
    for name, value in state.items():
        if name in _NESTED:
            _restore(getattr(thing, name), value)
        else:
            setattr(thing, name, value)


def _read(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_text())) if path.exists() else {}


def read_light(path: Path) -> dict[str, dict[str, float]]:
    """Percent of full light, by chip and output."""
    return {name: saved["light"] for name, saved in _read(path).items()}


def keep(parts: Mapping[str, SimulatedChip], path: Path) -> None:
    """Restore these parts from the file, and from now on copy them to it."""
    for name, saved in _read(path).items():
        _restore(parts[name], literal_eval(saved["state"]))
    threading.Thread(target=_copy, args=(parts, path), name="parts", daemon=True).start()


def _copy(parts: Mapping[str, SimulatedChip], path: Path) -> None:
    written = ""
    while True:
        saved = {name: {"light": p.light(), "state": repr(_state(p))} for name, p in parts.items()}
        if (text := json.dumps(saved)) != written:
            write_atomically(path, text.encode(), durable=False)
            written = text
        time.sleep(_COPY_SECONDS)
