"""The served object of a bank. Its members are declared in dbus/io.backlightd1.Bank.xml."""

from asyncio import Future, get_running_loop
from collections.abc import Callable
from typing import TypeAlias, TypeVar

from backlightd.bus.callers import CAUSE
from backlightd.bus.library import Variant, variant
from backlightd.bus.names import object_path
from backlightd.core.change import Change
from backlightd.core.errors import RequestError
from backlightd.core.intent import Intent
from backlightd.policy.bank import Bank
from backlightd.policy.causes import BankState, old_readings
from backlightd.policy.engine import Engine
from backlightd.service.history import History
from backlightd.service.runtime import Runtime
from backlightd.tasks import spawn

_T = TypeVar("_T")
# The server sends a value at once, and waits for a future.
Reply: TypeAlias = _T | Future[_T]


class BankObject:
    def __init__(self, runtime: Runtime, bank: Bank, history: History) -> None:
        self._history = history
        self._runtime = runtime
        self._board = runtime.engine.board
        self._bank = bank
        self._supervisor = runtime.chips.supervisors[bank.config.chip]
        self.name = bank.config.name
        self.role = bank.config.role.value
        self.output = bank.config.output
        self.leds = bank.output.leds
        self.chip = object_path("chip", bank.config.chip)

    def _reply(self, value: Callable[[], _T]) -> Reply[_T]:
        """A fade replies at once, and an instant change once it has reached the part."""
        if self._bank in self._runtime.engine.waking.held:
            return self._reply_when_awake(value)
        if not self._bank.fader.transition.seconds:
            return self._supervisor.written(value())
        self._supervisor.health.require()
        return value()

    def _reply_when_awake(self, value: Callable[[], _T]) -> Future[_T]:
        answer: Future[_T] = get_running_loop().create_future()

        async def wait() -> None:
            await self._runtime.awake()
            try:
                reply = self._reply(value)
                answer.set_result(await reply if isinstance(reply, Future) else reply)
            except RequestError as error:
                answer.set_exception(error)

        spawn(wait())
        return answer

    def set_brightness(self, percent: float) -> Reply[None]:
        return self.fade_to(percent, None)

    write_brightness = set_brightness

    def fade_to(self, percent: float, ms: int | None) -> Reply[None]:
        self._runtime.request(CAUSE.get(), Engine.set_brightness, self._bank, percent, ms)
        return self._reply(lambda: None)

    def set_level(self, level: int) -> Reply[None]:
        self._runtime.request(CAUSE.get(), Engine.set_level, self._bank, level)
        return self._reply(lambda: None)

    def step_up(self) -> Reply[float]:
        self._runtime.request(CAUSE.get(), Engine.step, self._bank, up=True)
        return self._reply(lambda: self.brightness)

    def step_down(self) -> Reply[float]:
        self._runtime.request(CAUSE.get(), Engine.step, self._bank, up=False)
        return self._reply(lambda: self.brightness)

    def adjust(self, delta: float) -> Reply[float]:
        return self.fade_by(delta, None)

    def fade_by(self, delta: float, ms: int | None) -> Reply[float]:
        self._runtime.request(CAUSE.get(), Engine.adjust, self._bank, delta, ms)
        return self._reply(lambda: self.brightness)

    def toggle(self) -> Reply[bool]:
        self._runtime.request(CAUSE.get(), Engine.toggle, self._bank)
        return self._reply(lambda: self.enabled)

    def write_enabled(self, enabled: bool) -> Reply[None]:
        self._runtime.request(CAUSE.get(), Engine.set_enabled, self._bank, enabled)
        return self._reply(lambda: None)

    def write_auto(self, auto: bool) -> None:
        self._runtime.request(CAUSE.get(), Engine.set_auto, self._bank, auto)

    def reset_auto(self) -> None:
        self._runtime.request(CAUSE.get(), Engine.reset_auto, self._bank)

    def get_curve(self) -> dict[str, list[list[float]]]:
        curve = self._bank.require_ambient().curve(self._bank.intent)
        shown = [(lux, self._bank.steps.at_least_floor(each)) for lux, each in curve.samples()]
        parts = {"configured": curve.configured, "points": curve.points, "learned": shown}
        return {name: [list(pair) for pair in pairs] for name, pairs in parts.items()}

    def play(self, name: str, points: list[tuple[float, int]], repeat: int, priority: int) -> None:
        self._runtime.request(CAUSE.get(), Engine.play, self._bank, name, points, repeat, priority)
        self._supervisor.health.require()

    def stop(self, name: str) -> Future[None]:
        self._runtime.request(CAUSE.get(), Engine.stop_pattern, self._bank, name)
        return self._supervisor.written(None)

    def get_history(self) -> list[Change]:
        return self._history.entries(self.name)

    def explain(self) -> dict[str, Variant]:
        bank, engine = self._bank, self._runtime.engine
        facts = {"Ceilings": variant("a(sds)", BankState.of(engine, bank).limits)}
        if request := self._history.last_request(self.name):
            facts["LastRequest"] = variant("(ddddsss)", request)
        if resting := old_readings(engine, bank):
            facts["RestingSensors"] = variant("as", resting)
        if bank.ambient is not None:
            facts["Ambient"] = variant("s", bank.intent.auto.value)
        if bank.ambient is not None and bank.ambient.lux is not None:
            configured = bank.brightness_of(Intent(bank.brightness))
            facts["Illuminance"] = variant("d", bank.ambient.lux)
            facts["CurveBrightness"] = variant("d", configured)
        return facts

    @property
    def brightness(self) -> float:
        return self._bank.brightness

    @property
    def enabled(self) -> bool:
        return self._bank.intent.enabled

    @property
    def auto(self) -> bool:
        return self._bank.is_auto

    @property
    def floor(self) -> float:
        return self._bank.steps.up(0)

    @property
    def level(self) -> int:
        return self._bank.level

    @property
    def max_level(self) -> int:
        return self._bank.scale.max_level

    @property
    def actual_level(self) -> int:
        return self._supervisor.applied.get(self.output, 0)

    @property
    def actual_brightness(self) -> float:
        return self._bank.scale.brightness(self.actual_level)

    @property
    def animating(self) -> bool:
        frame = self._board.frame_of(self._bank)
        is_behind = self.actual_level != frame.levels[self.output]
        is_ending = is_behind and self._bank.fader.transition.seconds > 0
        return self.output in frame.animating or (is_ending and not self._supervisor.health.fault)

    @property
    def current(self) -> float:
        circuit = self._board.chip_of(self._bank).circuit
        return float(circuit.average_ma(self.output, self._supervisor.applied))

    @property
    def limit(self) -> float:
        return self._board.limit(self._bank)

    @property
    def limited_by(self) -> list[str]:
        return list(self._board.limits(self._bank))

    @property
    def patterns(self) -> list[str]:
        patterns = self._bank.patterns
        return sorted(patterns, key=lambda name: patterns[name].priority)[::-1]

    @property
    def triggered(self) -> bool:
        return self._bank.trigger_level is not None
