"""`backlightd demo`."""

import asyncio
import os
import signal
import sys
from importlib.util import find_spec

from backlightd.bus.names import BusError
from backlightd.demo.board import find_board
from backlightd.demo.stage import DemoError, stage
from backlightd.demo.tour import tour


async def _run(board: str) -> None:
    task = asyncio.current_task()
    assert task is not None
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE):
        asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    is_live = _has_terminal()
    if is_live and find_spec("rich") is None:
        raise DemoError("the live view needs the Python package rich (Debian: python3-rich)")
    async with stage(board) as ready:
        if is_live:
            from backlightd.demo.controls import DemoMonitor

            monitor = DemoMonitor(ready)
            await monitor.run(monitor.follow_world())
        else:
            await tour(ready)


def _has_terminal() -> bool:
    streams = (sys.stdin, sys.stdout)
    can_draw = os.environ.get("TERM", "").lower() not in ("dumb", "unknown")
    return can_draw and all(stream is not None and stream.isatty() for stream in streams)


def demo(board: str | None) -> int:
    """Gives the exit status. Raises ConfigError."""
    try:
        asyncio.run(_run(find_board(board or "evaluation-board")))
    except asyncio.CancelledError:
        pass
    except (BusError, DemoError) as error:
        print(f"backlightd: {error}", file=sys.stderr)
        return 1
    return 0
