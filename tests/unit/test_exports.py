"""Which banks become which kernel devices. The devices themselves are in the system tests."""

import re

import pytest

from backlightd.core.config import BankConfig
from backlightd.core.intent import Role
from backlightd.exports.plan import plan
from support.records import record

KEYBOARD = "leds/backlightd::kbd_backlight"


def bank(name, role="display", export=None, chip="main"):
    return record(BankConfig, "bank", name=name, chip=chip, role=Role(role), export=export)


def devices(*banks, default=None):
    exports = plan({each.name: each for each in banks}, default or banks[0].name, ["kernel"])
    return [(each.bank, each.folder.partition("class/")[2]) for each in exports]


def test_displays_and_the_first_keyboard_need_no_configuration():
    banks = (
        bank("a"),
        bank("b"),
        bank("c", "keyboard"),
        bank("d", "keyboard"),
        bank("e", "indicator"),
    )
    assert devices(*banks) == [
        ("a", "backlight/backlightd"),
        ("b", "backlight/backlightd-b"),
        ("c", KEYBOARD),
    ]


@pytest.mark.parametrize(("default", "main"), [("lcd", "lcd"), ("keys", "cover")])
def test_the_main_display_sorts_first(default, main):
    found = devices(bank("keys", "keyboard"), bank("cover"), bank("lcd"), default=default)
    assert min(found, key=lambda device: device[1]) == (main, "backlight/backlightd")


@pytest.mark.parametrize("how", [{"export": False}, {"chip": "kernel"}])
def test_a_bank_that_opts_out_or_is_a_kernel_device_is_left_alone(how):
    assert devices(bank("a", **how), bank("b", "keyboard", **how), bank("c", "keyboard")) == []


def test_a_name_is_an_led_whatever_the_role():
    found = devices(bank("a", export="x::lcd"), bank("b", "keyboard", "x::keys"))
    assert found == [("a", "backlight/backlightd"), ("a", "leds/x::lcd"), ("b", "leds/x::keys")]


def test_upower_is_not_offered_a_second_keyboard():
    found = devices(bank("a", "keyboard"), bank("b", "keyboard", "x::kbd_backlight"))
    assert found == [("b", "leds/x::kbd_backlight")]


def test_true_exports_any_bank():
    found = devices(bank("a", "keyboard", True), bank("b", "indicator", True))
    assert found == [("a", KEYBOARD), ("b", "leds/backlightd:bank:b")]


def test_any_banks_names_give_distinct_names_that_the_kernel_takes():
    names = ["main", "a/b", "a b", "a_b", "..", "écran", "ècran", "x" * 63 + "1", "x" * 63 + "2"]
    found = {path.removeprefix("backlight/") for _, path in devices(*map(bank, names))}
    assert len(found) == len(names)
    assert all(re.fullmatch(r"[\w.-]{1,63}", name, re.ASCII) for name in found)
