"""The log, in the journal if standard error leads there, and the exit on an unexpected error."""

import asyncio
import logging
import os
import sys
import threading
from collections.abc import Callable

_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3}


def _stderr_is_journal() -> bool:
    status = os.fstat(sys.stderr.fileno())
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"


class _Journal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        priority, text = _PRIORITIES.get(record.levelno, 2), self.format(record)
        try:
            from systemd.journal import sendv

            sendv(
                f"MESSAGE={text}",
                f"PRIORITY={priority}",
                "SYSLOG_IDENTIFIER=backlightd",
                *(f"BANK={name}" for name in getattr(record, "banks", ())),
                *(f"CHIP={name}" for name in getattr(record, "chips", ())),
                *(f"{key}={value}" for key, value in getattr(record, "fields", {}).items()),
            )
        except (ImportError, OSError, UnicodeError):
            print("\n".join(f"<{priority}>{line}" for line in text.splitlines()), file=sys.stderr)


class _Plain(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        label = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        return "\n".join(f"backlightd: {label}{line}" for line in record.message.split("\n"))


def set_up_logging() -> None:
    to_journal = _stderr_is_journal()
    handler = _Journal() if to_journal else logging.StreamHandler()
    handler.setFormatter(logging.Formatter() if to_journal else _Plain())
    # No line shows where it came from, and looking that up is much of what a line costs.
    logging._srcfile = None
    logging.logThreads = logging.logProcesses = logging.logMultiprocessing = False
    logging.basicConfig(level=logging.INFO, handlers=[handler])


def exit_on_unexpected_errors(before_exit: Callable[[], None]) -> None:
    """In any callback, task or thread. Running on could leave a hot chip that nothing drives.

    Nothing is saved or tidied, since the state may be unsound. The light stays as it is.
    """

    def crash(error: BaseException | None, context: str = "") -> None:
        try:
            logging.critical("exiting on an unexpected error%s", context, exc_info=error)
            before_exit()
        finally:
            os._exit(os.EX_SOFTWARE)

    sys.excepthook = lambda _kind, error, _traceback: crash(error)
    threading.excepthook = lambda failure: crash(failure.exc_value)
    asyncio.get_running_loop().set_exception_handler(
        lambda _, context: crash(context.get("exception"), f": {context['message']}")
    )
