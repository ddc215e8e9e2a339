"""A sampling pattern, a noise model, a metric, a phantom and a reconstruction."""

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


def triangles(rng):
    """A phantom: two triangles, each as its height and its corners."""
    return [(height, rng.uniform(-0.9, 0.9, (3, 2))) for height in (1.0, 0.5)]


def partial_sum(frequencies, samples, x):
    """A reconstruction: the Fourier sum, as if the frequencies were whole numbers."""
    return (np.exp(1j * np.pi * np.outer(x, frequencies)) @ samples).real
