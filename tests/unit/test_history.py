"""Rule 18: every change of the light has a cause, and the daemon can name it afterwards."""

import json
from asyncio import sleep

import pytest

from backlightd.core.errors import ChipUnavailableError
from backlightd.core.intent import Cause
from backlightd.core.readings import Key
from backlightd.policy.engine import Engine
from backlightd.service.snapshot import BootFile
from support import sysfs as fake
from support.boards import board, put
from support.clock import WallClock

PANEL = """
    chip.main = {model = "sysfs", device = "backlight/panel"}
    bank.display = {fade_ms = 0, gamma = 1, default = 60, dim = 10}
"""


@pytest.fixture(autouse=True)
def with_the_historys_lines(device, caplog):
    caplog.set_level("INFO", "backlightd.service.history")


def story(device, bank="display"):
    """Without the first entry, which is the start."""
    return [
        (round(each.before), round(each.after), each.cause, each.detail)
        for each in device.bank(bank).get_history()[1:]
    ]


def journal(caplog):
    return [record for record in caplog.records if record.name.endswith("history")]


def hot(device):
    """The ceiling falls by 2.5 for each degree over 60."""
    return f'thermal.board = {{sensor = "{device.sensor}", curve = [[60, 100], [92, 20]]}}'


async def test_a_drag_is_one_entry_and_one_line_and_a_pause_begins_another(device, caplog):
    display = await device.start(PANEL)
    await sleep(5)
    caplog.clear()
    for percent in (*range(61, 100), *range(100, 29, -1)):
        display.set_brightness(percent)
        await sleep(0.05)
    await sleep(2)
    display.set_brightness(5)
    await sleep(2)
    assert story(device) == [(60, 30, "caller", ""), (30, 5, "caller", "")]
    drag, _ = journal(caplog)
    assert drag.getMessage() == "display: 60% to 30%, by a program on the bus"
    assert (drag.banks, drag.fields["BRIGHTNESS_TO"]) == (["display"], "30")


async def test_a_slow_drift_is_one_entry_each_way_with_the_reading(device, caplog):
    device.heat(25)
    await device.start(PANEL + hot(device))
    for celsius in range(70, 85):
        device.heat(celsius)
        await sleep(20)
    device.heat(30)
    await sleep(300)
    (*down, reason), up = story(device)
    assert down == [60, 40, "thermal"]
    assert reason.startswith("board reads 84 C")
    assert up[:3] == (40, 60, "thermal")
    assert up[3].startswith("board reads 30 C")
    # The start, and the first and last step of each drift.
    assert len(journal(caplog)) == 5


async def test_each_ceiling_is_named_as_it_comes_and_goes(device):
    await device.start(PANEL + "power = {battery = 50, battery_low = 20}")
    for step in (
        lambda: device.set_power(on_battery=True),
        lambda: device.set_power(on_battery=True, low=True),
        device.manager().dim,
        lambda: device.set_power(on_battery=True, low=True, lid_closed=True),
        lambda: device.set_power(on_battery=True, low=True),
        device.manager().undim,
        device.set_power,
    ):
        step()
        await sleep(2)
    assert [
        (before, after, cause, detail == "ended") for before, after, cause, detail in story(device)
    ] == [
        (60, 50, "battery", False),
        (50, 20, "battery-low", False),
        (20, 10, "dim", False),
        (10, 0, "lid", False),
        (0, 10, "lid", True),
        (10, 20, "dim", True),
        (20, 60, "battery-low", True),
    ]


async def test_idleness_is_named_and_so_is_what_ends_it(device, keys):
    await device.start(PANEL + "idle = {dim_after = 10, off_after = 20}")
    await sleep(30)
    keys.tap()
    await sleep(1)
    assert [entry[:3] for entry in story(device)] == [
        (60, 10, "idle"),
        (10, 0, "idle"),
        (0, 60, "idle"),
    ]
    assert story(device)[-1][3] == "ended, by an input device"


