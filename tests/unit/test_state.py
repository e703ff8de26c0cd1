import errno
import json
import os
import tempfile
from asyncio import sleep
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from backlightd.core.intent import Auto, Intent
from backlightd.core.readings import Power, Preparing
from backlightd.service.snapshot import SnapshotFile
from backlightd.service.state import StateFile
from support.boards import board
from support.small_boards import PWM

# As version 1.0.0 writes it. Every later release must open it.
FORMAT_1 = """{
  "version": 1,
  "banks": {
    "display": {"brightness": 42.5, "enabled": false, "battery_brightness": 20.0,
                "auto": true, "auto_offset": -7.5, "boot_id": "boot 0"},
    "gone": {"brightness": 1.0, "enabled": true, "battery_brightness": null,
             "auto": null, "auto_offset": 0.0, "boot_id": "an old boot"}
  }
}"""


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.json"


def saved(state, bank="display"):
    return json.loads(state.read_text())["banks"][bank]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_format_1_opens_whole_however_an_editor_saved_it(state, encoding, newline):
    state.write_text(FORMAT_1, encoding, newline=newline)
    file = StateFile(str(state.parent), "boot 0")
    assert file.saved["display"] == (Intent(42.5, False, 20.0, Auto.FOLLOWING, -7.5), True)
    assert json.loads(file.encode()) == json.loads(FORMAT_1)


async def test_a_held_key_is_saved_about_once_a_second_with_fsync(device, state, monkeypatch):
    display, steps = await device.start(board()), []
    replace = os.replace
    monkeypatch.setattr(
        os, "fsync", lambda fd: steps.append("folder" if os.path.isdir(fd) else "file")
    )
    monkeypatch.setattr(os, "replace", lambda *paths: (steps.append("rename"), replace(*paths)))
    for percent in range(1, 91):
        display.set_brightness(percent)
        await sleep(0.03)
    await sleep(1)
    assert steps == ["file", "rename", "folder"] * 3
    assert saved(state)["brightness"] == 90


async def test_a_restart_writes_nothing_to_the_chip_or_the_disk(device, state):
    await device.start(board())
    await device.restart()
    before, _ = state.stat(), device.take_writes()
    await device.restart()
    assert (device.take_writes(), state.stat().st_ino) == ([], before.st_ino)


async def test_a_failed_save_is_tried_again_with_no_further_request(device, state):
    display = await device.start(board())
    (draft := state.with_suffix(".json.new")).mkdir()
    display.set_brightness(12)
    await sleep(600)
    assert saved(state)["brightness"] == 60
    draft.rmdir()
    await sleep(31)
    assert saved(state)["brightness"] == 12


@pytest.mark.parametrize("damage", ["cut short", "edited", "state edited", "state removed"])
async def test_a_snapshot_that_cannot_be_trusted_gives_way_to_the_state(device, state, damage):
    (await device.start(board())).set_brightness(50)
    await sleep(0.5)
    device.kill()
    snapshot = state.with_name("snapshot.json")
    text = snapshot.read_text()
    assert "50.0" in text
    if damage == "state removed":
        state.unlink()
    elif damage == "state edited":
        state.write_text(state.read_text() + " ")
    else:
        snapshot.write_text(text[:-9] if damage == "cut short" else text.replace("50.0", '"50"'))
    assert (await device.start()).brightness == 60


async def test_banks_that_are_not_configured_are_kept(device, state):
    state.write_text(FORMAT_1)
    (await device.start(board())).set_brightness(5)
    await sleep(2)
    assert saved(state)["brightness"] == 5
    assert saved(state, "gone") == json.loads(FORMAT_1)["banks"]["gone"]


@pytest.mark.parametrize(
    "content",
    [
        "",
        "\0" * 90,
        FORMAT_1[:60],
        "[]",
        '{"version": 1}',
        "[" * 100_000,
        FORMAT_1 + " " * 16_000_000,
        FORMAT_1.replace("null", 'null, "deep": ' + "[" * 200 + "]" * 200, 1),
        FORMAT_1.replace("42.5", "NaN"),
        FORMAT_1.replace("42.5", "1" * 5000),
    ],
    ids=range(10),
)
async def test_a_ruined_file_is_set_aside_and_the_display_is_lit(device, state, caplog, content):
    state.write_text(content)
    state.with_suffix(".json.ruined").write_text("an earlier one")
    await device.start(board())
    assert device.light() == 35
    assert state.with_suffix(".json.ruined.1").read_text() == content
    assert state.with_suffix(".json.ruined").read_text() == "an earlier one"
    assert "set aside" in caplog.text


