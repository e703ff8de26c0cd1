"""What both programs do around a command: read it, look after the output, and report errors."""

import io
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any, TextIO

from backlightd.command_line.grammar import Program, UsageError
from backlightd.command_line.parser import parse
from backlightd.printable import plain

BAD_USAGE = 2


class _Output(io.FileIO):
    """Notes a failure instead of raising it, so that no command is left half done."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            self.failure = error
            return len(data)

    def as_text(self, original: TextIO | None) -> TextIO:
        # A name from the configuration may not fit the terminal's encoding.
        encoding, errors = original.encoding if original else None, "backslashreplace"
        return io.TextIOWrapper(io.BufferedWriter(self), encoding, errors, line_buffering=True)


def _open(original: TextIO | None) -> _Output:
    """Python has no stream for a descriptor that was closed when it started."""
    descriptor = original.fileno() if original else os.open(os.devnull, os.O_WRONLY)
    return _Output(descriptor, "w", closefd=False)


def complain(program: Program, text: str) -> None:
    for line in text.split("\n"):
        print(f"{program.name}: {plain(line)}", file=sys.stderr)


def run(program: Program, carry_out: Callable[[Namespace], int]) -> int:
    """Gives the exit status."""
    output = _open(sys.stdout)
    sys.stdout, sys.stderr = output.as_text(sys.stdout), _open(sys.stderr).as_text(sys.stderr)
    try:
        status = carry_out(parse(program, sys.argv[1:]))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except UsageError as error:
        complain(program, plain(str(error)))
        return BAD_USAGE
    # A reader that has gone, as `head` does, had all that it wanted.
    if output.failure is None or isinstance(output.failure, BrokenPipeError):
        return status
    complain(program, f"cannot write the output: {output.failure.strerror}")
    return status or os.EX_IOERR
