"""Peers' pictures that take long to render, kept in the cache folder."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path


def kept(name: str, recipe: object, render: Callable[[], bytes]) -> bytes:
    """`recipe` is all that the picture depends on."""
    key = hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]
    path = Path(os.environ["FARLIGHT_BENCHMARK_CACHE"], f"{key}-{name}")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_bytes(render())
        partial.replace(path)
    return path.read_bytes()
