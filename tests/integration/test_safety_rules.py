"""Rules 1 to 6 of docs/architecture.md, on the real process, judged by the light."""

import os
import signal
import threading
from contextlib import suppress

import pytest

from support.boards import board, example, put, put_all, thermal
from support.busctl import CallError
from support.system_bus import HELD, UPOWER, Logind
from support.waiting import until

FULL = "default = 100\nfade_ms = 0"
PANEL = 'chip.panel = {model = "sysfs", device = "backlight/panel"}\nbank.display.chip = "panel"\n'
SECOND = 'chip.second = {model = "lm27965", bus = 2, rset = "16.9k"}\n'


def give_once_each(path, values):
    """Through FIFOs, so that each value is read exactly once. The last one then stays."""

    def new_fifo():
        os.mkfifo(draft := path.with_name("next"))
        draft.replace(path)

    new_fifo()
    for count, value in enumerate(values, 1):
        with path.open("w") as reader:
            new_fifo() if count < len(values) else put(path, value)
            reader.write(f"{value}\n")


@pytest.fixture
def temp(machine):
    put(machine.folder / "temp", 35_000)
    return machine.folder / "temp"


def panel(machine, name="panel", brightness=50):
    folder = machine.sysfs / "class/backlight" / name
    put_all(folder, max_brightness=100, brightness=brightness, bl_power=0)
    return lambda: [(folder / file).read_text().strip() for file in ("brightness", "bl_power")]


@pytest.mark.parametrize("failure", [None, 201_000, "nonsense"])
def test_a_sensor_that_fails_at_95_c_leaves_the_light_out(machine, temp, failure):
    daemon = machine.start(board(FULL, extra=thermal(temp)))
    put(temp, 95_000)
    until(machine.light, 0)
    temp.unlink() if failure is None else put(temp, failure)
    daemon.says("cannot be read")
    machine.display.call("SetLevel", "u", 32)
    assert machine.light() == 0
    put(temp, 35_000)
    until(machine.light, 100)


def test_a_failed_ambient_sensor_does_not_lift_the_junction_limit(machine, temp):
    put(temp, 99_500)
    air = f'[thermal.air]\nsensor = "{temp}"\nambient = true\ninterval = 0.02'
    daemon = machine.start(board(FULL, "vin = 5", air))
    before = machine.light()
    assert 0 < before < 10
    temp.unlink()
    daemon.says("cannot be read")
    machine.display.call("SetLevel", "u", 32)
    assert machine.light() == before


@pytest.mark.parametrize("how", ["one more bank", "a new name", "SIGTERM", "SIGKILL"])
def test_critical_outlives_a_reload_and_a_restart(machine, temp, how):
    whole = board(FULL, extra=thermal(temp, "hysteresis = 10"))
    machine.start(whole[: whole.index("[bank.indicator]")] + thermal(temp, "hysteresis = 10"))
    put(temp, 95_000)
    until(machine.light, 0)
    put(temp, 89_000)
    if how.startswith("SIG"):
        machine.daemon.stop(signal.Signals[how])
        machine.start()
    else:
        machine.config.write_text(whole.replace("l.board", "l.case") if "name" in how else whole)
        machine.manager.call("Reload")
    machine.display.call("SetLevel", "u", 32)
    assert machine.light() == 0


@pytest.mark.parametrize("neighbour", [-128_000, "", "hangs"])
def test_the_hottest_channel_counts_whatever_its_neighbour_does(machine, neighbour):
    folder = machine.sysfs / "class/hwmon/hwmon0"
    put_all(folder, name="board", temp2_input=105_000)
    first = folder / "temp1_input"
    os.mkfifo(first) if neighbour == "hangs" else put(first, neighbour)
    machine.start(board(FULL, extra=thermal("hwmon:board")))
    until(machine.light, 0)


def slow_probe(path, millidegrees, ended):
    """Each read takes as long as a DS18B20's conversion."""

    def serve():
        while not ended.is_set():
            os.mkfifo(draft := path.with_name("next"))
            draft.replace(path)
            with suppress(BrokenPipeError), path.open("w") as reader:
                ended.wait(0.8)
                reader.write(f"{millidegrees()}\n")

    threading.Thread(target=serve, daemon=True).start()


def test_slow_channels_each_get_the_whole_time(machine, request):
    heat, ended = [35_000, 35_000], threading.Event()
    request.addfinalizer(ended.set)
    for number in range(2):
        put_all(folder := machine.sysfs / f"class/hwmon/hwmon{number}", name="w1_slave_temp")
        slow_probe(folder / "temp1_input", lambda number=number: heat[number], ended)
        until((folder / "temp1_input").exists)
    machine.start(board(FULL, extra=thermal("hwmon:w1_slave_temp")))
    until(machine.light, 100)
    heat[1] = 120_000
    until(machine.light, 0)


