"""The person at the terminal, whom the self-test asks what they saw."""

import signal
import sys
import termios
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from backlightd.printable import plain

_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


class Person:
    def ask(self, question: str, choices: Mapping[str, str]) -> str:
        """The key of their choice. They may also type its words, or their first letters."""
        menu = ", ".join(f"{key} = {words}" for key, words in choices.items())
        while True:
            typed = _prompt(f"{question} [{menu}]").strip().lower()
            found = [key for key, words in choices.items() if words.lower().startswith(typed)]
            if typed in choices or (typed and len(found) == 1):
                return typed if typed in choices else found[0]

    def announce(self, what: str) -> None:
        _prompt(f"Next: {what}. Press Enter, and watch.")

    def watch(self, seconds: float) -> None:
        time.sleep(seconds)


def _prompt(text: str) -> str:
    # Keys that were pressed earlier, perhaps to wake a dark screen, are no answer to this.
    with suppress(termios.error):
        termios.tcflush(sys.stdin, termios.TCIFLUSH)
    return input(plain(f"  {text} "))


@contextmanager
def ending_by_exception() -> Iterator[None]:
    """So that whatever ends the program, the light is put back. Ctrl-Z could leave it dark."""
    previous = {each: signal.signal(each, signal.default_int_handler) for each in _ENDINGS}
    previous[signal.SIGTSTP] = signal.signal(signal.SIGTSTP, signal.SIG_IGN)
    try:
        yield
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, _ENDINGS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)
