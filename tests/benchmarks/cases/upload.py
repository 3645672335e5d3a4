"""From the first byte of an OBJ upload to the last of its first picture, and the memory that takes."""

import time

from farlight_server import Json, running_server

from .. import stage
from ..models import torus_obj
from ..report import Report
from ..timing import Times

BUNNY_SECONDS = 1
# Triangles, and the seconds allowed.
GENERATED = {250_000: None, 500_000: None, 1_000_000: None, 2_000_000: 10}


def first_picture(model: bytes, request: Json) -> tuple[float, float, float]:
    """Seconds, peak MiB and how much that peak rose, on a new server whose shaders are compiled."""
    with running_server() as server:
        server.render(server.upload("warm-up.obj", torus_obj(200)), request)
        warm_peak, start = server.peak_memory_mib(), time.perf_counter()
        server.render(server.upload("model", model), request)
        return time.perf_counter() - start, server.peak_memory_mib(), server.peak_memory_mib() - warm_peak


def add_row(report: Report, name: str, model: bytes, limit: int | None, rounds: int) -> None:
    runs = [(first_picture(model, {}), first_picture(model, {"samples": 1})) for _ in range(rounds)]
    default, one_sample = (Times([seconds for seconds, _, _ in column]) for column in zip(*runs, strict=True))
    _, peak, rise = max((full for full, _ in runs), key=lambda measured: measured[1])
    triangles = model.count(b"\nf ")
    report.add(
        name,
        f"{triangles:,}",
        str(default),
        str(one_sample),
        f"{peak:,.0f} MiB",
        f"{default.median / triangles * 1e6:.1f} s, {rise / triangles * 1e6:,.0f} MiB",
        report.judge(f"{limit} s", default.median <= limit) if limit else "",
    )


def run(quick: bool) -> Report:
    columns = ["Model", "Triangles", "`{}`", "1 sample", "Peak memory", "Added by a million triangles", "Target"]
    report = Report("Upload to first picture", columns)
    add_row(report, "Bunny", stage.read_data(stage.BUNNY), BUNNY_SECONDS, rounds=1 if quick else 5)
    for triangles, limit in list(GENERATED.items())[: 1 if quick else None]:
        add_row(report, "Torus", torus_obj(triangles), limit, rounds=1 if quick else 3)
    return report
