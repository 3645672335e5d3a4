"""Has Blender's Cycles render a glTF model under a panorama, once for each line of input, and prints the seconds.

Blender pins its own NumPy, so this is a program for an environment of its own.
Arguments: MODEL PANORAMA CAMERA_JSON WIDTH HEIGHT BOUNCES. A line is JSON: samples, whether to denoise, an EXR's path.
"""

import json
import math
import sys
import time
from typing import Any

import bpy
from mathutils import Vector


def z_up(point: list[float]) -> Any:
    return Vector((point[0], -point[2], point[1]))


def aim(scene: Any, camera: dict[str, Any]) -> None:
    eye = scene.camera = bpy.data.objects.new("eye", bpy.data.cameras.new("eye"))
    scene.collection.objects.link(eye)
    eye.location = z_up(camera["position"])
    eye.rotation_euler = (z_up(camera["target"]) - eye.location).to_track_quat("-Z", "Y").to_euler()
    eye.data.sensor_fit, eye.data.angle_y, eye.data.clip_start = "VERTICAL", math.radians(camera["fov_y"]), 0.001


def light(scene: Any, panorama: str) -> None:
    for lamp in [thing for thing in scene.objects if thing.type == "LIGHT"]:
        bpy.data.objects.remove(lamp)
    scene.world = bpy.data.worlds.new("world")
    tree = scene.world.node_tree
    sky = tree.nodes.new("ShaderNodeTexEnvironment")
    sky.image = bpy.data.images.load(panorama)
    tree.links.new(sky.outputs["Color"], tree.nodes["Background"].inputs["Color"])


def main(model: str, panorama: str, camera: dict[str, Any], width: int, height: int, bounces: int) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=model)
    scene = bpy.context.scene
    aim(scene, camera)
    light(scene, panorama)
    scene.render.engine, scene.render.use_persistent_data = "CYCLES", True
    scene.render.resolution_x, scene.render.resolution_y = width, height
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.cycles.pixel_filter_type, scene.cycles.use_adaptive_sampling = "BOX", False
    scene.cycles.max_bounces = scene.cycles.diffuse_bounces = scene.cycles.glossy_bounces = bounces
    scene.cycles.sample_clamp_indirect = 0
    for line in sys.stdin:
        scene.cycles.samples, scene.cycles.use_denoising, scene.render.filepath = json.loads(line)
        start = time.perf_counter()
        bpy.ops.render.render(write_still=True)
        print(f"\nseconds: {time.perf_counter() - start}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], json.loads(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5]), int(sys.argv[6]))
