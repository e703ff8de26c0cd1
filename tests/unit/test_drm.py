"""The connectors in /sys/class/drm."""

import pytest

from backlightd.ports import drm
from support.boards import put
from support.sysfs import add, connector


def test_only_connectors_are_listed_and_the_panels_among_them_are_built_in(sysfs):
    for name in ("card0-HDMI-A-1", "card0-DSI-1", "card0-DP-1", "card10-eDP-2", "card0-Unknown-1"):
        connector(sysfs, "platform/gpu", name)
    add(sysfs, "class/drm", "platform/v3d/drm/card1")
    add(sysfs, "class/drm", "platform/v3d/drm/renderD128")
    assert {each.name: each.is_built_in for each in drm.connectors()} == {
        "HDMI-A-1": False,
        "DSI-1": True,
        "DP-1": False,
        "eDP-2": True,
        "Unknown-1": False,
    }


@pytest.mark.parametrize(("file", "value"), [("dpms", "Off"), ("enabled", "disabled")])
def test_either_file_says_that_a_screen_is_off_and_it_stays_connected(sysfs, file, value):
    place = connector(sysfs, "platform/gpu", "card0-DSI-1")
    (screen,) = drm.connectors()
    assert screen.is_on
    put(sysfs / "devices" / place / file, value)
    assert (screen.is_on, screen.status) == (False, "connected")
