"""`raycast` on one thread and on two, by the server's own clock."""

from functools import partial

from farlight_server import running_server

from .. import stage
from ..report import Report
from ..timing import self_timed_in_turn

LEAST_SPEED_UP = 1.8


def run(quick: bool) -> Report:
    samples = 1 if quick else 4
    with running_server() as server:
        scene = stage.upload(server)

        def render_seconds(threads: int, frame: int) -> float:
            technique = {"type": "raycast", "threads": threads}
            return server.render_seconds(scene, stage.frame_request(frame, technique, samples))

        one, two = self_timed_in_turn([partial(render_seconds, 1), partial(render_seconds, 2)], 1 if quick else 11)
    speed_up = one.median / two.median
    report = Report("Casting rays for a 720p frame", ["One thread", "Two threads", "Speed-up", "Target"])
    verdict = report.judge(f"at least {LEAST_SPEED_UP}", speed_up >= LEAST_SPEED_UP)
    report.add(str(one), str(two), f"{speed_up:.2f}", verdict)
    return report
