"""Sums over uneven modes on an even grid, by the non-uniform FFT of the library finufft.

    S(x_j) = Σ_k w_k exp(iπλ_k x_j),    x_j = j/J,    j = -J, ..., J.

This takes O(J log J) time plus a constant for each mode λ_k, where the plain sum takes O(J) for each.
"""

import finufft
import numpy as np

PRECISION = 1e-12  # the default relative error, which is far below that of any method
PHASE_ERROR = 1e-15  # times J: the rounding error of the phases. finufft refuses to aim below it


def sum_on_grid(
    modes: np.ndarray, weights: np.ndarray, J: int, precision: float = PRECISION
) -> np.ndarray:
    """Return S as (grid point, channel), for the `weights` w as (mode, channel)."""
    by_channel = np.ascontiguousarray(weights.T, complex)
    precision = max(precision, PHASE_ERROR * J)
    phase_steps = (np.pi * modes / J + np.pi) % (2 * np.pi) - np.pi  # per grid point, in [-π, π)
    return finufft.nufft1d1(phase_steps, by_channel, 2 * J + 1, eps=precision, nthreads=1).T
