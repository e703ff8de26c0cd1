"""Banks as kernel backlights and LEDs, driven by unmodified tools."""

from contextlib import contextmanager
from pathlib import Path

import kernel
from kernel import Trace, attempt, number, sh
from service import BACKLIGHT, KEYBOARD, LOG_IN, LOGIND, RESTARTS

from support.boards import board, thermal
from support.busctl import Proxy
from support.waiting import until

# The LM27965's registers. A brightness register holds the level less one, under three unused bits.
GENERAL, BANK_A, BANK_B = 0x10, 0xA0, 0xB0
ENABLE_A = 0x09
AT_ONCE = "default = 50\nfade_ms = 0"
NAMED = Path("/sys/class/leds/test::kbd_backlight")
NAMING = board().replace("[bank.keypad]", f'[bank.keypad]\nexport = "{NAMED.name}"\ndefault = 50')
UPOWER = "org.freedesktop.UPower"
SLIDER = Proxy("/org/freedesktop/UPower/KbdBacklight", f"{UPOWER}.KbdBacklight", UPOWER)
TEMPERATURE = Path("/sys/module/fake_board/parameters/millidegrees")


def level(at=BANK_A):
    return (kernel.register(at) & 0x1F) + 1


def is_lit():
    return bool(kernel.register(GENERAL) & ENABLE_A)


def write(folder, name, value):
    (folder / name).write_text(str(value))


def events():
    return number(Path("/sys/kernel"), "uevent_seqnum")


def warnings(service):
    return [each["MESSAGE"] for each in service.journal() if int(each["PRIORITY"]) <= 4]


@contextmanager
def without(*modules):
    units = " ".join(f"modprobe@{name}.service" for name in modules)
    sh(f"systemctl stop backlightd && systemctl mask --runtime {units}")
    until(lambda: attempt(f"modprobe --remove --all {' '.join(modules)}").returncode, 0)
    try:
        yield
    finally:
        sh(f"systemctl unmask --runtime {units}")


def test_stock_tools_move_the_chip_with_no_configuration(service):
    sh("systemctl stop upower getty@tty1")
    service.start(board("default = 50"))
    ours = [each.name for each in Path("/sys/devices/platform/ulight").glob("[bl]*/*")]
    assert sorted(ours) == [BACKLIGHT.name, KEYBOARD.name]
    assert sh(f"cd {BACKLIGHT} && cat type scale").split() == ["platform", "non-linear"]
    assert (number(BACKLIGHT), number(BACKLIGHT, "max_brightness")) == (17, 32)
    assert service.display.get("Brightness") == 50, "the first value was taken for a request"

    sh(f"udevadm settle && runuser -u vera -- brightnessctl -d {BACKLIGHT.name} set 5")
    until(level, 5)
    session = f"{LOGIND} /org/freedesktop/login1/session/auto {LOGIND}.Session"
    sh(f"{LOG_IN} --wait busctl call {session} SetBrightness ssu backlight {BACKLIGHT.name} 25")
    until(level, 25)
    until(lambda: service.saved()["brightness"], service.display.get("Brightness"))

    write(BACKLIGHT, "bl_power", 4)
    until(is_lit, False)
    assert service.display.get("LimitedBy", "Level", "Enabled") == (["blank"], 25, True)
    assert (number(BACKLIGHT), number(BACKLIGHT, "actual_brightness")) == (25, 0)
    write(BACKLIGHT, "bl_power", 0)
    until(lambda: (is_lit(), level()), (True, 25))

    assert SLIDER.call("GetMaxBrightness") == 32
    SLIDER.call("SetBrightness", "i", 8)
    until(lambda: level(BANK_B), 8)
    service.bank("keypad").call("SetLevel", "u", 20)
    assert SLIDER.call("GetBrightness") == 20
    assert warnings(service) == []
    assert sh("stat -c '%U %G %a' /dev/ulight") == "root backlightd 660"


def test_writes_get_fades_and_ceilings_and_nothing_echoes(service):
    TEMPERATURE.write_text("25000")
    service.start(board(AT_ONCE, extra=thermal("zone:fake-zone").replace("0.02", "0.5")))
    sh("udevadm settle")
    trace, before = Trace(), events()
    write(BACKLIGHT, "brightness", 5)
    until(lambda: service.display.get("ActualLevel"), 5)
    service.display.call("FadeTo", "du", 99, 0)
    assert (number(BACKLIGHT), service.display.get("Brightness")) == (32, 99)
    # One event and one register write for each of the two changes.
    assert (events() - before, trace.writes()) == (2, [(BANK_A, 0xE4), (BANK_A, 0xFF)])
    sh("backlightctl off")
    assert number(BACKLIGHT) == 0
    write(BACKLIGHT, "brightness", 3)
    until(lambda: (is_lit(), level()), (True, 3))

    TEMPERATURE.write_text("80000")
    until(lambda: service.display.get("Limit"), 30)
    write(BACKLIGHT, "brightness", 32)
    until(lambda: service.display.get("Brightness", "LimitedBy"), (100, ["thermal"]))
    until(lambda: 3 < level() == number(BACKLIGHT, "actual_brightness") < 17)
    assert number(BACKLIGHT) == 32
    TEMPERATURE.write_text("25000")
    until(lambda: (level(), number(BACKLIGHT, "actual_brightness")), (32, 32))

    service.reload(board("fade_ms = 600000"))
    write(BACKLIGHT, "brightness", 1)
    until(lambda: service.display.get("Level"), 1)
    assert (number(BACKLIGHT), is_lit(), level() > 20) == (1, True, True)


