"""Noise models: from a generator, the modes, their exact samples and a level σ, noisy samples."""

from collections.abc import Callable

import numpy as np


def add_noise(samples: np.ndarray, sigma: float, rng: np.random.Generator) -> np.ndarray:
    """Add circular complex Gaussian noise η with E|η|² = σ²."""
    real, imaginary = rng.normal(0, sigma / np.sqrt(2), (2, *samples.shape))
    return samples + real + 1j * imaginary


def white(
    rng: np.random.Generator, modes: np.ndarray, samples: np.ndarray, sigma: float | np.ndarray
) -> np.ndarray:
    return samples + sigma * add_noise(np.zeros(samples.shape), 1.0, rng)


def growing(
    rng: np.random.Generator,
    modes: np.ndarray,
    samples: np.ndarray,
    sigma: float,
    growth: float = 10,
) -> np.ndarray:
    """The level rises linearly from σ at λ = 0 to `growth` times that at the highest mode."""
    return white(
        rng, modes, samples, sigma * (1 + (growth - 1) * np.abs(modes) / np.abs(modes).max())
    )


def outliers(
    rng: np.random.Generator,
    modes: np.ndarray,
    samples: np.ndarray,
    sigma: float,
    share: float = 0.02,
    size: float = 0.3,
) -> np.ndarray:
    """White noise, and on a random `share` of the samples further noise of level `size`."""
    noisy = white(rng, modes, samples, sigma)
    return white(
        rng, modes, noisy, size * (rng.permutation(modes.size) < round(share * modes.size))
    )


def mode_errors(
    rng: np.random.Generator,
    modes: np.ndarray,
    samples: np.ndarray,
    sigma: float,
    transform: Callable[[np.ndarray], np.ndarray],
    spread: float = 0.01,
) -> np.ndarray:
    """White noise, on samples taken `spread` cycles (rms) away from the modes that are stated."""
    return white(rng, modes, 0 * samples, sigma) + transform(rng.normal(modes, spread))
