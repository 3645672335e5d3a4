"""The error of each technique against Mitsuba's converged pictures, from three eye and light positions."""

from dataclasses import dataclass, replace
from importlib.metadata import version

from farlight_server import Json, running_server

from .. import stage
from ..images import Pixels, decode, png, rmse
from ..peers.mitsuba_stage import MitsubaStage
from ..references import kept
from ..report import Report


@dataclass(frozen=True)
class Truth:
    name: str
    light_radius: float
    bounces: int
    samples: int


def raster(shadows: str) -> Json:
    return {"type": "raster", "shadows": {"type": shadows}}


HARD, SOFT, PATH = Truth("hard", 0, 0, 64), Truth("soft", 0.4, 0, 256), Truth("path", 0, stage.BOUNCES, 512)
VIEWS = {
    "Front": stage.View(),
    "Side": stage.View(eye=(2.2, 1.7, 1.0), light=(-1.0, 2.8, 2.4)),
    "Behind, low": stage.View(eye=(-1.7, 0.8, -1.9), light=(2.4, 2.0, -1.6)),
}
# Label, technique, samples, truth, and the greatest RMSE allowed.
COMPARISONS: list[tuple[str, Json, int, Truth, float]] = [
    ("`raytrace`", {"type": "raytrace"}, 16, HARD, 2.0),
    ("`raster`, `hard`", raster("hard"), 16, HARD, 3.5),
    ("`raytrace`", {"type": "raytrace"}, 64, SOFT, 2.0),
    ("`raster`, `pcss`", raster("pcss"), 16, SOFT, 4.0),
    ("`raster`, `pcss_noise`", raster("pcss_noise"), 16, SOFT, 4.0),
    ("`pathtrace`, no denoiser", stage.path_tracer(denoise=False), 256, PATH, 2.0),
]


def reference(view: stage.View, truth: Truth) -> Pixels:
    """The test data has the front view. The others are rendered once, and kept in the cache folder."""
    if view == stage.View(light_radius=truth.light_radius):
        return stage.reference(truth.name)
    recipe = (view, truth, version("mitsuba"))
    return decode(kept("stage.png", recipe, lambda: png(MitsubaStage(view, truth.bounces).render(truth.samples))))


def run(quick: bool) -> Report:
    report = Report("RMSE against Mitsuba", ["Technique", "Light radius", "Samples", *VIEWS, "Target"])
    with running_server() as server:
        scene = stage.upload(server)
        for label, technique, samples, truth, limit in COMPARISONS[:2] if quick else COMPARISONS:
            views = [replace(view, light_radius=truth.light_radius) for view in VIEWS.values()]
            errors = [
                rmse(decode(server.render(scene, view.request(technique, samples))), reference(view, truth))
                for view in views
            ]
            verdict = report.judge(f"at most {limit}", max(errors) <= limit)
            report.add(label, f"{truth.light_radius:g}", str(samples), *(f"{error:.2f}" for error in errors), verdict)
    return report
