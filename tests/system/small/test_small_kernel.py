"""The service was installed and configured before this boot."""

import os
from pathlib import Path

import kernel
import pytest
from kernel import attempt, sh
from service import RESTARTS, Service

from support.waiting import until

# The LM27965's enable register, whose bit 0 is bank A, and bank A's brightness register.
ENABLES, BANK_A = 0x10, 0xA0
# Level 7 is code 6. The top three bits are unused, and written as 1.
LEVEL, LEVEL_REGISTER = 7, 0xE6


@pytest.fixture
def service():
    assert os.path.ismount("/job"), "these tests change the system: use `make test-system`"
    yield Service()
    log = attempt("journalctl -b -u backlightd -o short-monotonic").stdout
    print(log)
    assert "Traceback" not in log


def test_the_kernel_has_no_namespaces_but_for_mounts_no_seccomp_and_no_bpf():
    assert set(os.listdir("/proc/self/ns")) - {"cgroup"} == {"mnt"}
    assert "Seccomp" not in Path("/proc/self/status").read_text()
    assert "bpf" not in Path("/proc/filesystems").read_text().split()


def test_the_light_comes_up_at_boot_on_the_first_attempt(service):
    until(lambda: service.show("ActiveState"), "active")
    until(lambda: kernel.register(ENABLES) & 1, 1)
    assert service.show("NRestarts") == "0"


def test_the_rest_of_the_sandbox_applies(service):
    process = Path("/proc", service.show("MainPID"))
    status = (process / "status").read_text()
    assert f"Uid:\t{sh('id -u backlightd')}\t" in status
    assert "CapBnd:\t0000000000000000" in status
    assert os.statvfs(process / "root/etc").f_flag & os.ST_RDONLY


@pytest.mark.parametrize("how", RESTARTS)
def test_a_level_is_set_saved_and_kept_over_a_restart(service, how):
    service.display.call("SetLevel", "u", 1)
    service.display.call("SetLevel", "u", LEVEL)
    assert kernel.register(BANK_A) == LEVEL_REGISTER
    until(lambda: service.saved()["brightness"], service.display.get("Brightness"))
    service.replace(how)
    sh("systemctl reload backlightd")
    assert (service.display.get("ActualLevel"), kernel.register(BANK_A)) == (LEVEL, LEVEL_REGISTER)
