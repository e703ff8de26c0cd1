"""What a supervisor asks of its chip, and the driver's calls that do it in the bus's thread."""

from enum import Flag, auto
from typing import NamedTuple

from backlightd.chips.driver import Driver, Observation
from backlightd.core.electrical import Levels
from backlightd.core.readings import OutsideWrite
from backlightd.ports.errors import OvertakenError


class Work(Flag):
    APPLY = auto()
    # A person asked for these levels.
    ASKED = auto()
    CHECK = auto()
    REWRITE = auto()
    RESET = auto()
    READ = auto()


class Outcome(NamedTuple):
    observation: Observation
    registers: dict[int, int]
    is_applied: bool = True


class Wanted(NamedTuple):
    levels: Levels
    # Each output's highest level, under the safety ceilings and under all of them.
    safe: Levels
    allowed: Levels


def carry_out(
    driver: Driver, work: Work, wanted: Wanted, before: Levels, may_reset: bool
) -> Outcome:
    is_asked = Work.ASKED in work
    # A rewrite follows a resume, around which firmware does as it likes.
    observation = driver.look(overrule=is_asked or Work.REWRITE in work)
    is_outside = isinstance(observation, OutsideWrite)
    # The engine hears of it first. But a program that keeps writing must not put off safety.
    if is_outside and any(wanted.safe.values()):
        return Outcome(observation, {}, is_applied=False)
    is_only_checked = work is Work.CHECK and wanted.safe == driver.circuit.brightest()
    if is_only_checked and driver.is_left_to_trigger:
        return Outcome(None, {})
    if Work.RESET in work:
        driver.pulse_reset()
    if Work.REWRITE in work or is_outside:
        try:
            driver.rewrite(wanted.levels)
        except OSError:
            if not (may_reset and driver.pulse_reset()):
                raise
            driver.rewrite(wanted.levels)
    else:
        if Work.CHECK in work and before and observation is None:
            observation = driver.check(before)
        is_held_dark = not any(wanted.allowed.values())
        try:
            (driver.insist if is_asked or is_held_dark else driver.apply)(wanted.levels)
        except OvertakenError:
            return Outcome(None, {}, is_applied=False)
    return Outcome(observation, driver.read_registers() if Work.READ in work else {})
