"""Configurations for tests."""

from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
EXAMPLES = {path.stem: path for path in sorted((TOP / "examples/boards").iterdir())}


def example(name):
    return EXAMPLES[name].read_text()


def board(display="", chip="", extra=""):
    """TI's evaluation board with RESET wired, and lines added to the display, chip and end."""
    text = example("evaluation-board").replace("[bank.display]", f"[bank.display]\n{display}")
    return text.replace("[chip.main]", f'[chip.main]\nreset = "BL_RESET"\n{chip}') + f"\n{extra}\n"


def thermal(sensor, more=""):
    return f"""
        [thermal.board]
        sensor = "{sensor}"
        curve = [[60, 100], [80, 30]]
        critical = 90
        interval = 0.02
        {more}
    """


def put(path, value):
    """As sysfs would show it: a reader never sees half a value."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(".draft")
    draft.write_text(f"{value}\n")
    draft.replace(path)


def put_all(folder, **attributes):
    for name, value in attributes.items():
        put(folder / name, value)
