"""The error of the default pictures against Cycles, on sample models under both panoramas.

If FARLIGHT_EARLIER_BIN names the build of b7d0c1c, its `raster` is measured too.
"""

import os
import statistics
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from farlight_server import Json, Server, running_server

from .. import samples, stage
from ..images import Pixels, rmse, shown_with_aces
from ..peers.cycles_renderer import BOUNCES, PANORAMA_ROTATION, cycles
from ..references import kept
from ..report import Report

MODELS = [
    *["DamagedHelmet", "DreamApartment", "SheenChair", "AnisotropyBarnLamp", "ClearCoatTest", "Duck"],
    *["GlassVaseFlowers", "JapaneseBridgeGarden", "LightsPunctualLamp", "MetalRoughSpheresNoTextures"],
    *["Suzanne", "TransmissionTest"],
]
CONVERGED_SAMPLES = 256
MOST_OF_EARLIER = 2 / 3
TECHNIQUES: dict[str, Json] = {
    "`raster`": {"technique": "raster"},
    "`raytrace`": {"technique": "raytrace"},
    "`pathtrace`": {"technique": {"type": "pathtrace", "bounces": BOUNCES}, "samples": 128},
}


def model_path(name: str) -> Path:
    models = samples.models_in(stage.data_path(f"models/gltf/{name}"))
    return next((model for model in models if model.suffix == ".glb"), models[0])


def staged(server: Server, name: str, panorama: str, quick: bool) -> tuple[str, Json]:
    summary = samples.upload_model(server, model_path(name))
    view: Json = {"width": 64 if quick else 320, "height": 36 if quick else 180, "format": "exr", "lights": []}
    view |= {"camera": samples.diagonal_camera(summary), "background": "environment"}
    view["environment"] = samples.upload_panorama(server, panorama) | {"rotation": PANORAMA_ROTATION}
    return summary["id"], view


def by_cycles(server: Server, name: str, panorama: str, quick: bool) -> Pixels:
    scene, view = staged(server, name, panorama, quick)

    def render() -> bytes:
        model = model_path(name).read_bytes()
        # Blender is handed one file, and cannot read meshopt.
        if not model.startswith(b"glTF") or b"meshopt_compression" in model:
            model = server.call("GET", f"scenes/{scene}/export?format=glb")
        with cycles(model, samples.panorama_path(panorama), view) as peer:
            return peer(CONVERGED_SAMPLES, True)[1]

    return shown_with_aces(kept(f"{name}-{panorama}.exr", (view["width"], view["camera"], CONVERGED_SAMPLES), render))


def run(quick: bool) -> Report:
    with running_server() as server, ExitStack() as others:
        contenders = {label: (server, changes) for label, changes in TECHNIQUES.items()}
        if earlier := os.environ.get("FARLIGHT_EARLIER_BIN"):
            contenders = {"Earlier `raster`": (others.enter_context(running_server(program=earlier)), {})} | contenders
        report, errors = Report("RMSE against Cycles", ["Model", *contenders]), {}
        models = MODELS[: 1 if quick else None]
        for name, panorama in product(models, samples.PANORAMAS):
            truth = by_cycles(server, name, panorama, quick)
            for label, (build, changes) in contenders.items():
                scene, view = staged(build, name, panorama, quick)
                errors[name, panorama, label] = rmse(shown_with_aces(build.render(scene, view | changes)), truth)
    for name in models:
        pairs = [[f"{errors[name, panorama, label]:.1f}" for panorama in samples.PANORAMAS] for label in contenders]
        report.add(name, *map(", ".join, pairs))
    medians = [statistics.median(error for key, error in errors.items() if key[2] == label) for label in contenders]
    report.add("Median", *(f"{median:.2f}" for median in medians))
    report.note = f"Under {' and '.join(samples.PANORAMAS)}."
    if earlier:
        share = medians[1] / medians[0]
        verdict = report.judge(f"at most {MOST_OF_EARLIER:.2f}", share <= MOST_OF_EARLIER)
        report.note += f" The median of `raster` is {share:.2f} of the earlier one; {verdict}."
    return report
