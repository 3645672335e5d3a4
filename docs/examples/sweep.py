#!/usr/bin/env python3
"""sweep.py OUT.png: a labelled sheet of the built-in shadow study at four sizes of shadow map."""

import sys
from pathlib import Path

from farlight_client import call, run_job

request = {"width": 320, "technique": {"type": "raster", "shadows": {"type": "hard"}}}
sweep = {"parameter": "technique.shadows.map_size", "values": [64, 128, 256, 1024]}
job = run_job({"scene": "shadow-study", "request": request, "sweep": sweep})
Path(sys.argv[1]).write_bytes(call("GET", f"jobs/{job}/result", format="sheet"))
