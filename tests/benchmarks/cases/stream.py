"""Dragging over the stream: alone, in a class of 30, and over a slow link. VTK is timed before and after each."""

import asyncio
import statistics
from collections.abc import Awaitable

from farlight_server import Server, running_server

from .. import stage
from ..peers.vtk_stage import VtkStage
from ..report import Report
from ..timing import in_turn
from ..viewers import Drag, behind_slow_link, drag, drag_together, viewers

CLASS_SIZE = 30
MOST_LATENCY_OF_VTK, LEAST_TIMES_VTK, LEAST_FAIRNESS = 0.35, 12, 0.95
MOST_MIB, MOST_IDLE_SHARE = 15, 0.01
LINK, LEAST_RATE, MOST_AGE = (2e6, 0.08), 15, 0.25


def jain(counts: list[int]) -> float:
    return sum(counts) ** 2 / (len(counts) * sum(count**2 for count in counts))


def width(*drags: Drag) -> str:
    return f"{statistics.median_low([width for one in drags for width in one.widths])} wide"


async def beside_vtk(vtk: VtkStage, work: Awaitable[list[Drag]]) -> tuple[list[Drag], float]:
    before = in_turn([vtk.frame], 15)[0].seconds
    drags = await work
    return drags, statistics.median(before + in_turn([vtk.frame], 15)[0].seconds)


async def alone(server: Server, scene: str, seconds: float) -> list[Drag]:
    async with viewers(server, scene, 1) as [socket]:
        return [await drag(socket, stage.spot_request, seconds)]


async def measure(server: Server, report: Report, seconds: float) -> None:
    vtk, scene = VtkStage(), stage.upload(server)
    await alone(server, scene, 1)

    [one], frame_time = await beside_vtk(vtk, alone(server, scene, seconds))
    latency = one.latency.percentile(95)
    figure = f"{latency * 1e3:.1f} ms, {width(one)}; {latency / frame_time:.2f} of VTK's {frame_time * 1e3:.0f} ms"
    verdict = report.judge(f"at most {MOST_LATENCY_OF_VTK}", latency / frame_time <= MOST_LATENCY_OF_VTK)
    report.add("View sent to frame received, 95th percentile", figure, verdict)

    with_one = server.memory_mib()
    async with viewers(server, scene, CLASS_SIZE) as sockets:
        drags, frame_time = await beside_vtk(vtk, drag_together(sockets, stage.spot_request, seconds))
        each = (server.memory_mib() - with_one) / (CLASS_SIZE - 1)
        busy = server.processor_seconds()
        await asyncio.sleep(seconds)
        idle = (server.processor_seconds() - busy) / seconds
    counts = [len(one.delays) for one in drags]
    times = sum(counts) / seconds * frame_time
    figure = f"{sum(counts) / seconds:.0f} frames/s, {width(*drags)}; {times:.1f} times VTK's {1 / frame_time:.0f}"
    report.add(f"{CLASS_SIZE} viewers", figure, report.judge(f"at least {LEAST_TIMES_VTK}", times >= LEAST_TIMES_VTK))
    verdict = report.judge(f"at least {LEAST_FAIRNESS}", jain(counts) >= LEAST_FAIRNESS)
    report.add("Their Jain fairness", f"{jain(counts):.3f}", verdict)
    report.add("Memory for each further viewer", f"{each:.1f} MiB", report.judge(f"{MOST_MIB} MiB", each <= MOST_MIB))
    verdict = report.judge(f"under {MOST_IDLE_SHARE:.0%}", idle < MOST_IDLE_SHARE)
    report.add("Idle, with all connected", f"{idle:.1%} of a core", verdict)

    async with behind_slow_link(server, *LINK) as distant:
        [one] = await alone(distant, scene, seconds)
    rate, age = len(one.delays) / seconds, max(one.delays)
    verdict = report.judge(f"{LEAST_RATE} frames/s, {MOST_AGE * 1e3:.0f} ms", rate >= LEAST_RATE and age <= MOST_AGE)
    report.add("2 Mbit/s and 80 ms", f"{rate:.1f} frames/s, {width(one)}; the oldest {age * 1e3:.0f} ms", verdict)


def run(quick: bool) -> Report:
    report = Report("Dragging a 720p view", ["Measure", "Result", "Target"])
    with running_server() as server:
        asyncio.run(measure(server, report, 1 if quick else 10))
    return report