async def test_the_screen_is_named(device, sysfs):
    fake.connector(sysfs, "gpu", "card1-DSI-1")
    display = await device.start(PANEL.replace("dim = 10", 'screen = "DSI-1"'))
    put(sysfs / "class/drm/card1-DSI-1/dpms", "Off")
    await sleep(5)
    assert story(device) == [(60, 0, "screen", "the screen on DSI-1 is off")]
    assert display.explain()["Ceilings"].value == [["screen", 0, "the screen on DSI-1 is off"]]


async def test_the_schedule_is_named(device):
    (zone := device.folder / "etc").mkdir()
    with WallClock().installed(zone) as wall:
        wall.set("2026-06-01 21:00")
        await device.start(PANEL + 'schedule.night = {from = "22:00", to = "23:00", ceiling = 25}')
        await sleep(3 * 3600)
        assert story(device) == [
            (60, 25, "schedule", "the period night is in force"),
            (25, 60, "schedule", "ended"),
        ]
        device.kill()


async def test_a_reload_keeps_the_history_and_may_remove_a_bank_that_has_just_changed(device):
    await device.start(board())
    device.bank("keypad").set_brightness(50)
    await device.reload(board("gamma = 1").replace("bank.keypad", "bank.buttons"))
    await sleep(1)
    assert story(device) == [(60, 60, "reload", "gamma was changed")]


@pytest.mark.parametrize("setting", ["max_level = 10", "min_level = 10"])
async def test_a_reload_that_moves_the_light_but_not_its_percent_is_a_change(device, setting):
    await device.start(board())
    await sleep(1)
    await device.reload(board(setting))
    await sleep(1)
    assert story(device) == [(60, 60, "reload", "its levels or its LEDs were changed")]


async def test_a_request_that_a_ceiling_hides_is_no_change_but_is_the_last_request(device):
    display = await device.start(PANEL + "power = {battery = 50}")
    device.set_power(on_battery=True)
    display.set_brightness(90)
    await sleep(2)
    assert [cause for _, _, cause, _ in story(device)] == ["battery"]
    assert display.explain()["LastRequest"].value[3] == 90


async def test_a_key_another_program_and_a_supply_are_told_apart(device):
    await device.start(PANEL + "keys = {enabled = true}\npower = {separate_levels = true}")
    device.set_power(on_battery=True)
    device.service.runtime.request(Cause("key"), Engine.press, Key.BRIGHTNESS_DOWN)
    await sleep(2)
    device.part().write("brightness", 0)
    device.service.runtime.chips.supervisors["main"].check()
    await sleep(2)
    device.set_power()
    await sleep(2)
    assert [entry[:3] for entry in story(device)] == [
        (60, 55, "key"),
        (55, 0, "program"),
        (0, 60, "supply"),
    ]


async def test_ambient_light_is_named_with_its_reading(device):
    put(lux := device.folder / "lux", 10)
    curve = "curve = [[10, 20], [1000, 80]], smoothing = 0"
    await device.start(PANEL + f'ambient = {{sensor = "{lux}", {curve}}}')
    put(lux, 1000)
    await sleep(30)
    assert story(device) == [(20, 80, "ambient", "the light sensor reads 1000 lx")]
    put(lux, 0.3)
    await sleep(30)
    assert story(device)[-1] == (80, 20, "ambient", "the light sensor reads 0.3 lx")


async def test_a_pattern_is_two_entries_however_long_it_plays(device):
    display = await device.start(PANEL)
    display.play("alarm", [(100, 100), (0, 100)], 50, 0)
    await sleep(20)
    assert story(device) == [(60, 100, "pattern", "alarm"), (100, 60, "pattern", "ended")]


async def test_a_pattern_that_replaces_its_namesake_is_not_taken_for_a_request(device):
    display = await device.start(PANEL)
    for peak in (100, 0):
        display.play("identify", [(peak, 0), (peak, 9000)], 1, 0)
        await sleep(2)
    assert story(device) == [(60, 100, "pattern", "identify"), (100, 0, "pattern", "identify")]


