"""The moving frames of a slow orbit of `cornell-box`, against converged ones.

If FARLIGHT_EARLIER_BIN names a build that starts each frame from nothing, such as b7d0c1c's, that is measured too.
"""

import asyncio
import os
import statistics
import time
from contextlib import ExitStack

from websockets.asyncio.client import ClientConnection

from farlight_server import Json, Server, running_server

from ..images import Pixels, decode, enlarged, rmse
from ..report import Report
from ..timing import Times
from ..viewers import receive_frame, send_view, viewers

SCENE, SIZE = "cornell-box", (640, 360)
DEGREES_A_FRAME = 0.25
MOST_ERROR = 0.5


def view(frame: int) -> Json:
    camera = {"azimuth": DEGREES_A_FRAME * frame - 10, "elevation": 5}
    return {"width": SIZE[0], "height": SIZE[1], "technique": "pathtrace", "camera": camera}


async def moving_frame(socket: ClientConnection, frame: int) -> tuple[float, Pixels]:
    start = time.perf_counter()
    await send_view(socket, frame, view(frame))
    while (answer := await receive_frame(socket))[0]["seq"] != frame:
        pass
    return time.perf_counter() - start, decode(answer[1])


async def orbit(server: Server, frames: int) -> list[tuple[float, Pixels]]:
    async with viewers(server, SCENE, 1) as [socket]:
        return [await moving_frame(socket, frame) for frame in range(frames)]


def run(quick: bool) -> Report:
    frames, judged, converged_samples, rounds = (8, [7], 4, 1) if quick else (80, [39, 59, 79], 256, 3)
    report = Report("A slow orbit of `cornell-box`", ["Build", "Width", "RMSE", "Time for a frame", "Target"])
    with running_server() as server, ExitStack() as others:
        truths = {frame: decode(server.render(SCENE, view(frame) | {"samples": converged_samples})) for frame in judged}
        builds = {"This one": server}
        if earlier := os.environ.get("FARLIGHT_EARLIER_BIN"):
            builds["Earlier"] = others.enter_context(running_server(program=earlier))
        runs = [[asyncio.run(orbit(build, frames)) for build in builds.values()] for _ in range(rounds)]
    figures = []
    for name, orbits in zip(builds, zip(*runs, strict=True), strict=True):
        error = statistics.mean(
            rmse(enlarged(one[frame][1], SIZE), truths[frame]) for one in orbits for frame in judged
        )
        times = Times([seconds for one in orbits for seconds, _ in one[frames // 4 :]])
        report.add(name, str(orbits[-1][-1][1].shape[1]), f"{error:.2f}", str(times), "")
        figures.append((error, times.median))
    if len(figures) == 2:
        error, seconds = (now / before for now, before in zip(*figures, strict=True))
        verdict = report.judge(f"at most {MOST_ERROR}, in the same time", error <= MOST_ERROR and seconds <= 1)
        report.add("Ratio", "", f"{error:.2f}", f"{seconds:.2f}", verdict)
    return report
