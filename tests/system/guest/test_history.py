"""`why` and the history, under the real sandbox, polkit and journal."""

import json

from kernel import attempt, sh

from support.waiting import until

BANK = "io.backlightd1 /io/backlightd1/bank/display io.backlightd1.Bank"
VERA, SAM = (f"setpriv --reuid {who} --regid {who} --init-groups" for who in ("vera", "sam"))


def test_another_users_program_is_named_and_reaches_the_journal(service):
    service.start()
    sh(f"{VERA} busctl call {BANK} SetBrightness d 30")
    assert "Asked: 30%, by busctl" in sh("backlightctl why")
    (line,) = until(lambda: [each for each in service.journal() if each.get("CALLER") == "busctl"])
    fields = [line[name] for name in ("BANK", "BRIGHTNESS_FROM", "BRIGHTNESS_TO", "CAUSE")]
    assert fields == ["display", "60", "30", "caller"]
    service.replace("kill -9 {pid}")
    assert json.loads(sh("backlightctl history display --json"))[-1]["caller"] == "busctl"


def test_anyone_may_ask_why_but_the_history_needs_the_right_to_change_the_light(service):
    service.start()
    assert attempt(f"{SAM} busctl call {BANK} Explain").returncode == 0
    assert attempt(f"{SAM} busctl call {BANK} GetHistory").returncode != 0
    assert attempt(f"{VERA} busctl call {BANK} GetHistory").returncode == 0
