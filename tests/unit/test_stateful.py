"""A seeded mix of all that can happen to a board, with the rules checked after each step."""

import os

import pytest

from backlightd.core.intent import Auto
from backlightd.core.lux import LearnedCurve
from backlightd.core.scale import Scale
from backlightd.devices.supervisor import Supervisor
from backlightd.policy import pacing
from backlightd.policy.bank import Bank
from backlightd.policy.conditions import thermal
from backlightd.policy.conditions.expiring import ExpiringReport
from backlightd.policy.conditions.schedule import Schedule
from backlightd.policy.conditions.screen import Screen
from backlightd.policy.heat import Heat, after_reading
from backlightd.service.snapshot import SnapshotFile
from backlightd.sources.activity import Activity
from backlightd.sources.presence import Presence
from support.walk import Walk

SEEDS = 1000 if os.environ.get("BACKLIGHTD_LONG") else 20


@pytest.mark.parametrize("seed", range(SEEDS))
async def test_the_rules_hold(device, seed):
    await Walk(device, seed).run()


def relight_on_failure(config, heat, reading):
    return after_reading(config, heat, reading) if reading.plausible else Heat(heat.sensor, 30)


def step_from_intent(bank, now, _reach, *how, step=Bank.after_step):
    return step(bank, now, 0, *how)


def relight(bank, lux, read_light=Bank.read_light):
    if bank.intent.auto is Auto.PUT_OUT:
        bank.intent = bank.intent._replace(auto=Auto.FOLLOWING)
    read_light(bank, lux)


def forget_at_once(word, _now, value):
    word.value = value


async def never_hold(_supervisor):
    return False


# Faults that a release has had, or that a new feature invites.
FAULTS = {
    "a failed sensor relights": (thermal, "after_reading", relight_on_failure),
    "a reload forgets the heat": (thermal, "inherit", lambda config, *_: Heat(config.sensor)),
    "ceilings round to the nearest": (Scale, "_level_under", Scale._level),
    "RESET is never held": (Supervisor, "_hold_reset", never_hold),
    "steps ignore ceilings": (Bank, "after_step", step_from_intent),
    "on only sets Enabled": (Bank, "switch_on", lambda bank: bank.set_enabled(True)),
    "a restart forgets": (SnapshotFile, "read", lambda *_: None),
    "UPower's word ends at once": (ExpiringReport, "update", forget_at_once),
    "the screen is ignored": (Screen, "ceilings", lambda _: ()),
    "a period has no ceiling": (Schedule, "ceilings", lambda _: ()),
    "ambient light relights": (Bank, "read_light", relight),
    "a correction is not learned": (LearnedCurve, "corrected", lambda *_: ()),
    "light does not wait for the sensors": (pacing, "_READING_SECONDS", 0),
    "the presence line is not heard": (Presence, "_read", lambda _, line: line.changes()),
    "a release ends dark now": (Activity, "await_new_use", lambda _: None),
}


@pytest.mark.parametrize("fault", FAULTS)
async def test_the_walk_catches_a_fault_that_is_put_back(device, monkeypatch, fault):
    monkeypatch.setattr(*FAULTS[fault])

    async def walk():
        for seed in range(30):
            await Walk(device, seed).run()

    with pytest.raises(AssertionError, match=r"rule \d+:"):
        await walk()