def test_writing_back_what_is_shown_undims_and_keeps_the_intent(service):
    service.start(board(AT_ONCE).replace("[bank.keypad]", f"[bank.keypad]\n{AT_ONCE}"))
    for device, bank in ((BACKLIGHT, service.display), (KEYBOARD, service.bank("keypad"))):
        service.manager.call("Dim")
        until(lambda: max(level(), level(BANK_B)) < 17)
        write(device, "brightness", 17)
        until(lambda: (level(), level(BANK_B)), (17, 17))
        assert bank.get("Brightness") == 50

    sh("backlightctl set 99 && backlightctl off")
    write(BACKLIGHT, "brightness", 0)
    sh("backlightctl on")
    assert (is_lit(), level(), service.display.get("Brightness")) == (True, 32, 99)


def test_the_devices_outlive_the_process_and_keep_what_was_written_meanwhile(service):
    service.start(board(AT_ONCE))
    inodes = [each.stat().st_ino for each in (BACKLIGHT, KEYBOARD)]
    # A stopped process reads nothing, so these writes are left for the next one.
    writes = f"echo 9 >{BACKLIGHT}/brightness && echo 4 >{KEYBOARD}/brightness"
    service.replace(f"kill -STOP {{pid}} && {writes} && kill -9 {{pid}}")
    until(lambda: (level(), level(BANK_B)), (9, 4))

    write(BACKLIGHT, "bl_power", 4)
    until(is_lit, False)
    trace = Trace()
    for how in RESTARTS:
        service.replace(how)
        assert (trace.text, service.display.get("LimitedBy", "Level")) == ("", (["blank"], 9))
    assert [each.stat().st_ino for each in (BACKLIGHT, KEYBOARD)] == inodes
    assert attempt("rmmod ulight").returncode != 0

    # With the device goes the only way to unblank.
    service.reload(board(f"{AT_ONCE}\nexport = false"))
    until(lambda: (BACKLIGHT.exists(), is_lit(), level()), (False, True, 9))
    assert KEYBOARD.stat().st_ino == inodes[1]
    sh("systemctl stop backlightd")
    until(KEYBOARD.exists, False)


def check_a_named_led(service, module):
    keypad = service.bank("keypad")
    assert (module in NAMED.resolve().parts, KEYBOARD.exists()) == (True, False)
    assert (number(NAMED), number(NAMED, "max_brightness"), keypad.get("Brightness")) == (
        17,
        32,
        50,
    )
    trace = Trace()
    sh(f"udevadm settle && runuser -u vera -- brightnessctl -d {NAMED.name} set 5")
    until(lambda: keypad.get("ActualLevel"), 5)
    keypad.call("FadeTo", "du", 99, 0)
    assert (number(NAMED), keypad.get("Brightness")) == (32, 99)
    assert trace.writes() == [(BANK_B, 0xE4), (BANK_B, 0xFF)]

    # A trigger's blinking is shown but not saved. Its removal, or a request, ends it.
    for end in (
        lambda: write(NAMED, "trigger", "none"),
        lambda: keypad.call("FadeTo", "du", 99, 0),
    ):
        trace = Trace()
        write(NAMED, "trigger", "timer")
        until(lambda trace=trace: trace.writes().count((GENERAL, 0x29)) >= 2)
        assert (keypad.get("Brightness"), service.saved("keypad")["brightness"]) == (99, 99)
        end()
        until(lambda: (number(NAMED), keypad.get("ActualLevel")), (32, 32))
        assert ("[none]" in (NAMED / "trigger").read_text(), keypad.get("Brightness")) == (True, 99)


def test_a_named_led_through_our_module(service):
    service.start(NAMING)
    check_a_named_led(service, "ulight")


def test_a_named_led_through_uleds_stays_when_our_module_arrives(service):
    with without("ulight"):
        service.start(NAMING)
        check_a_named_led(service, "uleds")
        assert (BACKLIGHT.exists(), warnings(service)) == (False, [])
    inode = NAMED.stat().st_ino
    sh("systemctl stop upower")
    service.replace(RESTARTS[1])
    SLIDER.call("SetBrightness", "i", 9)
    until(lambda: level(BANK_B), 9)
    assert (NAMED.stat().st_ino, BACKLIGHT.exists()) == (inode, True)
    service.reload(board())
    until(lambda: (NAMED.exists(), KEYBOARD.exists()), (False, True))


def test_with_neither_module_all_else_works_and_checks_advice_is_enough(service):
    with without("ulight", "uleds"):
        service.start()
        assert (service.manager.call("StepUp"), warnings(service)) == (65, [])
        advice = "sudo modprobe ulight && sudo systemctl reload backlightd"
        assert advice in sh("backlightd check")
        sh(advice.replace("sudo ", ""))
        assert number(BACKLIGHT) == service.display.get("Level")


def test_only_the_default_display_has_the_type_that_desktops_prefer(service):
    service.start(board(AT_ONCE).replace('role = "indicator"', 'role = "display"'))
    second = BACKLIGHT.with_name("backlightd-indicator")
    until(second.exists)
    assert sh(f"cat {BACKLIGHT}/type {second}/type").split() == ["platform", "raw"]
    write(second, "brightness", 3)
    until(lambda: kernel.register(0xC0) & 0x03, 2)
