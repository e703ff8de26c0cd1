"""Ambient light against a person's choices. The default curve gives 15, 40 and 65 at 0, 50, 500."""

from asyncio import sleep

import pytest

from support.boards import board, put
from support.virtual import answer


class Room:
    def __init__(self, device):
        self.device, self.file = device, device.folder / "lux"

    def config(self, more=""):
        table = f'[ambient]\nsensor = "{self.file}"\nbanks = ["display", "keypad"]\n'
        return board(extra=f"{table}smoothing = 0\n{more}")

    async def start(self, lux, more=""):
        put(self.file, lux)
        return await self.device.start(self.config(more))

    async def light(self, lux):
        put(self.file, lux)
        await sleep(5)


@pytest.fixture
def room(device):
    return Room(device)


async def test_the_first_write_is_already_at_the_ambient_level(device, room):
    await room.start(0)
    assert device.take_writes()[0] == (0xA0, 0xE1)


async def test_a_correction_outlives_auto_off_and_a_reboot(device, room):
    display = await room.start(50)
    display.set_brightness(50)
    await room.light(5000)
    assert display.brightness == 100
    display.write_auto(False)
    await room.light(50)
    display = await device.restart(reboot=True)
    assert (display.auto, display.brightness) == (False, 100)
    display.write_auto(True)
    await sleep(5)
    assert display.brightness == 50


@pytest.mark.parametrize("worked_before", [False, True])
@pytest.mark.parametrize("reboot", [False, True])
async def test_a_choice_made_while_the_sensor_is_dead_is_kept(device, room, worked_before, reboot):
    display = await room.start(500 if worked_before else "dead")
    await room.light("dead")
    display.set_brightness(50)
    display = await device.restart(reboot=reboot)
    await room.light(0)
    assert (display.brightness, device.light()) == (50, 25)
    await room.light(5000)
    assert display.brightness == 100
    await room.light(0)
    assert display.brightness == 50


async def test_a_choice_is_not_dragged_along_by_smoothing_that_was_under_way(device, room):
    put(room.file, 500)
    display = await device.start(room.config().replace("smoothing = 0", "smoothing = 30"))
    await room.light(0)
    display.set_brightness(50)
    await sleep(300)
    assert device.light() == 25


@pytest.mark.parametrize("bank", ["display", "keypad"])
@pytest.mark.parametrize("how", ["zero", "off"])
async def test_what_was_put_out_stays_out_and_comes_on_for_the_light_as_it_is(
    device, room, bank, how
):
    await room.start(10)
    device.bank(bank).set_brightness(0) if how == "zero" else device.bank(bank).toggle()
    for lux in (7, 5000, 50):
        await room.light(lux)
        await device.restart()
        assert device.light(bank) == 0
    await answer(device.bank(bank).toggle())
    assert device.bank(bank).brightness == 40


async def test_ambient_light_does_not_hurry_a_persons_fade(device, room):
    display = await room.start(50)
    display.fade_to(100, 1_800_000)
    await room.light(500)
    assert device.light() < 20


async def test_neither_a_change_of_supply_nor_a_reload_brings_back_an_old_level(device, room):
    display = await room.start(500, "[power]\nseparate_levels = true")
    device.set_power(on_battery=True)
    display.set_brightness(65)
    await room.light(0)
    device.take_writes()
    device.set_power(on_battery=False)
    await device.reload(board())
    await sleep(5)
    assert [write for write in device.take_writes() if write[0] == 0xA0] == []
