import pytest

from support.fixtures import machine, running
from support.inputs import FakeInput

__all__ = ["machine", "running"]


@pytest.fixture
def keyboard(machine):
    keyboard = FakeInput(machine.folder)
    yield keyboard
    keyboard.unplug()
