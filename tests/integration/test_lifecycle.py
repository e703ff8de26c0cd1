"""Starting, stopping, being killed and reloading."""

import os
import random
import signal
import socket
import time
from pathlib import Path

import pytest

from support.boards import board, put_all
from support.busctl import NAME, ROOT, CallError
from support.raw import RawClient
from support.waiting import until

KILLS = 500 if os.environ.get("BACKLIGHTD_LONG") else 10
SABOTEUR = str(Path(__file__).parents[1] / "support/saboteur")
PANEL = """
    chip.main = {model = "sysfs", device = "backlight/panel"}
    bank.display = {fade_ms = 0, gamma = 1}
"""


def test_state_is_saved_at_exit_and_a_restart_keeps_off(running):
    running.display.call("SetBrightness", "d", 33.3)
    running.display.call("Toggle")
    assert running.daemon.stop() == 0
    running.start()
    assert running.display.get("Brightness", "Enabled", "ActualLevel") == (33.3, False, 0)


def test_after_a_new_boot_the_display_is_lit_before_there_is_a_bus(machine):
    put_all(panel := machine.sysfs / "class/backlight/panel", max_brightness=100, brightness=0)
    saved = '{"display": {"brightness": 42, "enabled": false, "boot_id": "an old one"}}'
    put_all(machine.state.parent, **{"state.json": f'{{"version": 1, "banks": {saved}}}'})
    nowhere = f"unix:path={machine.sockets}/silent"
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(nowhere.removeprefix("unix:path="))
        silent.listen()
        silent.settimeout(30)
        machine.launch(PANEL, simulate=False, environment={"DBUS_SYSTEM_BUS_ADDRESS": nowhere})
        with silent.accept()[0]:
            assert (panel / "brightness").read_text() == "42\n"
    until(lambda: machine.saved()["boot_id"] != "an old one")


def test_a_crash_and_restart_never_touch_the_light(machine):
    put_all(panel := machine.sysfs / "class/backlight/panel", max_brightness=100, brightness=0)
    machine.start(PANEL, simulate=False)
    machine.display.call("SetLevel", "u", 42)
    until(lambda: machine.saved()["brightness"], 42)
    machine.daemon.stop(signal.SIGKILL)
    os.utime(panel / "brightness", (1, 1))
    machine.start(simulate=False)
    assert machine.display.get("ActualLevel") == 42
    assert (panel / "brightness").stat().st_mtime == 1


def test_kill_9_at_random_moments_leaves_the_old_value_or_the_new(machine):
    stall = machine.folder / "stall"
    slow_disk = {"PYTHONPATH": SABOTEUR, "SABOTAGE_STALL": str(stall)}
    machine.start(environment=slow_disk)
    rng, old, during_a_save = random.Random(9), 60, 0
    draft = machine.state.with_suffix(".json.new")
    for round_number in range(KILLS):
        new = round(rng.uniform(1, 100), 3)
        draft.unlink(missing_ok=True)
        if round_number % 2 == 0:
            stall.touch()
        machine.display.call("SetBrightness", "d", new)
        if round_number % 2:
            time.sleep(rng.uniform(0, 1.2))
        else:
            # It saves as it stops. Its disk never finishes, so the kill comes during that save.
            machine.daemon.process.terminate()
            until(draft.exists)
        machine.daemon.stop(signal.SIGKILL)
        during_a_save += draft.exists()
        stall.unlink(missing_ok=True)
        assert "set aside" not in machine.start(environment=slow_disk).output
        loaded = machine.display.get("Brightness")
        assert loaded in (old, new)
        old = loaded
    assert during_a_save >= KILLS // 2


def test_losing_the_bus_saves_state_and_fails(running):
    running.display.call("SetBrightness", "d", 12)
    running.stop_bus()
    assert running.daemon.process.wait(30) == 1
    assert running.saved()["brightness"] == 12


def test_a_second_daemon_is_refused_and_leaves_the_first_alone(running):
    second = running.launch()
    assert second.process.wait(30) == 69
    assert "another backlightd already owns" in second.output
    assert running.display.get("Brightness") == 60


