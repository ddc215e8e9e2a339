"""The methods of the image sweep. The baselines' settings are chosen by an oracle, on F1."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from fourier_edges.benchmark.images.reconstructions import (
    Problem,
    least_squares,
    pose,
    total_variation,
)
from fourier_edges.benchmark.images.scores import OURS
from fourier_edges.imaging.api import detect_image

WEIGHTS = 0.5 ** np.arange(14)  # of the largest penalty; each solve starts from the one before
PATIENCE = 2  # weights in a row that fail to improve F1 end the search
BLURS = (0.0, 0.7, 1.0, 1.5, 2.2)  # Canny's σ, in pixels
HEIGHTS = np.geomspace(0.02, 0.4, 8)  # of the step that just meets Canny's upper threshold
HYSTERESIS = 0.5  # the lower threshold over the upper one
FINER = np.geomspace(2 / 3, 3 / 2, 7), (0.3, 0.5, 0.7)  # factors on the best height; hystereses

Score = Callable[[np.ndarray], float]
Reconstruction = Callable[[Problem, float, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Outcome:
    location: np.ndarray
    image: np.ndarray
    cpu_time: float
    location_std: np.ndarray | None = None


def _ours(frequencies: np.ndarray, samples: np.ndarray, size: int, score: Score) -> Outcome:
    detect_image(frequencies, samples, size)  # a warm-up, as their search is for the baselines
    start = time.process_time()
    result = detect_image(frequencies, samples, size)
    elapsed = time.process_time() - start
    image = np.abs(result.image.values)
    return Outcome(result.location.values, image, elapsed, result.location_std.values)


def _baseline(
    reconstruct: Reconstruction,
    largest: float,
    frequencies: np.ndarray,
    samples: np.ndarray,
    size: int,
    score: Score,
) -> Outcome:
    """Search all settings against the truth, then time one run at the best, from a cold start."""
    problem = pose(frequencies, samples, size)
    image, trials = np.zeros_like(problem.target), []
    for weight in (largest * WEIGHTS).tolist():
        image = reconstruct(problem, weight, image)
        f1, setting = _best_canny(image[0], score, BLURS, HEIGHTS, [HYSTERESIS])
        trials.append((f1, setting, weight, image[0]))
        if len(trials) - 1 - np.argmax([trial[0] for trial in trials]) >= PATIENCE:
            break
    _, (blur, height, _), weight, best = max(trials, key=lambda trial: trial[0])
    _, setting = _best_canny(best, score, [blur], height * FINER[0], FINER[1])
    start = time.process_time()
    image = reconstruct(pose(frequencies, samples, size), weight, np.zeros_like(image))[0]
    location = canny_points(image, *setting)
    return Outcome(location, np.abs(image), time.process_time() - start)


def _best_canny(
    image: np.ndarray, score: Score, *axes: Iterable[float]
) -> tuple[float, tuple[float, ...]]:
    return max((score(canny_points(image, *setting)), setting) for setting in product(*axes))


def canny_points(
    image: np.ndarray, blur: float, height: float, hysteresis: float = HYSTERESIS
) -> np.ndarray:
    """The centres, in [-1, 1]², of the pixels that scikit-image's Canny detector marks."""
    from skimage.feature import canny

    high = 4 * height / np.hypot(1, 1.25 * blur)  # Sobel's response to a blurred step
    marked = canny(image, blur, hysteresis * high, high, mode="nearest")
    return (2 * np.argwhere(marked) + 1) / image.shape - 1


METHODS: dict[str, Callable[[np.ndarray, np.ndarray, int, Score], Outcome]] = {
    OURS: _ours,
    "ls-canny": partial(_baseline, least_squares, 16),
    "tv-canny": partial(_baseline, total_variation, 1),
}
