"""Algorithm 2 by SciPy's active-set method for non-negative least squares."""

from functools import cache

import numpy as np
from scipy.optimize import brentq, nnls

from fourier_edges.solvers.solution import Solution, point_estimate

SMALLEST_WEIGHT = 1e-9  # of max|Θᵀy|: below it the lasso is basis pursuit, to rounding
STEP = np.log(4)  # by which the weight falls until the solution is bracketed


def lasso(matrix: np.ndarray, y: np.ndarray, weight: float) -> np.ndarray:
    """The minimiser of ½‖Θg - y‖₂² + weight·‖g‖₁.

    The residual is the projection of y on |Θᵀr| ≤ weight. That is a least-distance problem,
    which Lawson and Hanson (1974, chapter 23) reduce to one non-negative least-squares fit.
    """
    size, norm = np.linalg.norm(matrix, axis=0).max(), np.linalg.norm(y)
    if weight >= np.abs(matrix.T @ y).max():
        return np.zeros(matrix.shape[1])
    signed = np.hstack([matrix, -matrix]) / size
    excess = signed.T @ y / norm - weight / (size * norm)
    target = np.append(np.zeros(y.size), 1)
    parts, _ = nnls(np.vstack([signed, excess]), target, maxiter=30 * signed.shape[1])
    positive, negative = np.split(parts / (1 - excess @ parts), 2)
    return (positive - negative) * norm / size


def l1_fast(
    matrix: np.ndarray, y: np.ndarray, *, penalty: float = 0.01, squared: bool = False
) -> Solution:
    """The minimiser of `l1`. Unsquared, it is the lasso's at weight = λ‖residual‖₂."""
    penalty *= 1 if squared else np.linalg.norm(matrix, axis=0).max()
    largest = np.abs(matrix.T @ y).max()
    if squared or largest <= penalty * np.linalg.norm(y):
        mean = lasso(matrix, y, penalty * largest if squared else largest)
        return point_estimate(mean, y - matrix @ mean, True, 1)

    @cache
    def path(log_share: float) -> np.ndarray:
        return lasso(matrix, y, largest * np.exp(log_share))

    def mismatch(log_share: float) -> float:
        residual = np.linalg.norm(y - matrix @ path(log_share))
        return float(penalty * residual / (largest * np.exp(log_share)) - 1)

    log_share = -STEP
    while mismatch(log_share) < 0 and log_share > np.log(SMALLEST_WEIGHT):
        log_share -= STEP
    if mismatch(log_share) > 0:
        log_share = brentq(mismatch, log_share, log_share + STEP, xtol=1e-5)
    mean = path(log_share)
    return point_estimate(mean, y - matrix @ mean, True, path.cache_info().currsize)
