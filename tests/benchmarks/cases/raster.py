"""`raster` beside VTK under one spot light with a shadow map, from a new camera to JPEG bytes."""

from farlight_server import running_server

from .. import stage
from ..peers.vtk_stage import VtkStage
from ..report import Report
from ..timing import in_turn

MOST_OF_VTK = 0.65


def run(quick: bool) -> Report:
    vtk = VtkStage()
    with running_server() as server:
        scene = stage.upload(server)
        ours, theirs = in_turn(
            [lambda frame: server.render(scene, stage.spot_request(frame)), vtk.frame], rounds=1 if quick else 101
        )
    ratio = ours.median / theirs.median
    report = Report("Rasterising a 720p frame", ["Farlight", "VTK", "Ratio", "Target"])
    report.add(str(ours), str(theirs), f"{ratio:.2f}", report.judge(f"at most {MOST_OF_VTK}", ratio <= MOST_OF_VTK))
    return report
