"""The `backlightctl` command. Each command imports only what it needs, to start quickly."""

import asyncio
import gc
import os
from argparse import Namespace

from backlightd.bus import names
from backlightd.bus.connection import Connection
from backlightd.bus.names import BusError
from backlightd.cli.bank_commands import BankCommands, change_banks
from backlightd.cli.client import Client
from backlightd.cli.wording import warn
from backlightd.command_line import program
from backlightd.command_line.backlightctl import BACKLIGHTCTL

_STATUS = {
    names.INVALID_ARGS: program.BAD_USAGE,
    names.LIMITS_EXCEEDED: program.BAD_USAGE,
    names.NO_SERVER: os.EX_UNAVAILABLE,
    names.DISCONNECTED: os.EX_UNAVAILABLE,
    names.NO_REPLY: os.EX_UNAVAILABLE,
    names.CHIP_UNAVAILABLE: os.EX_TEMPFAIL,
    names.ACCESS_DENIED: os.EX_NOPERM,
    names.INVALID_CONFIGURATION: os.EX_CONFIG,
}


async def _connect(arguments: Namespace) -> Connection:
    try:
        return await Connection.open(arguments.bus, with_descriptors=arguments.command == "inhibit")
    except BusError as error:
        from backlightd.cli.activation import elsewhere

        if advice := await elsewhere(arguments.bus):
            raise BusError(error.name, f"{error}; {advice}") from None
        raise


async def _talk_to_daemon(arguments: Namespace) -> None:
    command, connection = arguments.command, await _connect(arguments)
    client = Client(connection)
    if command == "watch":
        from backlightd.cli.service_commands import watch

        await watch(client, arguments)
        return
    try:
        overview = await client.overview()
    except BusError as error:
        from backlightd.cli.activation import start_service

        overview = await start_service(connection, arguments.bus, error)
    if hasattr(BankCommands, command):
        await change_banks(client, overview, arguments)
    elif command == "inhibit":
        from backlightd.cli.inhibit import take_inhibitor

        await take_inhibitor(connection, arguments)
    else:
        from backlightd.cli.service_commands import ServiceCommands

        await getattr(ServiceCommands(client, overview, arguments), command)()


def _carry_out(arguments: Namespace) -> int:
    if len(set(arguments.bank or ())) > 1 and not arguments.quiet:
        warn(f"only the last -b counts; for several banks, write -b {','.join(arguments.bank)}")
    try:
        asyncio.run(_talk_to_daemon(arguments))
    except BusError as error:
        warn(str(error))
        return _STATUS.get(error.name, 1)
    if arguments.command == "inhibit":
        from backlightd.cli.inhibit import run_command

        return run_command(arguments.value)
    return os.EX_OK


def main() -> int:
    # What the imports made lives until the end, so the collector need not search it at exit.
    gc.freeze()
    return program.run(BACKLIGHTCTL, _carry_out)
