"""A machine of its own, installed by the README's commands for pip."""

import re
from pathlib import Path

from kernel import sh
from lifecycle import BOARD_WITHOUT_RESET, assert_lit, assert_skipped, light, our_files
from service import CONFIG

from support.boards import TOP

README = (TOP / "README.md").read_text()


def test_the_readmes_commands_install_a_service_that_waits_for_its_configuration(service):
    [commands] = re.findall(r"```sh\n(sudo python3 -m venv .*?)```", README, re.DOTALL)
    for command in commands.splitlines():
        sh(f"cd {TOP} && {command.removeprefix('sudo ')}")
    assert sh("systemctl is-enabled backlightd") == "enabled"
    assert_skipped(service)


def test_it_lights_a_chip_from_inside_the_sandbox(service):
    CONFIG.write_text(BOARD_WITHOUT_RESET)
    sh("backlightd check")
    light(service, BOARD_WITHOUT_RESET)
    assert Path(f"/proc/{service.show('MainPID')}/cmdline").read_text().startswith("/opt/")
    assert float(sh("systemd-analyze security backlightd").split("service: ")[-1].split()[0]) < 1
    assert sh("backlightctl why").startswith("display is at")


def test_a_restart_brings_the_light_back(service):
    service.replace("systemctl restart backlightd")
    assert_lit(service)


def test_uninstall_leaves_only_what_the_owner_made(service):
    sh("backlightd uninstall")
    assert service.show("LoadState") == "not-found"
    links = {"/usr/local/bin/backlightd", "/usr/local/bin/backlightctl"}
    assert our_files() == {"/etc/backlightd", "/var/lib/backlightd", *links}
