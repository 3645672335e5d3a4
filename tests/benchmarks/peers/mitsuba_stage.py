"""Mitsuba 3's path tracer, compiled by LLVM, on Embree."""

import math
import tempfile
from pathlib import Path
from typing import Any

import mitsuba as mi
import numpy as np

from farlight_server import Json

from .. import stage
from ..images import Pixels, srgb_from_linear


class MitsubaStage:
    def __init__(self, view: stage.View, bounces: int) -> None:
        mi.set_variant("llvm_ad_rgb")
        film = {"type": "hdrfilm", "width": view.size[0], "height": view.size[1], "rfilter": {"type": "box"}}
        camera = {"type": "perspective", "fov": stage.FOV_Y, "fov_axis": "y", "to_world": pose(view.eye), "film": film}
        # Mitsuba counts the camera's ray and the last one to the light as well.
        integrator = {"type": "path", "max_depth": bounces + 2}
        with tempfile.TemporaryDirectory() as folder:
            shapes = {name: shape(mesh, Path(folder, f"{name}.ply")) for name, mesh in stage.meshes().items()}
            self.scene = mi.load_dict(
                {"type": "scene", "integrator": integrator, "camera": camera, "light": light(view), **shapes}
            )

    def render(self, samples: int, seed: int = 0) -> Pixels:
        return srgb_from_linear(np.array(mi.render(self.scene, spp=samples, seed=seed)))


def pose(eye: stage.Point) -> Any:
    return mi.ScalarTransform4f().look_at(eye, stage.TARGET, (0, 1, 0))


def rgb(*channels: float) -> Json:
    return {"type": "rgb", "value": np.broadcast_to(channels, 3).tolist()}


def shape(mesh: Any, path: Path) -> Json:
    mesh.export(path)
    bsdf = {"type": "twosided", "bsdf": {"type": "diffuse", "reflectance": rgb(*stage.ALBEDO)}}
    return {"type": "ply", "filename": str(path), "bsdf": bsdf}


def light(view: stage.View) -> Json:
    if not view.light_radius:
        return {"type": "point", "position": view.light, "intensity": rgb(stage.CANDELA)}
    emitter = {"type": "area", "radiance": rgb(stage.CANDELA / (math.pi * view.light_radius**2))}
    return {"type": "sphere", "center": view.light, "radius": view.light_radius, "emitter": emitter}
