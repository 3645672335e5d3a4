"""F3D, a model viewer on VTK, with glTF's materials under a panorama."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from farlight_server import Json

from ..stage import FRAME_SIZE, JPEG_QUALITY


@contextmanager
def f3d_viewer(model: Path, panorama: Path) -> Iterator[Callable[[], tuple[float, Json]]]:
    """Gives a function that has the next frame drawn, and answers with its seconds and its camera."""
    arguments = [Path(__file__).with_name("f3d_program.py"), model, panorama, *FRAME_SIZE, JPEG_QUALITY]
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def frame() -> tuple[float, Json]:
            assert process.stdin and process.stdout
            print(file=process.stdin, flush=True)
            seconds, camera = json.loads(next(line for line in process.stdout if line.startswith("[")))
            return seconds, camera

        yield frame
