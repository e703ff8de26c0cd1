"""The second boot: installed, but not yet configured."""

from pathlib import Path

from kernel import attempt, sh
from lifecycle import BOARD_WITHOUT_RESET, assert_lit, assert_skipped, light
from service import CONFIG

from support.boards import example
from support.waiting import until

KEYS = "\n[keys]\nenabled = true\n"


def sandbox_allows(redirection):
    """Tried as root in the service's control group, so that only DeviceAllow= decides."""
    join = "echo $$ >/sys/fs/cgroup/system.slice/backlightd.service/cgroup.procs"
    done = attempt(f"{join} && exec 3{redirection}")
    assert done.returncode == 0 or "Operation not permitted" in done.stderr, done.stderr
    return done.returncode == 0


def test_the_unit_is_skipped_with_no_configuration(service):
    assert_skipped(service)


def test_the_unit_is_skipped_with_the_comments_that_1_0_0_left(service):
    sh(f"cp /opt/1.0.0{CONFIG} {CONFIG} && systemctl start backlightd")
    assert_skipped(service)
    assert "backlightd init" in attempt("backlightctl status").stderr


def test_a_mistake_in_the_configuration_still_fails(service):
    CONFIG.write_text("[chip.main]\ncolour = 1\n")
    assert attempt("systemctl start backlightd").returncode != 0
    assert (service.show("ExecMainStatus"), service.show("ActiveState")) == ("78", "failed")


def test_a_configuration_needs_no_other_step(service):
    light(service, BOARD_WITHOUT_RESET)
    assert Path("/sys/class/backlight/backlightd").exists()


def test_install_grants_and_withdraws_input_and_touches_nothing_of_dpkgs(service):
    def stamps():
        return sh("dpkg -L backlightd | xargs -I{} find {} -maxdepth 0 -type f -printf '%i %C@\\n'")

    before = stamps()
    assert not sandbox_allows("</dev/input/event0")
    CONFIG.write_text(BOARD_WITHOUT_RESET + KEYS)
    sh("backlightd install")
    assert (sandbox_allows("</dev/input/event0"), sandbox_allows(">/dev/input/event0")) == (
        True,
        False,
    )
    assert float(sh("systemd-analyze security backlightd").split("service: ")[-1].split()[0]) < 1
    CONFIG.write_text(BOARD_WITHOUT_RESET)
    sh("backlightd install")
    assert not sandbox_allows("</dev/input/event0")
    assert stamps() == before
    assert_lit(service)


def test_a_serial_port_that_appears_after_the_start_is_used(service):
    CONFIG.write_text(example("ln5925-uart").replace("ttyS1", "ttySC0"))
    sh("backlightd install")
    process = service.show("MainPID")
    assert (Path("/dev/ttySC0").exists(), service.chip().get("Healthy")) == (False, False)
    sh("modprobe ftdi_sio")
    until(lambda: service.chip().get("Healthy"))
    until(Path("/job/late-uart.bin").read_bytes)
    assert service.show("MainPID") == process
    assert not sandbox_allows("</dev/input/event0")


def test_the_service_can_use_another_configuration_file(service):
    light(service, BOARD_WITHOUT_RESET)
    sh(f"mv {CONFIG} '/etc/50% $HOME.toml' && backlightd install --config '/etc/50% $HOME.toml'")
    assert_lit(service)
    sh(f"mv '/etc/50% $HOME.toml' {CONFIG} && backlightd install --config {CONFIG}")
    assert_lit(service)
