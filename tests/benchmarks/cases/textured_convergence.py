"""The time in which `pathtrace` gets as clean as Cycles is at 16 samples with its denoiser."""

from itertools import product

from farlight_server import Json, Server, running_server

from .. import samples, stage
from ..images import rmse, shown_with_aces
from ..peers.cycles_renderer import BOUNCES, PANORAMA_ROTATION, cycles
from ..report import Report
from ..timing import seconds_taken, self_timed_in_turn

MOST_OF_CYCLES = 0.5
MODELS = ["DamagedHelmet", "SheenChair", "DreamApartment"]
CYCLES_SAMPLES, CONVERGED_SAMPLES = 16, 512
SAMPLE_COUNTS = [2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128, 256]


def compare(server: Server, name: str, panorama: str, quick: bool, report: Report) -> None:
    summary = samples.upload_model(server, samples.models_in(stage.data_path(f"models/gltf/{name}"))[0])
    view: Json = {"width": 64 if quick else 320, "height": 36 if quick else 180, "format": "exr", "lights": []}
    view |= {"camera": samples.diagonal_camera(summary), "background": "environment"}
    view["environment"] = samples.upload_panorama(server, panorama) | {"rotation": PANORAMA_ROTATION}

    def farlight(count: int, denoise: bool, seed: int = 0) -> bytes:
        technique = {"type": "pathtrace", "bounces": BOUNCES, "denoise": denoise}
        return server.render(summary["id"], view | {"samples": count, "technique": technique, "seed": seed})

    # Blender cannot read all of the files' compression.
    with cycles(
        server.call("GET", f"scenes/{summary['id']}/export?format=glb"), samples.panorama_path(panorama), view
    ) as peer:
        goal = rmse(shown_with_aces(peer(CYCLES_SAMPLES, True)[1]), shown_with_aces(peer(CONVERGED_SAMPLES, False)[1]))
        # From another seed, so that it shares no noise with the pictures that it judges.
        converged = shown_with_aces(farlight(CONVERGED_SAMPLES, False, seed=1))
        for count in SAMPLE_COUNTS:
            if (error := rmse(shown_with_aces(farlight(count, True)), converged)) <= goal:
                break
        contenders = [lambda _: seconds_taken(farlight, count, True), lambda _: peer(CYCLES_SAMPLES, True)[0]]
        ours, theirs = self_timed_in_turn(contenders, 1 if quick else 5, warm_ups=1)
    ratio = ours.median / theirs.median
    verdict = report.judge(f"at most {MOST_OF_CYCLES}", ratio <= MOST_OF_CYCLES and error <= goal)
    report.add(name, panorama, f"{goal:.2f} in {theirs}", f"{error:.2f} in {ours}", str(count), f"{ratio:.2f}", verdict)


def run(quick: bool) -> Report:
    columns = ["Model", "Panorama", "Cycles: RMSE", "Farlight: RMSE", "Samples", "Ratio", "Target"]
    report = Report("Time to the error of Cycles", columns)
    with running_server() as server:
        for name, panorama in list(product(MODELS, samples.PANORAMAS))[: 1 if quick else None]:
            compare(server, name, panorama, quick, report)
    return report
