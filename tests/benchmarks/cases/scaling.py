"""Other scenes beside the stage, and ten times the triangles, pixels and viewers."""

import asyncio
import json
import math
import statistics
from functools import partial

from farlight_server import Json, Server, running_server

from .. import stage
from ..models import torus_obj
from ..report import Report
from ..timing import in_turn
from ..viewers import Views, drag, drag_together, viewers

TENFOLD_SIZE = {"width": 4048, "height": 2276}


def circling(server: Server, scene: str, shading: str) -> Views:
    """The scene's own view and lights, with the camera going round its target."""
    size = dict(zip(("width", "height"), stage.FRAME_SIZE, strict=True))
    camera = json.loads(server.call("POST", f"scenes/{scene}/resolve", json.dumps(size).encode()))["camera"]
    (x, y, z), target = camera["position"], camera["target"]
    arm = complex(x - target[0], z - target[2])
    fixed = size | {"format": "jpeg", "quality": stage.JPEG_QUALITY, "samples": 1, "shading": shading}

    def view(step: int) -> Json:
        turned = arm * complex(math.cos(0.002 * step), math.sin(0.002 * step))
        position = [target[0] + turned.real, y, target[2] + turned.imag]
        return fixed | {"camera": camera | {"position": position}, "technique": {"shadows": "hard"}}

    return view


async def dragging(server: Server, scene: str, views: Views, seconds: float, counts: list[int]) -> list[str]:
    async with viewers(server, scene, 1) as [socket]:
        # The first drag has the simpler meshes built.
        await drag(socket, views, 2 * seconds)
        one = await drag(socket, views, seconds)
    cells = [f"{one.latency.percentile(95) * 1e3:,.0f} ms, {statistics.median_low(one.widths)} wide"]
    for count in counts:
        async with viewers(server, scene, count) as sockets:
            drags = await drag_together(sockets, views, seconds)
        cells.append(f"{sum(len(one.delays) for one in drags) / seconds:.0f}")
    return cells


def render(server: Server, scene: str, views: Views, frame: int) -> bytes:
    return server.render(scene, views(frame))


def run(quick: bool) -> Report:
    columns = ["Scene", "Triangles", "REST", "Dragging, 95th percentile", "Frames/s of 3 viewers", "Of 30"]
    report = Report("Other scenes and sizes", columns)
    with running_server() as server:

        def other(name: str, contents: bytes, shading: str) -> tuple[str, str, Views]:
            scene = server.upload("model", contents)
            return f"{name}, `{shading}`", scene, circling(server, scene, shading)

        scene = stage.upload(server)
        rows = [
            ("Stage", scene, stage.spot_request),
            ("Stage, ten times the pixels", scene, lambda frame: stage.spot_request(frame) | TENFOLD_SIZE),
            other("DamagedHelmet", stage.read_data("models/gltf/DamagedHelmet/glTF-Binary/DamagedHelmet.glb"), "pbr"),
            other("DreamApartment", stage.read_data("models/gltf/DreamApartment/dream-apartment.glb"), "pbr"),
            *(other("Torus", torus_obj(count), "lambert") for count in ([20_000] if quick else [200_000, 2_000_000])),
        ]
        for name, scene, views in rows:
            [rest] = in_turn([partial(render, server, scene, views)], rounds=1 if quick else 9)
            triangles = json.loads(server.call("GET", f"scenes/{scene}"))["triangles"]
            cells = asyncio.run(dragging(server, scene, views, 1 if quick else 3, [3, 30]))
            report.add(name, f"{triangles:,}", str(rest), *cells)
    return report
