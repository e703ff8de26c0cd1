"""`backlightd selftest`, answered by a model of a person who looks at simulated LEDs."""

from collections import defaultdict

import pytest

from backlightd.admin import check, selftest
from backlightd.config.load import load
from backlightd.sim.family import Lm27964
from support.boards import example, put, thermal
from support.small_boards import KERNEL, PWM, SECOND
from support.wiring import wired


class Owner:
    """`wiring` says which bank's LEDs each output really has."""

    def __init__(self, part, wiring, least_visible=0, agrees=True, quits_after=None):
        self.part, self.wiring, self.least_visible = part, wiring, least_visible
        self.agrees, self.quits_after = agrees, quits_after
        self.questions, self.seconds, self.asked_in_the_dark = [], 0, []
        self.frames, self.series = [], []

    def announce(self, what):
        self._notice_darkness(what)

    def _notice_darkness(self, words):
        if not any(self.part.light().values()):
            self.asked_in_the_dark.append(words)

    def watch(self, seconds):
        self.seconds += seconds
        self.frames.append(self.part.light())
        if len(self.frames) == self.quits_after:
            raise KeyboardInterrupt

    def ask(self, question, choices):
        self.questions.append(question)
        if "all the same" in question:
            return "y" if self.agrees else "n"
        self._notice_darkness(question)
        frames, self.frames = self.frames, []
        lights = defaultdict(list)
        for frame in frames:
            for output, light in frame.items():
                lights[output].append(light if light >= self.least_visible else 0)
        lit = {out: seen for out, seen in lights.items() if out in self.wiring and any(seen)}
        if question.startswith("Which"):
            changed = [out for out in lit if len(set(lit[out])) > 1]
            seen = changed if "blink" in question else list(lit)
            self.series = lit[seen[0]] if seen else []
            name = self.wiring[seen[0]] if seen else "none"
            return next(key for key, words in choices.items() if words == name)
        if question.startswith("How"):
            first, last = self.series[0], self.series[-1]
            return "b" if last > first else "d" if last < first else "s"
        return "n" if "blink" in question and not lit else "y"


class Bench:
    def __init__(self, folder, capsys, monkeypatch):
        self.path, self.capsys, self.monkeypatch = folder / "board.toml", capsys, monkeypatch

    def load(self, text):
        self.path.write_text(text)
        return load(str(self.path))

    def build(self, real, described=None):
        """The board as it is, and as the file has it."""
        config = self.load(real)
        self.ports = check.open_ports(config, simulate=True)
        self.part = self.ports.part_at(*config.chips["main"].location)
        self.config = self.load(described or real)
        return self.part

    def run(self, wiring=None, status=0, as_real=False, **habits):
        if as_real:
            self.monkeypatch.setattr(selftest, "SimulatedPorts", type(None))
        self.owner = None if wiring is None else Owner(self.part, wiring, **habits)
        result = selftest.run(self.config, self.ports, self.owner)
        text = self.capsys.readouterr().out
        assert result == status, text
        # The self-test asks an LM27964 for a read on purpose.
        assert [each for each in self.part.violations if "answer reads" not in each] == []
        assert self.owner is None or self.owner.asked_in_the_dark == []
        self.lines = [" ".join(line.split()) for line in text.splitlines()]
        return [line.removeprefix("change ") for line in self.lines if line.startswith("change")]

    def facts(self, verdict):
        return {line.partition(" ")[2] for line in self.lines if line.startswith(verdict)}


@pytest.fixture
def bench(tmp_path, capsys, monkeypatch, sysfs):
    return Bench(tmp_path, capsys, monkeypatch)


