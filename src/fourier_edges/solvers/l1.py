"""The paper's Algorithm 2: ℓ1 regularisation, by the general convex solver of CVXPY.

    minimise ‖Θg - y‖₂ + λ‖g‖₁.

The second term favours a g with few non-zero entries. This module states the problem as directly as
possible, and is the reference against which `l1_fast.py` is tested.

Reference: the paper, section 3.4. Its section 4.1 squares the first term, which is the lasso.
"""

import cvxpy as cp
import numpy as np

from fourier_edges.solvers.solution import Solution, make_point_estimate

ROUNDING = 1e-8  # what an interior-point method leaves of a zero entry, for data of unit norm


def solve_l1(
    matrix: np.ndarray, y: np.ndarray, *, penalty: float = 0.01, squared: bool = False
) -> Solution:
    """Minimise ‖Θg - y‖₂ + λ‖g‖₁, where λ is `penalty` times the largest norm of a column.

    If `squared`, minimise ½‖Θg - y‖₂² + λ‖g‖₁ with λ = `penalty`·max|Θᵀy|. Either way, the result
    does not depend on the units of Θ and y.
    """
    largest_norm = np.linalg.norm(matrix, axis=0).max()
    if not (largest_norm and y.any()):
        return make_point_estimate(np.zeros(matrix.shape[1]), y, converged=True, iterations=0)
    unit_matrix, unit_y = matrix / largest_norm, y / np.linalg.norm(y)
    g = cp.Variable(matrix.shape[1])
    if squared:
        weight = penalty * np.abs(unit_matrix.T @ unit_y).max()
        cost = cp.sum_squares(unit_matrix @ g - unit_y) / 2 + weight * cp.norm1(g)
    else:
        cost = cp.norm2(unit_matrix @ g - unit_y) + penalty * cp.norm1(g)
    problem = cp.Problem(cp.Minimize(cost))
    problem.solve(cp.CLARABEL)

    unit_mean = np.asarray(g.value)
    unit_mean = np.where(np.abs(unit_mean) > ROUNDING, unit_mean, 0)
    mean = unit_mean * np.linalg.norm(y) / largest_norm
    iterations = problem.solver_stats.num_iters or 0
    return make_point_estimate(mean, y - matrix @ mean, problem.status == cp.OPTIMAL, iterations)
