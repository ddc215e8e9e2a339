"""Reconstruction and Canny's detector, at the settings that are best against the true contours."""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from fourier_edges.benchmark.metrics import score_points
from fourier_edges.detectors.image.admm import Problem
from fourier_edges.detectors.rivals.image_reconstruction import (
    build_problem,
    solve_least_squares,
    solve_total_variation,
)
from fourier_edges.model.setup_time import count_as_setup

WEIGHTS = 0.5 ** np.arange(14)  # of the largest penalty; each solve starts from the one before
PATIENCE = 2  # weights in a row that fail to improve F1 end the search
BLURS = (0.0, 0.7, 1.0, 1.5, 2.2)  # Canny's σ, in pixels
HEIGHTS = np.geomspace(0.02, 0.4, 8)  # of the step that just meets Canny's upper threshold
HYSTERESIS = 0.5  # the lower threshold over the upper one
FINER = np.geomspace(2 / 3, 3 / 2, 7), (0.3, 0.5, 0.7)  # factors on the best height; hystereses

Found = dict[str, np.ndarray]


def ls_canny(frequencies: np.ndarray, samples: np.ndarray, size: int, truth: np.ndarray) -> Found:
    return _at_best(solve_least_squares, 16, frequencies, samples, size, KDTree(truth))


def tv_canny(frequencies: np.ndarray, samples: np.ndarray, size: int, truth: np.ndarray) -> Found:
    return _at_best(solve_total_variation, 1, frequencies, samples, size, KDTree(truth))


def _at_best(
    reconstruct: Callable[[Problem, float, np.ndarray], np.ndarray],
    largest: float,
    frequencies: np.ndarray,
    samples: np.ndarray,
    size: int,
    truth: KDTree,
) -> Found:
    """Search all settings for the best F1, then run once at the best, from a cold start."""

    def best_canny(image: np.ndarray, *axes: Iterable[float]) -> tuple[float, tuple[float, ...]]:
        return max(
            (score_points(canny_points(image, *setting), truth, 2 / size)["f1"], setting)
            for setting in product(*axes)
        )

    with count_as_setup():
        problem, gain = build_problem(frequencies, samples, size)
        image, trials = np.zeros_like(problem.target), []
        for weight in (largest * WEIGHTS).tolist():
            image = reconstruct(problem, weight, image)
            shown = gain * np.abs(image[0])
            trials.append((*best_canny(shown, BLURS, HEIGHTS, [HYSTERESIS]), weight, shown))
            if len(trials) - 1 - np.argmax([trial[0] for trial in trials]) >= PATIENCE:
                break
        _, (blur, height, _), weight, best = max(trials, key=lambda trial: trial[0])
        _, setting = best_canny(best, [blur], height * FINER[0], FINER[1])
    image = gain * np.abs(
        reconstruct(build_problem(frequencies, samples, size)[0], weight, 0 * image)[0]
    )
    return {"location": canny_points(image, *setting), "image": image}


def canny_points(
    image: np.ndarray, blur: float, height: float, hysteresis: float = HYSTERESIS
) -> np.ndarray:
    """The centres, in [-1, 1]², of the pixels that scikit-image's Canny detector marks."""
    from skimage.feature import canny

    high = 4 * height / np.hypot(1, 1.25 * blur)  # Sobel's response to a blurred step
    marked = canny(image, blur, hysteresis * high, high, mode="nearest")
    return (2 * np.argwhere(marked) + 1) / image.shape - 1
