"""Algorithm 2 in CVXPY: the reference for ℓ1 regularisation."""

import cvxpy as cp
import numpy as np

from fourier_edges.solvers.solution import Solution, point_estimate

ROUNDING = 1e-8  # for data of unit norm: what an interior-point method leaves of a zero


def l1(
    matrix: np.ndarray, y: np.ndarray, *, penalty: float = 0.01, squared: bool = False
) -> Solution:
    """Minimise ‖Θg - y‖₂ + λ‖g‖₁ with λ = `penalty` times the largest norm of a column.

    If `squared`, minimise ½‖Θg - y‖₂² + λ‖g‖₁ with λ = `penalty`·max|Θᵀy|. Either way, the result
    does not depend on the units of Θ and y.
    """
    size = np.linalg.norm(matrix, axis=0).max()
    if not (size and y.any()):
        return point_estimate(np.zeros(matrix.shape[1]), y, True, 0)
    unit_matrix, unit_y = matrix / size, y / np.linalg.norm(y)
    g = cp.Variable(matrix.shape[1])
    if squared:
        weight = penalty * np.abs(unit_matrix.T @ unit_y).max()
        cost = cp.sum_squares(unit_matrix @ g - unit_y) / 2 + weight * cp.norm1(g)
    else:
        cost = cp.norm2(unit_matrix @ g - unit_y) + penalty * cp.norm1(g)
    problem = cp.Problem(cp.Minimize(cost))
    problem.solve(cp.CLARABEL)
    unit_mean = np.asarray(g.value)
    mean = np.where(np.abs(unit_mean) > ROUNDING, unit_mean, 0) * np.linalg.norm(y) / size
    iterations = problem.solver_stats.num_iters or 0
    return point_estimate(mean, y - matrix @ mean, problem.status == cp.OPTIMAL, iterations)
