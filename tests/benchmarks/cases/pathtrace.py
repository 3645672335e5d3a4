"""`pathtrace` beside Mitsuba at equal samples, from a new camera to JPEG bytes."""

from farlight_server import running_server

from .. import stage
from ..images import jpeg
from ..peers.mitsuba_stage import MitsubaStage
from ..report import Report
from ..timing import in_turn

MOST_TIMES_SLOWER = 3


def run(quick: bool) -> Report:
    samples, rounds, warm_ups = (1, 1, 1) if quick else (8, 5, 2)
    mitsuba = MitsubaStage(stage.orbit(0), stage.BOUNCES)

    def mitsuba_frame(frame: int) -> bytes:
        mitsuba.move_eye(stage.orbit(frame).eye)
        return jpeg(mitsuba.render(samples), stage.JPEG_QUALITY)

    with running_server() as server:
        scene = stage.upload(server)

        def farlight_frame(frame: int) -> bytes:
            return server.render(scene, stage.frame_request(frame, stage.path_tracer(denoise=False), samples))

        ours, theirs = in_turn([farlight_frame, mitsuba_frame], rounds, warm_ups)
    ratio = ours.median / theirs.median
    report = Report("Path tracing a 720p frame", ["Samples", "Farlight", "Mitsuba", "Ratio", "Target"])
    verdict = report.judge(f"at most {MOST_TIMES_SLOWER}", ratio <= MOST_TIMES_SLOWER)
    report.add(str(samples), str(ours), str(theirs), f"{ratio:.2f}", verdict)
    return report
