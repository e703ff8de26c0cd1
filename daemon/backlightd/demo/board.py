"""A board's configuration, rewritten for the demo's surroundings."""

import json
import os
from pathlib import Path

from backlightd.config.document import ConfigError, read_document
from backlightd.config.load import load
from backlightd.config.syntax import fold_key
from backlightd.core.intent import Role
from backlightd.resources import resource
from backlightd.spelling import did_you_mean

# The tables that the demo always adds, and those that a key switches on.
ALWAYS = """
[thermal.board]
sensor = "{folder}/temperature"
curve = [[60, 100], [80, 30]]
critical = 90
interval = 0.1
ambient = true

[power]
battery = 70
battery_low = 40

[idle]
presence = "RADAR"
"""
# These go on from the last table above.
IDLE_TIMES = """
dim_after = "2s"
off_after = "5s"
"""
AMBIENT = """
[ambient]
sensor = "{folder}/illuminance"
interval = 0.1
smoothing = 0.3
fade_ms = 1000
"""
# It lasts all day, so that it is night whenever the demo is run.
NIGHT = """
[schedule.night]
from = "0:00"
to = "24:00"
ceiling = 15
"""
# A simulated light has its own range and polarity.
_NOT_SIMULATED = ("inverted", "min_level", "max_level")


def find_board(board: str) -> str:
    """An example's name, or any configuration's path."""
    examples = {
        path.stem: path for path in sorted(Path(resource("examples/boards")).glob("*.toml"))
    }
    if os.path.isfile(board):
        return board
    if (example := examples.get(board.lower().removesuffix(".toml"))) is None:
        hint = did_you_mean(board, examples, f"give a file, or one of {', '.join(examples)}")
        raise ConfigError(f"there is no board {board!r}; {hint}")
    return str(example)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def chips_and_banks(path: str, has_light_sensor: bool) -> str:
    """The only tables that carry over from the board's own file."""
    displays = {name for name, bank in load(path).banks.items() if bank.role is Role.DISPLAY}
    lines = []
    for kind, tables in read_document(path).items():
        kind = kind.strip().lower()
        for name, table in tables.items() if kind in ("chip", "bank") else ():
            keys = {fold_key(key): value for key, value in table.items()}
            for key in (*_NOT_SIMULATED, *(() if has_light_sensor else ("ambient_curve",))):
                keys.pop(key, None)
            if kind == "chip":
                keys["health_interval"] = 2
            else:
                # Nothing may appear on this machine.
                keys["export"] = False
                if name in displays or "screen" in keys:
                    keys["screen"] = "DSI-1"
            lines.append(f"[{kind}.{_toml(name)}]")
            lines += [f"{key} = {_toml(value)}" for key, value in keys.items()]
    return "\n".join(lines)
