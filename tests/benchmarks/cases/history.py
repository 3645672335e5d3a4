"""Opening a large scene after 300 edits, and undoing each of them, beside opening it after one."""

import json
from functools import partial
from pathlib import Path
from random import Random

from farlight_server import Json, Server, running_server

from ..models import terrain_obj
from ..report import Report
from ..timing import Times, in_turn, seconds_taken

MOST_RATIO = 2
OPERATIONS: list[Json] = [
    {"op": "translate", "by": [0, 0.01, 0]},
    {"op": "extrude", "distance": 0.01},
    {"op": "delete"},
    {"op": "subdivide"},
]


def some_edit(random: Random, quads: int, number: int) -> Json:
    """Each has a face of its own. All but the moves change the topology."""
    return {"object": 0, "selection": {"faces": [number * 7919 % quads]}} | random.choice(OPERATIONS)


def look(server: Server, scene: str, _: int = 0) -> None:
    server.call("GET", f"scenes/{scene}/objects")


def disk_mib(server: Server) -> float:
    """Without the write-ahead log, whose size is bounded."""
    files = [path for path in Path(server.data).rglob("*") if path.is_file() and not path.name.endswith("-wal")]
    return sum(path.stat().st_size for path in files) / 2**20


def quota_mib(server: Server) -> float:
    return float(json.loads(server.call("GET", "session"))["storage_bytes"]) / 2**20


def run(quick: bool) -> Report:
    side, edits, rounds = (50, 5, 1) if quick else (500, 300, 5)
    model, random = terrain_obj(side), Random(15)
    # Only one scene fits in memory, so each look at the other opens it.
    with running_server("--scene-memory", "1", "--auth", "required") as anybody:
        server = anybody.as_new_user("Benchmark")
        short, long = server.upload("short.obj", model), server.upload("long.obj", model)
        uploaded = disk_mib(server), quota_mib(server)
        server.edit(short, some_edit(random, side**2, 0))
        with_one = disk_mib(server)
        for number in range(edits):
            server.edit(long, some_edit(random, side**2, number))
        with_all = disk_mib(server), quota_mib(server)

        def undo(_: int = 0) -> None:
            server.call("POST", f"scenes/{long}/undo")

        one, many = in_turn([partial(look, server, short), partial(look, server, long)], rounds, warm_ups=1)
        _, unopened = in_turn([partial(look, server, short), undo], rounds, warm_ups=0)
        undos = Times([seconds_taken(undo) for _ in range(edits - rounds)])

    report = Report(f"A long history on {side**2:,} quads", ["Work", "Time", "Ratio", "Target"])
    report.add("Opening after 1 edit", str(one), "1", "")
    for work, times, seconds in [
        (f"Opening after {edits}", many, many.median),
        ("Undo in a scene that is not open", unopened, unopened.median),
        ("Each further undo, judged by the slowest", undos, max(undos.seconds)),
    ]:
        ratio = seconds / one.median
        report.add(work, str(times), f"{ratio:.2f}", report.judge(f"at most {MOST_RATIO}", ratio <= MOST_RATIO))
    report.note = (
        f"The upload takes {uploaded[0]:.1f} MiB of the disk, a first edit {with_one - uploaded[0]:.1f} MiB more,"
        f" and the {edits} edits of its twin {with_all[0] - with_one:.1f} MiB."
        f" All edits take {(with_all[1] - uploaded[1]) * 1024:.0f} KiB of the quota."
    )
    return report