def test_a_reload_that_waits_behind_a_failed_start_is_dropped(machine):
    nowhere = f"unix:path={machine.sockets}/silent"
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(nowhere.removeprefix("unix:path="))
        silent.listen()
        silent.settimeout(30)
        daemon = machine.launch(environment={"DBUS_SESSION_BUS_ADDRESS": nowhere})
        with silent.accept()[0]:
            daemon.process.send_signal(signal.SIGHUP)
            until(daemon.is_at_rest)
    assert daemon.process.wait(30) == 69, daemon.output


def test_a_bad_configuration_exits_with_78(machine):
    daemon = machine.launch(board(chip="address = 0x6C"))
    assert daemon.process.wait(30) == 78
    assert f"{machine.config}: [chip.main] address" in daemon.output


def test_missing_hardware_is_never_simulated(machine):
    daemon = machine.start(
        PANEL.replace(
            '"sysfs", device = "backlight/panel"', f'"ln5925", uart = "{machine.folder}/tty"'
        ),
        simulate=False,
    )
    assert "tty does not exist: enable the UART" in daemon.output
    assert machine.chip().get("Healthy") is False
    assert f"{NAME}.Simulator" not in machine.managed()[f"{ROOT}/chip/main"]


def test_a_stuck_chip_holds_up_neither_the_bus_nor_the_exit(running):
    running.part().call("Inject", "s", "stuck")
    with RawClient(running.address) as client:
        assert client.ask("SetLevel", "u", 17).error_name == f"{NAME}.Error.ChipUnavailable"
    assert running.chip().get("Healthy", "Fault") == (False, "its bus is stuck")
    assert running.daemon.stop() == 0
    assert running.saved()["brightness"] == 50


@pytest.mark.parametrize("by", ["Reload", "SIGHUP"])
def test_a_reload_announces_what_comes_and_goes_and_disturbs_nothing_else(running, by):
    signals = running.signals()
    running.part().call("TakeWrites")
    running.config.write_text(board().replace("bank.keypad", "bank.buttons"))
    if by == "Reload":
        running.manager.call("Reload")
    else:
        running.daemon.process.send_signal(signal.SIGHUP)
    running.daemon.says("reloaded")
    until(
        lambda: [(each["path"], each["member"], each["payload"][0]) for each in signals()],
        [
            (ROOT, "InterfacesRemoved", f"{ROOT}/bank/keypad"),
            (ROOT, "InterfacesAdded", f"{ROOT}/bank/buttons"),
        ],
    )
    assert running.part().call("TakeWrites") == []


def test_a_bad_reload_changes_nothing(running):
    running.config.write_text(board("colour = 1"))
    with pytest.raises(CallError, match="colour = 1: unknown key"):
        running.manager.call("Reload")
    assert running.manager.call("StepUp") == 65


def test_the_service_manager_hears_of_readiness_life_and_the_end(machine):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(path := str(machine.sockets / "notify"))
        manager.settimeout(30)

        def next_with(word):
            while word not in (message := manager.recv(4096).decode()):
                pass
            return message

        daemon = machine.launch(environment={"NOTIFY_SOCKET": path, "WATCHDOG_USEC": "1000000"})
        assert next_with("READY") == "READY=1\nSTATUS=display 60%; keypad 0%; indicator 0%"
        assert machine.display.get("ActualLevel") == 21
        assert next_with("WATCHDOG") == "WATCHDOG=1"
        daemon.process.terminate()
        assert next_with("STOPPING") == "STOPPING=1"
        assert daemon.process.wait(30) == 0


def test_without_uleds_there_is_one_warning_and_all_else_works(machine):
    daemon = machine.start(board('export = "test::lcd"'))
    assert daemon.output.count("warning") == 1
    assert "not exporting display" in daemon.output
    assert machine.manager.call("StepUp") == 65


def test_another_programs_write_to_a_kernel_light_is_noticed_at_once(machine):
    put_all(panel := machine.sysfs / "class/backlight/panel", max_brightness=100, brightness=0)
    machine.start(PANEL.replace('panel"', 'panel", health_interval = 0'), simulate=False)
    (panel / "brightness").write_text("77\n")
    until(lambda: machine.display.get("Brightness", "ActualLevel"), (77, 77))
