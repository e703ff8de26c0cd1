"""Whatever a snapshot holds, the thermal state that is kept of it cannot cause a crash."""

import json
from asyncio import get_running_loop, sleep

import pytest

from backlightd.policy.heat import Heat
from backlightd.service.snapshot import SnapshotFile
from support.boards import board, thermal

NONSENSE = [None, "x", [], [[1]], {"a": "b"}, {"a": 1}, -1, 0, 1e308, 10**400, float("nan"), True]


@pytest.mark.parametrize("field", Heat._fields)
@pytest.mark.parametrize("can_be_read", [True, False])
async def test_nonsense_in_the_thermal_state(device, field, can_be_read):
    errors = []
    get_running_loop().set_exception_handler(lambda _, context: errors.append(context))
    device.heat(99)
    await device.start(board(extra=thermal(device.sensor) + "ambient = true\n"))
    sound = json.dumps(device.engine.snapshot()["heat"])
    for value in NONSENSE:
        heat = {name: each | {field: value} for name, each in json.loads(sound).items()}
        device.kill()
        SnapshotFile(str(device.folder), "boot 0").write({"heat": heat}, [])
        device.heat(99) if can_be_read else device.sensor.unlink(missing_ok=True)
        await device.start()
        await sleep(3)
        device.heat(99)
        await sleep(3)
        assert (value, errors, device.light()) == (value, [], 0)
