"""The manual's examples run, and its references are whole."""

import re
import subprocess
import sys
import textwrap
import tomllib

import pytest

from backlightd.config.keys import TABLES
from backlightd.config.load import load
from backlightd.service.state import StateFile
from support.boards import TOP, board
from support.pages import is_walkthrough
from support.waiting import until

PAGES = [*sorted(TOP.glob("*.md")), *sorted((TOP / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(textwrap.dedent(text), id=page.name)
        for page in PAGES
        if not (language == "console" and is_walkthrough(page))
        for text in re.findall(rf"(?s)```{language}\n(.*?) *```", page.read_text())
    ]


@pytest.mark.parametrize("transcript", blocks("console"))
def test_a_transcript_is_what_really_happens(running, transcript):
    lines = transcript.splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    done = running.run("bash", "-ec", script, cwd=TOP)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [line for line in lines if not line.startswith("$ ")]


def test_the_python_client_sets_the_light(running):
    (program,) = re.findall(r"(?s)```python\n(.*?)```", (TOP / "docs/dbus.md").read_text())
    done = running.run("/usr/bin/python3", "-c", program)
    assert (done.stdout, done.stderr) == ("display is set to 50%\n", "")
    # With a gamma of 2, half the brightness is a quarter of the light.
    until(running.light, 25)


@pytest.mark.parametrize("page", list(filter(is_walkthrough, PAGES)), ids=lambda page: page.name)
def test_some_test_follows_each_walkthrough(page):
    call = f'Walkthrough(machine, "{page.relative_to(TOP)}"'
    assert any(call in path.read_text() for path in TOP.glob("tests/*/test_*.py"))


@pytest.mark.parametrize("text", blocks("toml"))
def test_a_configuration_is_valid(tmp_path, text):
    (tmp_path / "x").write_text(text if "[chip." in text else board(extra=text))
    assert load(tmp_path / "x").warnings == ()


@pytest.mark.parametrize("text", blocks("json"))
def test_the_state_is_as_the_daemon_writes_it(tmp_path, text):
    (tmp_path / "state.json").write_text(text)
    state = StateFile(tmp_path, re.search('"boot_id": "(.*)"', text)[1])
    state.put("display", state.saved["display"][0])
    assert state.encode().decode() == text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def manual(name):
    command = ["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0", TOP / "man" / name]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return set(re.findall(r"[\w-]+", done.stdout))


@pytest.mark.parametrize("script", sorted(TOP.glob("tools/docs_*.py")), ids=lambda path: path.name)
def test_generated_tables_are_up_to_date(script):
    done = subprocess.run([sys.executable, script, "--check"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_manual_has_exactly_the_keys_that_the_reader_takes():
    taken = {title: set(rows) for title, rows in TABLES.items()}
    documented = {
        title: {key for row in table if isinstance(table[row], dict) for key in row.split(", ")}
        for title, table in tomllib.loads((TOP / "docs/keys.toml").read_text()).items()
    }
    assert documented == taken, "add the key to docs/keys.toml, and run `make docs`"
    assert set().union(*taken.values()) <= manual("backlightd.toml.5")


def test_the_manual_gives_the_defaults_that_the_reader_uses():
    documented = tomllib.loads((TOP / "docs/keys.toml").read_text())
    compared = 0
    for title, rows in TABLES.items():
        for key, row in rows.items():
            words = documented[title].get(key, {}).get("default", "")
            if row.default is not None and (value := re.match("`(.*?)`", words)):
                assert row.read(tomllib.loads(f"x = {value[1]}")["x"]) == row.default, key
                compared += 1
    assert compared > 20
