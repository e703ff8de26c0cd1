"""Gathering the report. Whatever goes wrong in one section is that section's content."""

import asyncio
import io
import os
import platform
import traceback
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stdout, suppress
from importlib import metadata

from backlightd import __version__
from backlightd.admin import privacy
from backlightd.admin.check import check
from backlightd.bug_report import free_text
from backlightd.bus import library
from backlightd.bus.connection import Connection
from backlightd.bus.names import BusError
from backlightd.cli import output, why
from backlightd.cli.activation import config_path_of_unit, is_running
from backlightd.cli.client import Client, Overview
from backlightd.config.document import ConfigError, Report, read_document
from backlightd.config.path import DEFAULT_PATH
from backlightd.core.change import Change
from backlightd.ports.sysfs import read_optional, sys_path
from backlightd.printable import plain

_ANSWER_SECONDS = 5
_MAX_CHANGES = 30
_BOARD_FILES = ("firmware/devicetree/base/model", "class/dmi/id/product_name")


def report(path: str | None, bus: str, simulate: bool) -> int:
    """Without a path, the service's own file is taken. It never starts the service."""
    with redirect_stdout(io.StringIO()) as gathered:
        with _section("Versions"):
            _print_versions()
        path = path or asyncio.run(_path_in_use())
        with _section("Configuration"):
            print(f"# {path}")
            print(*free_text.settings(read_document(path, Report(path))), sep="\n")
        with _section("Check"):
            check(path, simulate)
        asyncio.run(_print_service(bus))
    lines = privacy.hide_names(gathered.getvalue()).strip().split("\n")
    # A name cannot end the block, since no line of it starts with one.
    print("```", *map(plain, lines), "```", sep="\n")
    return os.EX_OK


@contextmanager
def _section(title: str) -> Iterator[None]:
    with redirect_stdout(io.StringIO()) as content:
        try:
            yield
        except ConfigError as error:
            print(*map(free_text.without_free_text, error.mistakes), sep="\n")
        except BusError as error:
            print(error)
        except TimeoutError:
            print(f"no answer in {_ANSWER_SECONDS} s")
        except Exception:
            # This may be the very fault that is being reported.
            print(traceback.format_exc())
    lines = content.getvalue().strip("\n").split("\n")
    print(f"\n{title}", *(f"    {line}".rstrip() for line in lines), sep="\n")


def _print_versions() -> None:
    print(f"backlightd {__version__}, Python {platform.python_version()}")
    for name in (library.NAME, "gpiod", "smbus2", "systemd-python"):
        with suppress(metadata.PackageNotFoundError):
            print(name, metadata.version(name))
    with suppress(OSError):
        print("System:", platform.freedesktop_os_release()["PRETTY_NAME"])
    # The kernel's longer version string names whoever built it, and where.
    print(f"Kernel: {platform.release()} on {platform.machine()}")
    for board in filter(None, (read_optional(sys_path(file)) for file in _BOARD_FILES)):
        print("Board:", board.rstrip("\0"))
    print("The module ulight:", "loaded" if os.path.isdir(sys_path("module/ulight")) else "absent")
    if os.geteuid():
        print("Run without sudo, so a device may be out of reach.")


async def _path_in_use() -> str:
    with suppress(BusError, TimeoutError):
        async with asyncio.timeout(_ANSWER_SECONDS):
            with closing(await Connection.open("system")) as connection:
                return await config_path_of_unit(connection)
    return DEFAULT_PATH


async def _print_service(first_bus: str) -> None:
    overview = None
    with _section("Status"):
        in_order = dict.fromkeys((first_bus, "system", "session"))
        buses = [bus for bus in in_order if await is_running(bus)]
        if not buses:
            print("backlightd is not running.")
            return
        async with asyncio.timeout(_ANSWER_SECONDS):
            client = Client(await Connection.open(buses[0]))
            overview = _without_callers(await client.overview())
        print(f"backlightd {overview.manager['Version']} is on the {buses[0]} bus.\n")
        print(output.status_text(overview, overview.banks))
    if overview is None:
        return
    for chip in overview.chips:
        with _section(f"Registers of {chip['Name']}"):
            async with asyncio.timeout(_ANSWER_SECONDS):
                print(output.registers_text(chip, await client.call(chip, "ReadRegisters")))
    with _section("History"):
        async with asyncio.timeout(_ANSWER_SECONDS):
            entries = (await why.read_history(client, overview.banks))[-_MAX_CHANGES:]
        print(why.history_text([(bank, _without_caller(change)) for bank, change in entries]))


def _without_caller(change: Change) -> Change:
    is_named = change.cause == "pattern" and change.detail != "ended"
    return change._replace(caller="", detail=privacy.HIDDEN if is_named else change.detail)


def _without_callers(overview: Overview) -> Overview:
    """Other programs choose these names and reasons."""
    hidden, manager = privacy.HIDDEN, overview.manager
    manager.properties["Inhibitors"] = [(hidden,) * 4 for _ in manager["Inhibitors"]]
    for bank in overview.banks:
        bank.properties["Patterns"] = [hidden for _ in bank["Patterns"]]
    return overview
