"""The paper's Algorithm 2, by SciPy's non-negative least squares. It is faster than `l1.py`.

The lasso minimises ½‖Θg - y‖₂² + w‖g‖₁ for a weight w. Its residual r is the point nearest to y with
|Θᵀr| ≤ w. Lawson and Hanson (1974, chapter 23) reduce such a least-distance problem to one
non-negative least-squares fit.

Algorithm 2 minimises ‖Θg - y‖₂ + λ‖g‖₁, without the square. It has the same minimiser as the lasso
whose weight is w = λ‖r‖₂, so a search for that w solves it.
"""

from functools import cache

import numpy as np
from scipy.optimize import brentq, nnls

from fourier_edges.solvers.solution import Solution, make_point_estimate

MIN_WEIGHT = 1e-9  # of max|Θᵀy|. Below it the lasso fits y exactly, to rounding error
LOG_STEP = np.log(4)  # by which ln w falls, until the solution is bracketed
LOG_TOLERANCE = 1e-5  # on ln w, within the bracket
ITERATIONS_PER_COLUMN = 30  # of the fit. SciPy's default of 3 is too few for nearly equal columns


def solve_lasso(matrix: np.ndarray, y: np.ndarray, weight: float) -> np.ndarray:
    """Return the g that minimises ½‖Θg - y‖₂² + weight·‖g‖₁."""
    if weight >= np.abs(matrix.T @ y).max():
        return np.zeros(matrix.shape[1])
    matrix_scale, y_scale = np.linalg.norm(matrix, axis=0).max(), np.linalg.norm(y)
    signed = np.hstack([matrix, -matrix]) / matrix_scale  # one column for each constraint on r
    violations = signed.T @ y / y_scale - weight / (matrix_scale * y_scale)  # at r = y
    system = np.vstack([signed, violations])
    target = np.append(np.zeros(y.size), 1)
    fit, _ = nnls(system, target, maxiter=ITERATIONS_PER_COLUMN * signed.shape[1])
    # The constraints' Lagrange multipliers are the positive and negative parts of g.
    positive, negative = np.split(fit / (1 - violations @ fit), 2)
    return (positive - negative) * y_scale / matrix_scale


def solve_l1_fast(
    matrix: np.ndarray, y: np.ndarray, *, penalty: float = 0.01, squared: bool = False
) -> Solution:
    """Find the same minimiser as `solve_l1`, whose options these are."""
    max_weight = np.abs(matrix.T @ y).max()  # from this weight on, g is zero
    if squared:
        mean = solve_lasso(matrix, y, penalty * max_weight)
        return make_point_estimate(mean, y - matrix @ mean, converged=True, iterations=1)
    penalty *= np.linalg.norm(matrix, axis=0).max()  # λ
    if max_weight <= penalty * np.linalg.norm(y):
        return make_point_estimate(np.zeros(matrix.shape[1]), y, converged=True, iterations=1)

    @cache
    def solve_at(log_share: float) -> np.ndarray:
        """Solve the lasso whose weight w is exp(`log_share`) times the largest."""
        return solve_lasso(matrix, y, max_weight * np.exp(log_share))

    def measure_mismatch(log_share: float) -> float:
        """Return λ‖r‖₂/w - 1, which is negative while w is too large."""
        residual_norm = np.linalg.norm(y - matrix @ solve_at(log_share))
        return float(penalty * residual_norm / (max_weight * np.exp(log_share)) - 1)

    log_share = -LOG_STEP
    while measure_mismatch(log_share) < 0 and log_share > np.log(MIN_WEIGHT):
        log_share -= LOG_STEP
    if measure_mismatch(log_share) > 0:
        log_share = brentq(measure_mismatch, log_share, log_share + LOG_STEP, xtol=LOG_TOLERANCE)
    mean = solve_at(log_share)
    lassos = solve_at.cache_info().currsize
    return make_point_estimate(mean, y - matrix @ mean, converged=True, iterations=lassos)
