"""The live view's behaviour: what it follows, and what its keys do."""

import asyncio
import signal
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from math import ceil
from typing import Any

from rich.text import Text

from backlightd.bus import names
from backlightd.bus.names import BusError
from backlightd.cli import live
from backlightd.cli.bank_commands import breath
from backlightd.cli.client import Client, Overview, Remote
from backlightd.cli.screen import Canvas, Compose, keys, screen
from backlightd.printable import plain

_FRAME_SECONDS = 1 / 30
_KEY_FADE_MS = 1500
_BREATH_MS = 3000
_ESCAPE = "\x1b"


class Monitor:
    """The demo extends this with a layout, keys and a job of its own."""

    def __init__(self, client: Client, overview: Overview, bank: Remote | None) -> None:
        self.client = client
        self.overview = overview
        self.message = ""
        self.needs_drawing = asyncio.Event()
        self._away = self._shows_help = False
        self._selected = (bank or overview.default_bank).path

    @property
    def selected(self) -> Remote:
        """The first bank, if a reload has removed the one that was chosen."""
        banks = self.overview.banks
        return next((bank for bank in banks if bank.path == self._selected), banks[0])

    def legend(self) -> dict[str, str]:
        first = {"←→": "step", "↑↓": "bank", "0-9": "fade", "space": "toggle"}
        return first | {"b": "breathe", "d": "dim", "?": "help", "q": "quit"}

    def help(self) -> dict[str, str]:
        """What each key does, at more length."""
        return {
            "←→": "step down or up",
            "↑↓": "choose a bank",
            "1-9 0": "fade to 10-100%",
            "space": "off or on",
            "b": "breathe, or stop",
            "d": "dim or undim all",
            "q Esc": "quit",
        }

    def _compose_help(self, canvas: Canvas) -> list[Text]:
        title = Text.assemble(("Keys  ", "bold"), "? or Esc goes back")
        entries = [
            live.key_lines({key: text}, canvas.width)[0] for key, text in self.help().items()
        ]
        rows = max(1, canvas.height - 1)
        width = canvas.width // ceil(len(entries) / rows)
        for entry in entries:
            entry.align("left", width)
        return [title, *(Text().join(entries[row::rows]) for row in range(rows))]

    def compose(self, scene: live.Scene, canvas: Canvas) -> list[Text]:
        return live.compose(scene, canvas)

    async def run(self, *more_jobs: Coroutine[Any, Any, None]) -> None:
        """Until q, Esc, a signal or the loss of the bus."""
        loop, pressed = asyncio.get_running_loop(), asyncio.Queue[str]()
        loop.add_signal_handler(signal.SIGWINCH, self.needs_drawing.set)
        loop.add_signal_handler(signal.SIGTERM, pressed.put_nowait, "q")
        with keys(pressed.put_nowait), screen() as show:
            jobs = (self._follow(), self._draw(show), self._take_keys(pressed), *more_jobs)
            tasks = [asyncio.create_task(job) for job in jobs]
            try:
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                for task in tasks:
                    task.cancel()

    async def _follow(self) -> None:
        async for overview in self.client.follow():
            self.overview, self._away = overview or self.overview, overview is None
            self.needs_drawing.set()

    async def _draw(self, show: Callable[[Compose], None]) -> None:
        while await self.needs_drawing.wait():
            self.needs_drawing.clear()
            show(await self.frame())
            await asyncio.sleep(_FRAME_SECONDS)

    async def frame(self) -> Compose:
        if self._shows_help:
            return self._compose_help
        registers = {}
        for chip in self.overview.chips:
            if chip["Healthy"] and not self._away:
                with suppress(BusError):
                    registers[chip.path] = await self.client.call(chip, "ReadRegisters")
        scene = live.Scene(
            self.overview, self._away, registers, self.selected, self.legend(), self.message
        )
        return partial(self.compose, scene)

    async def _take_keys(self, pressed: asyncio.Queue[str]) -> None:
        while (key := await pressed.get()) != "q":
            if key == _ESCAPE and not self._shows_help:
                return
            # Any other key closes the help, and acts.
            self.message, self._shows_help = "", key == "?" and not self._shows_help
            try:
                if key not in ("?", _ESCAPE):
                    await self.press(key)
            except BusError as error:
                self.message = self._explain(error)
            self.needs_drawing.set()

    def _explain(self, error: BusError) -> str:
        """Without repeating a fault that is already on the screen."""
        if error.name == names.CHIP_UNAVAILABLE:
            return "The request is kept until the chip is back."
        return "" if self._away else plain(str(error))

    async def press(self, key: str) -> None:
        call, bank, manager = self.client.call, self.selected, self.overview.manager
        if key in ("up", "down"):
            banks, step = self.overview.banks, 1 if key == "down" else -1
            self._selected = banks[(banks.index(bank) + step) % len(banks)].path
        elif key == "b" and "breathe" in bank["Patterns"]:
            await call(bank, "Stop", "breathe")
        elif key == "b":
            await call(bank, "Play", "breathe", breath(_BREATH_MS, 100.0), 0, 0)
        elif key == "d":
            await call(manager, "Undim" if manager["Dimmed"] else "Dim")
        elif request := _request_for(key):
            await call(bank, *request)
            if playing := bank["Patterns"]:
                remedy = "b" if playing == ["breathe"] else "`backlightctl stop`"
                hidden = f"Hidden by the pattern {playing[0]}; {remedy} stops it."
                self.message = plain(hidden)


def _request_for(key: str) -> tuple[Any, ...]:
    """A method of the bank with its arguments, or nothing."""
    if key.isdecimal():
        return "FadeTo", 10.0 * (int(key) or 10), _KEY_FADE_MS
    if key in ("right", "+", "="):
        return ("StepUp",)
    if key in ("left", "-"):
        return ("StepDown",)
    return ("Toggle",) if key == " " else ()
