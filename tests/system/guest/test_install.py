from pathlib import Path

import kernel
import pytest
from kernel import attempt, sh
from service import CONFIG, Service, on_stub

from support.boards import board

pytestmark = pytest.mark.first

# The daemon, in which SIGUSR2 makes a callback of the event loop raise.
WITH_A_BUG = """
import asyncio, signal, sys
from backlightd.__main__ import main
signal.signal(signal.SIGUSR2, lambda *_: asyncio.get_running_loop().call_soon_threadsafe(int, "x"))
sys.exit(main())
"""


def test_no_configuration_is_skipped_and_a_bad_one_fails_without_a_restart(service):
    sh("systemctl start backlightd")
    assert service.show("ActiveState") == "inactive"
    CONFIG.write_text("nonsense")
    assert attempt("systemctl start backlightd").returncode != 0
    facts = [service.show(name) for name in ("ExecMainStatus", "ActiveState")]
    assert facts == ["78", "failed"]
    assert sh("systemctl is-enabled backlightd") == "enabled"


def test_check_finds_the_chip_and_writes_nothing(service):
    CONFIG.write_text(on_stub(board()))
    trace = kernel.Trace()
    assert "the chip answers" in sh("backlightd check")
    assert trace.writes() == []
    assert (
        "no permission to use /dev/"
        in attempt("runuser -u sam -- /usr/local/bin/backlightd check").stdout
    )


def test_the_first_call_starts_the_service(service):
    assert service.display.get("ActualLevel") == 21
    assert service.show("StatusText") == "display 60%; keypad 0%; indicator 0%"
    assert "a running backlightd has it" in sh("backlightd check")


def test_it_runs_as_its_own_user_with_no_capabilities(service):
    service.start()
    status = Path(f"/proc/{service.show('MainPID')}/status").read_text()
    assert f"Uid:\t{sh('id -u backlightd')}\t" in status
    assert "CapBnd:\t0000000000000000" in status
    assert float(sh("systemd-analyze security backlightd").split("service: ")[-1].split()[0]) < 1
    assert sh("systemd-analyze verify --man=no backlightd.service 2>&1") == ""


def test_the_distributions_groups_keep_their_devices(service):
    assert sh(f"stat -c %G /dev/i2c-{kernel.bus()} /dev/ttyS1").split() == ["i2c", "dialout"]


def test_it_starts_ahead_of_basic_target_and_upower(service):
    assert "basic.target" not in service.show("After").split()
    assert "upower.service" in service.show("Before").split()


def test_after_an_unexpected_error_it_is_restarted_every_time_with_the_light_as_it_was(
    installation,
):
    Path("/opt/with_a_bug.py").write_text(WITH_A_BUG)
    drop_in = Path("/run/systemd/system/backlightd.service.d/bug.conf")
    drop_in.parent.mkdir(exist_ok=True)
    python = "/usr/local/lib/backlightd/bin/python"
    drop_in.write_text(f"[Service]\nExecStart=\nExecStart={python} /opt/with_a_bug.py\n")
    service = Service()
    try:
        sh("systemctl daemon-reload")
        service.start()
        registers = {(at, kernel.register(at)) for at in (0x10, 0xA0, 0xB0, 0xC0)}
        trace = kernel.Trace()
        # By default, systemd gives up after five starts.
        for _ in range(6):
            service.replace("kill -USR2 {pid}")
        assert (service.show("NRestarts"), service.show("StartLimitIntervalUSec")) == ("6", "0")
        assert set(trace.writes()) <= registers
        assert (kernel.register(0x10) & 1, 0 in trace.levels()) == (1, False)
        assert sh("journalctl --sync && journalctl -u backlightd -o cat").count("ValueError") >= 6
    finally:
        drop_in.unlink()
        sh("systemctl stop backlightd && systemctl daemon-reload")
