#!/usr/bin/env python3
"""thumbnails.py MODELS PICTURES: a picture of each model in a folder. Nothing is kept on the server."""

import sys
from pathlib import Path

from farlight_client import RefusedError, call

models, pictures = map(Path, sys.argv[1:])
pictures.mkdir(parents=True, exist_ok=True)
status = 0
for model in sorted(models.iterdir()):
    if model.suffix.lower() in (".glb", ".obj", ".ply", ".stl", ".zip"):
        try:
            picture = call("POST", "render", model.read_bytes(), filename=model.name, width=256, height=256)
            (pictures / f"{model.name}.png").write_bytes(picture)
        except RefusedError as error:
            print(error, file=sys.stderr)
            status = 1
sys.exit(status)
