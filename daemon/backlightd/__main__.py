"""The `backlightd` command."""

import argparse
import os
import sys

from backlightd.command_line import program
from backlightd.command_line.backlightd import BACKLIGHTD
from backlightd.config.document import ConfigError
from backlightd.config.load import load
from backlightd.config.path import DEFAULT_PATH
from backlightd.printable import plain
from backlightd.resources import resource


def _config_path(arguments: argparse.Namespace) -> str:
    if arguments.config is not None:
        return os.path.abspath(str(arguments.config))
    if getattr(arguments, "simulate", False) and not os.path.exists(DEFAULT_PATH):
        return resource("examples/simulated.toml")
    return DEFAULT_PATH


def _state_dir(arguments: argparse.Namespace) -> str:
    if chosen := arguments.state_dir or os.environ.get("STATE_DIRECTORY"):
        return str(chosen)
    if arguments.bus == "system" and not arguments.simulate:
        return "/var/lib/backlightd"
    # An experiment must not touch the service's state.
    home = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return os.path.join(home, "backlightd-simulated" if arguments.simulate else "backlightd")


def _serve(arguments: argparse.Namespace) -> int:
    # asyncio loads OpenSSL if it can. The daemon has no use for it, and it costs up to 4 MB.
    sys.modules.setdefault("ssl", None)  # type: ignore[arg-type]
    # So does hashlib, which dbus-fast imports. It does without, where Python has its own hashes.
    if "_sha1" in sys.builtin_module_names:
        sys.modules.setdefault("_hashlib", None)  # type: ignore[arg-type]
    import asyncio
    import logging

    from backlightd.service.daemon import Daemon, Options
    from backlightd.service.logs import set_up_logging

    set_up_logging()
    options = Options(
        _config_path(arguments), arguments.bus, _state_dir(arguments), arguments.simulate
    )
    try:
        config = load(options.config)
    except ConfigError as error:
        for mistake in str(error).split("\n"):
            logging.getLogger(__name__).error("%s", plain(mistake))
        return os.EX_CONFIG

    async def run() -> int:
        return await Daemon(options, config).run()

    return asyncio.run(run())


def _carry_out(arguments: argparse.Namespace) -> int:
    """Each command imports only what it needs, so that the daemon stays small."""
    match arguments.command:
        case "run":
            return _serve(arguments)
        case "demo":
            from backlightd.demo.main import demo

            return demo(arguments.board)
        case "init":
            from backlightd.admin.init import init

            return init(_config_path(arguments))
        case "check":
            from backlightd.admin.check import check

            return check(_config_path(arguments), arguments.simulate)
        case "report":
            from backlightd.bug_report.sections import report

            is_chosen = arguments.config is not None or arguments.simulate
            path = _config_path(arguments) if is_chosen else None
            return report(path, arguments.bus, arguments.simulate)
        case "selftest":
            from backlightd.admin.selftest import selftest

            return selftest(_config_path(arguments), arguments.simulate)
        case _:
            from backlightd.admin import install

            act = install.install if arguments.command == "install" else install.uninstall
            return act(arguments.root, arguments.config)


def _exit_status(arguments: argparse.Namespace) -> int:
    try:
        return _carry_out(arguments)
    except ConfigError as error:
        program.complain(BACKLIGHTD, str(error))
        return os.EX_CONFIG


def main() -> int:
    return program.run(BACKLIGHTD, _exit_status)


if __name__ == "__main__":
    sys.exit(main())