def test_one_absurd_reading_changes_nothing(machine, temp):
    machine.start(board(FULL, extra=thermal(temp)))
    machine.part().call("TakeWrites")
    give_once_each(temp, [35_000, -650_000_000, 35_000, 35_000, 35_000])
    assert (machine.part().call("TakeWrites"), machine.light()) == ([], 100)


@pytest.mark.parametrize("fault", ["unplug", "stuck"])
@pytest.mark.parametrize("cause", ["heat", "sleep"])
def test_reset_gives_the_darkness_that_the_bus_cannot(machine, temp, fault, cause):
    logind = Logind(machine)
    machine.start(board(FULL, extra=thermal(temp)))
    until(logind.locks, HELD)
    machine.part().call("Inject", "s", fault)
    put(temp, 120_000) if cause == "heat" else logind.prepare("Sleep", True)
    until(machine.light, 0)
    until(lambda: "RESET is held low" in machine.chip().get("Fault"))
    machine.part().call("Inject", "s", "clear")
    put(temp, 35_000) if cause == "heat" else logind.prepare("Sleep", False)
    until(machine.light, 100)


def test_without_reset_the_status_and_the_log_say_that_it_is_still_lit(machine, temp):
    daemon = machine.start(board(FULL, extra=thermal(temp)).replace('reset = "BL_RESET"', ""))
    machine.part().call("Inject", "s", "unplug")
    put(temp, 120_000)
    daemon.says("the light cannot be put out")
    assert machine.light() == 100
    assert "cannot be put out" in machine.ctl("status")


@pytest.mark.parametrize("cause", ["heat", "sleep"])
def test_safety_does_not_wait_for_a_glide(machine, temp, cause):
    logind = Logind(machine)
    machine.start(board("default = 100\ndim = 0\nfade_ms = 3600000", extra=thermal(temp)))
    until(logind.locks, HELD)
    machine.manager.call("Dim")
    if cause == "heat":
        put(temp, 120_000)
        until(machine.light, 0)
    else:
        logind.prepare("Sleep", True)
        until(logind.locks, [])
        assert machine.light() == 0


def test_a_ceiling_rounds_down(machine, temp):
    text = example("evaluation-board").replace('"indicator"', '"indicator"\ndefault = 100')
    machine.start(text + thermal(temp).replace("[[60, 100], [80, 30]]", "[[0, 92]]"))
    assert machine.light("C") == 70


def test_a_reload_to_a_device_that_does_not_open_is_refused(machine):
    light = panel(machine)
    machine.start(PANEL, simulate=False)
    before = light()
    nowhere = 'chip.panel = {model = "lm27965", bus = "no such adapter", rset = "16.9k"}\n'
    for text in (PANEL.replace("t/panel", "t/pannel"), f'{nowhere}bank.display.output = "A"'):
        machine.config.write_text(text)
        assert "would replace one that works" in machine.ctl("reload", status=78)
        assert light() == before
    machine.display.call("SetLevel", "u", 77)
    assert light() == ["77", "0"]


def test_a_reload_to_a_bus_where_no_chip_answers_is_refused(machine):
    machine.start(SECOND + board(FULL))
    machine.part("second").call("Inject", "s", "nak")
    machine.config.write_text(board(FULL))
    machine.manager.call("Reload")
    machine.config.write_text(board(FULL).replace("bus = 1", "bus = 2"))
    with pytest.raises(CallError, match="check the address"):
        machine.manager.call("Reload")
    assert machine.light() == 100


def test_another_name_for_the_same_adapter_changes_nothing(machine):
    (link := machine.folder / "adapter").symlink_to("/dev/i2c-1")
    machine.start(board(FULL))
    machine.part().call("TakeWrites")
    machine.config.write_text(board(FULL).replace("bus = 1", f'bus = "{link}"'))
    machine.manager.call("Reload")
    assert (machine.part().call("TakeWrites"), machine.light()) == ([], 100)


@pytest.mark.parametrize("removed", ["chip and bank", "bank"])
@pytest.mark.parametrize("lid_closed", [False, True])
def test_a_removed_kernel_light_is_handed_back_lit(machine, removed, lid_closed):
    machine.mock("upower", UPOWER, LidIsClosed=lid_closed)
    light, _ = panel(machine), panel(machine, "other")
    other = PANEL.replace("panel", "other").replace("display", "rear")
    machine.start(PANEL + other, simulate=False)
    machine.display.call("SetLevel", "u", 42)
    machine.config.write_text(other + (PANEL.splitlines()[0] if removed == "bank" else ""))
    machine.manager.call("Reload")
    until(light, ["42", "0"])
