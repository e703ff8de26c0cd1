"""Running a command while idle dimming is prevented.

The command is a child, and does not get the descriptor. Otherwise it could close it, or leave it
to a background process that would keep the light on for ever.
"""

import os
import signal
from argparse import Namespace
from contextlib import suppress

from backlightd.bus import names
from backlightd.bus.connection import Connection
from backlightd.cli.wording import warn
from backlightd.printable import plain

_NOT_EXECUTABLE, _NOT_FOUND = 126, 127
_MAX_NAME_LENGTH = 100
_FROM_KEYS = {signal.SIGINT, signal.SIGQUIT}
_PASSED_ON = {*_FROM_KEYS, signal.SIGHUP, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2}
_SI_KERNEL = 0x80


async def take_inhibitor(connection: Connection, arguments: Namespace) -> None:
    """It is held until this process ends."""
    why = arguments.why
    if why is None:
        # Not the arguments, which may be private: anyone can read the reason.
        why = f"running {plain(os.path.basename(arguments.value[0]))[:_MAX_NAME_LENGTH]}"
    # D-Bus carries only valid UTF-8.
    why = os.fsencode(why).decode(errors="replace")
    method = f"{names.MANAGER}.Inhibit"
    (held,) = await connection.call(
        names.NAME, names.ROOT, method, "s", [why], takes_descriptor=True
    )
    os.set_inheritable(held, False)
    connection.close()


def run_command(command: list[str]) -> int:
    """Gives its exit status, as a shell would."""
    awaited = {*_PASSED_ON, signal.SIGCHLD}
    # If this were ignored, the exit status would be thrown away.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, awaited)
    try:
        # Python ignores these, which the command should not inherit.
        restored = [signal.SIGPIPE, signal.SIGXFSZ]
        child = os.posix_spawnp(
            command[0], command, os.environ, setsigmask=mask, setsigdef=restored
        )
    except OSError as error:
        warn(f"cannot run {command[0]!r}: {error.strerror}")
        return _NOT_FOUND if isinstance(error, FileNotFoundError) else _NOT_EXECUTABLE
    while True:
        received = signal.sigwaitinfo(awaited)
        if received.si_signo == signal.SIGCHLD:
            ended, status = os.waitpid(child, os.WNOHANG)
            if ended:
                code = os.waitstatus_to_exitcode(status)
                return code if code >= 0 else 128 - code
        # The terminal has already sent Ctrl-C to the command too.
        elif received.si_signo not in _FROM_KEYS or received.si_code != _SI_KERNEL:
            # A setuid command may not take signals from us.
            with suppress(PermissionError):
                os.kill(child, received.si_signo)
