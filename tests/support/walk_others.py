"""The walk's moves in which something else has a hand: programs, firmware, waking and crashes."""

from asyncio import get_running_loop, sleep

from backlightd.policy.engine import Engine
from support.boards import put

PANEL_LEVELS, FN_LEVELS = 255, 2
# Longer than the walk's `off_after`, and than any of its fades.
DARK_SECONDS, FADE_SECONDS = 205, 0.5


class OthersMoves:
    """Mixed into Walk. Each move starts from a request, so that it knows the whole history."""

    def others_moves(self):
        moves = [self.program_writes, self.script_writes_in_the_dark, self.export_writes]
        moves += [self.fn_key, self.firmware, self.step_from_the_dark, self.toggle_key_wakes]
        return [*moves, self.unexpected_error]

    async def start_from(self, name, percent):
        await self.settle()
        self.call(self.device.bank(name).fade_to, percent, 0)
        await sleep(FADE_SECONDS)
        self.chosen(name)
        return self.works(name)

    def raw(self, name, levels):
        return round(self.device.light(name) * levels / 100)

    async def write(self, chip, level):
        self.device.part(chip).write("brightness", level)
        await self.notice(chip)

    async def notice(self, chip):
        self.device.service.runtime.chips.supervisors[chip].check()
        await sleep(FADE_SECONDS)

    async def leave(self):
        await sleep(DARK_SECONDS)
        self.idle = 0

    async def come_back(self):
        self.keyboard.tap()
        self.idle = 100
        await sleep(0.001)

    async def program_writes(self):
        if not await self.start_from("panel", 100):
            return
        # At full intent, the light shows the ceiling.
        top = self.raw("panel", PANEL_LEVELS)
        for _ in range(self.rng.randint(1, 12)):
            level = self.rng.choice([top, top + 1, top - 1, 0, self.rng.randrange(256)]) % 256
            await self.write("kernel", level)
            assert self.raw("panel", PANEL_LEVELS) == min(level, top), f"rule 13: wrote {level}"
            intent = PANEL_LEVELS if level >= top else level
            assert self.device.bank("panel").level == intent, f"rule 13: intent after {level}"
        self.chosen("panel")

    async def script_writes_in_the_dark(self):
        if not await self.start_from("panel", 90):
            return
        before, level = self.raw("panel", PANEL_LEVELS), self.rng.randint(1, 25)
        await self.leave()
        await self.write("kernel", level)
        self.idle = 100
        assert self.raw("panel", PANEL_LEVELS) == min(level, before), "rule 13: as written"
        await sleep(self.rng.choice([0, 70]))
        await self.write("kernel", 0)
        assert self.raw("panel", PANEL_LEVELS) == before, "rule 13: the darkness is put back"

    async def export_writes(self):
        """An exported device shows the intent, so saving and restoring it changes nothing."""
        name = self.rng.choice(["display", "front"])
        await self.start_from(name, self.rng.uniform(30, 100))
        bank = self.device.engine.board.banks[name]
        saved, before = self.device.bank(name).level, self.device.light(name)
        for level in (1, saved):
            self.device.dispatch(Engine.write_level, bank, level, None)
            await sleep(FADE_SECONDS)
            assert self.device.bank(name).level == level, "rule 13: an export's level"
        assert not self.works(name) or self.device.light(name) == before, "rule 13: restored"
        self.chosen(name)

    async def fn_key(self):
        """The keyboard's own key cycles 0, 1, 2 from the light as it is."""
        if not await self.start_from("fn", 100):
            return
        seen = [self.raw("fn", FN_LEVELS)]
        for _ in range(FN_LEVELS + 1):
            self.device.part("keyboard").press_key((seen[-1] + 1) % (FN_LEVELS + 1))
            await self.notice("keyboard")
            seen.append(self.raw("fn", FN_LEVELS))
        assert (min(seen[1:]), max(seen[1:])) == (0, seen[0]), f"rule 7: the cycle is {seen}"
        self.chosen("fn")

    async def firmware(self):
        """It puts the keyboard out, and tells nobody."""
        if not await self.start_from("fn", 100) or not self.device.light("fn"):
            return
        self.device.part("keyboard").attributes["brightness"] = 0
        await self.leave()
        await self.come_back()
        await sleep(FADE_SECONDS)
        assert self.device.light("fn") == 0, "rule 11: the firmware had put it out"
        self.chosen("fn")

    async def step_from_the_dark(self):
        bank, lux = self.device.bank("front"), self.device.folder / "lux"
        put(lux, 5000)
        if not await self.start_from("front", 80) or not self.device.light("front"):
            return
        put(lux, 1)
        await self.leave()
        put(lux, 5000)
        self.call(bank.step_up)
        await self.come_back()
        await sleep(FADE_SECONDS)
        # The 16 levels of an LM27964 are under 7 points apart here.
        assert 80 <= bank.brightness <= 92, "rule 15: a step from the light of the night"

    async def toggle_key_wakes(self):
        await self.start_from("keypad", 60)
        await self.leave()
        for is_lit in (True, False):
            await self.come_back()
            self.call(self.device.bank("keypad").toggle)
            await sleep(0.001)
            assert self.device.bank("keypad").enabled is is_lit, "rule 15: the key that wakes"
        self.chosen("keypad")

    async def unexpected_error(self):
        """A fault in a driver reaches the event loop, where the real process would end."""
        if not await self.start_from("panel", 70):
            return
        loop, part, raised = get_running_loop(), self.device.part("kernel"), []

        async def fail():
            handler, part.read = loop.get_exception_handler(), lambda _: 1 / 0
            loop.set_exception_handler(lambda _, context: raised.append(context["exception"]))
            await self.notice("kernel")
            loop.set_exception_handler(handler)
            del part.read
            assert [type(each) for each in raised] == [ZeroDivisionError], "rule 16: swallowed"
            await self.crash()

        await self.unseen(16, fail)