EVALUATION = {"A": "display", "B": "keypad", "C": "indicator"}
LM27964 = {"A": "display", "B": "cover", "K": "keypad"}
RIGHT = {
    "evaluation-board": EVALUATION,
    "lm27964": LM27964,
    "lm27966": {"MAIN": "display", "AUX": "indicator"},
    **{name: {"LED": "display"} for name in ("ln5925-uart", "ln5925-gpio", "ln5925-pwm", "pwm")},
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_board_needs_no_change_and_a_simulated_one_confirms_nothing(bench, name):
    bench.build(example(name))
    assert bench.run(RIGHT[name]) == []
    assert any(line.startswith("SIMULATED") for line in bench.lines)
    assert bench.facts("confirmed") | bench.facts("REFUTED") == set()
    # Ten minutes in all, at 15 seconds for each answer.
    assert 4 <= bench.owner.seconds + 15 * len(bench.owner.questions) < 600


def test_exchanged_outputs_are_named(bench):
    bench.build(example("evaluation-board"))
    assert bench.run(EVALUATION | {"A": "keypad", "B": "display"}) == [
        'in [bank.keypad], write output = "A"',
        'in [bank.display], write output = "B"',
    ]


def test_leds_on_an_output_with_no_bank_are_found(bench):
    file = wired("lm27965", 'rset = "16.9k"', A="")
    bench.build(wired("lm27965", 'rset = "16.9k"', B="leds = 2", B3=""), file)
    assert bench.run({"B": "A", "B3": "A"}, status=69) == ['in [bank.A], write output = "B"']


@pytest.mark.parametrize("real", ["true", "false"])
@pytest.mark.parametrize("described", ["true", "false"])
def test_the_nibbles_are_settled_whatever_the_file_says(bench, real, described):
    boards = [example("lm27964").replace("= false", f"= {each}") for each in (real, described)]
    bench.build(*boards)
    changes = bench.run(LM27964, as_real=True)
    assert changes == [f"in [chip.main], write swap_nibbles = {real}"] * (real != described)
    assert "A is the low nibble" in bench.facts("REFUTED" if real == "true" else "confirmed")
    assert {"ENA is bit 0", "the keypad's codes rise in order"} < bench.facts("confirmed")
    assert "it answers reads" in bench.facts("REFUTED")


def test_an_lm27964_that_answers_reads_is_not_asked_about(bench, monkeypatch):
    monkeypatch.delattr(Lm27964, "read")
    bench.build(example("lm27964"))
    bench.run(as_real=True)
    assert bench.facts("confirmed") == {"it answers reads"}


def test_an_output_that_stays_dark_refutes_its_bit(bench):
    bench.build(example("lm27964"))
    bench.run({"A": "display", "B": "cover"}, status=69, as_real=True)
    assert "ENK is bit 2" in bench.facts("REFUTED")


@pytest.mark.parametrize("is_wired", [True, False])
def test_reset_d3b_and_d5a_are_tried(bench, monkeypatch, is_wired):
    chip = 'rset = "16.9k"\nreset = "R"'
    part = bench.build(wired("lm27965", chip, A="leds = 4", B="leds = 2", B3=""))
    if not is_wired:
        monkeypatch.setattr(part, "set_reset_pin", lambda high: None)
    bench.run({name: name for name in ("A", "B", "B3")}, 0 if is_wired else 69, as_real=True)
    reset = "1 ms of RESET restores the power-on values"
    assert reset in bench.facts("confirmed" if is_wired else "REFUTED")
    assert "EN3B switches D3B alone" in bench.facts("confirmed")
    # ENA and EN5A, over the fixed bit 5.
    assert (0x10, 0x29) in part.writes


def test_a_field_that_does_not_read_back_fails(bench, monkeypatch):
    part = bench.build(example("evaluation-board"))
    read = part.read
    monkeypatch.setattr(part, "read", lambda at: read(at) & ~4 if at == 0xB0 else read(at))
    bench.run(status=69)
    assert bench.facts("FAILED") == {"output B does not read back"}


@pytest.mark.parametrize("wiring", [None, {}], ids=["no terminal", "refused"])
def test_another_device_is_not_written_to(bench, wiring):
    part = bench.build(wired("lm27965", 'rset = "16.9k"\nreset = "R"', A=""))
    part.registers = dict.fromkeys(part.registers, 0x5A)
    bench.run(wiring, status=69, **({} if wiring is None else {"agrees": False}))
    assert (list(part.writes), part.resets) == ([], 0)
    assert any("may be another device: it reads 5A 5A 5A 5A" in each for each in bench.lines)


@pytest.mark.parametrize(("value", "warns"), [(0x5A, True), (0x00, True), (None, False)])
def test_check_warns_by_the_same_rule(bench, monkeypatch, capsys, value, warns):
    part = bench.build(example("evaluation-board"))
    lit = {0x10: 0x3F, 0xA0: 0xFF, 0xB0: 0xE7, 0xC0: 0xFE}
    part.registers = lit if value is None else dict.fromkeys(lit, value)
    monkeypatch.setattr(check, "open_ports", lambda *_: bench.ports)
    assert check.check(str(bench.path), simulate=True) == 0
    assert ("may be another device" in capsys.readouterr().out, list(part.writes)) == (warns, [])


@pytest.mark.parametrize("rset", ["8.25k", "6k"])
def test_it_stays_within_the_current_limits(bench, rset):
    # Nine pins of 30 mA would pass 180 mA, and 6k gives 42 mA. The simulated part refuses either.
    part = bench.build(example("evaluation-board").replace("16.9k", rset))
    assert bench.run(EVALUATION) == []
    assert len(part.writes) > 100


@pytest.mark.parametrize("quits_after", [None, 1, 20])
def test_the_registers_are_put_back(bench, quits_after):
    part = bench.build(example("evaluation-board"))
    found = {0x10: 0x29, 0xA0: 0xF3, 0xB0: 0xE5, 0xC0: 0xFD}
    part.registers = dict(found)
    bench.run(EVALUATION, status=130 if quits_after else 0, quits_after=quits_after)
    assert part.registers == found


def test_a_chip_that_stops_answering_is_reported(bench, monkeypatch):
    part = bench.build(example("evaluation-board"))
    monkeypatch.setattr(Owner, "watch", lambda *_: part.inject("nak"))
    bench.run(EVALUATION, status=69)
    assert any("could not be put back" in each for each in bench.facts("FAILED"))


@pytest.mark.parametrize("board", [KERNEL, PWM], ids=["kernel", "pwm"])
@pytest.mark.parametrize(("real", "described"), [("true", "false"), ("false", "true")])
def test_a_light_that_runs_backwards_is_found(bench, board, real, described):
    part = bench.build(f"{board}inverted = {real}", f"{board}inverted = {described}")
    if board is KERNEL:
        part.attributes["brightness"] = 100
    (change,) = bench.run({"LED": "display"})
    assert f"write inverted = {real}" in change


def test_the_lowest_visible_level_is_found_and_a_pwm_put_back(bench):
    channel = bench.build(PWM).channel
    found = {"period": "5000", "duty_cycle": "1000", "enable": "1", "polarity": "inversed"}
    channel.attributes = dict(found)
    (change,) = bench.run({"LED": "display"}, least_visible=4)
    # 4% of 1000 levels, to within a quarter.
    assert 40 <= int(change.partition("min_level = ")[2]) <= 50
    assert channel.attributes == found


def test_a_backlight_that_does_nothing_is_found(bench):
    bench.build(KERNEL)
    bench.run({}, status=69)
    assert "try another `device`" in bench.facts("FAILED").pop()


def test_an_led_gets_its_trigger_back(bench):
    part = bench.build(KERNEL.replace("backlight/", "leds/"))
    part.attributes["trigger"] = "none [timer]"
    bench.run()
    assert part.attributes["trigger"] == "timer"


def test_a_hot_board_is_not_lit(bench, tmp_path):
    put(tmp_path / "temp", 95_000)
    part = bench.build(example("evaluation-board") + thermal(tmp_path / "temp"))
    bench.run(EVALUATION, status=69)
    assert list(part.writes) == []


def test_the_block_holds_no_serial_number(bench):
    port = "/dev/serial/by-id/usb-FTDI_FT232R_A50285BI-if00-port0"
    bench.build(example("ln5925-uart").replace("/dev/ttyS1", port))
    bench.run()
    block = " ".join(bench.lines)
    assert ("/dev/serial/by-id/<hidden>" in block, "A50285BI" in block) == (True, False)


def test_no_min_level_is_advised_if_no_blink_was_seen(bench, monkeypatch):
    def ask(owner, question, choices, honestly=Owner.ask):
        answer = honestly(owner, question, choices)
        return "n" if question == "Did you see it blink?" else answer

    bench.build(KERNEL)
    monkeypatch.setattr(Owner, "ask", ask)
    assert bench.run({"LED": "display"}, status=69) == []
    assert bench.facts("FAILED") == {"output LED was not seen to blink at any level"}


def test_advice_on_a_level_is_for_the_bank_that_was_seen(bench):
    bench.build(PWM + SECOND)
    changes = bench.run({"LED": "other"}, status=69, least_visible=4)
    assert [change.partition(" = ")[0] for change in changes] == [
        "in [bank.other], write chip",
        "in [bank.other], write min_level",
    ]
