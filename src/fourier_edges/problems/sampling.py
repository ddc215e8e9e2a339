"""Sampling patterns of 2M + 1 modes, and measurement noise."""

import numpy as np

LOG_FLOOR = 1.0  # the paper's v: the smallest non-zero logarithmic mode is exp(-v)


def sample_modes(pattern: str, m: int, rng: np.random.Generator) -> np.ndarray:
    """The modes λ_k, k = -M..M."""
    k = np.arange(-m, m + 1.0)
    match pattern:
        case "uniform":
            return k
        case "jittered":
            return k + (1 - 2 * rng.random(k.size)) / 4
        case "quadratic":
            return np.sign(k) * k**2 / m
        case "logarithmic":
            positive = np.exp(np.linspace(-LOG_FLOOR, np.log(m), m))
            return np.concatenate([-positive[::-1], [0], positive])
    raise ValueError(f"unknown sampling pattern {pattern!r}")


def add_noise(samples: np.ndarray, sigma: float, rng: np.random.Generator) -> np.ndarray:
    """Add circular complex Gaussian noise η with E|η|² = σ²."""
    real, imaginary = rng.normal(0, sigma / np.sqrt(2), (2, *samples.shape))
    return samples + real + 1j * imaginary
