"""Renders the manual's pictures into docs/pictures."""

import argparse
import io
import subprocess
from pathlib import Path

from PIL import Image

from farlight_server import running_server

from .figures import FIGURES
from .sheet import render_sheet

REPOSITORY = Path(__file__).resolve().parents[3]
SCREENSHOT = "client"


def take_screenshot(address: str) -> Image.Image:
    command = ["node", str(Path(__file__).with_name("screenshot.js")), f"http://{address}/"]
    return Image.open(io.BytesIO(subprocess.check_output(command))).convert("RGB")


def main() -> None:
    known = [*FIGURES, SCREENSHOT]
    parser = argparse.ArgumentParser(prog="scripts/pictures", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"any of {', '.join(known)}; by default all")
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no picture is called {unknown[0]}; choose from {', '.join(known)}")
    with running_server() as server:
        for name in names:
            picture = take_screenshot(server.address) if name == SCREENSHOT else render_sheet(server, FIGURES[name])
            path = REPOSITORY / "docs" / "pictures" / f"{name}.jpg"
            picture.save(path, quality=88, subsampling="4:4:4", optimize=True)
            print(f"{path.relative_to(REPOSITORY)}: {path.stat().st_size // 1000} kB", flush=True)


if __name__ == "__main__":
    main()
