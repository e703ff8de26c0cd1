"""A plain PWM: finding the channel, and driving the controllers that real boards have."""

import errno
import os
from asyncio import sleep
from pathlib import Path
from types import SimpleNamespace

import pytest

from backlightd.config.document import ConfigError
from backlightd.core.errors import ChipUnavailableError
from backlightd.ports import pwm
from backlightd.ports.errors import DeviceError, InUseError
from support.boards import example, put_all, thermal
from support.pwm import add_channel, add_controller
from support.virtual import answer
from support.wiring import wired

CONTROLLERS = {
    "either polarity": {},
    "normal only, as the PCA9685": {"polarities": ("normal",)},
    "inversed only, as SiFive's": {"polarities": ("inversed",)},
    "starts inversed": {"polarities": ("inversed", "normal")},
    "polarity locked while enabled": {"polarity_locked_while_enabled": True},
}
each_controller = pytest.mark.parametrize("traits", CONTROLLERS.values(), ids=CONTROLLERS)
each_polarity = pytest.mark.parametrize("polarity", ["normal", "inversed"])


def pwm_board(frequency=1000, polarity="normal"):
    return wired("pwm", f'frequency = {frequency}\npolarity = "{polarity}"', LED="default = 50")


def fit(device, text, traits=(), **attributes):
    device.prepare(text)
    channel = device.part().channel
    vars(channel).update(traits)
    channel.reset()
    channel.attributes.update({name: str(value) for name, value in attributes.items()})
    return channel


@each_controller
@each_polarity
async def test_any_controller_gives_either_polarity(device, traits, polarity):
    channel = fit(device, pwm_board(polarity=polarity), traits)
    display = await device.start()
    for level in (0, 1, 250, 1000, 0):
        await answer(display.set_level(level))
        high = level / 1000 if polarity == "normal" else 1 - level / 1000
        assert (channel.high_share, channel.enabled) == (pytest.approx(high), True)
    assert channel.period_ns == 1_000_000
    if polarity in channel.polarities:
        assert channel.attributes["polarity"] == polarity


@each_controller
@pytest.mark.parametrize(("polarity", "high"), [("normal", 0.75), ("inversed", 0.25)])
async def test_an_inverted_bank_reverses_the_polarity(device, traits, polarity, high):
    channel = fit(device, pwm_board(polarity=polarity) + "inverted = true", traits)
    await device.start()
    assert channel.high_share == high


async def test_min_level_and_max_level_bound_the_duty_cycle(device):
    display = await device.start(pwm_board() + "min_level = 100\nmax_level = 900")
    for percent, high in ((0.1, 0.1), (100, 0.9), (0, 0)):
        await answer(display.fade_to(percent, 0))
        assert device.part().channel.high_share == high


@each_controller
@each_polarity
async def test_a_restart_writes_nothing(device, traits, polarity):
    channel = fit(device, pwm_board(polarity=polarity), traits)
    await device.start()
    channel.writes.clear()
    await device.restart()
    await sleep(30)
    assert (list(channel.writes), device.light()) == ([], 25)


@each_controller
@each_polarity
async def test_a_channel_that_is_running_is_taken_over_without_stopping_it(
    device, traits, polarity
):
    running = {"period": 5_000_000, "duty_cycle": 4_000_000, "enable": 1}
    channel = fit(device, pwm_board(polarity=polarity), traits, **running)
    await device.start()
    assert (device.light(), channel.period_ns) == (25, 1_000_000)
    assert "enable" not in [name for name, _, _ in channel.writes]


@pytest.mark.parametrize("frequency", [200, 1100, 20_000])
async def test_a_new_frequency_never_flashes(device, frequency):
    channel = fit(device, pwm_board())
    await device.start()
    channel.writes.clear()
    await device.reload(pwm_board(frequency))
    assert channel.period_ns == round(1e9 / frequency)
    assert max(high for _, _, high in channel.writes) == pytest.approx(0.25, abs=1e-5)


def hot(device, text):
    device.heat(95)
    return text + "\n" + thermal(device.sensor)


def lit_shares(channel, polarity):
    return [high if polarity == "normal" else 1 - high for _, _, high in channel.writes]


