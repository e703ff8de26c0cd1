"""The walk's moves for the screen and the clock."""

from asyncio import sleep

from support import sysfs
from support.boards import put

# For the walk's board. The first two last far longer than a walk, so only a step ends one.
TABLES = """
    schedule.night = {from = "22:00", to = "18:00", days = "mon", ceiling = 55}
    schedule.late = {from = "8:00", to = "23:00", days = "tue", ceiling = 45, banks = "display"}
    schedule.closed = {from = "1:00", to = "2:00", days = "thu", off_after = 30}
"""
# By the time on the clock: the ceiling of the display, and of the other displays and keyboards.
MOMENTS = {
    "2026-06-01 01:00": (100, 100),
    "2026-06-01 22:00": (55, 55),
    "2026-06-02 08:00": (45, 55),
}
MONDAY_MORNING = "2026-06-01 01:00"


class ClockMoves:
    """Mixed into Walk. The banks `display` and `front` light one screen."""

    def clock_moves(self):
        moves = [self.step_the_clock, self.cross_a_boundary, self.blank_the_screen]
        return [*moves, self.close_for_the_night]

    def start_clock(self):
        self.connector = self.device.folder / "sys/class/drm/card0-DSI-1"
        if not self.connector.exists():
            sysfs.connector(self.device.folder / "sys", "gpu", self.connector.name)
        put(self.connector / "dpms", "On")
        self.is_screen_off = False
        self.set_clock(MONDAY_MORNING)

    def set_clock(self, moment):
        self.wall.set(moment)
        self.moment = moment

    def clock_ceilings(self, name):
        is_dark = self.is_screen_off and name in ("display", "front")
        return [MOMENTS[self.moment][name != "display"], 0 if is_dark else 100]

    def assert_lifted(self, ceiling, names):
        for name in names:
            assert ceiling not in self.device.bank(name).limited_by, f"rule 12: {ceiling} on {name}"

    async def step_the_clock(self):
        self.set_clock(self.rng.choice(list(MOMENTS)))
        await sleep(0.3)
        if self.moment == MONDAY_MORNING:
            self.assert_lifted("schedule", self.names)

    async def cross_a_boundary(self):
        self.wall.set("2026-06-01 21:59:58")
        self.moment = "2026-06-01 22:00"
        await sleep(2.3)

    async def close_for_the_night(self):
        """A period's `off_after`, for a kiosk or for a sign that has no input device."""
        is_sign = self.rng.random() < 0.5
        await self.settle()
        self.keyboard.tap()
        if is_sign:
            await self.device.reload(self.board().replace('presence = "RADAR"', ""))
            self.keyboard.unplug()
        self.wall.set("2026-06-04 01:59:00")
        self.moment = MONDAY_MORNING
        await sleep(31)
        self.idle = 0
        self.check()
        await self.rng.choice([self.crash, self.daylight, self.heat])()
        await sleep(0.3)
        self.check()
        self.idle = 100
        if is_sign:
            await sleep(30)
            # [idle] may go on dimming it.
            for name in self.names:
                bank = self.device.bank(name)
                is_dark = bank.limited_by == ["idle"] and not bank.limit
                assert not is_dark, f"rule 17: {name} is dark after its period"
            self.plug_keyboard()
            await self.device.reload(self.board())
            await sleep(1)
        self.keyboard.tap()
        await sleep(0.001)
        self.assert_lifted("idle", self.names)
        self.set_clock(MONDAY_MORNING)

    async def blank_the_screen(self):
        put(self.connector / "dpms", "Off")
        await sleep(2)
        self.is_screen_off = True
        for _ in range(3):
            self.check()
            moves = [self.request, self.toggle, self.heat, self.supply, self.sleep, self.crash]
            await self.rng.choice([*moves, self.daylight, self.step_the_clock])()
            # A request is in the snapshot after 20 ms.
            await sleep(0.03)
        self.check()
        put(self.connector / "dpms", "On")
        self.is_screen_off = False
        await sleep(0.5)
        # One that something else keeps dark is looked at when that ends.
        awake = [n for n in ("display", "front") if self.thermal and self.comfort(n)]
        self.assert_lifted("screen", awake)
