"""What several of the service tests use."""

import io
import shutil
from pathlib import Path

import pytest
from PIL import Image

REPOSITORY = Path(__file__).parents[2]
DOCKER = REPOSITORY / "docker"
TETRAHEDRON = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


def needs(program: str) -> pytest.MarkDecorator:
    """For the checkers that scripts/test can install only as root on Debian."""
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def size_of_picture(contents: bytes) -> tuple[int, int]:
    """Fails if it shows nothing."""
    picture = Image.open(io.BytesIO(contents)).convert("RGB")
    assert picture.getcolors(3) is None, "the picture is blank"
    return picture.size


def replaced(text: str, replacements: dict[str, str]) -> str:
    for old, new in replacements.items():
        assert old in text, f"`{old}` is no longer there"
        text = text.replace(old, new)
    return text
