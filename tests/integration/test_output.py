"""Both programs, when their output has nowhere to go or holds what a terminal would obey."""

import os
import signal
import subprocess

import pytest

from support.commands import OWN

# What each command needs besides its name. The commands that never end have tests of their own,
# and so do `idle` and `curve`, which need an input device and a light sensor.
ARGUMENTS = {
    "set": "50",
    "play": "100:1s",
    "inhibit": "true",
    "identify": "--hold 0",
    "check": "--simulate backlightd.toml",
    "selftest": "--simulate backlightd.toml",
    "init": "new.toml",
    "install": "--root image",
    "uninstall": "--root image",
    "demo": "",
}
LINES = [
    f"{program} {command} {ARGUMENTS.get(command, '')}"
    for program in OWN
    for command in OWN[program]
    if command not in ("run", "watch", "monitor", "idle", "curve")
]


def into_a_closed_pipe(machine, line, errors=subprocess.PIPE):
    reader, writer = os.pipe()
    os.close(reader)
    how = {"env": machine.environment, "cwd": machine.folder, "stdin": subprocess.DEVNULL}
    with open(writer) as pipe:
        return subprocess.run(line.split(), stdout=pipe, stderr=errors, timeout=120, **how)


def test_every_command_ends_quietly_when_its_reader_has_gone(running):
    (running.folder / "image").mkdir()
    for line in LINES:
        done = into_a_closed_pipe(running, line)
        assert (done.returncode, b"Error" in done.stderr) == (0, False), (line, done.stderr)


def test_a_command_finishes_its_work_and_keeps_its_status(running):
    into_a_closed_pipe(running, "backlightctl identify --hold 0")
    assert running.display.get("Patterns") == []
    assert into_a_closed_pipe(running, "backlightd check none", subprocess.STDOUT).returncode == 78


def test_watch_ends_with_its_reader(running):
    done = into_a_closed_pipe(running, "backlightctl watch")
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")


def test_the_command_that_inhibit_runs_ends_with_its_reader(running):
    assert (
        into_a_closed_pipe(running, "backlightctl inhibit yes").returncode == 128 + signal.SIGPIPE
    )


@pytest.mark.parametrize("line", ["backlightctl up", "backlightd check --simulate backlightd.toml"])
def test_a_full_disk_is_an_error_and_a_closed_output_is_not(running, line):
    full = running.run("sh", "-c", f"{line} > /dev/full")
    assert full.returncode == os.EX_IOERR
    assert full.stderr.endswith(": cannot write the output: No space left on device\n")
    closed = running.run("sh", "-c", f"{line} >&-")
    assert (closed.returncode, closed.stderr) == (0, "")


@pytest.mark.parametrize(
    "line",
    [
        "backlightd check --config {}",
        "backlightd --config {}",
        "backlightd {}.toml",
        "backlightd demo {}",
        "backlightd --{}",
        "backlightd --bus {}",
        "backlightctl {} on",
        "backlightctl on {}",
        "backlightctl set 1{}",
        "backlightctl -b {} -b keypad on",
    ],
)
def test_what_was_typed_is_printed_as_text(running, line):
    done = running.run(*line.format("\x1b[2J").split())
    assert ("\x1b" in done.stderr, "\\x1b[2J" in done.stderr) == (False, True), done.stderr
