"""`backlightctl why` and `history`, against the real process."""

import json
import re
import shutil
import signal
import time

from support.boards import board, put, put_all
from support.raw import RawClient
from support.waiting import until

PANEL = """
    chip.main = {model = "sysfs", device = "backlight/panel"}
    bank.display = {fade_ms = 0, gamma = 1, default = 60}
"""
CURVE = [[60, 100], [80, 30]]


def start_panel(machine, more=""):
    """It has 100 linear levels, so a level is its percent."""
    put_all(folder := machine.sysfs / "class/backlight/panel", max_brightness=100, brightness=0)
    machine.start(PANEL + more, simulate=False)
    return folder / "brightness"


def why(machine, *words):
    text = re.sub(r"\d+ seconds? ago", "just now", machine.ctl("why", *words))
    return [line.strip() for line in text.splitlines()]


def history(machine, *words):
    return json.loads(machine.ctl("history", "--json", *words))


def test_why_leads_from_the_request_through_the_heat_to_the_light(machine):
    put(sensor := machine.folder / "temp", 78_000)
    curve = "curve = [[60, 100], [80, 30]], hysteresis = 3"
    light = start_panel(machine, f'thermal.board = {{sensor = "{sensor}", {curve}}}')
    machine.display.call("SetBrightness", "d", 100)
    # 18 of the 20 degrees take 63 of the 70 percent, and 60 C less the hysteresis is 57 C.
    assert light.read_text() == "37\n"
    assert why(machine) == [
        "display is at 37%.",
        "Asked: 100%, by busctl, just now.",
        "Held at 37% by heat: board reads 78 C. It is back to full below 57 C.",
    ]
    facts = json.loads(machine.ctl("why", "--json"))
    assert (facts["actual_brightness"], facts["last_request"]["caller"]) == (37, "busctl")
    assert [(each["name"], each["percent"]) for each in facts["ceilings"]] == [("thermal", 37)]
    assert machine.display.call("Explain")["Ceilings"][0][:2] == ["thermal", 37]


def test_why_covers_off_patterns_levels_and_a_failed_chip(running):
    # Level 21 gives 35% of the current, which a gamma of 2 makes 59%.
    assert why(running) == [
        "display is at 59%.",
        "Asked: 60%, which it started with.",
        "The hardware has no level at 60%, so it is at level 21 of 32.",
    ]
    running.ctl("off")
    until(running.light, 0)
    assert why(running) == [
        "display is dark.",
        "Switched off by backlightctl, just now. Switching it on gives 60%.",
    ]
    running.ctl("blink", "indicator", "--name", "mail")
    assert "The pattern mail is shown instead" in why(running, "indicator")[2]
    running.part().call("Inject", "s", "nak")
    running.ctl("set", "30", "--fade", "0", status=75)
    assert why(running)[0] == "display cannot be set."
    assert "Chip main is unavailable" in running.ctl("why")
    assert len(running.ctl("why", "all", "--json").splitlines()) == 3


def test_why_does_not_say_that_switching_on_leaves_it_dark(machine):
    light = start_panel(machine)
    machine.ctl("set", "0")
    machine.ctl("off")
    assert why(machine)[1] == "Switched off by backlightctl, just now. Switching it on lights it."
    machine.ctl("on")
    assert light.read_text() == "60\n"


def test_the_request_that_meets_a_fault_keeps_its_caller(machine):
    # A periodic check could find the fault first.
    machine.start(board(chip="health_interval = 0"))
    machine.part().call("Inject", "s", "nak")
    machine.ctl("set", "30", "--fade", "0", status=75)
    assert why(machine)[1] == "Asked: 30%, by backlightctl, just now."
    causes = [(each["cause"], each["caller"]) for each in history(machine, "display")[1:]]
    assert causes == [("caller", "backlightctl"), ("fault", "")]


def test_a_dark_room_has_the_same_reading_everywhere(machine):
    put(lux := machine.folder / "lux", 0.3)
    start_panel(machine, f'ambient = {{sensor = "{lux}", curve = [[10, 20], [1000, 80]]}}')
    machine.ctl("auto", "off")
    machine.ctl("set", "50")
    machine.ctl("auto", "on")
    for command in ("status", "why"):
        until(lambda command=command: " 0.3 lx" in machine.ctl(command))


def test_why_names_the_chips_own_ceiling(machine):
    # This resistor would take a pin over its limit.
    machine.start(board("default = 100").replace("16.9k", "8k"))
    assert re.fullmatch(r"Held at \d+% by current: .* more than its limit\.", why(machine)[2])


