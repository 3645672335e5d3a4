#!/usr/bin/env python3
"""turntable.py MODEL OUT.gif: the camera circles the model."""

import json
import sys
from pathlib import Path

from farlight_client import call, run_job

model, output = map(Path, sys.argv[1:])
scene = json.loads(call("POST", "scenes", model.read_bytes(), filename=model.name))["id"]
try:
    job = run_job({"scene": scene, "request": {"width": 320}, "turntable": {"frames": 24}})
finally:
    call("DELETE", f"scenes/{scene}")
output.write_bytes(call("GET", f"jobs/{job}/result", format="gif"))
