"""logind and UPower, as python-dbusmock plays them, and the real UPower."""

from support.busctl import Proxy
from support.waiting import until

LOGIND, UPOWER = "org.freedesktop.login1", "org.freedesktop.UPower"
MOCK = "org.freedesktop.DBus.Mock"
HELD = [("shutdown", "delay"), ("sleep", "delay")]
# UPower's defaults.
_THRESHOLDS = "PercentageLow=20\nPercentageCritical=5\nPercentageAction=2\n"


class Logind:
    def __init__(self, machine):
        self.child = machine.mock("logind", LOGIND)
        self._mock = Proxy("/org/freedesktop/login1", MOCK, LOGIND, machine.address)
        self._manager = Proxy(
            "/org/freedesktop/login1", f"{LOGIND}.Manager", LOGIND, machine.address
        )

    def locks(self):
        return [(lock[0], lock[3]) for lock in self._manager.call("ListInhibitors")]

    def announce_inhibitors(self):
        """The real one does so by itself."""
        signal = "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as"
        body = "s", f"{LOGIND}.Manager", "a{sv}", 0, "as", 1, "BlockInhibited"
        self._mock.call("EmitSignal", "sssav", *signal, 3, *body)

    def prepare(self, what, starting):
        signal = f"{LOGIND}.Manager", f"PrepareFor{what}", "b"
        self._mock.call("EmitSignal", "sssav", *signal, 1, "b", starting)


def set_upower(machine, name, signature, value, device=False):
    path = "/org/freedesktop/UPower" + "/devices/DisplayDevice" * device
    Proxy(path, UPOWER + ".Device" * device, UPOWER, machine.address).set(name, signature, value)


def real_upower(machine):
    """The system's upowerd on the private bus. umockdev shows it the machine's /sys and /dev."""
    settings = machine.folder / "UPower.conf"
    settings.write_text("[UPower]\nUsePercentageForPolicy=true\n" + _THRESHOLDS)
    (machine.folder / "dev").mkdir(exist_ok=True)
    environment = {
        "UMOCKDEV_DIR": str(machine.folder),
        "UPOWER_CONF_FILE_NAME": str(settings),
        "UPOWER_HISTORY_DIR": str(machine.folder),
        "UPOWER_STATE_DIR": str(machine.folder),
    }
    child = machine.spawn("umockdev-wrapper", "/usr/libexec/upowerd", environment=environment)
    until(lambda: machine.has_name(UPOWER))
    return child