def test_why_tells_the_curve_from_what_was_learned(machine):
    put(lux := machine.folder / "lux", 10)
    start_panel(machine, f'ambient = {{sensor = "{lux}", curve = [[10, 20], [1000, 80]]}}')
    assert why(machine)[2:] == ["Ambient light of 10 lx gives 20%."]
    machine.ctl("set", "35")
    assert why(machine)[1:] == [
        "Asked: 35%, by backlightctl, just now.",
        "Ambient light of 10 lx keeps 35%.",
        "That was learned from a correction. The configured curve gives 20%.",
    ]


def test_history_names_each_cause_and_outlives_a_kill(machine):
    light = start_panel(machine)
    machine.display.call("SetBrightness", "d", 40)
    machine.ctl("set", "25")
    light.write_text("77\n")
    until(lambda: "77.0" in machine.state.with_name("history.json").read_text())
    machine.daemon.stop(signal.SIGKILL)
    machine.start(simulate=False)
    entries = history(machine)[1:]
    assert [(each["from"], each["to"], each["cause"], each["caller"]) for each in entries] == [
        (60, 40, "caller", "busctl"),
        (40, 25, "caller", "backlightctl"),
        (25, 77, "program", ""),
    ]
    assert all(abs(each["time"] - time.time()) < 120 for each in entries)
    assert machine.ctl("log").splitlines()[2].split()[2:] == [
        "display",
        "60%",
        "40%",
        "by",
        "busctl",
    ]


def test_a_callers_name_stays_text(machine):
    start_panel(machine)
    (program := machine.folder / "a\x1b[2J\nb\udcff").symlink_to(shutil.which("busctl"))
    call = ("call", *machine.display.target, "SetBrightness", "d", "30")
    machine.run(program, f"--address={machine.address}", *call, check=True)
    name = "a\\x1b[2J\\nb\N{REPLACEMENT CHARACTER}"
    assert history(machine)[-1]["caller"] == name
    assert why(machine)[1] == f"Asked: 30%, by {name}, just now."
    machine.daemon.says(f"display: 60% to 30%, by {name}\n")


def test_a_caller_that_does_not_wait_is_obeyed_all_the_same(machine):
    light = start_panel(machine)
    machine.daemon.process.send_signal(signal.SIGSTOP)
    with RawClient(machine.address) as client:
        client.socket.sendall(client.frame("SetLevel", "u", 17))
        bus = "org.freedesktop.DBus"
        name = client.ask(f"{bus}.ListNames", path="/org/freedesktop/DBus", to=bus).destination
    until(lambda: machine.has_name(name), False)
    machine.daemon.process.send_signal(signal.SIGCONT)
    until(light.read_text, "17\n")
    assert why(machine)[1] == "Asked: 17%, by a program on the bus, just now."


def test_a_bug_report_has_the_history_without_what_callers_chose(running):
    running.display.call("SetBrightness", "d", 40)
    running.ctl("blink", "--name", "secret")
    text = running.run("backlightd", "report", "--simulate", "--config", running.config).stdout
    assert re.search(r"display +60% +40% +by a program on the bus", text), text
    assert not re.search("busctl|secret", text.partition("History")[2])


def test_why_says_that_a_resting_thermometers_reading_is_old(machine):
    put(sensor := machine.folder / "temp", 78_000)
    light = start_panel(machine, f'thermal.board = {{sensor = "{sensor}", curve = {CURVE}}}')
    old = "The reading of temperature sensor board is old: it rests while the light is out."
    assert old not in why(machine)
    machine.ctl("off")
    assert (light.read_text(), why(machine)[-1]) == ("0\n", old)


def test_why_does_not_deny_a_level_that_a_ceiling_was_rounded_down_from(machine):
    """9.25 of the 20 degrees take 32.4 of the 70 percent, which leaves 67.6."""
    put(sensor := machine.folder / "temp", 69_250)
    start_panel(machine, f'thermal.board = {{sensor = "{sensor}", curve = {CURVE}}}')
    machine.ctl("set", "100")
    assert why(machine)[-1] == "Ceilings round down, so it is at level 67 of 100."


def test_why_does_not_say_that_it_started_with_what_ambient_light_gave(machine):
    put(sensor := machine.folder / "lux", 50)
    times = "interval = 0.05, smoothing = 0, fade_ms = 0"
    light = start_panel(machine, f'ambient = {{sensor = "{sensor}", {times}}}')
    put(sensor, 5000)
    until(light.read_text, "100\n")
    machine.ctl("auto", "off")
    assert why(machine)[1] == "Kept at 100%. Nothing has been asked since the boot."
