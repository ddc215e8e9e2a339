"""The usual pipeline for images: reconstruct by total variation, and then locate the edges."""

import numpy as np

from fourier_edges.detectors.rivals.image_reconstruction import (
    build_problem,
    solve_total_variation,
)
from fourier_edges.detectors.rivals.subpixel_canny import locate_edges


def detect_by_tv_subpixel(
    frequencies: np.ndarray,
    samples: np.ndarray,
    size: int,
    weight: float = 0.03,
    blur: float = 0.5,
    threshold: float = 0.06,
) -> dict[str, np.ndarray]:
    """`weight` is that of total variation, `blur` Canny's σ in pixels, and `threshold` a step's height."""
    problem, gain = build_problem(frequencies, samples, size)
    image = gain * np.abs(solve_total_variation(problem, weight, np.zeros_like(problem.target))[0])
    return {"location": locate_edges(image, blur, threshold, threshold / 2), "image": image}
