"""A panorama as the two cube maps that Filament takes, made by its tool cmgen."""

import subprocess
import tempfile
from pathlib import Path

import mitsuba
import numpy as np
from numpy.typing import NDArray

from ..references import kept

FACE_SIZE = 1024
# The option that writes each map, and its size.
MAPS = {"ibl": ("--deploy", 256), "skybox": ("--extract", FACE_SIZE)}

Floats = NDArray[np.float64]


def seen_along(texels: Floats, x: Floats, y: Floats, z: Floats) -> Floats:
    """Bilinearly, with the panorama's middle towards +z."""
    height, width = texels.shape[:2]
    column, right = np.divmod((0.5 + np.arctan2(x, z) / (2 * np.pi)) * width - 0.5, 1)
    row, down = np.divmod((0.5 - np.arctan2(y, np.hypot(x, z)) / np.pi) * height - 0.5, 1)
    light = np.zeros((*x.shape, 3))
    for rows, row_weight in [(row, 1 - down), (row + 1, down)]:
        for columns, weight in [(column, 1 - right), (column + 1, right)]:
            near = texels[rows.astype(int).clip(0, height - 1), columns.astype(int) % width]
            light += near * (row_weight * weight)[..., None]
    return light


def unfolded_cube(panorama: Path, size: int) -> NDArray[np.float32]:
    """cmgen would do this itself, but it takes the nearest texel, and shifts the sky by half of one."""
    texels = np.array(mitsuba.Bitmap(str(panorama)), float)
    steps = (np.arange(FACE_SIZE) + 0.5) * 2 / FACE_SIZE - 1
    u, v = np.meshgrid(steps, -steps)
    one = np.ones_like(u)
    faces = {(1, 0): (-one, v, u), (1, 1): (u, v, one), (1, 2): (one, v, -u), (1, 3): (-u, v, -one)}
    faces |= {(0, 1): (u, one, -v), (2, 1): (u, -one, v)}
    cross = np.zeros((3, size, 4, size, 3), np.float32)
    for (row, column), directions in faces.items():
        face = seen_along(texels, *directions)
        cross[row, :, column] = face.reshape(size, FACE_SIZE // size, size, -1, 3).mean(axis=(1, 3))
    return cross.reshape(3 * size, 4 * size, 3)


def cube_map(panorama: Path, kind: str) -> bytes:
    def convert() -> bytes:
        option, size = MAPS[kind]
        with tempfile.TemporaryDirectory(prefix="farlight-") as folder:
            source = Path(folder, "panorama.exr")
            mitsuba.Bitmap(unfolded_cube(panorama, size)).write(str(source))
            command = ["cmgen", "--quiet", "--format=ktx", f"--size={size}", f"{option}={folder}/maps", str(source)]
            subprocess.run(command, check=True)
            return Path(folder, f"maps/maps_{kind}.ktx").read_bytes()

    return kept(f"{panorama.stem}-{kind}.ktx", (FACE_SIZE, MAPS[kind]), convert)


def cube_maps(panorama: Path) -> dict[str, bytes]:
    """By file name."""
    return {f"panorama_{kind}.ktx": cube_map(panorama, kind) for kind in MAPS}
