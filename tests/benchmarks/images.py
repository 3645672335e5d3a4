"""8-bit sRGB pictures as arrays."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]


def decode(file: bytes) -> Pixels:
    return np.asarray(Image.open(io.BytesIO(file)).convert("RGB"))


def jpeg(pixels: Pixels, quality: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality)
    return file.getvalue()


def srgb_from_linear(linear: NDArray[np.float32]) -> Pixels:
    clamped = np.clip(linear, 0, 1)
    encoded = np.where(clamped <= 0.0031308, 12.92 * clamped, 1.055 * clamped ** (1 / 2.4) - 0.055)
    return np.asarray(np.round(encoded * 255), np.uint8)


def rmse(first: Pixels, second: Pixels) -> float:
    return float(np.sqrt(np.mean((first.astype(float) - second) ** 2)))
