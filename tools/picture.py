"""Usage: picture.py FILE. Saves one frame of the demo as SVG, for the README.

The frame and its charts come from a real run, which takes a minute.
"""

import asyncio
import sys
from pathlib import Path

from backlightd.cli.screen import as_svg
from backlightd.demo.board import find_board
from backlightd.demo.controls import DemoMonitor
from backlightd.demo.stage import stage

# Seconds to wait, and the keys to press then.
SCRIPT = (
    (0, ["down", "7", "down", "0", "down", "9"]),
    (14, ["x"]),
    (6, ["h"]),
    (10, ["c"]),
    (14, ["h"]),
    (16, []),
)


async def main(picture: Path) -> None:
    async with stage(find_board("evaluation-board")) as ready:
        monitor = DemoMonitor(ready)
        following = asyncio.create_task(monitor.follow_world())
        for seconds, keys in SCRIPT:
            await asyncio.sleep(seconds)
            for key in keys:
                await monitor.press(key)
        monitor.overview = await monitor.client.overview()
        picture.write_text(as_svg(await monitor.frame(), "backlightd demo"), "utf-8")
        following.cancel()


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1])))
