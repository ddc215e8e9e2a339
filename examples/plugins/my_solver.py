"""A solver: the matrix Θ and y in, the sparse vector g out."""

import numpy as np


def hard_thresholding(matrix: np.ndarray, y: np.ndarray, keep: int = 10) -> np.ndarray:
    """Gradient steps, after each of which only the largest entries stay."""
    g, step = np.zeros(matrix.shape[1]), 1 / np.linalg.norm(matrix, 2) ** 2
    for _ in range(200):
        g += step * matrix.T @ (y - matrix @ g)
        g[np.argsort(np.abs(g))[:-keep]] = 0
    return g
