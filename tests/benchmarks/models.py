"""Generated models of any size."""

import math

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Faces = NDArray[np.int64]


def torus(triangles: int) -> tuple[Points, Faces]:
    """A closed, rippled torus of about that many triangles, whose corners count from 0."""
    around = round(math.sqrt(triangles / 8))
    along = 4 * around
    u, v = np.meshgrid(np.arange(along) * math.tau / along, np.arange(around) * math.tau / around, indexing="ij")
    tube = 0.35 + 0.02 * np.sin(24 * u) * np.sin(9 * v)
    ring = 1 + tube * np.cos(v)
    points = np.stack([ring * np.cos(u), tube * np.sin(v), ring * np.sin(u)], axis=-1)
    here = np.arange(along * around).reshape(along, around)
    ahead, above = np.roll(here, -1, axis=0), np.roll(here, -1, axis=1)
    faces = np.stack([here, above, ahead, ahead, above, np.roll(ahead, -1, axis=1)], axis=-1)
    return points.reshape(-1, 3), faces.reshape(-1, 3)


def spelt(row: str, values: Points | Faces) -> str:
    """The format `row`, once for each row of values."""
    return row * len(values) % tuple(values.ravel().tolist())


def torus_obj(triangles: int) -> bytes:
    """Like a scan, it has no normals."""
    points, faces = torus(triangles)
    return (spelt("v %.6f %.6f %.6f\n", points) + spelt("f %d %d %d\n", faces + 1)).encode()


def terrain_obj(side: int) -> bytes:
    """Rolling ground of `side` by `side` quads."""
    z, x = np.mgrid[0 : side + 1, 0 : side + 1] / side
    points = np.stack([x, 0.03 * np.sin(17 * x) * np.cos(11 * z), z], axis=-1)
    here = np.arange(1, x.size + 1).reshape(x.shape)
    faces = np.stack([here[:-1, :-1], here[1:, :-1], here[1:, 1:], here[:-1, 1:]], axis=-1)
    vertex_lines: str = "v %.6f %.6f %.6f\n" * x.size % tuple(points.ravel().tolist())
    face_lines = "f %d %d %d %d\n" * (side * side) % tuple(faces.ravel().tolist())
    return (vertex_lines + face_lines).encode()
