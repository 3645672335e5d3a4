"""F3D, a model viewer on VTK. It brings its own copy of VTK, and so gets a process of its own."""

import io
import multiprocessing
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

from PIL import Image

from farlight_server import Json

from ..stage import FRAME_SIZE, JPEG_QUALITY

Frame = Callable[[int], tuple[float, Json]]


def draw_when_asked(pipe: Connection, model: Path, panorama: Path) -> None:
    import f3d

    engine = f3d.Engine.create_egl()
    engine.options["render.hdri.file"] = str(panorama)
    engine.options["render.hdri.ambient"] = True
    engine.options["render.effect.tone_mapping"] = True
    engine.window.size = FRAME_SIZE
    engine.scene.add(str(model))
    camera = engine.window.camera
    while pipe.recv() is not None:
        start = time.perf_counter()
        camera.azimuth(1)
        upside_down = engine.window.render_to_image().content
        picture = Image.frombytes("RGB", FRAME_SIZE, upside_down, "raw", "RGB", 0, -1)
        picture.save(io.BytesIO(), "JPEG", quality=JPEG_QUALITY)
        seconds = time.perf_counter() - start
        eye, target = list(camera.position), list(camera.focal_point)
        pipe.send((seconds, {"position": eye, "target": target, "fov_y": camera.view_angle}))


@contextmanager
def f3d_viewer(model: Path, panorama: Path) -> Iterator[Frame]:
    """Gives a function that has the next frame drawn, and answers with its seconds and its camera."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=draw_when_asked, args=(theirs, model, panorama), daemon=True)
    process.start()
    theirs.close()

    def frame(number: int) -> tuple[float, Json]:
        ours.send(number)
        seconds, camera = ours.recv()
        return seconds, camera

    try:
        yield frame
    finally:
        ours.send(None)
        process.join()
