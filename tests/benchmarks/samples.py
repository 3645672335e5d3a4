"""The sample models and panoramas, on a server."""

import io
import json
import zipfile
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from farlight_server import Json, Server

from .stage import data_path

PANORAMAS = ["studio_small_05", "noon_grass"]


def panorama_path(name: str) -> Path:
    return data_path(f"models/env/{name}/{name}_1k.hdr")


def upload_panorama(server: Server, name: str) -> Json:
    """Gives a request's `environment`."""
    return {
        "type": "hdr",
        "source": json.loads(server.call("POST", "environments", panorama_path(name).read_bytes()))["id"],
    }


def models_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in {".glb", ".gltf", ".obj", ".ply", ".stl"})


def upload_model(server: Server, model: Path) -> Json:
    """With all that lies beside it. Gives the scene's summary."""
    contents = io.BytesIO()
    with zipfile.ZipFile(contents, "w") as archive:
        for file in model.parent.rglob("*"):
            archive.write(file, file.relative_to(model.parent))
    summary: Json = json.loads(server.call("POST", f"scenes?{urlencode({'main': model.name})}", contents.getvalue()))
    return summary


def diagonal_camera(summary: Json) -> Json:
    """From above one corner, with sky all round the model."""
    low, high = np.array(summary["bounds"]["min"]), np.array(summary["bounds"]["max"])
    middle = (low + high) / 2
    eye = middle + np.linalg.norm(high - low) * np.array([0.5, 0.35, 0.7])
    return {"position": eye.tolist(), "target": middle.tolist(), "fov_y": 35}
