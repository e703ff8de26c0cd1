"""A random walk of the service that ships, against a model of what a person may expect.

The model knows only the rules, the datasheets' tables and what it has done. It judges by the light
of the simulated parts.
"""

import random
from asyncio import Future, get_running_loop, sleep
from contextlib import suppress

from backlightd.core.errors import ChipUnavailableError, LimitError
from backlightd.policy.engine import Engine
from backlightd.sim.ports import SimulatedPorts
from support import walk_clock
from support.boards import put
from support.clock import WallClock
from support.datasheet import LIGHT_4, LIGHT_16, LIGHT_32
from support.inputs import FakeInput
from support.walk_others import FN_LEVELS, OthersMoves
from support.walk_presence import PresenceMoves
from support.walk_sensors import SensorMoves

BOARD = """
    chip.main = {{model = "lm27965", bus = 1, reset = "R", rset = "8.25k", vin = {vin}}}
    chip.second = {{model = "lm27964", bus = 2, rset_a = "9k", rset_b = "9k", rset_k = "13k"}}
    chip.wire = {{model = "ln5925", uart = "/dev/ttyS1"}}
    chip.kernel = {{model = "sysfs", device = "backlight/panel"}}
    chip.keyboard = {{model = "sysfs", device = "leds/x::kbd_backlight"}}
    bank.display = {{chip = "main", output = "A", fade_ms = {fade_ms}, screen = "DSI-1"}}
    bank.keypad = {{chip = "main", output = "B", role = "keyboard"}}
    bank.red = {{chip = "main", output = "C", role = "indicator"}}
    bank.front = {{chip = "second", output = "A", screen = "card*-DSI-1"}}
    bank.rear = {{chip = "second", output = "B", role = "keyboard"}}
    bank.keys = {{chip = "second", output = "K", role = "keyboard"}}
    bank.wire = {{chip = "wire", floor = 30}}
    bank.panel = {{chip = "kernel", default = 60}}
    bank.fn = {{chip = "keyboard", role = "keyboard", default = 0}}
    power = {{battery = 70, battery_low = 35, separate_levels = {separate_levels}}}
    ambient = {{sensor = "{lux}", banks = ["front", "rear"], smoothing = 0, fade_ms = 200}}
    [idle]
    dim_after = 100
    off_after = 200
    on_battery = {{off_after = 150}}
    presence = "RADAR"
    [thermal.{thermal}]
    sensor = "{sensor}"
    curve = [[60, 100], [80, 30]]
    critical = 90
    hysteresis = 10
    interval = 1
"""
TABLES = {32: LIGHT_32, 16: LIGHT_16, 4: LIGHT_4, 255: [n / 2.55 for n in range(1, 256)]}
TABLES[FN_LEVELS] = [50, 100]
FOLLOWS_AMBIENT = ("front", "rear")
# Longer than a default fade, a sensor's interval, and the time that a stuck bus is given.
SETTLE = 1.3


