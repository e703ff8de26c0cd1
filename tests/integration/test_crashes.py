"""Rule 16: an unexpected error ends the process, and bad input is not one."""

import json
import os
import random
import signal
from contextlib import suppress
from pathlib import Path
from zlib import crc32

import pytest

from backlightd.bus.library import Message, Variant, encode
from support.boards import put, put_all
from support.busctl import CallError
from support.inputs import FakeInput
from support.processes import Machine
from support.raw import RawClient
from support.waiting import until

SABOTEUR = str(Path(__file__).parents[1] / "support/saboteur")
EX_SOFTWARE = 70
# One in each kind of place: a call's handler, a task that is awaited and one that is not, a timer,
# a chip's, a sensor's and the disk's thread, the start and the stop.
PLACES = [
    "service/bank_object.py:BankObject.set_brightness",
    "service/lifecycle.py:Service.reload",
    "sources/upower.py:UPower.wake",
    "bus/objects.py:ObjectTree._announce_changes",
    "service/runtime.py:Runtime.written_outside",
    "devices/work.py:carry_out",
    "sources/temperature.py:Thermometer.read",
    "service/state.py:StateFile.write",
    "service/state.py:StateFile.__init__",
    "service/lifecycle.py:Service.stop",
]
MORE_PLACES = 10_000 if os.environ.get("BACKLIGHTD_LONG") else 6


class Panel:
    """A kernel light of 100 linear levels, whose level outlives the daemon, and a sensor."""

    def __init__(self, machine, more=""):
        self.machine, self.sensor = machine, machine.folder / "temp"
        self.folder = machine.sysfs / "class/backlight/panel"
        put_all(self.folder, max_brightness=100, brightness=0)
        put(self.sensor, 25_000)
        machine.config.write_text(f"""
            chip.main = {{model = "sysfs", device = "backlight/panel"}}
            bank.display = {{fade_ms = 0, gamma = 1, default = 60}}
            thermal.board = {{sensor = "{self.sensor}", critical = 90, interval = 0.1}}
            {more}
        """)

    def light(self):
        return int(until((self.folder / "brightness").read_text))

    def launch(self, **sabotage):
        """A daemon that may print a traceback, unlike those that the machine starts."""
        command = ["backlightd", "--bus", "session", "--config", self.machine.config]
        command += ["--state-dir", self.machine.state.parent]
        environment = {"PYTHONPATH": SABOTEUR, **sabotage} if sabotage else {}
        return self.machine.spawn(*command, environment=environment)

    def live(self, **sabotage):
        """Start, call, write outside, reload, heat and stop, for as long as the daemon lasts."""
        daemon, machine = self.launch(**sabotage), self.machine

        def wait(condition):
            with suppress(CallError):
                until(lambda: daemon.process.poll() is not None or condition())

        wait(lambda: "serving" in daemon.output)
        wait(lambda: machine.display.call("SetBrightness", "d", 40) or True)
        (self.folder / "brightness").write_text("77\n")
        wait(lambda: machine.display.get("Brightness") == 77)
        wait(lambda: machine.manager.call("Reload") or True)
        put(self.sensor, 99_000)
        wait(lambda: self.light() == 0)
        daemon.stop()
        return daemon


def assert_exits_and_restarts_dark(machine, place, daemon, panel):
    assert daemon.process.returncode == EX_SOFTWARE, (place, daemon.output)
    assert "Traceback" in daemon.output
    assert f"SabotageError: {place}" in daemon.output
    machine.start(simulate=False)
    assert panel.light() == 0, place


@pytest.mark.parametrize("place", PLACES)
def test_an_error_ends_the_process_and_a_hot_board_is_dark_after_the_restart(machine, place):
    panel = Panel(machine)
    assert_exits_and_restarts_dark(machine, place, panel.live(SABOTAGE=place), panel)


