"""How soon files that would exhaust the server are refused, and what memory that takes."""

import time

from farlight_server import RefusedError, running_server

from .. import oversized
from ..report import Report

MOST_SECONDS = 1
FILES = [
    ("Zip of 512 MiB of zeros", "model.zip", oversized.zip_bomb),
    ("PLY that declares 4 billion vertices", "model.ply", oversized.ply_with_huge_count),
    ("STL that declares 4 billion facets", "model.stl", oversized.stl_with_huge_count),
    ("glTF accessor of 3 billion zeros", "model.gltf", oversized.gltf_with_huge_count),
    ("Texture of 60,000² pixels", "model.gltf", oversized.gltf_with_huge_image),
    ("Node cycle", "model.gltf", oversized.gltf_with_node_cycle),
    ("2⁴⁰ instances through shared nodes", "model.gltf", oversized.gltf_with_instance_explosion),
    ("10¹⁰ instances through nested documents", "scene.zip", oversized.documents_with_instance_explosion),
]


def run(quick: bool) -> Report:
    report = Report("Refusals", ["Upload", "Status", "Time", "Rise in peak memory", "Target"])
    for label, filename, make in FILES:
        contents = make()
        with running_server() as server:
            status, idle_peak, start = 201, server.peak_memory_mib(), time.perf_counter()
            try:
                server.upload(filename, contents)
            except RefusedError as refusal:
                status = refusal.status
            seconds, rise = time.perf_counter() - start, server.peak_memory_mib() - idle_peak
        verdict = report.judge(f"4xx in {MOST_SECONDS} s", 400 <= status < 500 and seconds < MOST_SECONDS)
        report.add(label, str(status), f"{seconds * 1e3:,.0f} ms", f"{rise:.0f} MiB", verdict)
    return report
