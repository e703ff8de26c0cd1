"""Records what a release does, for later releases to be held to.

Usage, in tests/ of a checkout of that release, with its own Python:
    python -m compat.record FOLDER
FOLDER has the release's boards/. This writes lights.json and commands.json there.
"""

import json
import sys
import tempfile
from pathlib import Path

from support.boards import put_all
from support.processes import Machine

# Run in this order, on the evaluation board.
COMMANDS = """
    get; --json get; status --json; --bus session get; --bank keypad get; set 40%; set -10; set 10%+
    set 12,5 --fade 0; set +20 --fade 10ms; set --fa 1.5s 50; up; down; off; toggle; on; set 0; on
    -b keypad on; toggle -b keypad; --json -b keypad up; dim; --json undim; auto; auto off; auto on
    blink --period 2s --peak 80 --repeat 0 --priority 1 --name b; breathe -b indicator; stop b
    play 100:0 0:500ms --repeat 2 --name p; stop; -b indicator stop --json; identify --hold 10ms
    set 60 --fade 0; registers --json; -b keypad registers --json; reset main; reset --json; reload
    set 101; set 1 --fade 2; -b keypd up; registers nothing; blink --period 5ms; monitor
    list; --json list; max; -m get; set keypad 50; get keypad; -d keypad get; up keypad 10; down 10
    set max; set min; -q set 60; off keypad; stop keypad; status keypad --json; activity
    inhibit true; inhibit false; --json auto; --json max
"""
DAEMON_COMMANDS = ["check --simulate --config {0}", "--config {0} --simulate check", "--version"]


def lights(machine, board):
    """The light of each chip after a first start, with every sensor at rest."""
    put_all(machine.sysfs / "class/hwmon/hwmon0", name="lm75", temp1_input=25_000)
    machine.start(board.read_text())
    chips = json.loads(machine.ctl("status", "--json"))["chips"]
    return {chip: machine.part(chip).call("GetLight") for chip in chips}


def shape(value):
    """JSON's keys and types, without its values."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    return "number" if type(value) in (int, float) else type(value).__name__


def outcome(machine, line):
    program, *words = line.format(machine.config).split()
    done = machine.run(program, *words)
    if "--json" in words:
        printed = json.loads(done.stdout)
        return [done.returncode, shape(printed["main"][0] if "registers" in words else printed)]
    return [done.returncode, done.stdout if program == "backlightctl" else None]


def main(release):
    found = {}
    for board in sorted((release / "boards").iterdir()):
        with tempfile.TemporaryDirectory() as folder:
            machine = Machine(Path(folder))
            found[board.stem] = lights(machine, board)
            if board.stem == "evaluation-board":
                lines = [each for line in COMMANDS.strip().splitlines() for each in line.split(";")]
                lines = [f"backlightctl {line.strip()}" for line in lines]
                lines += [f"backlightd {line}" for line in DAEMON_COMMANDS]
                rows = [json.dumps([line, *outcome(machine, line)]) for line in lines]
                (release / "commands.json").write_text("[\n" + ",\n".join(rows) + "\n]\n")
            machine.close()
    (release / "lights.json").write_text(json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
