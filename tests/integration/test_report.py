"""`backlightd report`: it is whole, it works on a broken machine, and it names nobody."""

import re
import shutil
import signal

import pytest

from backlightd import __version__
from support import sysfs
from support.boards import board, put, put_all, thermal
from support.busctl import NAME, ROOT
from support.inputs import KEYBOARD, FakeInput
from support.waiting import until

# The report, on a machine whose host, kernel and users are these.
AS_A_PERSON = """
import os, pwd, sys
from backlightd.__main__ import main
built = "#1 SMP builder@forge Mon Jan 5"
os.uname = lambda: os.uname_result(("Linux", "heron.lab.example", "6.6.1-heron", built, "armv7l"))
pwd.getpwall = lambda: [
    pwd.struct_passwd(("zq", "x", 1000, 1000, "Zoë Quill,,,", "/home/zq", "/bin/sh")),
    pwd.struct_passwd(("sys", "x", 3, 3, "sys", "/dev", "/bin/false")),
]
sys.exit(main())
"""


def report(machine, *words, file=None):
    file = file or machine.config
    done = machine.run("python", "-c", AS_A_PERSON, "report", "--simulate", file, *words)
    assert (done.returncode, done.stderr, "Traceback" in done.stdout) == (0, "", False), done.stdout
    assert [line for line in done.stdout.splitlines() if re.match(" {0,3}`", line)] == ["```"] * 2
    return done.stdout


def sections(text):
    parts = re.split(r"(?m)^(\w.*)\n", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def leaked(text, *words):
    return [word for word in words if word.lower() in text.lower()]


def test_it_has_every_section(running):
    running.ctl("set", "50", "--fade", "0")
    put(running.sysfs / "firmware/devicetree/base/model", "Some Board Rev 1.4\0")
    found = sections(report(running))
    assert f"backlightd {__version__}, Python 3." in found["Versions"]
    assert "Kernel: 6.6.1-<hidden> on armv7l\n    Board: Some Board Rev 1.4\n" in found["Versions"]
    assert '[chip.main]\n    reset = "BL_RESET"\n    model = "lm27965"' in found["Configuration"]
    assert "is valid" in found["Check"]
    assert re.search(r"display +display +main/A +50%", found["Status"])
    # 50% is level 17, which the datasheet writes as 16, under three bits that are always 1.
    assert "0xA0  0xF0" in found["Registers of main"]
    assert re.search(r"display +60% +50% +by a program on the bus", found["History"])


def test_the_history_names_no_caller(running):
    caller = running.folder / "Hortense"
    caller.symlink_to(shutil.which("busctl"))
    for member in ("StepUp", "Dim"):
        running.run(caller, "call", NAME, ROOT, f"{NAME}.Manager", member, check=True)
    running.ctl("play", "0:0", "0:1h", "--name", "Wilhelmina")
    until(lambda: running.ctl("history").count("Hortense"), 2)
    until(lambda: "Wilhelmina" in running.ctl("history"))
    text = report(running)
    assert "dim: " in sections(text)["History"]
    assert leaked(text, "Hortense", "Wilhelmina") == []


def test_it_finds_a_daemon_on_the_session_bus(running):
    running.environment["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={running.folder}/none"
    assert "is on the session bus" in sections(report(running))["Status"]


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        (None, "no such file"),
        (b"\x7fELF\x02\x01\0", "not a text file"),
        (b"", "[chip."),
        (board("defualt = 5\nstep = 5%").encode(), "did you mean default?"),
    ],
    ids=["missing", "binary", "empty", "invalid"],
)
def test_it_works_with_no_daemon_and_a_bad_file(machine, content, finding):
    if content is not None:
        machine.config.write_bytes(content)
    found = sections(report(machine))
    assert finding in found["Check"]
    assert "not running" in found["Status"]


def test_it_works_with_no_bus(machine):
    machine.config.write_text(board())
    machine.stop_bus()
    assert "is valid" in report(machine)


def test_it_works_when_the_daemon_hangs(running):
    running.daemon.process.send_signal(signal.SIGSTOP)
    try:
        assert "no answer" in sections(report(running))["Status"]
    finally:
        running.daemon.process.send_signal(signal.SIGCONT)


