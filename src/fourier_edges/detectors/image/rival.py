"""The usual pipeline: reconstruct by total variation, and then locate edges in the image."""

import numpy as np

from fourier_edges.detectors.image.locator import locate
from fourier_edges.detectors.image.reconstructions import pose, total_variation


def tv_subpixel(
    frequencies: np.ndarray,
    samples: np.ndarray,
    size: int,
    weight: float = 0.03,
    blur: float = 0.5,
    threshold: float = 0.06,
) -> dict[str, np.ndarray]:
    """`threshold` is the height of a step that counts."""
    problem, gain = pose(frequencies, samples, size)
    image = gain * np.abs(total_variation(problem, weight, np.zeros_like(problem.target))[0])
    return {"location": locate(image, blur, threshold, threshold / 2), "image": image}