@pytest.mark.parametrize("name", ["old", "\N{SNOWMAN}" * 8])
async def test_thousands_of_old_banks_are_all_kept(device, state, caplog, name):
    old = {f"{name}{number}": {"brightness": number % 100} for number in range(15_000)}
    state.write_text(json.dumps({"version": 1, "banks": old}, ensure_ascii=False), "utf-8")
    (await device.start(board())).set_brightness(5)
    assert (await device.restart(reboot=True)).brightness == 5
    assert old.items() < json.loads(state.read_text())["banks"].items()
    assert caplog.messages == []


async def test_a_file_is_never_grown_past_what_can_be_read(device, state, caplog):
    content = json.dumps({"version": 1, "banks": {}, "note": "x" * 15_999_900})
    state.write_text(content)
    await device.start(board())
    await device.restart(reboot=True)
    assert [path.read_text() == content for path in state.parent.glob("state.json*")] == [True]
    assert "too large to read back" in caplog.text


async def test_one_ruined_entry_does_not_cost_the_others(device, state):
    state.write_text(FORMAT_1.replace("1.0", '"much"'))
    assert (await device.start(board())).brightness == 42.5
    await device.restart()
    assert saved(state)["brightness"] == 42.5


async def test_a_newer_versions_file_is_never_overwritten(device, state, caplog):
    state.write_text('{"version": 2, "lights": []}')
    (await device.start(board())).set_brightness(5)
    await device.restart()
    assert state.read_text() == '{"version": 2, "lights": []}'
    assert "newer backlightd" in caplog.text


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
async def test_a_full_or_read_only_disk_costs_one_warning(device, state, caplog, monkeypatch, code):
    def fail(_descriptor):
        raise OSError(code, os.strerror(code))

    state.write_text(FORMAT_1)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        display = await device.start(board())
        for percent in (10, 20, 50):
            display.set_brightness(percent)
            await sleep(2)
    assert (device.light(), state.read_text()) == (25, FORMAT_1)
    assert [os.strerror(code) in message for message in caplog.messages] == [True]
    await device.restart()
    assert saved(state)["brightness"] == 50


leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
values = st.recursive(
    leaves, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=5
)
entries = values | st.dictionaries(
    st.sampled_from([*Intent._fields, "boot_id"]), values | st.floats(0, 100)
)
documents = st.fixed_dictionaries(
    {"version": st.just(1) | values, "banks": values | st.fixed_dictionaries({"a": entries})}
)


@given(st.binary() | documents.map(lambda document: json.dumps(document).encode()))
def test_any_file_gives_a_sound_intent_or_none_and_is_not_lost(content):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "state.json").write_bytes(content)
        intent, _ = StateFile(folder, "boot").saved.get("a", (None, False))
        assert intent is None or 0 <= intent.brightness <= 100
        assert [path.read_bytes() for path in Path(folder).iterdir()] == [content]


percents = st.floats(0, 100)
intents = st.builds(
    Intent,
    percents,
    st.booleans(),
    st.none() | percents,
    st.sampled_from([Auto.FOLLOWING, Auto.AWAITS_READING, Auto.OFF]),
    st.floats(-100, 100, exclude_min=True),
    st.lists(st.tuples(st.floats(0, 1e300), percents), max_size=3).map(tuple),
)


@given(st.text(min_size=1), intents)
def test_any_intent_under_any_name_comes_back(name, intent):
    with tempfile.TemporaryDirectory() as folder:
        file = StateFile(folder, "boot")
        file.put(name, intent)
        file.write(file.encode())
        assert StateFile(folder, "boot").saved[name] == (intent, True)


@pytest.mark.parametrize("missing", ["idle", "followed"])
async def test_a_snapshot_of_another_shape_is_no_reason_to_stay_dark(device, state, missing):
    await device.start(board())
    content = json.loads(json.dumps(device.engine.snapshot()).replace(missing, "other"))
    device.kill()
    SnapshotFile(str(state.parent), "boot 0").write(content, [state.read_bytes()])
    device.part().power_on()
    await device.start()
    assert device.light() == 35


async def test_a_slow_start_does_not_lift_the_lid(device):
    await device.start(board(), Power(lid_closed=True))
    device.power = None
    device.stick("sensor")
    await device.restart(crash=True)
    await sleep(2.9)
    assert device.light() == 0
    await sleep(0.2)
    assert device.light() == 35


async def test_a_boot_on_battery_keeps_the_battery_level(device):
    text = PWM + "default=20\n[power]\nseparate_levels=true"
    bank = await device.start(text, Power(on_battery=True))
    bank.set_brightness(80)
    await device.restart(reboot=True)
    await sleep(1)
    # 80% squared.
    assert device.light() == 64


async def test_a_soft_reboot_lights_the_display_even_if_the_last_save_failed(device):
    bank = await device.start(PWM)
    bank.write_enabled(False)
    await sleep(3)
    (device.folder / "state.json.new").mkdir()
    await device.service.logind_changed(Preparing(shutdown=True))
    await device.restart()
    # The default of 60%, squared.
    assert device.light() == 36
