"""Filament and three-gpu-pathtracer, which draw in Chromium. Each takes a GLB and a request, and gives an EXR."""

import io
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import OpenEXR

from farlight_server import Json

from .cycles_renderer import BOUNCES
from .filament_panorama import cube_maps

WEB = Path(__file__).with_name("web")
VERSIONS: dict[str, str] = json.loads((WEB / "package.json").read_text())["dependencies"]
# Both draw at twice the size, which also brings the tracer's tent filter near to Cycles' box.
SCALE = 2
TRACED_SAMPLES = 64


def draw(peer: str, inputs: dict[str, bytes], request: Json, **settings: int) -> bytes:
    width, height = request["width"], request["height"]
    view = {"width": width * SCALE, "height": height * SCALE, "camera": request["camera"], **settings}
    with tempfile.TemporaryDirectory(prefix="farlight-") as folder:
        for name, contents in inputs.items():
            Path(folder, name).write_bytes(contents)
        picture = Path(folder, "picture")
        subprocess.run(["node", WEB / "program.js", peer, folder, json.dumps(view), picture], check=True)
        upside_down = np.fromfile(picture, np.float32).reshape(height, SCALE, width, SCALE, 4)
    file = io.BytesIO()
    OpenEXR.File({}, {"RGB": upside_down.mean(axis=(1, 3))[::-1, :, :3].copy()}).write(file)
    return file.getvalue()


def filament(model: bytes, panorama: Path, request: Json, *, occlusion: bool) -> bytes:
    return draw("filament", {"model.glb": model, **cube_maps(panorama)}, request, occlusion=occlusion)


def three_pathtracer(model: bytes, panorama: Path, request: Json) -> bytes:
    inputs = {"model.glb": model, "panorama.hdr": panorama.read_bytes()}
    # It counts the camera's ray as a bounce.
    return draw("three_pathtracer", inputs, request, samples=TRACED_SAMPLES // SCALE**2, bounces=BOUNCES + 1)
