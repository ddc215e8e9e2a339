"""Noise models, under the names by which a configuration asks for them.

A model takes a generator, the modes λ, their exact samples and a level σ, and returns noisy samples.
Noise of level σ is circular complex Gaussian, with E|η|² = σ².
"""

from collections.abc import Callable

import numpy as np


def add_noise(samples: np.ndarray, sigma: float, rng: np.random.Generator) -> np.ndarray:
    """Add noise of level `sigma` to an array of any shape."""
    real, imaginary = rng.normal(0, sigma / np.sqrt(2), (2, *samples.shape))
    return samples + real + 1j * imaginary


def white(
    rng: np.random.Generator, modes: np.ndarray, samples: np.ndarray, sigma: float | np.ndarray
) -> np.ndarray:
    """Independent noise on every sample. `sigma` is one level for all, or one for each."""
    return samples + sigma * add_noise(np.zeros(samples.shape), 1.0, rng)


def growing(
    rng: np.random.Generator,
    modes: np.ndarray,
    samples: np.ndarray,
    sigma: float,
    growth: float = 10,
) -> np.ndarray:
    """The level rises linearly from σ at λ = 0 to `growth` times that at the highest mode."""
    levels = sigma * (1 + (growth - 1) * np.abs(modes) / np.abs(modes).max())
    return white(rng, modes, samples, levels)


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
    is_outlier = rng.permutation(modes.size) < round(share * modes.size)
    return white(rng, modes, noisy, size * is_outlier)


def mode_errors(
    rng: np.random.Generator,
    modes: np.ndarray,
    samples: np.ndarray,
    sigma: float,
    transform: Callable[[np.ndarray], np.ndarray],
    spread: float = 0.01,
) -> np.ndarray:
    """White noise, on samples that were not taken quite at the stated modes.

    The true modes differ from them by Gaussian errors with a standard deviation of `spread` cycles.
    `transform` gives the exact samples at any modes.
    """
    noise = white(rng, modes, 0 * samples, sigma)
    true_modes = rng.normal(modes, spread)
    return noise + transform(true_modes)