@each_controller
@each_polarity
@pytest.mark.parametrize("frequency", [200, 20_000])
async def test_a_new_frequency_shows_nothing_while_heat_has_put_it_out(
    device, traits, polarity, frequency
):
    channel = fit(device, hot(device, pwm_board(polarity=polarity)), traits)
    await device.start()
    channel.writes.clear()
    await device.reload(hot(device, pwm_board(frequency, polarity)))
    await sleep(30)
    assert max(lit_shares(channel, polarity), default=device.light()) == 0
    device.heat(20)
    await sleep(30)
    assert (device.light(), channel.period_ns) == (25, 1e9 / frequency)


@each_controller
@each_polarity
@pytest.mark.parametrize("period", [50_000, 1_000_000, 5_000_000])
@pytest.mark.parametrize("share", [0, 0.5, 1])
async def test_a_start_on_a_hot_board_only_darkens(device, traits, polarity, period, share):
    running = {"period": period, "duty_cycle": int(period * share), "enable": 1}
    channel = fit(device, hot(device, pwm_board(polarity=polarity)), traits, **running)
    await device.start()
    assert max([*lit_shares(channel, polarity), device.light()]) == 0


async def test_a_refused_frequency_is_named_and_the_light_can_still_be_put_out(device):
    running = {"period": 5_000_000, "duty_cycle": 5_000_000, "enable": 1}
    fit(device, pwm_board(20_000), {"shortest_period_ns": 655_000}, **running)
    display = await device.start()
    assert device.light() == 25
    with pytest.raises(ChipUnavailableError, match="refuses a frequency of 20000 Hz"):
        await answer(display.set_level(0))
    await sleep(6)
    assert device.light() == 0


