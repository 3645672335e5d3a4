"""Scenes whose every state can be foretold: a flat grid, to which edits add loose vertices."""

import io
import struct
import zipfile
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from hosted_server import Client

SIDE = 40
GRID_VERTICES = (SIDE + 1) ** 2
# As a TGA file this is large enough to be stored apart from the database.
TEXTURE_SIDE = 220

# The heights of the added vertices.
State = tuple[int, ...]


@dataclass(frozen=True)
class History:
    states: tuple[State, ...] = ((),)
    applied: int = 0

    def after_adding(self, height: int) -> "History":
        kept = self.states[: self.applied + 1]
        return History((*kept, (*kept[-1], height)), self.applied + 1)

    def after_step(self, by: int) -> "History":
        return replace(self, applied=self.applied + by)

    def copied(self) -> "History":
        return replace(self, states=self.states[: self.applied + 1])

    def shown(self) -> tuple[State, int, int]:
        """As `observe` should find it."""
        return self.states[self.applied], self.applied, len(self.states) - 1 - self.applied


def grid_obj() -> bytes:
    vertices = [f"v {at % (SIDE + 1)} 0 {at // (SIDE + 1)}\n" for at in range(GRID_VERTICES)]
    corners = [row * (SIDE + 1) + column + 1 for row in range(SIDE) for column in range(SIDE)]
    faces = [f"f {at} {at + SIDE + 1} {at + SIDE + 2} {at + 1}\n" for at in corners]
    return "".join(["mtllib grid.mtl\nusemtl noise\n", *vertices, *faces]).encode()


def upload_files(random: Random) -> dict[str, bytes]:
    """Each has a texture of its own, so that files are written too."""
    header = struct.pack("<3B5x4H2B", 0, 0, 2, 0, 0, TEXTURE_SIDE, TEXTURE_SIDE, 24, 0)
    texture = header + random.randbytes(3 * TEXTURE_SIDE**2)
    return {"grid.obj": grid_obj(), "grid.mtl": b"newmtl noise\nmap_Kd noise.tga\n", "noise.tga": texture}


def zipped(files: dict[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return file.getvalue()


def adding(height: int) -> dict[str, Any]:
    return {"edits": [{"op": "add_vertex", "object": 0, "position": [0, height, 0]}]}


def observe(client: Client, scene: str) -> tuple[State, int, int]:
    """The state, and how many steps can be undone and redone."""
    added = client.call("GET", f"scenes/{scene}/objects/0/vertices?offset={GRID_VERTICES}&limit=1000").json()["items"]
    summary = client.call("GET", f"scenes/{scene}").json()
    assert not summary["warnings"], summary["warnings"]
    assert summary["triangles"] == 2 * SIDE**2, summary["triangles"]
    assert [vertex["id"] for vertex in added] == list(range(GRID_VERTICES, GRID_VERTICES + len(added)))
    return (
        tuple(round(vertex["position"][1]) for vertex in added),
        summary["history"]["undo"],
        summary["history"]["redo"],
    )


def check_every_state(client: Client, scene: str, history: History) -> None:
    """Undoes all, redoes all, and comes back."""
    for goal in [0, len(history.states) - 1, history.applied]:
        assert observe(client, scene) == history.shown(), f"{scene} is not {history}"
        while history.applied != goal:
            by = 1 if goal > history.applied else -1
            client.call("POST", f"scenes/{scene}/{'redo' if by > 0 else 'undo'}")
            history = history.after_step(by)
            assert observe(client, scene) == history.shown(), f"{scene} is not {history}"
