"""The error of the default pictures against Cycles, on sample models under both panoramas.

Filament is measured beside `raster`, and three-gpu-pathtracer beside `pathtrace`.
If FARLIGHT_EARLIER_BIN names the build of b7d0c1c, its `raster` is measured too.
"""

import os
import statistics
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path

from farlight_server import Json, Server, running_server

from .. import samples, stage
from ..images import Pixels, rmse, shown_with_aces
from ..peers.cycles_renderer import BOUNCES, PANORAMA_ROTATION, cycles
from ..peers.web_renderers import SCALE, TRACED_SAMPLES, VERSIONS, filament, three_pathtracer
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
    # As three-gpu-pathtracer is run.
    "Plain `pathtrace`": {
        "technique": {"type": "pathtrace", "bounces": BOUNCES, "denoise": False},
        "samples": TRACED_SAMPLES,
    },
}
# A peer is judged by its closest picture. Filament's ambient occlusion helps some models and harms others.
PEERS: dict[str, list[Callable[[bytes, Path, Json], bytes]]] = {
    "Filament": [partial(filament, occlusion=False), partial(filament, occlusion=True)],
    "three-gpu-pathtracer": [three_pathtracer],
}
# A technique, its peer, and the least share of the cases in which it must be the closer.
CONTESTS = [
    ("`raster`", "Filament", 3 / 4),
    ("`pathtrace`", "three-gpu-pathtracer", 4 / 5),
    ("Plain `pathtrace`", "three-gpu-pathtracer", 4 / 5),
]


def model_path(name: str) -> Path:
    models = samples.models_in(stage.data_path(f"models/gltf/{name}"))
    return next((model for model in models if model.suffix == ".glb"), models[0])


def staged(server: Server, name: str, panorama: str, quick: bool) -> tuple[str, Json]:
    summary = samples.upload_model(server, model_path(name))
    view: Json = {"width": 64 if quick else 320, "height": 36 if quick else 180, "format": "exr", "lights": []}
    view |= {"camera": samples.diagonal_camera(summary), "background": "environment"}
    view["environment"] = samples.upload_panorama(server, panorama) | {"rotation": PANORAMA_ROTATION}
    return summary["id"], view


def glb_for_peers(server: Server, name: str, scene: str) -> bytes:
    model = model_path(name).read_bytes()
    # A peer is handed one file, and Blender cannot read meshopt.
    if not model.startswith(b"glTF") or b"meshopt_compression" in model:
        return server.call("GET", f"scenes/{scene}/export?format=glb")
    return model


def by_cycles(server: Server, name: str, panorama: str, quick: bool) -> Pixels:
    scene, view = staged(server, name, panorama, quick)

    def render() -> bytes:
        with cycles(glb_for_peers(server, name, scene), samples.panorama_path(panorama), view) as peer:
            return peer(CONVERGED_SAMPLES, True)[1]

    return shown_with_aces(kept(f"{name}-{panorama}.exr", (view["width"], view["camera"], CONVERGED_SAMPLES), render))


def by_peer(peer: str, server: Server, name: str, panorama: str, quick: bool) -> Iterator[Pixels]:
    scene, view = staged(server, name, panorama, quick)
    model = glb_for_peers(server, name, scene)
    recipe = (view["width"], view["camera"], VERSIONS, SCALE, TRACED_SAMPLES, BOUNCES)
    for index, draw in enumerate(PEERS[peer]):
        render = partial(draw, model, samples.panorama_path(panorama), view)
        yield shown_with_aces(kept(f"{name}-{panorama}-{peer}-{index}.exr", recipe, render))


def run(quick: bool) -> Report:
    models = MODELS[: 1 if quick else None]
    cases, errors = list(product(models, samples.PANORAMAS)), {}
    with running_server() as server, ExitStack() as others:
        contenders = {label: (server, changes) for label, changes in TECHNIQUES.items()}
        if earlier := os.environ.get("FARLIGHT_EARLIER_BIN"):
            contenders = {"Earlier `raster`": (others.enter_context(running_server(program=earlier)), {})} | contenders
        for name, panorama in cases:
            truth = by_cycles(server, name, panorama, quick)
            for label, (build, changes) in contenders.items():
                scene, view = staged(build, name, panorama, quick)
                errors[name, panorama, label] = rmse(shown_with_aces(build.render(scene, view | changes)), truth)
            for peer in PEERS:
                pictures = by_peer(peer, server, name, panorama, quick)
                errors[name, panorama, peer] = min(rmse(picture, truth) for picture in pictures)
    labels = [*contenders, *PEERS]
    report = Report("RMSE against Cycles", ["Model", *labels])
    for name in models:
        pairs = [[f"{errors[name, panorama, label]:.1f}" for panorama in samples.PANORAMAS] for label in labels]
        report.add(name, *map(", ".join, pairs))
    medians = [statistics.median(errors[*case, label] for case in cases) for label in labels]
    report.add("Median", *(f"{median:.2f}" for median in medians))
    report.note = f"Under {' and '.join(samples.PANORAMAS)}."
    if earlier:
        share = medians[1] / medians[0]
        verdict = report.judge(f"at most {MOST_OF_EARLIER:.2f}", share <= MOST_OF_EARLIER)
        report.note += f" The median of `raster` is {share:.2f} of the earlier one; {verdict}."
    for label, peer, least in CONTESTS:
        wins = sum(errors[*case, label] < errors[*case, peer] for case in cases)
        verdict = report.judge(f"at least {least:.0%}", wins / len(cases) >= least)
        report.note += f" {label} is closer than {peer} in {wins} of {len(cases)} cases; {verdict}."
    report.note += f" Peers: {', '.join(f'{package} {version}' for package, version in VERSIONS.items())}."
    return report
