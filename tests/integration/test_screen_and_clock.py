"""The real process, with a connector's files and with this machine's own clock."""

import json
from datetime import UTC, datetime, timedelta, timezone

from support import sysfs
from support.boards import board
from support.waiting import until

FULL = "default = 100\nfade_ms = 0"


def test_the_light_follows_its_screen_and_status_says_why(machine):
    machine.start(board(FULL + '\nscreen = "DSI-1"'))
    assert machine.light() == 100
    assert "screen DSI-1 darkens nothing: there is no such connector" in machine.ctl("status")
    place = (
        machine.sysfs / "devices" / sysfs.connector(machine.sysfs, "gpu", "card0-DSI-1", on=False)
    )
    until(machine.light, 0)
    status = machine.ctl("status")
    assert "limited to 0% by screen" in status
    assert "darkens nothing" not in status
    assert "the screen on DSI-1 is off" in machine.ctl("why")
    sysfs.put_all(place, enabled="enabled", dpms="On")
    until(machine.light, 100)


def test_the_kernels_alarm_ends_a_period_in_local_time(machine):
    # POSIX counts westwards, so this zone is five and a half hours ahead.
    zone, environment = timezone(timedelta(hours=5.5)), {"TZ": "XYZ-5:30"}

    def night(ends_in):
        now = datetime.now(UTC).astimezone(zone)
        start, end = now - timedelta(hours=1), now + timedelta(seconds=ends_in)
        table = f"[schedule.night]\nfrom = {start:%H:%M:%S}\nto = {end:%H:%M:%S}\nceiling = 50"
        return board(FULL, extra=table)

    machine.start(night(3600), environment=environment)
    # Brightness 50 is a quarter of the light.
    assert machine.light() == 25
    assert "Schedule: night is in force." in machine.ctl("status")
    assert json.loads(machine.ctl("status", "--json"))["periods"] == ["night"]
    machine.config.write_text(night(3))
    machine.ctl("reload")
    until(machine.light, 100)
    assert "Schedule" not in machine.ctl("status")
    assert "schedule" in machine.ctl("history")
