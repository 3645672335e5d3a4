"""Pictures as arrays."""

import io

import numpy as np
import OpenEXR
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]


def decode(file: bytes) -> Pixels:
    return np.asarray(Image.open(io.BytesIO(file)).convert("RGB"))


def jpeg(pixels: Pixels, quality: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality)
    return file.getvalue()


def png(pixels: Pixels) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


def srgb_from_linear(linear: NDArray[np.float32]) -> Pixels:
    clamped = np.clip(linear, 0, 1)
    encoded = np.where(clamped <= 0.0031308, 12.92 * clamped, 1.055 * clamped ** (1 / 2.4) - 0.055)
    return np.asarray(np.round(encoded * 255), np.uint8)


def shown_with_aces(exr: bytes) -> Pixels:
    """One curve for the linear pictures of all renderers: three.js's fit to ACES, and gamma 2.2."""
    with OpenEXR.File(io.BytesIO(exr)) as file:
        linear = np.array(next(iter(file.channels().values())).pixels[..., :3], float)
    into_aces = np.array([[0.59719, 0.35458, 0.04823], [0.07600, 0.90834, 0.01566], [0.02840, 0.13383, 0.83777]])
    out_of = np.array([[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]])
    x = np.maximum(linear, 0) / 0.6 @ into_aces.T
    curved = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081)
    return np.asarray(np.round(255 * np.clip(curved @ out_of.T, 0, 1) ** (1 / 2.2)), np.uint8)


def enlarged(pixels: Pixels, size: tuple[int, int]) -> Pixels:
    """Bilinearly, as a browser shows a small frame."""
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BILINEAR))


def rmse(first: Pixels, second: Pixels) -> float:
    return float(np.sqrt(np.mean((first.astype(float) - second) ** 2)))
