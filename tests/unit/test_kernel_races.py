"""Another program writes to a kernel light at the worst moments. Real files, and real inotify."""

import mmap
import os
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest

from backlightd.chips.driver import Repaired
from backlightd.config.load import load
from backlightd.core.readings import OutsideWrite, Writer
from backlightd.ports import light
from backlightd.ports.descriptors import DescriptorStore
from backlightd.ports.errors import DeviceError, OvertakenError
from backlightd.ports.linux import LinuxPorts
from support import sysfs

DARK = {"LED": 0}


@pytest.fixture
def brightness(tmp_path):
    return sysfs.backlight(tmp_path / "sys", "panel", actual_brightness=0) / "brightness"


@pytest.fixture
def driver(tmp_path, brightness, monkeypatch):
    monkeypatch.setenv("BACKLIGHTD_SYSFS", str(tmp_path / "sys"))
    config = tmp_path / "panel.toml"
    config.write_text('chip.main = {model = "sysfs", device = "panel"}\n[bank.display]')
    ports = LinuxPorts(DescriptorStore({}, lambda name, descriptor: None))
    driver = load(str(config)).chips["main"].driver(ports)
    driver.open()
    driver.apply(DARK)
    yield driver
    driver.close()


def reports(driver):
    """All that there is to find."""
    return list(iter(lambda: driver.look(overrule=False), None))


def change_unannounced(path, digit):
    with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as data:
        data[:1] = digit


def once_after(monkeypatch, owner, name, action):
    original = getattr(owner, name)

    def call(*arguments):
        monkeypatch.setattr(owner, name, original)
        result = original(*arguments)
        action()
        return result

    monkeypatch.setattr(owner, name, call)


def test_our_own_writes_are_never_reported(driver, brightness):
    for level in (255, 9, 10, 0, 100):
        driver.apply({"LED": level})
        assert (reports(driver), brightness.read_text()) == ([], f"{level}\n")
    driver.rewrite(DARK)
    assert reports(driver) == []


@pytest.mark.parametrize("value", [0, 200])
def test_each_write_is_reported_once_even_if_it_changes_nothing(driver, brightness, value):
    for _ in range(2):
        brightness.write_text(f"{value}\n")
        assert reports(driver) == [OutsideWrite(value, None, Writer.PROGRAM)]


def test_brightness_and_bl_power_are_independent(driver, brightness):
    driver.apply({"LED": 100})
    brightness.with_name("bl_power").write_text("1\n")
    assert reports(driver) == [OutsideWrite(None, False)]
    brightness.write_text("26\n")
    assert reports(driver) == [OutsideWrite(26, None)]
    driver.apply(DARK)
    assert (brightness.read_text(), brightness.with_name("bl_power").read_text()) == ("26\n", "1\n")


@pytest.mark.parametrize("mode", ["w", "r+"])
def test_a_program_that_has_opened_the_file_is_waited_for(driver, brightness, monkeypatch, mode):
    monkeypatch.setattr(light, "_MAX_WAIT_SECONDS", 60)
    file = brightness.open(mode)
    finish = threading.Timer(0.02, lambda: (file.write("200\n"), file.close()))
    finish.start()
    with pytest.raises(OvertakenError):
        driver.apply({"LED": 50})
    finish.join()
    assert reports(driver) == [OutsideWrite(200, None)]


def test_a_program_that_keeps_the_file_open_is_heard_and_holds_nothing_up(driver, brightness):
    with brightness.open("r+b", buffering=0) as file:
        driver.apply({"LED": 100})
        os.pwrite(file.fileno(), b"200\n", 0)
        assert reports(driver) == [OutsideWrite(200, None)]


def test_a_write_during_our_read_is_reported_once(driver, brightness, monkeypatch):
    once_after(monkeypatch, os, "pread", lambda: brightness.write_text("200\n"))
    assert reports(driver) == [OutsideWrite(200, None)]


def test_a_write_between_our_read_and_our_write_is_not_overwritten(driver, brightness):
    assert reports(driver) == []
    brightness.write_text("200\n")
    with pytest.raises(OvertakenError):
        driver.apply({"LED": 50})
    assert reports(driver) == [OutsideWrite(200, None)]


@pytest.mark.parametrize("is_kept_open", [False, True])
def test_a_write_just_after_ours_is_reported(driver, brightness, monkeypatch, is_kept_open):
    with ExitStack() as stack:
        if is_kept_open:
            file = stack.enter_context(brightness.open("r+b", buffering=0))
            once_after(monkeypatch, os, "pwrite", lambda: file.write(b"200\n"))
        else:
            once_after(monkeypatch, os, "pwrite", lambda: brightness.write_text("200\n"))
        driver.apply({"LED": 50})
        assert reports(driver) == [OutsideWrite(200, None)]


def test_a_write_that_we_did_overwrite_does_not_make_our_level_a_request(
    driver, brightness, monkeypatch
):
    once_after(
        monkeypatch, light.LightFolder, "_wait_for_others", lambda: brightness.write_text("7")
    )
    driver.apply({"LED": 50})
    assert (reports(driver), brightness.read_text()) == ([], "50\n")


def test_readers_cannot_crowd_out_a_write(driver, brightness):
    for _ in range(int(Path("/proc/sys/fs/inotify/max_queued_events").read_text()) // 2):
        os.close(os.open(brightness, os.O_RDONLY))
    brightness.write_text("200\n")
    assert reports(driver) == [OutsideWrite(200, None)]


def test_a_write_that_shows_before_it_is_announced_is_not_undone(driver, brightness, monkeypatch):
    change_unannounced(brightness, b"9")
    monkeypatch.setattr(LinuxPorts, "wait_ns", lambda *_: brightness.write_text("9\n"))
    assert reports(driver) == [OutsideWrite(9, None)]


def test_a_hotkey_is_told_from_firmware(driver, brightness):
    driver.apply({"LED": 5})
    change_unannounced(brightness, b"6")
    assert reports(driver) == [OutsideWrite(6, None, Writer.FIRMWARE)]
    change_unannounced(brightness, b"7")
    brightness.with_name("actual_brightness").write_text("7\n")
    assert reports(driver) == [OutsideWrite(7, None, Writer.KEY)]


def test_a_dark_panel_that_its_driver_relights_is_repaired(driver, brightness):
    change_unannounced(brightness, b"9")
    assert isinstance(driver.look(overrule=False), Repaired)
    driver.apply(DARK)
    assert brightness.read_text() == "0\n"


def test_a_light_that_has_come_back_is_another_device(driver, brightness, tmp_path):
    sysfs.remove(brightness.parent)
    sysfs.backlight(tmp_path / "sys", "panel")
    with pytest.raises(DeviceError, match="has gone"):
        driver.look(overrule=False)
