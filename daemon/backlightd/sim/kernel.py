"""A simulated device of the kernel's backlight or LED class."""

from backlightd.ports.errors import OvertakenError
from backlightd.sim.chip import SimulatedChip


class KernelLight(SimulatedChip):
    attributes: dict[str, int | str]

    def power_on(self) -> None:
        if hasattr(self, "attributes"):
            # Restoring a part that lost power is the kernel driver's job.
            return
        self._announced: set[str] = set()
        self.attributes = {"max_brightness": 255, "brightness": 0}
        if "leds/" in self.board.place:
            self.attributes["trigger"] = "[none] timer"
        else:
            self.attributes |= {"bl_power": 0, "scale": "linear"}

    def light(self) -> dict[str, float]:
        maximum = int(self.attributes["max_brightness"])
        share = int(self.attributes["brightness"]) / maximum if maximum else 1
        share = 1 - share if self.board.active_low else share
        return {"LED": 0.0 if self.attributes.get("bl_power") else 100 * share}

    def read(self, name: str) -> str | None:
        self.transfer()
        return str(self.attributes[name]) if name in self.attributes else None

    def write(self, name: str, value: int) -> None:
        """As another program would. Firmware changes `attributes`, and tells nobody."""
        self.replace(name, value, force=True)
        self._announced.add(name)

    def press_key(self, value: int) -> None:
        """A key that the hardware handles by itself."""
        self.attributes["brightness"] = value
        is_led = "trigger" in self.attributes
        self._announced.add("brightness_hw_changed" if is_led else "actual_brightness")

    def replace(self, name: str, value: int | str, force: bool) -> None:
        self.transfer()
        if name in self._announced and not force:
            raise OvertakenError(name)
        most = {"brightness": int(self.attributes["max_brightness"]), "bl_power": 4}.get(name, -1)
        is_valid = name == "trigger" or value in range(most + 1)
        self.require(name in self.attributes and is_valid, f"{name} cannot be {value}")
        self.attributes[name] = value
        self._announced.discard(name)

    def take_announced(self) -> set[str]:
        announced, self._announced = self._announced, set()
        return announced

    def close(self) -> None:
        self._announced.clear()
