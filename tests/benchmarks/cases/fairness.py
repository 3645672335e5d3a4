"""One student's frame latency while another floods the queue or path-traces at 4K."""

import asyncio
import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from farlight_server import Json, RefusedError, Server, running_server

from .. import stage
from ..report import Report
from ..timing import Times, in_turn
from ..viewers import drag, viewers

MOST_TIMES_SLOWER = 2
ULTRA_HD = {"width": 3840, "height": 2160}
LOADS = {
    "32 connections of 720p frames": (32, stage.spot_request(0)),
    "`pathtrace` at 4K": (1, stage.frame_request(0, stage.path_tracer(denoise=True), 4096) | ULTRA_HD),
}


@contextmanager
def loaded(hog: Server, scene: str, connections: int, request: Json) -> Iterator[None]:
    """Stops by having the server cancel all of that user's work."""
    stopping = threading.Event()

    def ask(seed: int) -> None:
        while not stopping.is_set():
            try:
                # Equal requests would be rendered once.
                hog.render(scene, request | {"seed": seed})
            except RefusedError:
                stopping.wait(0.1)

    threads = [threading.Thread(target=ask, args=[seed], daemon=True) for seed in range(connections)]
    for thread in threads:
        thread.start()
    # Shaders are compiled and targets allocated once, and that is not what is measured.
    time.sleep(4)
    try:
        yield
    finally:
        stopping.set()
        teacher = hog.as_new_user(f"Teacher {connections}", "--teacher")
        user = json.loads(hog.call("GET", "session"))["user"]["id"]
        while any(thread.is_alive() for thread in threads):
            with suppress(RefusedError):
                teacher.call("DELETE", f"users/{user}/work")
            time.sleep(0.1)


def latencies(student: Server, scene: str, seconds: float) -> dict[str, Times]:
    async def dragging() -> Times:
        async with viewers(student, scene, 1) as [socket]:
            return (await drag(socket, stage.spot_request, seconds)).latency

    [rest] = in_turn([lambda frame: student.render(scene, stage.spot_request(frame))], rounds=int(10 * seconds))
    return {"REST": rest, "Dragging": asyncio.run(dragging())}


def run(quick: bool) -> Report:
    columns = ["The other user's load", "Frames", "Alone: median, 95th percentile", "Beside it", "Ratio", "Target"]
    report, seconds = Report("Sharing the GPU", columns), 1 if quick else 5
    with running_server("--auth", "required") as server:
        student, hog = server.as_new_user("Student"), server.as_new_user("Hog")
        scene, hogs_scene = stage.upload(student), stage.upload(hog)
        latencies(student, scene, 1)
        for name, (connections, request) in LOADS.items():
            alone = latencies(student, scene, seconds)
            with loaded(hog, hogs_scene, connections, request):
                beside = latencies(student, scene, seconds)
            for kind in alone:
                both = alone[kind], beside[kind]
                ratio = both[1].median / both[0].median
                figures = [f"{times.median * 1e3:.1f}, {times.percentile(95) * 1e3:.1f} ms" for times in both]
                verdict = report.judge(f"at most {MOST_TIMES_SLOWER}", ratio <= MOST_TIMES_SLOWER)
                report.add(name, kind, *figures, f"{ratio:.2f}", verdict)
    return report
