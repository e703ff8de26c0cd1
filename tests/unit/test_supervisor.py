"""What a supervisor reads, reports and writes for a frame, with no engine to answer it."""

import asyncio
from asyncio import sleep

import pytest

from backlightd.core.readings import OutsideWrite, Writer
from backlightd.devices.supervisor import Supervisor
from backlightd.devices.thread import BusThread
from support.small_boards import KERNEL
from support.virtual import InlineThread


class Rig:
    def __init__(self, device, text):
        device.prepare(text)
        config, self.part = device.config.chips["main"], device.part()
        thread = InlineThread("light", ())
        self.supervisor = Supervisor(config, config.driver(device.ports), thread, None, self)
        self.reports, self.writes = [], []
        replace = self.part.replace
        self.part.replace = lambda *write, **how: (
            replace(*write, **how),
            # Another program's writes come with the keyword.
            how or self.writes.append(write[:2]),
        )

    def opened(self, supervisor):
        pass

    updated = opened

    def written_outside(self, supervisor, write):
        self.reports.append((write, self.part.attributes["brightness"]))
        if self.obeys:
            self.supervisor.show({"LED": write.level}, {"LED": 255}, False)

    async def show(self, level, allowed=255, safe=255, obeys=False, **how):
        self.obeys = obeys
        self.writes.clear()
        self.supervisor.show({"LED": level}, {"LED": safe}, False, {"LED": allowed}, **how)
        await sleep(0.01)
        return self.part.attributes["brightness"]


@pytest.fixture
async def keyboard(device):
    return Rig(device, KERNEL.replace("backlight/", "leds/"))


@pytest.fixture
async def panel(device):
    return Rig(device, KERNEL)


async def test_a_new_ceiling_finds_what_the_firmware_lit(keyboard):
    await keyboard.show(0)
    keyboard.part.attributes["brightness"] = 2
    assert await keyboard.show(0, allowed=0) == 0
    assert keyboard.reports == [(OutsideWrite(2, None, Writer.FIRMWARE), 2)]


async def test_a_request_overwrites_what_the_firmware_did(keyboard):
    await keyboard.show(1)
    keyboard.part.attributes["brightness"] = 2
    assert (await keyboard.show(1, is_asked=True), keyboard.reports) == (1, [])


async def test_a_key_is_reported_even_beside_a_request(keyboard):
    await keyboard.show(1)
    keyboard.part.press_key(2)
    await keyboard.show(1, is_asked=True)
    assert keyboard.reports == [(OutsideWrite(2, None, Writer.KEY), 2)]


async def test_a_level_that_an_led_rounds_is_not_the_firmwares(keyboard, device, monkeypatch):
    read = keyboard.part.read
    monkeypatch.setattr(keyboard.part, "read", lambda n: "96" if n == "brightness" else read(n))
    await keyboard.show(100)
    device.ports.wait_ns(5e9)
    await sleep(25)
    assert (keyboard.reports, keyboard.part.attributes["brightness"]) == ([], 100)


@pytest.mark.parametrize("level", [0, 30, 100])
async def test_nothing_is_written_after_a_write_that_is_obeyed(panel, level):
    await panel.show(100)
    panel.part.write("brightness", level)
    assert (await panel.show(99, obeys=True), panel.writes) == (level, [])


@pytest.mark.parametrize("why", [{"allowed": 0}, {"is_asked": True}])
async def test_our_own_darkness_takes_bl_power_too(panel, why):
    await panel.show(100)
    panel.part.write("brightness", 0)
    await panel.show(99, obeys=True)
    await panel.show(0, **why)
    assert panel.part.attributes["bl_power"] == 4


async def test_a_program_that_never_stops_writing_cannot_put_off_safety(panel, monkeypatch):
    await panel.show(100)
    floods = [{"brightness"}] * 30

    def take_announced():
        seen.append(panel.part.attributes["bl_power"])
        return floods.pop() if floods else set()

    seen = []
    monkeypatch.setattr(panel.part, "take_announced", take_announced)
    await panel.show(0, allowed=0, safe=0)
    assert seen[20] == 4


async def test_only_an_oserror_is_a_jobs_outcome():
    loop, thread = asyncio.get_running_loop(), BusThread("test")
    raised, outcomes = loop.create_future(), []
    loop.set_exception_handler(lambda _, context: raised.set_result(context["exception"]))
    thread.submit(lambda: open("/nonexistent/file"), outcomes.append)  # noqa: SIM115
    thread.submit(lambda: 1 / 0, outcomes.append)
    thread.close()
    while not raised.done():
        await sleep(0)
    assert isinstance(raised.result(), ZeroDivisionError)
    assert [type(each) for each in outcomes] == [FileNotFoundError]
