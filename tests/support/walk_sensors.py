"""The walk's moves for corrections of the ambient curve, and for sensors that rest."""

from asyncio import sleep

from support.boards import put


class SensorMoves:
    """Mixed into Walk."""

    def sensor_moves(self):
        return [self.correct, self.heat_in_the_dark]

    async def go_to(self, lux):
        put(self.device.folder / "lux", lux)
        await sleep(1.01)

    async def thermometer_is_read(self):
        """Within its interval, or five of them while every bank is at 0 or switched off."""
        banks = map(self.device.bank, self.names)
        await sleep(1.01 if any(bank.enabled and bank.brightness for bank in banks) else 5.01)

    async def correct(self):
        lux, percent = self.rng.choice([0, 7, 500, 20_000]), self.rng.uniform(30, 100)
        if self.power.get("lid_closed") or not self.thermal:
            return
        await self.go_to(lux)
        await self.start_from("front", percent)
        for other in (0, 60, 3000, 90_000):
            await self.go_to(other)
            change = self.device.bank("front").brightness - percent
            assert change * (other - lux) >= 0, f"rule 11: the curve falls from {lux} to {other}"
        await self.rng.choice([self.reload, self.restart])()
        await self.go_to(lux)
        assert self.device.bank("front").brightness == percent, "rule 11: a correction holds"

    async def heat_in_the_dark(self):
        await self.heal()
        for name in self.names:
            self.call(self.device.bank(name).write_enabled, False)
            self.chosen(name)
        await sleep(1)
        self.device.heat(95)
        await sleep(self.rng.choice([0, 5]))
        self.thermal, self.is_critical = 0, True
        seen = [self.device.record(name) for name in self.names]
        await self.rng.choice([self.request, self.toggle, self.pattern])()
        await self.thermometer_is_read()
        assert not any(seen), "rule 15: light returned before the thermometer was read"
