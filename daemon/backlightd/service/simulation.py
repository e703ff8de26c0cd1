"""Putting simulated parts behind a configuration."""

import os
from pathlib import Path

from backlightd.chips.driver import ChipConfig
from backlightd.core.config import Config
from backlightd.sim import memory
from backlightd.sim.chip import SimulatedBoard
from backlightd.sim.ports import SimulatedPorts


def fit_parts(ports: SimulatedPorts, config: Config[ChipConfig]) -> None:
    is_start = not ports.chips
    for chip in config.chips.values():
        pins = {name: output.pins for name, output in chip.circuit.outputs.items()}
        ports.fit(
            SimulatedBoard(
                chip.part.model,
                chip.place,
                pins,
                chip.resistors,
                chip.address,
                chip.reset,
                chip.swap_nibbles,
                chip.lights_while_low,
            )
        )
    if is_start and (path := os.environ.get(memory.VARIABLE)):
        parts = {name: ports.chips[chip.location] for name, chip in config.chips.items()}
        memory.keep(parts, Path(path))
