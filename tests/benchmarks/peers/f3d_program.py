"""Has F3D draw a frame for each line of input, and prints its seconds and camera as a line of JSON.

F3D brings its own VTK and OpenSSL, which must not meet the others'. So this is a program, with few imports.
Arguments: MODEL PANORAMA WIDTH HEIGHT QUALITY
"""

import io
import json
import sys
import time

import f3d
from PIL import Image


def main(model: str, panorama: str, size: tuple[int, int], quality: int) -> None:
    engine = f3d.Engine.create_egl()
    engine.options["render.hdri.file"] = panorama
    engine.options["render.hdri.ambient"] = True
    engine.options["render.effect.tone_mapping"] = True
    engine.window.size = size
    engine.scene.add(model)
    camera = engine.window.camera
    for _ in sys.stdin:
        start = time.perf_counter()
        camera.azimuth(1)
        upside_down = engine.window.render_to_image().content
        Image.frombytes("RGB", size, upside_down, "raw", "RGB", 0, -1).save(io.BytesIO(), "JPEG", quality=quality)
        seconds = time.perf_counter() - start
        view = {"position": list(camera.position), "target": list(camera.focal_point), "fov_y": camera.view_angle}
        print(json.dumps([seconds, view]), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], (int(sys.argv[3]), int(sys.argv[4])), int(sys.argv[5]))