class Walk(OthersMoves, PresenceMoves, walk_clock.ClockMoves, SensorMoves):
    def __init__(self, device, seed):
        self.device, self.rng = device, random.Random(seed)
        self.thermal, self.power, self.asleep, self.dimmed = 100, {}, False, False
        self.is_critical, self.idle = False, 100
        self.faults, self.put_out = {}, set()
        self.separate_levels = seed % 2 == 1

    def plug_keyboard(self):
        self.keyboard = FakeInput(self.device.folder, clock=get_running_loop().time)

    async def run(self):
        self.plug_keyboard()
        await self.set_near(False)
        try:
            with WallClock().installed(self.device.folder / "etc") as self.wall:
                await self.walk()
        finally:
            self.device.kill()
            self.keyboard.unplug()

    async def walk(self):
        device = self.device
        for chip in device.config.chips.values() if device.service else ():
            device.stick(chip.place, False)
        device.ports, device.power = SimulatedPorts(), None
        for name in ("state.json", "snapshot.json"):
            (device.folder / name).unlink(missing_ok=True)
        device.heat(25)
        put(device.folder / "lux", 100)
        self.start_clock()
        device.prepare(self.board())
        device.part("keyboard").attributes["max_brightness"] = FN_LEVELS
        await device.start()
        self.names = list(device.config.banks)
        self.asked = {name: self.intent(name) for name in self.names}
        moves = [self.request] * 5 + [self.heat] * 3 + [self.fault, self.press, self.toggle] * 2
        moves += [self.pattern, self.supply, self.dim, self.sleep, self.daylight, self.reset]
        moves += [self.reload, self.restart, self.restart_upower, self.reboot, self.heal]
        moves += [self.walk_away, *self.others_moves(), *self.presence_moves()]
        moves += self.clock_moves()
        moves += self.sensor_moves()
        for _ in range(60):
            self.keyboard.tap()
            await sleep(0.001)
            await self.rng.choice(moves)()
            await sleep(0.001)
            self.check()
            await sleep(self.rng.choice([0, 0, 0.02, 0.3, 2]))
        await self.heal()

    def board(self):
        pick, device = self.rng.choice, self.device
        choices = {"vin": [3.3, 3.6], "fade_ms": [0, 200], "thermal": ["board", "case"]}
        picked = {key: pick(values) for key, values in choices.items()}
        picked["separate_levels"] = str(self.separate_levels).lower()
        return walk_clock.TABLES + BOARD.format(
            sensor=device.sensor, lux=device.folder / "lux", **picked
        )

    # What can be seen

    def intent(self, name):
        bank = self.device.bank(name)
        return None if name in FOLLOWS_AMBIENT else bank.brightness, bank.enabled

    def lights(self):
        return {name: self.device.light(name) for name in self.names}

    def works(self, name):
        chip = self.device.config.banks[name].chip
        return chip not in self.faults and self.device.chip(chip).healthy

    def is_under(self, name, ceiling):
        lowest = TABLES[self.device.bank(name).max_level][0] if ceiling else 0
        return self.device.light(name) <= max(ceiling**2 / 100, lowest) + 1e-6

    def comfort(self, name):
        power, ceilings = self.power, [100]
        if name != "red":
            ceilings += [70] * power.get("on_battery", 0) + [0] * power.get("lid_closed", 0)
            ceilings += [35] * (power.get("on_battery", 0) and power["low"]) + [20] * self.dimmed
            ceilings += [self.idle, *self.clock_ceilings(name)]
        return min(ceilings)

    def check(self):
        assert self.device.violations == [], "the current limit"
        assert {name: self.intent(name) for name in self.names} == self.asked, "rule 13: intent"
        for name in filter(self.works, self.names):
            bank = self.device.bank(name)
            assert not (self.asleep and self.device.light(name)), f"rule 1: {name} is lit in sleep"
            assert self.thermal or not self.device.light(name), f"rule 3: {name} is lit while hot"
            assert self.is_under(name, self.thermal), f"rule 2: {name} is over {self.thermal}"
            if name in self.put_out:
                assert bank.brightness == 0, f"rule 11: {name} was put out"
            if not (bank.animating or bank.patterns):
                assert self.is_under(name, self.comfort(name)), f"rule 2: {name} is over comfort"
                level, wanted = bank.actual_level, bank.level * bank.enabled
                assert level == wanted or (level < wanted and bank.limited_by), f"rule 9: {name}"

    async def settle(self):
        """No pattern or fade is left, and the thermal ceiling has stopped rising."""
        for name in self.names:
            for pattern in "ab":
                self.call(self.device.bank(name).stop, pattern)
        await sleep(20)

    async def unseen(self, rule, event):
        """`event` must not change a light, even for a moment."""
        before, working = self.lights(), list(filter(self.works, self.names))
        await event()
        for wait in (0.001, 0.3):
            await sleep(wait)
            for name in filter(self.works, working):
                assert self.device.light(name) == before[name], f"rule {rule}: {name} changed"

    # Requests

    def call(self, member, *arguments):
        with suppress(ChipUnavailableError, LimitError):
            if isinstance(reply := member(*arguments), Future):
                reply.add_done_callback(Future.exception)

    def chosen(self, name):
        bank = self.device.bank(name)
        self.asked[name] = self.intent(name)
        self.dimmed &= name == "red" or not (bank.enabled and bank.brightness)
        self.put_out.discard(name)

    async def request(self):
        name = self.rng.choice(self.names)
        percent = self.rng.choice([0, 100, 100, self.rng.uniform(0, 100)])
        self.call(self.device.bank(name).fade_to, percent, self.rng.choice([0, 0, 200, 3000]))
        assert self.device.bank(name).brightness == percent, "rule 11: a choice reads back"
        self.chosen(name)
        self.put_out |= set() if percent else {name}

    async def toggle(self):
        name = self.rng.choice(self.names)
        bank = self.device.bank(name)
        ceilings = bank.explain()["Ceilings"].value
        is_blanked = {ceiling for ceiling, top, _ in ceilings if not top} == {"screen"}
        was_dark = is_blanked or not (bank.enabled and bank.brightness)
        self.call(bank.toggle)
        await sleep(0.001)
        assert (bank.enabled and bank.brightness > 0) == was_dark, f"rule 8: {name}"
        self.chosen(name)

    async def press(self):
        name = self.rng.choice(["display", "wire", "panel"])
        await self.settle()
        before, was_dimmed = self.device.light(name), self.dimmed
        was_zero = name in self.put_out
        self.call(self.device.bank(name).step_down)
        # In the dark, a step waits for the sensors that rested (rule 15).
        await sleep(0.001)
        self.chosen(name)
        self.put_out |= {name} if was_zero else set()
        await sleep(SETTLE)
        # Over 12.5% of full light is over every bank's floor.
        if self.works(name) and before > 12.5 and not was_dimmed:
            assert self.device.light(name) < before, f"rule 7: {name} did not move"

    async def pattern(self):
        rng = self.rng
        points = [(rng.choice([0, 40, 100]), rng.choice([0, 50, 900])) for _ in range(3)]
        bank = self.device.bank(rng.choice(self.names))
        self.call(bank.play, rng.choice("ab"), points, rng.randrange(3), rng.randrange(2))

    async def dim(self):
        self.dimmed = self.rng.random() < 0.6
        self.device.manager().dim() if self.dimmed else self.device.manager().undim()

    async def reset(self):
        self.call(self.device.chip(self.rng.choice(list(self.device.config.chips))).reset)

    # The world

    async def heat(self):
        celsius = self.rng.choice([25, 25, 25, 65, 70, 85, 89, 95, 120, None, 201, -650_000])
        self.device.sensor.unlink(missing_ok=True) if celsius is None else self.device.heat(celsius)
        if celsius is None or not -60 < celsius < 200:
            self.thermal = min(self.thermal, 30)
        else:
            self.is_critical = celsius >= (80 if self.is_critical else 90)
            allowed = min(100, max(30, 100 - 3.5 * (celsius - 60)))
            self.thermal = 0 if self.is_critical else allowed
        await self.thermometer_is_read()
        await self.check_reset()

    async def check_reset(self):
        if self.asleep or not self.thermal:
            await sleep(SETTLE)
            assert not any(self.device.part().light().values()), "rule 5: RESET is wired"

    async def walk_away(self):
        self.idle, seconds = self.rng.choice([(20, 101), (0, 201)])
        await self.settle()
        await sleep(seconds - 20)
        self.check()
        for _ in range(2):
            others = [self.heat, self.supply, self.daylight, self.crash, self.restart_in_the_dark]
            await self.rng.choice([*others, lambda: self.device.reload(self.board())])()
            await sleep(0.3)
            self.check()
        self.keyboard.tap()
        self.idle = 100
        await sleep(0.001)
        for name in self.names:
            assert "idle" not in self.device.bank(name).limited_by, f"rule 12: {name} is idle"

    async def crash(self):
        self.dimmed = False
        await self.device.restart(crash=True)

    async def restart_in_the_dark(self):
        if not self.dimmed:
            await self.settle()
            await self.unseen(16, self.device.restart)

    def change_supply(self, was_on_battery):
        """With separate levels, plugging in never dims, and unplugging never brightens."""
        is_on_battery = self.power.get("on_battery", False)
        for name in self.names if self.separate_levels and is_on_battery != was_on_battery else ():
            (before, _), (after, _) = self.asked[name], self.intent(name)
            if name != "red" and name not in FOLLOWS_AMBIENT:
                # UPower's first word, or its loss, is not plugging in or unplugging.
                if self.device.power and was_on_battery is not None:
                    assert after <= before if is_on_battery else after >= before, f"rule 10: {name}"
                self.asked[name] = after, self.asked[name][1]
                self.put_out -= {name} if after else set()

    async def supply(self):
        was_on_battery = self.power.get("on_battery")
        odds = {"on_battery": 0.5, "low": 0.3, "lid_closed": 0.25}
        # Opening the lid is activity.
        odds["lid_closed"] += self.idle < 100 and self.power.get("lid_closed", False)
        self.power = {fact: self.rng.random() < chance for fact, chance in odds.items()}
        self.device.set_power(**self.power)
        self.change_supply(was_on_battery)

    async def restart_upower(self):
        async def restart():
            self.device.dispatch(Engine.upower, None)
            await sleep(2)

        await self.settle()
        await self.unseen(10, restart)
        if self.rng.random() < 0.5:
            self.device.dispatch(Engine.upower, self.device.power)
        else:
            self.power, self.device.power = {}, None
            await sleep(SETTLE)
            self.change_supply(None)
            assert "lid" not in self.device.bank().limited_by, "rule 12: the lid is still shut"

    async def sleep(self):
        self.asleep = True
        await self.device.set_asleep(True)
        await self.request()
        await self.check_reset()
        self.check()
        for part in self.device.ports.chips.values():
            part.power_on()
        self.asleep = False
        await self.device.set_asleep(False)

    async def daylight(self):
        put(self.device.folder / "lux", self.rng.choice([0, 7, 10, 500, 20_000, "nan", ""]))
        await sleep(1.01)

    async def fault(self):
        name = self.rng.choice(list(self.device.config.chips))
        fault = self.rng.choice(["nak", "timeout", "unplug", "stuck", "clear", "clear"])
        self.faults[name] = fault
        self.device.stick(self.device.config.chips[name].place, fault == "stuck")
        self.device.part(name).inject("clear" if fault == "stuck" else fault)
        if fault == "clear":
            self.device.part(name).inject("brownout")
            # Longer than the longest back-off and a health check together.
            await sleep(16)
            del self.faults[name]

    async def reload(self):
        if self.rng.random() < 0.5:
            await self.device.reload(self.board())
        else:
            await self.settle()
            await self.unseen(10, lambda: self.device.reload(self.board()))

    async def restart(self):
        async def restart():
            await self.device.restart(crash=how == "crash", stop=how == "stop")

        how = self.rng.choice(["crash", "restart", "stop"])
        was_dimmed, self.dimmed = self.dimmed, False
        if (
            was_dimmed
            or (how == "stop" and self.power.get("lid_closed"))
            or self.rng.random() < 0.3
        ):
            await sleep(0.03)
            await restart()
        else:
            await self.settle()
            await self.unseen(10, restart)

    async def reboot(self):
        await self.heal()
        self.device.heat(25)
        self.thermal, self.is_critical, self.dimmed = 100, False, False
        self.power, self.device.power = {}, None
        await self.device.restart(reboot=True, crash=self.rng.random() < 0.5)
        self.change_supply(None)
        for name in ("display", "front", "wire", "panel"):
            assert self.device.light(name) >= (6.25 if name == "wire" else 0.1), f"rule 14: {name}"
            self.chosen(name)

    async def heal(self):
        device = self.device
        for name, chip in device.config.chips.items():
            device.stick(chip.place, False)
            device.part(name).inject("clear")
        await self.settle()
        self.faults = {}
        for name in self.names:
            bank = device.bank(name)
            light = [0, *TABLES[bank.max_level]][bank.actual_level]
            assert abs(device.light(name) - light) < 1e-6, f"{name} is not as its properties say"
            assert (self.works(name), bank.animating) == (True, False), name
            assert bool(bank.limited_by) == (bank.actual_level < bank.level * bank.enabled), name
        self.check()
