"""A sampling pattern, a noise model and a metric."""

import numpy as np


def chebyshev(rng: np.random.Generator, m: int) -> np.ndarray:
    """2M + 1 frequencies, crowded at the ends of the band."""
    return m * np.cos(np.linspace(np.pi, 0, 2 * m + 1))


def phase_noise(
    rng: np.random.Generator, frequencies: np.ndarray, samples: np.ndarray, sigma: float
) -> np.ndarray:
    return samples * np.exp(1j * sigma * rng.normal(size=samples.shape))


def miscount(
    location: np.ndarray, height: np.ndarray, true_location: np.ndarray, true_height: np.ndarray
) -> float:
    return abs(len(location) - len(true_location))
