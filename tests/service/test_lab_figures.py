"""The lab's error figures against scikit-image's, on the pictures that come with them."""

import base64
import io

import numpy as np
import pytest
from numpy.typing import NDArray
from PIL import Image
from skimage import metrics

from hosted_server import Client


def pixels(data_url: str) -> NDArray[np.uint8]:
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(data_url.split(",")[1]))).convert("RGB"))


def test_rmse_psnr_and_ssim_equal_scikit_images(student: Client) -> None:
    comparison = {
        "request": {"width": 97, "height": 61, "samples": 1},
        "techniques": [{"type": "raster", "shadows": {"type": "hard", "map_size": 64}}, "raytrace", "software"],
        "reference": {"samples": 8},
        "repeats": 1,
    }
    answer = student.call("POST", "scenes/shadow-study/compare", json=comparison).json()
    truth = pixels(answer["reference"]["picture"])
    assert len({result["ssim"] for result in answer["results"]}) == 3
    for result in answer["results"]:
        picture = pixels(result["picture"])
        ssim = metrics.structural_similarity(
            truth,
            picture,
            gaussian_weights=True,
            sigma=1.5,
            use_sample_covariance=False,
            data_range=255,
            channel_axis=-1,
        )
        assert 0.1 < ssim < 0.99
        assert result["ssim"] == pytest.approx(ssim, abs=1e-5)
        assert result["rmse"] == pytest.approx(metrics.mean_squared_error(truth, picture) ** 0.5, rel=1e-5)
        assert result["psnr"] == pytest.approx(metrics.peak_signal_noise_ratio(truth, picture), rel=1e-5)
