import os
import re
from pathlib import Path

import pytest

from backlightd.demo.drawing import Plot
from support.boards import EXAMPLES
from support.busctl import Objects
from support.processes import BIN
from support.terminal import Screen
from support.waiting import until

DEMO = ("backlightd", "demo")


def folder_in(text):
    return Path(re.search(r"unix:path=(\S+)/bus", text)[1])


def shows_display(screen, asked, actual, reason=""):
    screen.matches(rf"> display +{asked} \S+ +{actual}% .*{reason}")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_tour_plays_on_every_board_and_leaves_nothing(machine, name):
    done = machine.run(*DEMO, name)
    assert (done.returncode, done.stderr) == (0, "")
    assert "by thermal" in done.stdout
    for ceiling in ("battery-low", "idle", "schedule", "screen"):
        assert re.search(f"limited.* by .*{ceiling}", done.stdout)
    full = re.search(r"Fade to full.\n.*(actual \d+%)", done.stdout)[1]
    assert re.search(rf"kill -9.\n.*{full}\nIt starts again.\n.*{full}", done.stdout)
    assert not folder_in(done.stdout).exists()


def test_it_takes_a_file_of_ones_own(machine):
    machine.config.write_text(
        """
        chip."{é}" = { model = "sysfs", device = "leds/x" }
        bank."[bold]{x}" = { role = "indicator", inverted = true, ambient_curve = [[0, 40]] }
        ambient.sensor = "iio:bh1750"
        """
    )
    done = machine.run(*DEMO, machine.config)
    assert (done.returncode, done.stderr) == (0, "")
    assert "[bold]{x}: asked 100%, actual 100%" in done.stdout


def test_it_runs_in_any_folder_and_touches_nothing_there(machine):
    (folder := machine.folder / "work").mkdir()
    for name in ("backlightd.py", "asyncio.py"):
        (folder / name).write_text("raise SystemExit('imported from the working folder')")
    assert machine.run(*DEMO, cwd=folder).returncode == 0
    assert sorted(os.listdir(folder)) == ["asyncio.py", "backlightd.py"]


def test_an_unknown_board_and_a_missing_program_are_named(machine):
    assert machine.run(*DEMO, "kiosc").stderr.endswith("no board 'kiosc'; did you mean kiosk?\n")
    done = machine.run(*DEMO, env=machine.environment | {"PATH": str(BIN)})
    assert (done.returncode, "needs the program dbus-daemon" in done.stderr) == (1, True)


def test_each_key_changes_the_light(machine):
    with Screen(machine, *DEMO) as screen:
        shows_display(screen, "60%", 59)
        text = "\n".join(screen.lines())
        assert machine.run("sh", "-c", re.search(r"(?s)busctl .*2000", text)[0]).returncode == 0
        shows_display(screen, "100%", 100)
        # The perceptual brightness of the datasheet's levels, at or under each ceiling.
        for keys, asked, actual, reason in [
            ("hh", "100%", 30, "thermal"),
            ("h", "100%", 0, "thermal"),
            ("c", "100%", 100, ""),
            ("m", "100%", 69, "battery"),
            ("l", "100%", 39, "battery-low"),
            ("mo", "100%", 0, "lid"),
            ("o", "100%", 100, ""),
            ("s", "100%", 0, "sleep"),
            ("s", "100%", 100, ""),
            ("z", "100%", 0, "idle"),
            ("p", "100%", 100, ""),
            ("v", "100%", 0, "screen"),
            ("v", "100%", 100, ""),
            ("n", "100%", r"1[0-5]", "schedule"),
            ("n", "100%", 100, ""),
            ("a", r"2\d%", r"2\d", "auto"),
        ]:
            screen.type(keys)
            shows_display(screen, asked, actual, reason)
        screen.type("q")
        assert screen.wait() == 0
    assert not folder_in(text).exists()


def test_it_shows_the_cause_of_the_latest_change(machine):
    with Screen(machine, *DEMO) as screen:
        shows_display(screen, "60%", 59)
        for key, cause in [("z", "0%, idle: it was asked"), ("p", "idle: ended, by the presence")]:
            screen.type(key)
            screen.matches(f"(?m)^display: .*{cause}")


