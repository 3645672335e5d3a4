"""`raster` beside VTK under one spot light with a shadow map, from a new camera to JPEG bytes."""

from farlight_server import running_server

from .. import stage
from ..images import jpeg
from ..peers.vtk_stage import MAP_SIZE, SPOT_HALF_ANGLE, VtkStage
from ..report import Report
from ..timing import in_turn


def run(quick: bool) -> Report:
    technique = {"type": "raster", "shadows": {"type": "hard", "map_size": MAP_SIZE}}
    position = stage.View().light
    spot = {
        "type": "spot",
        "position": position,
        "direction": [-coordinate for coordinate in position],
        "outer_angle": SPOT_HALF_ANGLE,
        "intensity": stage.CANDELA,
    }
    vtk = VtkStage()
    with running_server() as server:
        scene = stage.upload(server)
        ours, theirs = in_turn(
            [
                lambda frame: server.render(scene, stage.frame_request(frame, technique, 1) | {"lights": [spot]}),
                lambda frame: jpeg(vtk.render(stage.orbit(frame).eye), stage.JPEG_QUALITY),
            ],
            rounds=1 if quick else 21,
        )
    report = Report("Rasterising a 720p frame", ["Farlight", "VTK", "Ratio"])
    report.add(str(ours), str(theirs), f"{ours.median / theirs.median:.2f}")
    return report
