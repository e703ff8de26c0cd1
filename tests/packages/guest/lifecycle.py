"""Steps and checks that several boots share."""

import re
from contextlib import contextmanager

import kernel
from kernel import sh
from service import CONFIG, STATE, on_stub

from support.boards import board

BOARD = on_stub(board())
# gpio-sim is set up by the tests, so at boot there is no RESET line.
BOARD_WITHOUT_RESET = re.sub(r"(?m)^reset = .*", "", BOARD)
# Bank A's register at level 7. The top three bits are unused, and written as 1.
LEVEL, LEVEL_REGISTER = 7, 0xE6
RELEASES = ("1.0.0", "1.1.0")
PACKAGE = "/opt/dist/backlightd_*.deb"
OUR_PLACES = "/etc /usr/bin /usr/lib /usr/local /usr/share /var/lib"


def apt(words):
    return sh(f"DEBIAN_FRONTEND=noninteractive apt-get --yes {words} 2>&1")


def install_from_source(version):
    """The last steps of that release's `make install`."""
    sh(f"cp -a /opt/{version}/usr/local/lib/backlightd /usr/local/lib")
    sh(f"cp -a /opt/{version}/usr/local/bin/* /usr/local/bin")
    sh("/usr/local/bin/backlightd install")
    assert sh("backlightd --version") == f"backlightd {version}"


def our_files(places=OUR_PLACES):
    """Files and folders that carry our name. systemd and apt keep records of their own."""
    names = r"\( -name '*backlightd*' -o -name '*backlightctl*' -o -name 'ulight.ko*' \)"
    return set(sh(f"find {places} {names} -prune -not -path '/var/lib/systemd/*'").split("\n")) - {
        ""
    }


def assert_skipped(service):
    assert (service.show("ActiveState"), service.show("NRestarts")) == ("inactive", "0")
    assert sh("systemctl list-units --failed --plain --no-legend") == ""


def assert_lit(service):
    assert service.show("ActiveState") == "active"
    assert service.display.get("ActualLevel") == LEVEL
    assert (kernel.register(0x10) & 1, kernel.register(0xA0)) == (1, LEVEL_REGISTER)


def light(service, config=BOARD):
    service.start(config)
    service.display.call("SetLevel", "u", LEVEL)
    assert_lit(service)


@contextmanager
def replaced_without_a_flicker(service):
    """A new process takes over. RESET never falls, and no register changes."""
    process, config, trace = service.show("MainPID"), CONFIG.read_text(), kernel.Trace()
    registers = {(at, kernel.register(at)) for at in (0x10, 0xA0, 0xB0, 0xC0)}
    brightness = service.display.get("Brightness")
    yield
    assert service.show("MainPID") not in (process, "0")
    assert_lit(service)
    assert set(trace.writes()) <= registers
    # A line that was released and requested again would have its direction set.
    assert "gpio_direction" not in trace.text
    assert (0 in trace.levels(), kernel.line("BL_RESET")) == (False, 1)
    assert (CONFIG.read_text(), service.saved()["brightness"]) == (config, brightness)


def assert_nothing_is_left():
    assert (our_files(), STATE.exists()) == (set(), False)
