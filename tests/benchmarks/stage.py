"""The scene that all renderers are compared on: the Stanford bunny, one unit tall, on a 6 x 6 Lambertian floor."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from farlight_server import Json, Server

from .images import Pixels, decode

Point = tuple[float, float, float]

TARGET, FOV_Y = (0.0, 0.4, 0.0), 45.0
CANDELA = 40.0
ALBEDO = (0.8, 0.7, 0.6)
BOUNCES = 3
FRAME_SIZE, JPEG_QUALITY = (1280, 720), 80
SPOT_HALF_ANGLE, MAP_SIZE = 40.0, 2048
BUNNY = "models/obj/stanford-bunny/stanford-bunny.obj"


@dataclass(frozen=True)
class View:
    """By default that of the test data's reference images."""

    eye: Point = (0.0, 1.2, 2.6)
    light: Point = (2.0, 3.0, 2.0)
    light_radius: float = 0.0
    size: tuple[int, int] = (480, 270)

    def request(self, technique: Json, samples: int) -> Json:
        return {
            "width": self.size[0],
            "height": self.size[1],
            "camera": {"position": self.eye, "target": TARGET, "fov_y": FOV_Y},
            "lights": [{"type": "point", "position": self.light, "intensity": CANDELA, "radius": self.light_radius}],
            "environment": {"type": "none"},
            "background": [0, 0, 0],
            "shading": "lambert",
            "tone_mapping": "none",
            "samples": samples,
            "technique": technique,
        }


def orbit(frame: int) -> View:
    """The view of a timed frame. The eye moves each time, so that no cache can answer."""
    _, height, distance = View().eye
    return View(eye=(distance * math.sin(0.02 * frame), height, distance * math.cos(0.02 * frame)), size=FRAME_SIZE)


def frame_request(frame: int, technique: Json, samples: int) -> Json:
    return orbit(frame).request(technique, samples) | {"format": "jpeg", "quality": JPEG_QUALITY}


def spot_request(frame: int) -> Json:
    """The frame that VTK draws."""
    position = View().light
    spot = {
        "type": "spot",
        "position": position,
        "direction": [-coordinate for coordinate in position],
        "outer_angle": SPOT_HALF_ANGLE,
        "intensity": CANDELA,
    }
    technique = {"type": "raster", "shadows": {"type": "hard", "map_size": MAP_SIZE}}
    return frame_request(frame, technique, 1) | {"lights": [spot]}


def path_tracer(denoise: bool) -> Json:
    return {"type": "pathtrace", "bounces": BOUNCES, "denoise": denoise}


def read_data(path: str) -> bytes:
    return data_path(path).read_bytes()


def data_path(path: str) -> Path:
    folder = os.environ.get("FARLIGHT_TEST_DATA")
    if not folder:
        raise SystemExit("this benchmark needs the sample models: set FARLIGHT_TEST_DATA to their folder")
    return Path(folder, path)


def reference(name: str) -> Pixels:
    return decode(read_data(f"references/stage-{name}.png"))


def upload(server: Server) -> str:
    return server.upload("stage.glb", read_data("references/stage.glb"))


def meshes() -> dict[str, Any]:
    """The geometry of `stage.glb`, as trimesh's meshes, for the peers."""
    bunny = trimesh.load(data_path(BUNNY), force="mesh")
    low, high = bunny.bounds
    bunny.apply_translation(-np.array([(low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2]))
    bunny.apply_scale(1 / (high[1] - low[1]))
    floor = trimesh.Trimesh([(-3, 0, -3), (-3, 0, 3), (3, 0, 3), (3, 0, -3)], [(0, 1, 2), (0, 2, 3)])
    return {"bunny": trimesh.Trimesh(bunny.vertices, bunny.faces, process=False), "floor": floor}
