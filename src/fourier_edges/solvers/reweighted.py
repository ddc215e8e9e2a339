"""Iteratively reweighted ℓ1 and ℓ2 regularisation."""

import numpy as np

from fourier_edges.solvers.l1_fast import lasso
from fourier_edges.solvers.posterior import posterior
from fourier_edges.solvers.scaling import normalise
from fourier_edges.solvers.solution import Solution, point_estimate

TOLERANCE = 1e-4  # on the change of g, with unit-norm columns and max|Θᵀy| = 1
SMALLEST_EPSILON = 1e-8


def reweighted_l1(
    matrix: np.ndarray,
    y: np.ndarray,
    *,
    penalty: float = 0.1,
    epsilon: float = 0.1,
    max_iterations: int = 50,
) -> Solution:
    """Lassos with weights ε/(|g| + ε) (Candès, Wakin and Boyd 2008).

    `penalty` and `epsilon` are shares of max|Θᵀy|, with unit-norm columns.
    """
    unit_matrix, unit_y, scaling = normalise(matrix, y)
    g = np.zeros(matrix.shape[1])
    converged, iterations = False, 0
    while not converged and iterations < max_iterations:
        iterations += 1
        previous, freedom = g, 1 + np.abs(g) / epsilon
        g = freedom * lasso(unit_matrix * freedom, unit_y, penalty)
        converged = bool(np.abs(g - previous).max() <= TOLERANCE)
    mean = g * scaling.data / scaling.columns
    return point_estimate(mean, y - matrix @ mean, converged, iterations)


def reweighted_l2(
    matrix: np.ndarray, y: np.ndarray, *, penalty: float = 0.1, max_iterations: int = 500
) -> Solution:
    """Ridge regressions with weights 1/(g² + ε) and a falling ε (Chartrand and Yin 2008).

    `penalty` is the square root of the ridge weight, as a share of max|Θᵀy|.
    """
    unit_matrix, unit_y, scaling = normalise(matrix, y)
    g, epsilon = np.zeros(matrix.shape[1]), 1.0
    iterations = 0
    while epsilon >= SMALLEST_EPSILON and iterations < max_iterations:
        iterations += 1
        previous, g = g, posterior(unit_matrix, unit_y, g**2 + epsilon, penalty).mean
        if np.linalg.norm(g - previous) <= max(np.sqrt(epsilon) / 100, TOLERANCE):
            epsilon /= 10
    mean = np.where(np.abs(g) > TOLERANCE, g, 0) * scaling.data / scaling.columns
    return point_estimate(mean, y - matrix @ mean, epsilon < SMALLEST_EPSILON, iterations)
