"""The time to a clean picture: Farlight with its denoiser, Mitsuba without one."""

from collections.abc import Callable

from farlight_server import running_server

from .. import stage
from ..images import Pixels, decode, rmse
from ..peers.mitsuba_stage import MitsubaStage
from ..report import Report
from ..timing import in_turn

MOST_SAMPLES = 256
MOST_OF_MITSUBA = 0.3
# The reference was made with seed 0, and shares its noise with any picture from that seed.
MITSUBA_SEED = 1


def fewest_samples(render: Callable[[int], Pixels], goal: float) -> tuple[int, float]:
    """The first count that reaches the goal, and its error. Error does not fall steadily, so every count is tried."""
    truth = stage.reference("path")
    for samples in range(1, MOST_SAMPLES + 1):
        if (error := rmse(render(samples), truth)) <= goal:
            return samples, error
    raise RuntimeError(f"RMSE {goal} is not reached with {MOST_SAMPLES} samples")


def run(quick: bool) -> Report:
    goal, rounds = (8.0, 1) if quick else (2.0, 9)
    mitsuba = MitsubaStage(stage.View(), stage.BOUNCES)
    with running_server() as server:
        scene = stage.upload(server)

        def farlight_picture(samples: int) -> Pixels:
            return decode(server.render(scene, stage.View().request(stage.path_tracer(denoise=True), samples)))

        def mitsuba_picture(samples: int) -> Pixels:
            return mitsuba.render(samples, MITSUBA_SEED)

        our_samples, our_error = fewest_samples(farlight_picture, goal)
        their_samples, their_error = fewest_samples(mitsuba_picture, goal)
        ours, theirs = in_turn(
            [lambda _: farlight_picture(our_samples), lambda _: mitsuba_picture(their_samples)], rounds
        )
    ratio = ours.median / theirs.median
    report = Report(f"Time to RMSE {goal}", ["Renderer", "Samples", "RMSE", "Time", "Ratio", "Target"])
    verdict = report.judge(f"at most {MOST_OF_MITSUBA}", ratio <= MOST_OF_MITSUBA)
    report.add("Farlight, denoised", str(our_samples), f"{our_error:.2f}", str(ours), f"{ratio:.2f}", verdict)
    report.add("Mitsuba", str(their_samples), f"{their_error:.2f}", str(theirs), "1", "")
    return report
