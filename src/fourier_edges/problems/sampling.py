"""Sampling patterns: from a generator and M, the 2M + 1 modes λ."""

import numpy as np

LOG_FLOOR = 1.0  # the paper's v: the smallest non-zero logarithmic mode is exp(-v)


def uniform(rng: np.random.Generator, m: int) -> np.ndarray:
    return np.arange(-m, m + 1.0)


def jittered(rng: np.random.Generator, m: int) -> np.ndarray:
    return uniform(rng, m) + (1 - 2 * rng.random(2 * m + 1)) / 4


def quadratic(rng: np.random.Generator, m: int) -> np.ndarray:
    k = uniform(rng, m)
    return np.sign(k) * k**2 / m


def logarithmic(rng: np.random.Generator, m: int) -> np.ndarray:
    positive = np.exp(np.linspace(-LOG_FLOOR, np.log(m), m))
    return np.concatenate([-positive[::-1], [0], positive])


def random(rng: np.random.Generator, m: int, band: float | None = None) -> np.ndarray:
    """Independent and uniform up to `band`, which is M unless it is given."""
    return np.sort(rng.uniform(-1, 1, 2 * m + 1)) * (band or m)


def gapped(rng: np.random.Generator, m: int) -> np.ndarray:
    """Jittered, with nothing between M/8 and 3M/8 in size."""
    modes = jittered(rng, m) * 0.75
    return modes + np.sign(modes) * (np.abs(modes) > m / 8) * m / 4


def one_sided(rng: np.random.Generator, m: int) -> np.ndarray:
    """Jittered, from 0 to M."""
    return np.abs(jittered(rng, m) + m) / 2
