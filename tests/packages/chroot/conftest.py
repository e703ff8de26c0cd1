import pytest

from support.boards import TOP


def pytest_sessionstart():
    if str(TOP) != "/usr/src/backlightd" or (TOP / ".git").exists():
        pytest.exit("these tests change the system: run them with `make test-packages`", 2)