@pytest.mark.parametrize(("period", "enable"), [(0, 0), (1_000_000, 0), (1_000_000, 1)])
async def test_a_reload_to_another_channel_that_refuses_the_frequency_is_refused(
    device, period, enable
):
    other = pwm_board(20_000).replace("pwmchip0", "pwmchip2")
    left = {"period": period, "duty_cycle": period // 2, "enable": enable}
    channel = fit(device, other, {"shortest_period_ns": 655_000}, **left)
    before = dict(channel.attributes)
    await device.start(pwm_board())
    with pytest.raises(ConfigError, match="pwmchip2:0 refuses a frequency"):
        await device.reload(other)
    assert (device.light(), channel.attributes) == (25, before)


@pytest.mark.parametrize("frequency", [20_000, 1600])
async def test_a_reload_to_a_frequency_that_the_channel_refuses_is_refused(device, frequency):
    channel = fit(device, pwm_board(), {"shortest_period_ns": 655_000})
    display = await device.start()
    with pytest.raises(ConfigError, match=f"refuses a frequency of {frequency} Hz"):
        await device.reload(pwm_board(frequency))
    assert (device.light(), channel.period_ns) == (25, 1_000_000)
    await answer(display.set_level(500))
    assert device.light() == 50


@each_controller
@pytest.mark.parametrize(("polarity", "lit"), [("normal", 80), ("inversed", 20)])
async def test_the_first_start_adopts_a_channel_that_is_lit(device, traits, polarity, lit):
    text = pwm_board(polarity=polarity).replace("default = 50", "")
    channel = fit(device, text, traits, period=5_000_000, enable=1)
    is_normal = channel.attributes["polarity"] == "normal"
    channel.attributes["duty_cycle"] = "4000000" if is_normal else "1000000"
    assert device.light() == lit
    await device.start()
    assert device.light() == lit
    await device.restart(reboot=True)
    assert device.light() == lit


@pytest.mark.parametrize("state", [{}, {"period": 9, "duty_cycle": 9}, {"period": 9, "enable": 1}])
async def test_the_first_start_lights_a_channel_that_is_dark(device, state):
    fit(device, pwm_board().replace("default = 50", ""), **state)
    await device.start()
    assert device.light() == 36


async def test_a_channel_that_was_reset_while_dark_lights_at_once(device):
    display = await device.start(pwm_board())
    await answer(display.set_level(0))
    device.part().inject("brownout")
    await answer(display.set_level(500))
    assert device.light() == 50


async def test_a_fade_writes_only_the_duty_cycle_and_at_most_60_times_a_second(device):
    display = await device.start(pwm_board())
    writes = device.part().channel.writes
    writes.clear()
    display.fade_to(100, 1000)
    await sleep(2)
    assert {name for name, _, _ in writes} == {"duty_cycle"}
    assert (50 < len(writes) <= 61, device.light()) == (True, 100)


@each_controller
async def test_the_ln5925_works_on_any_controller(device, traits):
    fit(device, example("ln5925-pwm"), traits)
    display = await device.start()
    for level in (15, 0, 4, 16):
        await answer(display.set_level(level))
        assert device.light() == pytest.approx(100 * level / 16)


@pytest.fixture
def controllers(sysfs):
    return [
        add_controller(sysfs, 0, "platform/soc/fe20c000.pwm"),
        add_controller(sysfs, 2, "platform/soc/fe20c800.pwm"),
        add_controller(sysfs, 4, "pci0000:00/0000:00:1a.0"),
        add_controller(sysfs, 20, "platform/soc/fe804000.i2c/i2c-1/1-0040"),
    ]


@pytest.mark.parametrize(
    ("name", "index"),
    [
        ("pwmchip2", 1),
        ("fe20c000.pwm", 0),
        ("*c800.pwm", 1),
        ("soc/fe20c800.pwm", 1),
        ("0000:00:1a.0", 2),
        ("*-0040", 3),
        ("/sys/class/pwm/pwmchip20", 3),
        ("/sys/devices/platform/soc/fe20c800.pwm", 1),
        ("/sys/devices/platform/soc/fe20c800.pwm/pwm/pwmchip*", 1),
        ("/sys/devices/platform/*/*.i2c/*/*-0040", 3),
        ("/sys/class/pwm/pwmchip4/device", 2),
    ],
)
def test_a_controller_is_found_and_nothing_is_exported(controllers, name, index):
    assert pwm.channel_folder(f"{name}:1") == str(controllers[index] / "pwm1")
    assert [(each / "export").read_text() for each in controllers] == ["\n"] * 4


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("*.pwm:0", 'pwm = "fe20c000.pwm:0" for pwmchip0; pwm = "fe20c800.pwm:0" for pwmchip2'),
        ("pwmchip1:0", r'no PWM controller matches "pwmchip1" \(found: pwmchip0 \(fe20c000.pwm\)'),
        ("pwmchip2*:1", r'pwm = "\*-0040:1" for pwmchip20'),
        ("soc:0", "no PWM controller matches"),
        ("fe20c000.pwm:2", "has no channel 2: it has 2, counted from 0"),
    ],
)
def test_a_name_that_finds_no_one_channel_is_explained(controllers, spec, words):
    with pytest.raises(DeviceError, match=words):
        pwm.channel_folder(spec)


def test_a_beagleboard_kernels_name_for_a_channel_is_found(sysfs, controllers):
    put_all(controllers[1] / "pwm-2:1", duty_cycle=0)
    (sysfs / "class/pwm/pwm-2:1").symlink_to(controllers[1] / "pwm-2:1")
    assert pwm.channel_folder("*c800*:1") == str(controllers[1] / "pwm-2:1")


def test_a_new_channel_is_exported_and_not_used_until_udev_has_run(controllers, monkeypatch):
    naps = []

    def export(path, value):
        assert (path, value) == (str(controllers[0] / "export"), "0")
        add_channel(controllers[0])

    monkeypatch.setattr(pwm, "write_text", export)
    monkeypatch.setattr(pwm, "time", SimpleNamespace(monotonic=lambda: 0, sleep=naps.append))
    # udev changes one file after another.
    granted = ["period", "duty_cycle", "enable", "polarity"]
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name in granted[: len(naps)])
    pwm.open_channel("fe20c000.pwm:0").close()
    assert len(naps) == 4


def test_a_channel_that_a_kernel_driver_owns_is_explained(controllers, monkeypatch):
    def busy(path, value):
        raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))

    monkeypatch.setattr(pwm, "write_text", busy)
    with pytest.raises(InUseError, match=r'a kernel driver owns channel 0.*model = "sysfs"'):
        pwm.open_channel("pwmchip0:0")
