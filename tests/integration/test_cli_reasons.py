"""A request that something hides says what hides it, and a service that is down says why."""

import re
from contextlib import closing

import pytest

from support.boards import board, put, thermal
from support.busctl import Proxy
from support.processes import Machine
from support.terminal import Terminal
from support.waiting import until


def ctl(machine, line):
    """Standard output and standard error."""
    done = machine.run("backlightctl", *line.split())
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr.strip()


def follow_advice(machine, text):
    assert machine.run("sh", "-c", re.search("`(backlightctl .*)`", text)[1]).returncode == 0


def row(machine, bank="display"):
    return next(line for line in machine.ctl("status").splitlines() if line.startswith(bank))


@pytest.mark.parametrize(
    ("pattern", "shown", "request_", "result", "wanted"),
    [
        ("play 0:0 0:1h --name night", 0, "set 50", "50", 25),
        ("blink --period 1h --name night", 100, "off", "off", 0),
        ("blink --period 1h --name night", 100, "toggle", "off", 0),
        ("play 0:0 0:1h --name night", 0, "up 40", "100", 100),
        ("play 0:0 0:1h --name night --priority 1", 0, "blink --period 1h", "", 100),
    ],
)
def test_a_pattern_is_named_with_the_command_that_stops_it(
    running, pattern, shown, request_, result, wanted
):
    assert ctl(running, f"{pattern} --repeat 0") == ("", "")
    until(running.light, shown)
    said, note = ctl(running, request_)
    assert (said, running.light()) == (result, shown)
    assert "hidden by the pattern night" in note
    assert "playing night" in row(running)
    follow_advice(running, note)
    until(running.light, wanted)


def test_names_stay_text_in_the_advice(machine):
    machine.start(board().replace("bank.display", 'bank."-it\'s $x"'))
    machine.ctl("play", "0:0", "0:1h", "--name=-a; b", "--priority", "1")
    follow_advice(machine, ctl(machine, "--bus session blink --period 1h")[1])
    until(machine.light, 100)


def test_a_ceiling_is_named(machine):
    put(sensor := machine.folder / "temperature", 80_000)
    machine.start(board(extra=thermal(sensor)))
    for line in ("set 90", "up", "on", "blink --period 1h", "stop", "identify display --hold 0"):
        assert "limited to 30% by thermal" in ctl(machine, line)[1], line
    until(machine.light, 8.75)
    assert "by thermal" in row(machine)
    assert ctl(machine, "-q set 100") == ("", "")


def test_a_failed_sensor_is_named_until_it_is_back_or_removed(machine):
    put(sensor := machine.folder / "temperature", 25_000)
    machine.start(board("default = 100", extra=thermal(sensor)))

    def warnings():
        return [line for line in machine.ctl("status").splitlines() if line.startswith("Warning")]

    assert warnings() == []
    sensor.unlink()
    until(machine.light, 8.75)
    (warning,) = warnings()
    assert "temperature sensor board cannot be read" in warning
    assert str(sensor) in warning
    put(sensor, 25_000)
    until(warnings, [])
    sensor.unlink()
    until(warnings)
    machine.config.write_text(board("default = 100"))
    machine.ctl("reload")
    until(machine.light, 100)
    assert warnings() == []


def test_a_sensor_whose_path_is_not_utf_8_is_still_named(machine):
    (machine.folder / "zone-\udcff").mkdir()
    put(machine.folder / "zone-\udcff/temp", "broken")
    machine.start(board(extra=thermal(machine.folder / "zone-*/temp")))
    assert "zone-\\udcff/temp reads 'broken'" in machine.ctl("status")


def test_a_failed_chip_is_named_on_its_banks(running):
    running.part().call("Inject", "s", "unplug")
    assert "chip main is unavailable" in running.ctl(
        "set", "keypad", "50", "--fade", "0", status=75
    )
    assert running.light("B") == 0
    assert "chip main is unavailable" in row(running, "keypad")


