"""`backlightd selftest` as a real process, on a real terminal and a kernel light's files."""

import signal

import pytest

from support.boards import put_all
from support.terminal import Terminal
from support.waiting import until

PANEL = 'chip.main = {model = "sysfs", device = "backlight/panel"}\n[bank.display]\n'


@pytest.fixture
def panel(machine):
    folder = machine.sysfs / "class/backlight/panel"
    put_all(folder, max_brightness=1000, brightness=777, bl_power=0)
    machine.config.write_text(PANEL)
    return lambda: [(folder / name).read_text().strip() for name in ("brightness", "bl_power")]


def test_a_person_is_asked_only_while_the_screen_is_lit(machine, panel):
    with Terminal(machine, "backlightd", "selftest", machine.config) as terminal:
        for prompt, answer in (
            ("Press Enter", ""),
            ("Which light", "what?"),
            ("Which light", "Display"),
            ("How did it change", "d"),
        ):
            terminal.shows(prompt)
            assert panel() == ["777", "0"]
            terminal.type(f"{answer}\n")
        assert terminal.wait() == 0
        assert "in [bank.display], write inverted = true" in terminal.text()


def test_keys_pressed_during_a_sweep_answer_nothing(machine, panel):
    with Terminal(machine, "backlightd", "selftest", machine.config) as terminal:
        terminal.shows("Press Enter")
        terminal.type("\nn\n")
        terminal.shows("Which light")
        terminal.type("1\n")
        terminal.shows("How did it change")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT])
def test_a_signal_in_mid_sweep_puts_the_light_back(machine, panel, how):
    with Terminal(machine, "backlightd", "selftest", machine.config) as terminal:
        terminal.shows("Press Enter")
        terminal.type("\n")
        until(lambda: panel()[0] not in ("777", ""))
        terminal.child.process.send_signal(how)
        assert (terminal.wait(), panel()) == (130, ["777", "0"])
        assert "ended early" in terminal.text()


def test_without_a_terminal_it_asks_nothing(machine, panel):
    done = machine.run("backlightd", "selftest", machine.config)
    assert (done.returncode, panel()) == (0, ["777", "0"])
    assert "only the automatic steps" in done.stdout


def test_it_refuses_while_the_service_has_the_chip(machine, panel):
    machine.start(simulate=False)
    done = machine.run("backlightd", "selftest", machine.config)
    assert (done.returncode, done.stdout, panel()) == (69, "", ["777", "0"])
    assert "systemctl stop backlightd" in done.stderr
