"""The walk's moves for a presence sensor, inhibitors, and going dark on request."""

from asyncio import sleep

from backlightd.core.readings import Inhibitor, Preparing
from support.inputs import EV_KEY, KEY_A, set_line
from support.walk_others import DARK_SECONDS, FADE_SECONDS

LINE = "RADAR"


class PresenceMoves:
    """Mixed into Walk. Each move ends with nobody near, and with the light awake."""

    def presence_moves(self):
        return [self.stand_near, self.dark_now, self.watch_a_film, self.lose_every_way_to_wake]

    async def set_near(self, is_near):
        set_line(self.device.folder, LINE, is_near)
        await sleep(0.001)

    async def meanwhile(self):
        """Something that is no activity."""
        others = [self.heat, self.supply, self.daylight, self.crash, self.restart_in_the_dark]
        await self.rng.choice([*others, lambda: self.device.reload(self.board())])()
        await sleep(FADE_SECONDS)
        self.check()

    def check_awake(self, why):
        self.idle = 100
        for name in self.names:
            assert "idle" not in self.device.bank(name).limited_by, f"rule 12: {name} is idle {why}"

    async def stand_near(self):
        await self.settle()
        await self.leave()
        self.check()
        await self.set_near(True)
        self.check_awake("on approach")
        await self.meanwhile()
        await sleep(DARK_SECONDS)
        self.check_awake("while someone is there")
        await self.set_near(False)
        # Just short of the walk's `dim_after`.
        await sleep(99)
        self.check_awake("too soon after they left")
        await self.come_back()

    async def dark_now(self):
        await self.settle()
        await self.set_near(self.rng.random() < 0.3)
        self.keyboard.send(EV_KEY, KEY_A, 1)
        self.device.manager().go_idle()
        self.idle = 0
        self.keyboard.send(EV_KEY, KEY_A, 2, 0)
        await sleep(FADE_SECONDS)
        await self.meanwhile()
        await self.set_near(False)
        self.check()
        await (self.come_back() if self.rng.random() < 0.5 else self.set_near(True))
        self.check_awake("after dark now")
        await self.set_near(False)

    async def watch_a_film(self):
        film = Preparing(inhibitors=(Inhibitor("mpv", "a film", 1000, 42),))
        await self.device.service.logind_changed(film)
        await sleep(DARK_SECONDS)
        self.check_awake("during a film")
        await self.device.service.logind_changed(Preparing())

    async def lose_every_way_to_wake(self):
        await self.settle()
        lit = [name for name, light in self.lights().items() if light]
        await self.leave()
        (self.device.folder / "dev/lines" / LINE).unlink()
        self.keyboard.unplug()
        await sleep(FADE_SECONDS)
        self.idle = 20
        self.check()
        for name in filter(self.works, lit):
            assert self.device.light(name), f"rule 17: nothing could wake {name}"
        self.plug_keyboard()
        await self.set_near(False)
        # Longer than the daemon waits before it tries the line again.
        await sleep(3)
        self.check_awake("after the keyboard came back")
