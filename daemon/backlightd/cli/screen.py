"""The terminal of a live view: lines of text out, also as a picture, and key presses in."""

import asyncio
import io
import os
import re
import sys
import termios
import tty
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_ASCII = str.maketrans("█▓▒░━╍─│╭╮╰╯▁▂▃▄▅▆▇←→↑↓…·", "#*+.=:-|++++__..oo#<>^v~.")


class Canvas(NamedTuple):
    width: int
    height: int
    # Whether there are enough colours to show brightness with. If not, shading has to show it.
    has_colour: bool


Compose = Callable[[Canvas], list[Text]]


def _render(console: Console, compose: Compose) -> Group:
    has_colour = console.color_system in ("256", "truecolor") and not console.no_color
    lines = compose(Canvas(console.width, console.height, has_colour))[: console.height]
    for line in lines:
        # Cut, never wrapped: a row must stay a row.
        line.truncate(console.width, overflow="ellipsis")
        line.no_wrap = True
        if not console.encoding.startswith("utf"):
            line.plain = line.plain.translate(_ASCII).encode("ascii", "replace").decode()
    return Group(*lines)


@contextmanager
def screen() -> Iterator[Callable[[Compose], None]]:
    """Takes over the terminal, and gives a function that draws one frame."""
    with Live(screen=True, auto_refresh=False) as live:
        yield lambda compose: live.update(_render(live.console, compose), refresh=True)


@contextmanager
def keys(on_key: Callable[[str], None]) -> Iterator[None]:
    """Calls `on_key` for each press. A terminal that hangs up counts as a press of q."""
    terminal, loop = sys.stdin.fileno(), asyncio.get_running_loop()

    def read() -> None:
        try:
            typed = os.read(terminal, 256).decode(errors="ignore")
        except OSError:
            typed = ""
        for final, plain in re.findall(r"\x1b[\[O][\d;]*(.)|(.)", typed or "q"):
            on_key(_ARROWS.get(final, plain.lower()))

    before = termios.tcgetattr(terminal)
    tty.setcbreak(terminal)
    loop.add_reader(terminal, read)
    try:
        yield
    finally:
        loop.remove_reader(terminal)
        if os.isatty(terminal):
            termios.tcsetattr(terminal, termios.TCSAFLUSH, before)


def as_svg(compose: Compose, title: str) -> str:
    console = Console(
        record=True, width=80, height=24, file=io.StringIO(), color_system="truecolor", _environ={}
    )
    console.print(_render(console, compose))
    svg = console.export_svg(title=title, unique_id="live")
    # The picture should fetch no fonts, and keep its spaces in any viewer.
    svg = re.sub(r"(?s)@font-face \{.*?\}\s*", "", svg)
    return svg.replace("<svg ", '<svg xml:space="preserve" ')
