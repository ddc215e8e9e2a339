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