def test_so_does_an_error_in_any_other_function_of_the_running_daemon(machine):
    listed = machine.folder / "functions"
    assert Panel(machine).live(SABOTAGE_LIST=str(listed)).process.returncode == 0
    names = listed.read_text().split()
    names = sorted(set(names[names.index("service/lifecycle.py:Service.__init__") :]))
    # What the D-Bus library raises is taken for a bad message, or a bus that is not there.
    # And a line that cannot be logged is no reason to exit.
    exempt = ("bus/library.py", "service/logs.py:_", "command_line/program.py:_Output")
    names = [name for name in names if not name.startswith(exempt)]
    random.Random(16).shuffle(names)
    reached = 0
    for number, place in enumerate(names[:MORE_PLACES]):
        (folder := machine.folder / str(number)).mkdir()
        another = Machine(folder)
        try:
            panel, called = Panel(another), folder / "functions"
            daemon = panel.live(SABOTAGE=place, SABOTAGE_LIST=str(called))
            calls = called.read_text()
            if place.startswith(("chips/", "ports/")):
                # The exit does not wait for a bus's thread to close its device, so the two race.
                calls = calls.partition("service/runtime.py:Runtime.close")[0]
            # Some functions, such as a timer's, are not reached in every run.
            if place in calls.split():
                reached += 1
                assert_exits_and_restarts_dark(another, place, daemon, panel)
        finally:
            another.close()
    assert reached > min(MORE_PLACES, len(names)) / 2


def test_a_crash_leaves_the_light_as_it_is(machine):
    panel = Panel(machine)
    daemon = panel.launch(SABOTAGE="service/bank_object.py:BankObject.toggle")
    daemon.says("serving")
    machine.manager.call("Dim")
    dimmed = until(lambda: panel.light() < 60 and panel.light())
    with pytest.raises(CallError):
        machine.display.call("Toggle")
    assert (daemon.process.wait(30), panel.light()) == (EX_SOFTWARE, dimmed)


def test_an_idle_screen_stays_dark_when_the_bus_goes_away(machine, request):
    request.addfinalizer(FakeInput(machine.folder).unplug)
    panel = Panel(machine, "idle = {off_after = 1}")
    machine.start(simulate=False)
    until(panel.light, 0)
    machine.stop_bus()
    assert (machine.daemon.process.wait(30), panel.light()) == (1, 0)


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path


@pytest.mark.parametrize("part", ["banks", "heat"])
def test_a_snapshot_cannot_cause_endless_crashes(machine, part):
    panel = Panel(machine)
    machine.start(simulate=False)
    put(panel.sensor, 99_000)
    until(panel.light, 0)
    machine.daemon.stop()
    path = machine.state.with_name("snapshot.json")
    snapshot = json.loads(path.read_bytes().partition(b"\n")[2])
    for *keys, last in list(leaves(snapshot["engine"][part])):
        parent = snapshot["engine"][part]
        for key in keys:
            parent = parent[key]
        if isinstance(parent[last], float):
            parent[last] = "poison"
    data = json.dumps(snapshot).encode() + b"\n"
    assert b"poison" in data
    path.write_bytes(b"%d\n%s" % (crc32(data), data))
    if part == "banks":
        # Only the snapshot knows now that the board is hot.
        panel.sensor.unlink()

    def survives():
        daemon = panel.launch()
        until(lambda: daemon.process.poll() is not None or "serving" in daemon.output)
        with suppress(CallError):
            machine.display.call("StepUp")
            return True
        assert daemon.process.wait(30) == EX_SOFTWARE
        return False

    assert any(survives() for _ in range(4))
    assert panel.light() == 0


def test_the_third_crash_drops_the_snapshot_but_not_its_heat(machine):
    panel = Panel(machine)
    machine.start(simulate=False)
    put(panel.sensor, 99_000)
    until(panel.light, 0)
    machine.daemon.stop()
    panel.sensor.unlink()
    for _ in range(3):
        daemon = panel.launch(SABOTAGE="service/lifecycle.py:Service.start")
        assert daemon.process.wait(30) == EX_SOFTWARE
        assert "after 3 crashes" not in daemon.output
    assert "after 3 crashes" in machine.start(simulate=False).output
    assert panel.light() == 0


GARBAGE = [b"", b"banana", b"\xff\0\xfe", b"nan", b"-inf", b"1e999", b"9" * 5000, "\u00b2".encode()]


@pytest.mark.parametrize("garbage", GARBAGE, ids=range(len(GARBAGE)))
def test_garbage_from_every_device_ends_nothing(machine, garbage):
    lux, battery = machine.folder / "lux", machine.sysfs / "class/power_supply/BAT0"
    put(lux, 100)
    put_all(battery, type="Battery", status="Discharging", capacity=50, present=1)
    panel = Panel(machine, f'ambient = {{sensor = "{lux}", interval = 0.1}}')
    machine.start(simulate=False)
    files = [lux, panel.sensor, battery / "capacity", battery / "status"]
    for path in [*files, panel.folder / "max_brightness", panel.folder / "brightness"]:
        path.write_bytes(garbage)
    until(lambda: len(machine.manager.get("SensorProblems")), 2)
    with suppress(CallError):
        machine.manager.call("Reload")
    assert machine.daemon.stop() == 0
    machine.start(simulate=False)


