"""Moving one vertex of the bunny and getting the next frame, beside moving the camera."""

from farlight_server import Json, running_server

from .. import stage
from ..report import Report
from ..timing import in_turn, seconds_taken

MOST_RATIO = 2
NUDGE: Json = {"op": "translate", "object": 0, "selection": {"vertices": [1000]}, "by": [0, 0.0005, 0]}


def add_row(report: Report, samples: int, rounds: int) -> None:
    width, height = stage.FRAME_SIZE
    request = {"width": width, "height": height, "samples": samples, "format": "jpeg", "quality": stage.JPEG_QUALITY}
    bunny = stage.read_data(stage.BUNNY)
    with running_server() as server:
        # The camera has a copy of its own, so that it pays for nothing that an edit leaves to do.
        edited, untouched = server.upload("edited.obj", bunny), server.upload("untouched.obj", bunny)

        def move_vertex(_: int) -> None:
            server.edit(edited, NUDGE)
            server.render(edited, request)

        def move_camera(frame: int) -> None:
            server.render(untouched, request | {"camera": {"azimuth": 30 + frame}})

        server.render(edited, request)
        first = seconds_taken(move_vertex, 0)
        vertex, camera = in_turn([move_vertex, move_camera], rounds)
    ratio = vertex.median / camera.median
    verdict = report.judge(f"at most {MOST_RATIO}", ratio <= MOST_RATIO)
    report.add(str(samples), f"{first * 1e3:,.0f} ms", str(vertex), str(camera), f"{ratio:.2f}", verdict)


def run(quick: bool) -> Report:
    columns = ["Samples", "First edit", "Later edits", "Camera move", "Ratio", "Target"]
    report = Report("From moving a vertex to the next 720p frame", columns)
    for samples in [1] if quick else [1, 4]:
        add_row(report, samples, rounds=1 if quick else 21)
    return report