async def test_a_fault_and_its_repair_and_a_brown_out(device):
    display = await device.start(board())
    for fault in ("nak", "clear", "brownout"):
        device.part().inject(fault)
        await sleep(60)
    assert [cause for _, _, cause, _ in story(device)] == ["fault", "repair", "repair"]
    assert "lost its settings" in display.get_history()[-1].detail


async def test_a_flood_fills_only_its_own_bank_and_logs_ten_lines_in_ten_seconds(device, caplog):
    await device.start(board())
    keypad = device.bank("keypad")
    caplog.clear()
    for number in range(3000):
        keypad.play(str(number % 2), [(50, 100)], 0, 0)
        await sleep(0.01)
    assert len(keypad.get_history()) == 100
    assert len(device.bank().get_history()) == 1
    assert len(journal(caplog)) == 30


async def test_a_flood_of_dimming_does_not_flood_the_log(device, caplog):
    await device.start(PANEL)
    caplog.clear()
    for _ in range(500):
        device.manager().dim()
        device.manager().undim()
        await sleep(0.01)
    assert (len(caplog.records), len(journal(caplog))) == (20, 10)


async def test_a_flapping_chip_is_all_in_the_history_but_once_in_the_journal(device, caplog):
    await device.start(board(chip="health_interval = 1"))
    for fault in ("nak", "clear") * 10:
        device.part().inject(fault)
        await sleep(10)
    assert [cause for _, _, cause, _ in story(device)] == ["fault", "repair"] * 10
    assert [each.fields["CAUSE"] for each in journal(caplog)] == ["service", "fault", "repair"]


@pytest.mark.parametrize("crash", [True, False])
async def test_it_outlives_a_restart_but_not_a_boot(device, crash):
    (await device.start(PANEL)).set_brightness(25)
    await sleep(0.05)
    display = await device.restart(crash=crash)
    assert story(device) == [(60, 25, "caller", "")]
    assert display.explain()["LastRequest"].value[3:5] == [25, "caller"]
    display = await device.restart(reboot=True)
    assert (story(device), "LastRequest" in display.explain()) == ([], False)


@pytest.mark.parametrize(
    "entries", [7, {"display": 7}, {"display": [[1]]}, {"display": [["x"] * 7]}]
)
async def test_a_history_that_cannot_be_read_is_begun_again(device, entries):
    path = device.folder / "history.json"
    BootFile(str(path), "boot 0").write({"entries": entries, "requests": {}})
    await device.start(PANEL)
    await sleep(1)
    assert len(json.loads(path.read_text().split("\n")[1])["entries"]["display"]) == 1


async def test_a_fault_that_keeps_a_light_on_is_listed_with_its_repair(device):
    display = await device.start(board("fade_ms = 0", "health_interval = 0"))
    device.part().inject("nak")
    with pytest.raises(ChipUnavailableError):
        await display.set_level(0)
    assert device.light() > 0
    device.part().inject("clear")
    await sleep(10)
    assert [cause for _, _, cause, _ in story(device)] == ["caller", "fault", "repair"]


@pytest.mark.parametrize(("level", "entries"), [(51, [(20, 60, "service")]), (153, [])])
async def test_a_start_that_changes_the_light_says_so(device, level, entries):
    """Of 255 linear levels, 51 is 20% and 153 is 60%."""
    await device.start(PANEL)
    await sleep(60)
    await device.service.stop()
    device.kill()
    device.part().attributes["brightness"] = level
    await device.start()
    assert (device.light(), [entry[:3] for entry in story(device)]) == (60, entries)


@pytest.mark.parametrize("sensor", ["none", "thermometer", "light"])
async def test_the_light_that_returns_after_sleep_is_put_down_to_its_end(device, sensor):
    device.heat(30)
    put(lux := device.folder / "lux", 500)
    tables = {
        "thermometer": f'thermal.t = {{sensor = "{device.sensor}", critical = 90}}',
        "light": f'ambient = {{sensor = "{lux}"}}',
    }
    await device.start(PANEL + tables.get(sensor, ""))
    for is_asleep in (True, False):
        await sleep(30)
        await device.set_asleep(is_asleep)
    await sleep(5)
    assert [entry[2] for entry in story(device)] == ["sleep", "sleep"]
