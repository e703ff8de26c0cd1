"""A part declares its traits once, so that a new part needs no edit outside chips/ and sim/."""

import ast
from pathlib import Path

import pytest

import backlightd
from backlightd.chips import PARTS

PACKAGE = Path(backlightd.__file__).parent
WIRINGS = {wiring for part in PARTS.values() for wiring in part.wirings}


def comparisons_in(source):
    """The lines that compare something with a model's name, or a wiring with any text."""
    for node in ast.walk(ast.parse(source)):
        is_method = isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)
        if isinstance(node, ast.Compare | ast.Match) or (
            is_method and node.func.attr in ("startswith", "endswith")
        ):
            inside = list(ast.walk(node))
            texts = {n.value for n in inside if isinstance(n, ast.Constant)} - {None}
            names = {getattr(n, "attr", None) or getattr(n, "id", None) for n in inside}
            # "pwm" is also a key of the configuration, and a class of the kernel's.
            if texts & (PARTS.keys() - WIRINGS) or (texts and names & {"model", "wiring"}):
                yield node.lineno


@pytest.mark.parametrize(
    "source",
    [
        'chip.wiring == "device"',
        'part.model not in ("pwm",)',
        'chip["Model"] == "lm27964"',
        'chip.part.model.startswith("lm")',
        'match wiring:\n case "uart": pass',
    ],
)
def test_the_search_finds_each_way_to_test_a_name(source):
    assert list(comparisons_in(source)) == [1]


def test_no_other_package_tests_a_model_or_a_wiring():
    paths = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]
    others = [path for path in paths if path.parts[0] not in ("chips", "sim")]
    assert Path("config/__init__.py") in others
    found = [f"{p}:{line}" for p in others for line in comparisons_in((PACKAGE / p).read_text())]
    assert found == []