@pytest.mark.parametrize("route", ["on", "toggle", "monitor"])
def test_every_route_lights_a_dark_bank_alike(running, route):
    if route == "monitor":
        with Terminal(running, "backlightctl", "monitor", "keypad") as terminal:
            terminal.shows("> keypad")
            terminal.type(" q")
            assert terminal.wait() == 0
    else:
        assert running.ctl(route, "keypad") == "on"
    until(lambda: running.light("B"), 25)


@pytest.fixture
def installed(machine):
    """A stand-in for systemd, whose unit runs the service with this machine's configuration."""
    name, unit = "org.freedesktop.systemd1", "/org/freedesktop/systemd1/unit/backlightd_2eservice"
    machine.spawn("/usr/bin/python3", "-m", "dbusmock", "--system", name, unit, f"{name}.Service")
    until(lambda: machine.has_name(name))
    mock = Proxy(unit, "org.freedesktop.DBus.Mock", name, machine.address)
    command = ["backlightd", 3, "backlightd", "--config", machine.config, False, *[0] * 7]
    mock.call("AddProperty", "ssv", "", "ExecStart", "a(sasbttttuii)", 1, *command)
    return machine


@pytest.mark.parametrize("text", [None, "", "# [chip.main]\n"])
def test_without_a_configuration_it_says_to_run_init(installed, text):
    if text is not None:
        installed.config.write_text(text)
    message = installed.ctl("up", status=69)
    assert f"`sudo backlightd init --config {installed.config}`" in message
    assert ("describe a chip" in message) == (text is not None)


@pytest.mark.parametrize("text", [board(), "not TOML"], ids=["valid", "invalid"])
def test_with_a_configuration_it_points_to_systemd(installed, text):
    installed.config.write_text(text)
    assert installed.ctl("up", status=69).endswith("bus; see `systemctl status backlightd`")


def test_a_report_reads_the_file_that_the_unit_names(installed):
    installed.config.write_text("[power]\nbattery = 73")
    assert "battery = 73" in installed.run("backlightd", "report").stdout


def test_the_bus_is_asked_to_start_the_service_only_if_it_is_configured(installed):
    folder, bus = installed.sockets, "org.freedesktop.DBus"
    start = f"/bin/sh -c 'touch {folder}/started; exit 1'"
    service = f"[D-BUS Service]\nName=io.backlightd1\nExec={start}"
    put(folder / "services/io.backlightd1.service", service)
    listed = f"<busconfig><servicedir>{folder}/services</servicedir>"
    put(folder / "bus.conf", (folder / "bus.conf").read_text().replace("<busconfig>", listed))
    Proxy("/", bus, bus, installed.address).call("ReloadConfig")
    assert "backlightd init" in installed.ctl("up", status=69)
    assert not (folder / "started").exists()
    installed.config.write_text(board())
    assert "systemctl status" in installed.ctl("up", status=69)
    assert (folder / "started").exists()


@pytest.mark.parametrize("line", ["blink --period 1h", "breathe --period 10s", "play 100:0 100:1h"])
def test_a_pattern_with_no_end_says_how_to_stop_it(running, line):
    before = running.light()
    _, note = ctl(running, line)
    assert "plays for ever" in note
    until(lambda: running.light() != before)
    follow_advice(running, note)
    assert (running.display.get("Patterns"), running.light()) == ([], before)
    assert ctl(running, f"{line} --repeat 2") == ctl(running, f"-q {line}") == ("", "")


@pytest.mark.parametrize(("here", "there"), [("system", "session"), ("session", "system")])
@pytest.mark.parametrize("has_bus", [True, False])
def test_a_daemon_on_the_other_bus_is_named(running, tmp_path_factory, here, there, has_bus):
    with closing(Machine(tmp_path_factory.mktemp("empty"))) as empty:
        address = empty.address if has_bus else f"unix:path={empty.folder}/none"
        running.environment[f"DBUS_{here.upper()}_BUS_ADDRESS"] = address
        assert running.ctl("--bus", here, "up", status=69).endswith(f"use `--bus {there}`")
        running.spawn("backlightctl", "--bus", here, "watch").says(f"use `--bus {there}`")
