"""The error of `pathtrace` with its denoiser, as a share of that without, on every sample model."""

import statistics
from pathlib import Path

from farlight_server import Json, Server, running_server

from .. import samples, stage
from ..images import Pixels, decode, rmse
from ..report import Report

SAMPLE_COUNTS = [4, 16, 128]
CONVERGED_SAMPLES = 512


def shares(server: Server, model: Path, view: Json) -> list[float]:
    scene = samples.upload_model(server, model)["id"]

    def picture(count: int, denoise: bool, seed: int = 0) -> Pixels:
        technique = {"type": "pathtrace", "denoise": denoise}
        return decode(server.render(scene, view | {"samples": count, "technique": technique, "seed": seed}))

    converged = picture(CONVERGED_SAMPLES, False, seed=1)
    errors = [[rmse(picture(count, denoise), converged) for denoise in (True, False)] for count in SAMPLE_COUNTS]
    return [denoised / plain if plain else 1 + denoised for denoised, plain in errors]


def run(quick: bool) -> Report:
    models = samples.models_in(stage.data_path("models"))[: 2 if quick else None]
    report = Report("The denoiser's share of the plain error", ["Samples", "Median", "Worst", "Target"])
    with running_server() as server:
        view = {"width": 64, "height": 48}
        panoramas = [
            {"environment": samples.upload_panorama(server, name), "background": "environment", "lights": []}
            for name in samples.PANORAMAS
        ]
        # The models take the default lighting and the panoramas in turn.
        rows = [shares(server, model, view | [{}, *panoramas][number % 3]) for number, model in enumerate(models)]
    for count, column in zip(SAMPLE_COUNTS, zip(*rows, strict=True), strict=True):
        worst, model = max(zip(column, models, strict=True))
        verdict = report.judge("at most 1", worst <= 1)
        report.add(str(count), f"{statistics.median(column):.2f}", f"{worst:.3f}, {model.stem}", verdict)
    report.note = f"Of {len(models)} models."
    return report