def test_the_help_names_every_key_and_escape_closes_it_and_then_quits(machine):
    with Screen(machine, *DEMO, size=(60, 15)) as screen:
        shows_display(screen, "60%", 59)
        screen.type("?")
        screen.matches("Esc goes back")
        text = "\n".join(screen.lines())
        assert [
            key for key in "bdhcmloszipvnaxuk" if not re.search(rf"(?m)(^| ){key} ", text)
        ] == []
        assert "…" not in text
        screen.type("\x1b")
        shows_display(screen, "60%", 59)
        screen.type("\x1b")
        assert screen.wait() == 0


def test_a_touch_wakes_the_idle_light(machine):
    with Screen(machine, *DEMO) as screen:
        shows_display(screen, "60%", 59)
        part = Objects(f"unix:path={folder_in(' '.join(screen.lines()))}/bus").part()
        screen.type("i")
        shows_display(screen, "60%", 0, "idle")
        part.call("TakeWrites")
        screen.type("t")
        # The screen must be read meanwhile, or the demo would wait for the terminal.
        until(lambda: screen.lines() and [0x10, 0x29] in part.call("TakeWrites"))


def test_the_picture_is_the_parts_light_not_the_daemons_belief(machine):
    def panel():
        return "".join(set(re.findall("(?m)^│([^│]+)│", "\n".join(screen.lines()))[0]))

    with Screen(machine, *DEMO, environment={"NO_COLOR": "1"}) as screen:
        shows_display(screen, "60%", 59)
        part = Objects(f"unix:path={folder_in(' '.join(screen.lines()))}/bus").part()
        screen.type("0")
        shows_display(screen, "100%", 100)
        until(panel, "█")
        # Cut off from the bus, the chip cannot be repaired, so the darkness lasts.
        screen.type("ux")
        shows_display(screen, "100%", 0, "waiting for the chip")
        until(panel, " ")
        screen.type("-")
        screen.matches("The request is kept")
        assert "\n".join(screen.lines()).count("unavailable") == 1
        screen.type("u5")
        shows_display(screen, "50%", 50)
        until(panel, "▒")
        assert part.call("GetLight")["A"] == 25
        assert not re.search(rb"\x1b\[[\d;]*[34]8;", screen.raw)


def test_the_light_survives_kill_9_without_a_write(machine):
    with Screen(machine, *DEMO) as screen:
        shows_display(screen, "60%", 59)
        daemon = Objects(f"unix:path={folder_in(' '.join(screen.lines()))}/bus")
        assert daemon.part().call("TakeWrites")
        screen.type("k")
        screen.matches("started again")
        screen.matches("chip main  healthy")
        shows_display(screen, "60%", 59)
        assert daemon.part().call("TakeWrites") == []


@pytest.mark.parametrize(
    ("board", "columns", "rows"),
    [
        ("evaluation-board", 60, 15),
        ("evaluation-board", 200, 16),
        ("handheld", 60, 15),
        ("handheld", 61, 40),
    ],
)
def test_everything_fits(machine, board, columns, rows):
    with Screen(machine, *DEMO, board, size=(columns, rows)) as screen:
        shows_display(screen, "60%", 59)
        screen.type("hh")
        shows_display(screen, "60%", 30, "by thermal")
        screen.matches("temp.* 80 C")
        lines = screen.lines()
        text = "\n".join(lines)
        assert (len(lines), max(map(len, lines))) == (rows, columns)
        assert "…" not in text
        for part in ("╭display", "╭keypad", "60 s", "chip main", "←→ step", "k kill -9", "q quit"):
            assert part in text
        assert len(re.findall(r"(?m)^. \w+ +\d+% \S+ +\d+%", text)) == 3 + (board == "handheld")


def test_a_chart_shows_the_last_minute():
    history = Plot()
    for second in range(30):
        history.add(second, 100)
    assert history.chart(6, 2, 0, 100) == ["   ███", "···███"]
    for second in range(30, 80):
        history.add(second, 25 if second < 60 else 0)
    assert history.chart(6, 2, 0, 100) == ["█     ", "█▄▄▄  "]
