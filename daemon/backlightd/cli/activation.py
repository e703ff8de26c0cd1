"""What to do when the service does not answer: start it, or say why it is not running."""

import asyncio
import os
from contextlib import closing, suppress

from backlightd.bus import names
from backlightd.bus.connection import Connection
from backlightd.bus.names import BusError
from backlightd.cli.client import Client, Overview
from backlightd.config.path import DEFAULT_PATH, config_in

_SYSTEMD = "org.freedesktop.systemd1"
_UNIT_PATH = "/org/freedesktop/systemd1/unit/backlightd_2eservice"
_BUS_SECONDS = 5
_NOT_RUNNING = (f"{names.DBUS}.Error.ServiceUnknown", f"{names.DBUS}.Error.NameHasNoOwner")


async def start_service(connection: Connection, bus: str, error: BusError) -> Overview:
    """`error` is from a call that did not start the service. Raises BusError."""
    advice = "see `systemctl status backlightd`"
    if bus == "session":
        advice = "start it with `backlightd --bus session`"
    if error.name in _NOT_RUNNING:
        if bus == "system" and _is_unconfigured(path := await config_path_of_unit(connection)):
            # systemd would skip the unit and tell the bus nothing, so the call would time out.
            advice = _advise_init(path)
        else:
            try:
                return await Client(connection).overview(start=True)
            except BusError as failure:
                error = failure
    why = "" if error.name in _NOT_RUNNING else f" ({error})"
    advice = await elsewhere(bus) or advice
    raise BusError(names.NO_SERVER, f"backlightd is not running on the {bus} bus{why}; {advice}")


async def elsewhere(bus: str) -> str | None:
    """What to do if the daemon is on the other bus."""
    other = "session" if bus == "system" else "system"
    if await is_running(other):
        return f"it is running on the {other} bus, so use `--bus {other}`"
    return None


async def is_running(bus: str) -> bool:
    with suppress(BusError, TimeoutError):
        async with asyncio.timeout(_BUS_SECONDS):
            with closing(await Connection.open(bus)) as connection:
                return await connection.call_bus("NameHasOwner", "s", names.NAME) == [True]
    return False


def _advise_init(path: str) -> str:
    from shlex import join

    option = [] if path == DEFAULT_PATH else ["--config", path]
    init = join(["sudo", "backlightd", "init", *option])
    if os.path.exists(path):
        # This is also what init leaves on a board whose chip has no kernel driver.
        return f"{path} holds only comments, so describe a chip and a bank in it, or run `{init}`"
    return f"{path} does not exist, so run `{init}`"


async def config_path_of_unit(connection: Connection) -> str:
    """The file that the unit runs the service with."""
    get, wanted = f"{names.PROPERTIES}.Get", [f"{_SYSTEMD}.Service", "ExecStart"]
    with suppress(BusError, IndexError):
        reply = await connection.call(_SYSTEMD, _UNIT_PATH, get, "ss", wanted, start=False)
        # In a unit file, a dollar sign is written twice.
        return config_in([word.replace("$$", "$") for word in reply[0][0][1]])
    return DEFAULT_PATH


def _is_unconfigured(path: str) -> bool:
    from backlightd.config.document import ConfigError, read_document

    try:
        os.stat(path)
        return not read_document(path)
    except FileNotFoundError:
        return True
    except (OSError, ConfigError):
        # There is a file, or may be one that only the service can read.
        return False
