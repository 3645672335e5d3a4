"""From upload to first picture for one mesh as OBJ, FBX and 3MF."""

from ..formats import fbx, three_mf
from ..models import torus, torus_obj
from ..report import Report
from ..timing import Times
from .upload import first_picture

MOST_OF_OBJ = 1.5


def run(quick: bool) -> Report:
    triangles = 20_000 if quick else 1_000_000
    mesh = torus(triangles)
    files = {"OBJ": torus_obj(triangles), "FBX": fbx(*mesh), "3MF": three_mf(*mesh)}
    rounds = [[first_picture(file, {})[0] for file in files.values()] for _ in range(1 if quick else 5)]
    times = dict(zip(files, (Times(list(column)) for column in zip(*rounds, strict=True)), strict=True))
    report = Report("Upload to first picture, by format", ["Format", "File", "Time", "Ratio", "Target"])
    for name, file in files.items():
        ratio = times[name].median / times["OBJ"].median
        verdict = "" if name == "OBJ" else report.judge(f"at most {MOST_OF_OBJ}", ratio <= MOST_OF_OBJ)
        report.add(name, f"{len(file) / 2**20:.0f} MiB", str(times[name]), f"{ratio:.2f}", verdict)
    return report
