"""Remake docs/screenshots from the app on the simulator. It needs chromium."""

import asyncio
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from sessions.guide import StationRequest
from tests.sasw_tui.operating import Operator, at_station

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "screenshots"

_WEB_FONT = re.compile(r"@font-face \{.*?\}", re.DOTALL)


def save(operator: Operator, path: Path) -> None:
    svg = _WEB_FONT.sub("", operator.app.export_screenshot(title="sasw"))
    svg = svg.replace("Fira Code", "DejaVu Sans Mono")
    width, height = (round(float(n)) for n in re.findall(r'viewBox="0 0 (\S+) (\S+)"', svg)[0])
    with tempfile.TemporaryDirectory() as scratch:
        page = Path(scratch, "page.html")
        page.write_text(f'<meta charset="utf-8"><body style="margin:0">{svg}', encoding="utf-8")
        command = ["chromium", "--headless", f"--user-data-dir={scratch}", "--hide-scrollbars"]
        command += ["--no-sandbox"] * (os.geteuid() == 0)  # chromium's rule for root
        command += ["--disable-background-networking", "--default-background-color=00000000"]
        command += [f"--window-size={width},{height}", f"--screenshot={path}", page.as_uri()]
        subprocess.run(command, check=True, capture_output=True)


async def remake(folder: Path, scratch: Path) -> None:
    request = StationRequest("sim", "asphalt", name="MP 2.0", details={"surface_temperature_c": 21})

    async with at_station(scratch / "FM2001.sasw", request) as operator:

        async def shoot(name: str, *keys: str) -> None:
            await operator.press(*keys)
            await operator.settle()
            save(operator, folder / f"{name}.png")

        await operator.finish_setups(4)
        for _ in range(3):
            await operator.blow()
            await operator.press("enter")
        await operator.blow()
        await shoot("blow")
        await operator.finish_setups(8)
        await shoot("placing")
        await operator.finish_setups(10)
        await operator.press("enter")
        await operator.sees("Modulus")
        await shoot("profile")
        await shoot("review", "v", "6")
        await shoot("light", "escape", "o", "tab", "right", "enter", "e")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = scratch
        asyncio.run(remake(Path(sys.argv[1]) if sys.argv[1:] else FOLDER, Path(scratch)))


if __name__ == "__main__":
    main()
