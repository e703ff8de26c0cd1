import math
from asyncio import sleep
from types import SimpleNamespace

import pytest

from backlightd.core.errors import InvalidRequestError, LimitError
from backlightd.service.api import Api
from support.boards import board

BLINK = [(100, 0), (100, 300), (0, 0), (0, 200)]


def steady(percent, ms=1000):
    return [(percent, 0), (percent, ms)]


async def test_a_blink_keeps_time_and_gives_the_light_back(device):
    display = await device.start(board("default = 50"))
    changes = device.record()
    display.play("blink", BLINK, 2, 0)
    assert (display.patterns, display.animating, display.brightness) == (["blink"], True, 50)
    await sleep(5)
    assert changes == [(0, 32), (0.3, 0), (0.5, 32), (0.8, 0), (1, 17)]
    assert (display.patterns, display.animating) == ([], False)


async def test_an_endless_pattern_does_not_drift(device):
    display = await device.start(board())
    changes = device.record()
    display.play("blink", BLINK, 0, 0)
    await sleep(1000.1)
    assert (len(changes), changes[-1]) == (4001, (1000, 32))


async def test_a_ramp_passes_each_level(device):
    display = await device.start(board("default = 1"))
    changes = device.record()
    display.play("rise", [(100, 5000), (100, 100)], 1, 0)
    await sleep(6)
    assert [level for _, level in changes] == [*range(2, 33), 1]


async def test_the_highest_priority_shows_and_the_same_name_replaces(device):
    display = await device.start(board("gamma = 1"))

    async def light_after(_request):
        await sleep(0.1)
        return device.light()

    assert await light_after(display.play("high", steady(10), 0, 5)) == 10
    assert await light_after(display.play("low", steady(20), 0, 1)) == 10
    assert await light_after(display.play("high", steady(30), 0, 5)) == 30
    assert await light_after(display.set_brightness(40)) == 30
    assert display.patterns == ["high", "low"]
    assert await light_after(display.stop("high")) == 20
    assert await light_after(display.stop("low")) == 40
    assert await light_after(display.stop("low")) == 40


@pytest.mark.parametrize(
    ("name", "points", "error", "words"),
    [
        ("x" * 65, BLINK, LimitError, "64 characters"),
        ("x", steady(1) * 33, LimitError, "64 points"),
        ("x", [(100, 9), (0, 10)], LimitError, "too fast"),
        ("x", [(100, 0)], LimitError, "too fast"),
        ("x", [(100, 3_600_001)], LimitError, "an hour"),
        ("x", [], InvalidRequestError, "at least one point"),
        ("x", [(math.nan, 100)], InvalidRequestError, "from 0 to 100"),
        ("", BLINK, InvalidRequestError, "needs a name"),
        ("a\x1b[2J", BLINK, InvalidRequestError, "printable"),
    ],
)
async def test_what_passes_a_limit_is_refused(device, name, points, error, words):
    display = await device.start(board())
    with pytest.raises(error, match=words):
        display.play(name, points, 0, 0)
    assert display.patterns == []


async def test_a_bank_holds_eight_patterns(device):
    display = await device.start(board())
    for name in "12345678" * 2:
        display.play(name, BLINK, 0, 0)
    with pytest.raises(LimitError, match="8 patterns"):
        display.play("9", BLINK, 0, 0)


async def test_steps_are_signalled_four_times_a_second_and_no_lasting_value_is_missed(device):
    display, seen = await device.start(board("default = 1")), []
    tree = SimpleNamespace(serve=lambda _: None, touch=lambda _: seen.append(display.actual_level))
    device.service.add(Api(tree, device.service, None, None))
    display.fade_to(100, 2000)
    await sleep(3)
    assert (seen[0], seen[-1], 7 <= len(seen) <= 10) == (2, 32, True)
    seen.clear()
    display.play("flash", [(50, 0), (50, 50), (0, 0), (0, 5000)], 0, 0)
    await sleep(1)
    assert seen == [17, 0]