def test_it_works_when_the_chip_has_failed(running):
    running.part().call("Inject", "s", "unplug")
    running.ctl("set", "5", "--fade", "0", status=75)
    found = sections(report(running))
    assert "unavailable" in found["Status"]
    assert "unavailable" in found["Registers of main"]


def test_a_working_machine_is_not_named(machine):
    put_all(machine.sysfs / "bus/usb/devices/1-1", serial="DK0AB12X")
    sysfs.supply(machine.sysfs, "hid-SN445566-battery", type="Battery", scope="Device")
    sysfs.supply(machine.sysfs, "ps-controller-a4:53:85:0b:1c:2d", type="Battery", scope="Device")
    names = [{"name": "Ingrid\u2019s Keys"}, {"name": "Tomasz K380", "bus": 5}, {"name": "Pad 3"}]
    devices = [FakeInput(machine.folder, KEYBOARD | kind, n) for n, kind in enumerate(names)]
    extra = f"""
        # Wired by Marguerite
        [chip.pulsed]
        model = "ln5925"
        uart = "/dev/serial/by-id/usb-FTDI_FT232R_A50285BI-if00-port0" # unit 778899
        [bank."Quill on HERON"]
        chip = "pulsed"
        [idle]
        off_after = "1h"
        {thermal("/home/oswald/oswald-DK0AB12X/zq_1/temp")}
        [thermal.case]
        sensor = "hwmon:28-00000a1b2c3d"
        critical = 90
    """
    machine.start(board(extra=extra))
    machine.ctl("blink", "--name", "mail-for-Hortense")
    holder = machine.spawn("backlightctl", "inhibit", "--why", "Wilhelmina", "sleep", "600")
    until(lambda: "Wilhelmina" in machine.ctl("status"))
    text = report(machine)
    holder.stop()
    for device in devices:
        device.unplug()
    hosts, people = ("heron", "lab.example", "forge"), ("builder", "zq", "Quill", "oswald")
    others = ("Marguerite", "Ingrid", "Tomasz", "Hortense", "Wilhelmina")
    serials = ("DK0AB12X", "A50285BI", "778899", "SN445566", "0b:1c:2d", "0a1b2c3d")
    assert leaked(text, *hosts, *people, *others, *serials) == []
    # What is left still helps.
    kept = ("/dev/serial/by-id/<hidden>", "/home/<hidden>/", "Pad 3", "cannot be read", "INHIBITOR")
    assert leaked(text, *kept) == list(kept)


@pytest.mark.parametrize(
    "line",
    [
        'owner = "Marguerite"',
        'owner = { name = "Marguerite" }',
        '[[people]]\nname = "Marguerite"',
        '[[thermal]]\nname = "Marguerite"',
        'owner = "to: Marguerite"',
        "owner = Marguerite",
        "Wired by Marguerite",
        "; Marguerite",
        "Marguerite: wired this",
        "step = 5 // Marguerite",
        "step = 5% # Marguerite's",
        'export = "x # Marguerite',
        "[bank.a b] # Marguerite",
        'step = "/home/marguerite/x"',
    ],
)
def test_a_mistake_is_shown_without_its_free_text(machine, line):
    file = machine.folder / "home/oswald/Zoë.toml"
    put(file, board(line))
    text = report(machine, file=file)
    assert "is valid" not in text
    assert 'model = "lm27965"' in text
    assert leaked(text, "Marguerite", "oswald", "Zoë") == []


def test_a_name_cannot_end_the_block_or_command_the_terminal(machine):
    put(file := machine.folder / "\n```\n\x1b[2J", board().replace("bank.keypad", "bank.'```'"))
    assert "\x1b" not in report(machine, file=file)


def test_a_heading_that_is_given_twice_is_not_shown_as_its_stand_in(machine):
    put(file := machine.folder / "twice.toml", board("[idle]\n[idle]\noff_after = 5"))
    assert "[<hidden>]\n    off_after = 5" in report(machine, file=file)
