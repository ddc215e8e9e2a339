"""Sparse regression problems for timing: a few spikes, seen through the low half of their spectrum.

    y = Φg + n,

where g is real with a few non-zero entries, Φ holds the real and imaginary parts of a Fourier matrix
at jittered modes, and n is Gaussian noise. Φ has about half as many rows as columns.
"""

import numpy as np

from fourier_edges.problems.draws import draw_heights

# The number of spikes in each problem, and the standard deviation of its noise.
REGRESSIONS = {"sparse": (10, 0.005), "noise-free": (10, 0.0), "dense": (30, 0.005)}


def build_fourier_matrix(modes: np.ndarray, columns: int) -> np.ndarray:
    """Return Φ, of shape (2·modes, columns). Its columns have unit norm."""
    angles = np.pi * np.outer(modes, np.linspace(-1, 1, columns, endpoint=False))
    return np.vstack([np.cos(angles), -np.sin(angles)]) / np.sqrt(modes.size)


def draw_spikes(
    columns: int, count: int, noise: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Draw a problem with `count` spikes. Return its modes, y and the true g."""
    mode_count = columns // 4 + 1
    modes = np.arange(mode_count) + rng.uniform(-0.25, 0.25, mode_count)
    heights = draw_heights(rng, count)
    g = np.zeros(columns)
    g[rng.choice(columns, count, replace=False)] = heights
    y = build_fourier_matrix(modes, columns) @ g + noise * rng.normal(size=2 * mode_count)
    return modes, y, g
