"""Sums between non-uniform modes and the grid x_j = j/J, by finufft."""

import finufft
import numpy as np

PRECISION = 1e-12
ROUNDING = 1e-15  # times J: the error of the phases themselves, below which finufft refuses to go


def to_grid(
    modes: np.ndarray, weights: np.ndarray, J: int, precision: float = PRECISION
) -> np.ndarray:
    """Σ_k weights[k, c] exp(iπλ_k x_j) for j = -J..J, as (j, c)."""
    rows = np.ascontiguousarray(weights.T, complex)
    precision = max(precision, ROUNDING * J)
    return finufft.nufft1d1(_angles(modes, J), rows, 2 * J + 1, eps=precision, nthreads=1).T


def _angles(modes: np.ndarray, J: int) -> np.ndarray:
    return (np.pi * modes / J + np.pi) % (2 * np.pi) - np.pi
