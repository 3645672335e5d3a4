"""The programs in docs/examples, run as a student would run them."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest
from PIL import Image

from hosted_server import PATIENCE_SECONDS, Client, HostedServer
from support import REPOSITORY, TETRAHEDRON, size_of_picture

Example = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture(params=["sh", "py"])
def example(request: pytest.FixtureRequest, server: HostedServer, student: Client) -> Example:
    def run(name: str, *arguments: Path) -> subprocess.CompletedProcess[str]:
        # -S leaves Python only its standard library.
        interpreter = [sys.executable, "-B", "-S"] if request.param == "py" else []
        command: list[str | Path] = [*interpreter, REPOSITORY / f"docs/examples/{name}.{request.param}", *arguments]
        variables = {"FARLIGHT_SERVER": server.url, "FARLIGHT_TOKEN": str(student.token), "no_proxy": "127.0.0.1"}
        return subprocess.run(
            command, env=os.environ | variables, capture_output=True, text=True, timeout=PATIENCE_SECONDS
        )

    return run


def test_thumbnails_of_a_folder_go_on_past_a_broken_model(example: Example, tmp_path: Path) -> None:
    for name, contents in {"a, b & c.obj": TETRAHEDRON, "broken.glb": b"glTF", "Чайник.OBJ": TETRAHEDRON}.items():
        (tmp_path / name).write_bytes(contents)
    outcome = example("thumbnails", tmp_path, tmp_path / "out")
    assert outcome.returncode == 1
    assert "broken.glb" in outcome.stderr
    sizes = {path.name: size_of_picture(path.read_bytes()) for path in (tmp_path / "out").iterdir()}
    assert sizes == {"a, b & c.obj.png": (256, 256), "Чайник.OBJ.png": (256, 256)}


def test_a_turntable_is_an_animated_gif(example: Example, student: Client, tmp_path: Path) -> None:
    (tmp_path / "model.obj").write_bytes(TETRAHEDRON)
    scenes = student.call("GET", "scenes").json()
    outcome = example("turntable", tmp_path / "model.obj", tmp_path / "turn.gif")
    assert outcome.returncode == 0, outcome.stderr
    assert "done: 24 of 24" in outcome.stdout
    with Image.open(tmp_path / "turn.gif") as animation:
        first = animation.convert("RGB").tobytes()
        animation.seek(23)
        assert animation.size == (320, 180)
        assert animation.convert("RGB").tobytes() != first
    assert student.call("GET", "scenes").json() == scenes


def test_a_sweep_is_a_contact_sheet(example: Example, tmp_path: Path) -> None:
    outcome = example("sweep", tmp_path / "sheet.png")
    assert outcome.returncode == 0, outcome.stderr
    width, height = size_of_picture((tmp_path / "sheet.png").read_bytes())
    assert width * height > 4 * 320 * 180


def test_a_refusal_is_explained(example: Example, tmp_path: Path) -> None:
    (tmp_path / "broken.glb").write_bytes(b"glTF")
    outcome = example("turntable", tmp_path / "broken.glb", tmp_path / "turn.gif")
    assert outcome.returncode != 0
    assert "broken.glb" in outcome.stderr
    assert not (tmp_path / "turn.gif").exists()
