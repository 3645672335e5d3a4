"""Blender's path tracer, Cycles, on the CPU, with Open Image Denoise."""

import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from farlight_server import Json

# Farlight's panorama agrees with Blender's when it is turned so far.
PANORAMA_ROTATION = 270
BOUNCES = 4

Render = Callable[[int, bool], tuple[float, bytes]]


@contextmanager
def cycles(model: bytes, panorama: Path, request: Json) -> Iterator[Render]:
    """For a GLB, and a request's size and camera. Its function takes samples and whether to denoise, and gives seconds
    and an EXR."""
    with tempfile.TemporaryDirectory(prefix="farlight-") as folder:
        glb, picture = Path(folder, "model.glb"), Path(folder, "picture.exr")
        glb.write_bytes(model)
        view = [json.dumps(request["camera"]), request["width"], request["height"], BOUNCES]
        arguments = [Path(__file__).with_name("cycles_program.py"), glb, panorama, *view]
        command = [os.environ["FARLIGHT_BLENDER_PYTHON"], *map(str, arguments)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

            def render(samples: int, denoise: bool) -> tuple[float, bytes]:
                assert process.stdin and process.stdout
                print(json.dumps([samples, denoise, str(picture)]), file=process.stdin, flush=True)
                answer = next(line for line in process.stdout if line.startswith("seconds: "))
                return float(answer.split()[1]), picture.read_bytes()

            yield render
