"""Sparse regression problems: spikes seen through the lower half of their spectrum."""

import numpy as np

REGRESSIONS = {
    "sparse": (10, 0.005),
    "noise-free": (10, 0.0),
    "dense": (30, 0.005),
}  # spikes, noise


def fourier_rows(modes: np.ndarray, columns: int) -> np.ndarray:
    """Real and imaginary parts of a Fourier matrix with unit columns."""
    angles = np.pi * np.outer(modes, np.linspace(-1, 1, columns, endpoint=False))
    return np.vstack([np.cos(angles), -np.sin(angles)]) / np.sqrt(modes.size)


def spikes(
    columns: int, count: int, noise: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Jittered modes, y and the true coefficients."""
    modes = np.arange(columns // 4 + 1) + rng.uniform(-0.25, 0.25, columns // 4 + 1)
    g = np.zeros(columns)
    g[rng.choice(columns, count, False)] = rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)
    y = fourier_rows(modes, columns) @ g + noise * rng.normal(size=2 * modes.size)
    return modes, y, g
