"""Generalised sparse Bayesian learning: reconstruct a signal whose differences are sparse.

The signal u is constant in each cell of the grid, and F gives its samples y. With R the matrix of
differences, the model is

    y = Fu + noise of precision α,    (Ru)_i ~ N(0, 1/β_i),    α and β_i ~ Gamma(c, d).

Bayesian coordinate descent sets each unknown in turn to its mean, given the others. For n equations,

    u = (αFᵀF + Rᵀdiag(β)R)⁻¹ αFᵀy,    α = (n + 2c)/(‖Fu - y‖² + 2d),    β_i = (1 + 2c)/((Ru)_i² + 2d).

Reference: Glaubitz, Gelb and Song (2023).
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve
from scipy.sparse import csr_array

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import check_matrix_size, make_grid
from fourier_edges.detectors.rivals.differences import detect_in_differences
from fourier_edges.model.steps import transform_steps
from fourier_edges.model.subspace import stack_real

GAMMA_SHAPE = 1.0  # c, as the reference sets it
TOLERANCE = 1e-4  # the relative change of the signal at which the descent stops


def detect_by_gsbl(
    data: Data,
    J: int,
    *,
    differences: int = 1,
    rate: float = 1e-4,
    threshold: float = 0.15,
    max_iterations: int = 100,
) -> Edges:
    """Find the steps of the reconstruction that exceed `threshold` times the largest.

    R takes differences of the order `differences`. `rate` is d, for samples that are scaled so that
    the largest is one.
    """
    forward = transform_cells(data.modes, J)
    settled: list[bool] = []  # whether the descent converged, for each part of the signal

    def reconstruct(y: np.ndarray) -> np.ndarray:
        scale = np.abs(y).max()
        fits = [
            solve_gsbl(forward, part / scale, differences, rate, max_iterations) for part in y.T
        ]
        settled.extend(converged for _, converged in fits)
        return scale * np.diff([signal for signal, _ in fits]).T

    edges = detect_in_differences(data, J, reconstruct, threshold)
    return replace(edges, converged=all(settled))


def transform_cells(modes: np.ndarray, J: int) -> np.ndarray:
    """Return F, as real rows. A cell is a step up, less the next step."""
    check_matrix_size(max(modes.size, 2 * J), 4 * J)
    return -np.diff(stack_real(transform_steps(modes, make_grid(J))), axis=1)


def solve_gsbl(
    forward: np.ndarray, y: np.ndarray, order: int, rate: float, max_iterations: int
) -> tuple[np.ndarray, bool]:
    """Return u and whether it settled, for the real F = `forward` and differences of this `order`."""
    gram, correlations = forward.T @ forward, forward.T @ y
    differences = csr_array(np.diff(np.eye(len(gram)), order, axis=0))
    signal = np.zeros(len(gram))
    alpha = y.size / (y @ y + 2 * rate)
    beta = np.ones(differences.shape[0])
    for _ in range(max_iterations):
        previous = signal
        precision = alpha * gram + ((differences.T * beta) @ differences).toarray()
        signal = solve(precision, alpha * correlations, assume_a="pos")
        alpha = (y.size + 2 * GAMMA_SHAPE) / (np.sum((forward @ signal - y) ** 2) + 2 * rate)
        beta = (1 + 2 * GAMMA_SHAPE) / ((differences @ signal) ** 2 + 2 * rate)
        if np.linalg.norm(signal - previous) <= TOLERANCE * np.linalg.norm(signal):
            return signal, True
    return signal, False