@pytest.mark.parametrize(
    "name", ["org.freedesktop.UPower", "org.freedesktop.login1", "org.freedesktop.systemd1"]
)
def test_a_peer_that_talks_nonsense_ends_nothing(machine, name):
    bus, properties = "org.freedesktop.DBus", "org.freedesktop.DBus.Properties"
    odd = {key: Variant("as", ["x"]) for key in ("OnBattery", "WarningLevel", "Percentage")}
    bodies = [("", []), ("s", ["x" * 100_000]), ("sii", ["x", 1, 2]), ("a{sv}", [odd])]
    signals = [(properties, "PropertiesChanged"), (f"{name}.Manager", "PrepareForShutdown")]
    machine.start()
    for signature, body in bodies:
        with RawClient(machine.address) as peer:
            peer.ask(f"{bus}.RequestName", "su", name, 0, path="/org/freedesktop/DBus", to=bus)
            if name.endswith("systemd1"):
                machine.daemon.process.send_signal(signal.SIGTERM)
            call = peer.reply()
            replies = [Message.new_method_return(call, signature, body)]
            for interface, member in signals:
                replies.append(Message.new_signal(call.path, interface, member, signature, body))
            for serial, message in enumerate(replies, 100):
                message.serial, message.destination = serial, call.sender
                peer.socket.sendall(encode(message))
            if name.endswith("systemd1"):
                assert machine.daemon.process.wait(30) == 0
            else:
                # The daemon answers in turn, so by then it has read all of the above.
                peer.socket.sendall(peer.frame(f"{bus}.Peer.Ping", to=call.sender))
                until(lambda: peer.reply().reply_serial == 3)
        if name.endswith("systemd1"):
            machine.start()
    assert machine.manager.call("StepUp") == 65


DEVICES = [
    'chip.new = {{model = "lm27965", bus = "{0}", rset = "16.9k"}}\n'
    'bank.new = {{chip = "new", output = "A"}}',
    'chip.new = {{model = "ln5925", uart = "{0}"}}\nbank.new = {{chip = "new"}}',
    'chip.new = {{model = "ln5925", gpio = "{0}:0"}}\nbank.new = {{chip = "new"}}',
    'chip.new = {{model = "pwm", pwm = "{0}:0"}}\nbank.new = {{chip = "new"}}',
    'chip.new = {{model = "sysfs", device = "{0}"}}\nbank.new = {{chip = "new"}}',
    'thermal.new = {{sensor = "{0}", critical = 90}}',
    'ambient = {{sensor = "{0}"}}',
    'idle = {{presence = "{0}:0"}}',
]


@pytest.mark.parametrize("table", DEVICES, ids=range(len(DEVICES)))
def test_a_reload_that_names_something_odd_ends_nothing(machine, table):
    Panel(machine)
    sound = machine.config.read_text().replace("fade_ms = 0", 'chip = "main", fade_ms = 0')
    machine.start(sound, simulate=False)
    (machine.folder / "file").write_bytes(b"\xff" * 100)
    (machine.folder / "loop").symlink_to("loop")
    for name in ("file", "file/x", "loop", "sys", "a\\u0000b", "x" * 5000, "[", "**x"):
        machine.config.write_text(f"{sound}\n{table.format(machine.folder / name)}")
        with suppress(CallError):
            machine.manager.call("Reload")
        assert machine.daemon.process.poll() is None, machine.daemon.output
    assert "reloaded /" in machine.daemon.output.replace("not reloaded", "")


def test_garbage_in_an_input_devices_files_ends_nothing(machine, request):
    request.addfinalizer(FakeInput(machine.folder).unplug)
    for path in (machine.sysfs / "class/input/event0/device/capabilities").iterdir():
        path.write_text("banana")
    Panel(machine, "idle = {off_after = 1}\nkeys = {enabled = true}")
    machine.start(simulate=False)
    assert machine.manager.get("IdleProblem")


@pytest.mark.parametrize("uid", ["-1", "1e999", "4294967296", "[]"])
def test_a_damaged_note_of_an_inhibitor_ends_nothing(machine, uid):
    put_all(folder := machine.state.with_name("inhibitors"), **{"a.json": f'["a", "b", {uid}, 1]'})
    os.mkfifo(folder / "a")
    with open(folder / "a", "r+b", buffering=0):
        machine.start()
        assert machine.manager.get("Inhibitors") == []
