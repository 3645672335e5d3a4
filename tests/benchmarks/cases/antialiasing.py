"""The default `raster` picture of a textured model under a panorama, beside one sample and beside F3D."""

from pathlib import Path

from farlight_server import Json, Server, running_server

from .. import samples, stage
from ..peers.f3d_viewer import f3d_viewer
from ..report import Report
from ..timing import Times, seconds_taken, self_timed_in_turn

MOST_OF_ONE_SAMPLE, MOST_OF_F3D = 2, 0.33
MODELS = ["DamagedHelmet/glTF-Binary/DamagedHelmet.glb", "SheenChair/glTF/SheenChair.gltf"]
PANORAMA = "studio_small_05"


def times_of(server: Server, model: Path, rounds: int) -> list[Times]:
    """Of F3D, one sample and the default. Farlight takes each camera from F3D."""
    scene = samples.upload_model(server, model)["id"]
    request: Json = {"format": "jpeg", "quality": stage.JPEG_QUALITY}
    request["environment"] = samples.upload_panorama(server, PANORAMA)
    with f3d_viewer(model, samples.panorama_path(PANORAMA)) as frame:

        def theirs(_: int) -> float:
            seconds, request["camera"] = frame()
            return seconds

        contenders = [
            theirs,
            lambda _: seconds_taken(server.render, scene, request | {"samples": 1}),
            lambda _: seconds_taken(server.render, scene, request),
        ]
        return self_timed_in_turn(contenders, rounds)


def run(quick: bool) -> Report:
    columns = ["Model", "Default", "1 sample", "Ratio", "Target", "F3D", "Ratio", "Target"]
    report = Report("Antialiasing a 720p frame", columns)
    with running_server() as server:
        for model in (stage.data_path(f"models/gltf/{name}") for name in MODELS):
            theirs, one, default = times_of(server, model, 1 if quick else 31)
            cells = [model.stem, str(default)]
            for other, most in [(one, MOST_OF_ONE_SAMPLE), (theirs, MOST_OF_F3D)]:
                ratio = default.median / other.median
                cells += [str(other), f"{ratio:.2f}", report.judge(f"at most {most}", ratio <= most)]
            report.add(*cells)
    return report
