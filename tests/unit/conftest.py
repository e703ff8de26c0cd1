import asyncio

import pytest
from hypothesis import HealthCheck, settings

from backlightd.config.load import load
from backlightd.sources import temperature
from support.clock import WallClock
from support.inputs import KEYBOARD, FakeInput
from support.virtual import Device, VirtualLoop

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_asyncio_loop_factories(config, item):
    return {"virtual": VirtualLoop}


@pytest.fixture
async def device(tmp_path, caplog, sysfs, monkeypatch):
    # The history's lines have tests of their own.
    caplog.set_level("WARNING", "backlightd.service.history")
    caplog.set_level("INFO")
    monkeypatch.setenv("BACKLIGHTD_DEV", str(tmp_path / "dev"))
    monkeypatch.setattr(temperature, "_SECOND_TRY_SECONDS", 0)
    device = Device(tmp_path)
    yield device
    device.kill()
    assert device.violations == []
    assert [record.exc_info for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture
def sysfs(tmp_path, monkeypatch):
    monkeypatch.setenv("BACKLIGHTD_SYSFS", str(tmp_path / "sys"))
    return tmp_path / "sys"


@pytest.fixture
async def keys(device):
    keys = FakeInput(device.folder, clock=asyncio.get_running_loop().time)
    yield keys
    keys.unplug()


@pytest.fixture
async def plug(device):
    plugged = []

    def plug(kind=KEYBOARD):
        clock = asyncio.get_running_loop().time
        plugged.append(FakeInput(device.folder, kind, len(plugged), clock))
        return plugged[-1]

    yield plug
    for each in plugged:
        each.unplug()


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "board.toml").write_text(text)
        return load(str(tmp_path / "board.toml"))

    return read


@pytest.fixture
async def wall(tmp_path):
    (tmp_path / "etc").mkdir()
    with WallClock().installed(tmp_path / "etc") as wall:
        wall.set("2026-06-01 21:00")
        yield wall
