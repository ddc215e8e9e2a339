"""Iteratively reweighted ℓ1 and ℓ2 regularisation.

A plain penalty shrinks the large entries of g as much as the small ones. These methods solve again
and again, each time with less weight on the entries that were large in the last solution h:

    reweighted ℓ1:    minimise ½‖Θg - y‖² + λ Σ |g_i| ε/(|h_i| + ε),
    reweighted ℓ2:    minimise ‖Θg - y‖² + λ² Σ g_i²/(h_i² + ε).

Both first scale the problem so that the columns have unit norm and max|Θᵀy| = 1.

References: Candès, Wakin and Boyd (2008); Chartrand and Yin (2008).
"""

import numpy as np

from fourier_edges.solvers.l1_fast import solve_lasso
from fourier_edges.solvers.posterior import compute_posterior
from fourier_edges.solvers.scaling import remove_units
from fourier_edges.solvers.solution import Solution, make_point_estimate

TOLERANCE = 1e-4  # the change of the scaled g that counts as none. So does an entry this small
MIN_EPSILON = 1e-8  # ends reweighted ℓ2. It is the square of TOLERANCE, as ε stands beside h²


def solve_reweighted_l1(
    matrix: np.ndarray,
    y: np.ndarray,
    *,
    penalty: float = 0.1,
    epsilon: float = 0.1,
    max_iterations: int = 50,
) -> Solution:
    """Solve weighted lassos until g settles, with λ = `penalty` and ε = `epsilon`."""
    unit_matrix, unit_y, scaling = remove_units(matrix, y)
    g = np.zeros(matrix.shape[1])
    converged, iterations = False, 0
    while not converged and iterations < max_iterations:
        iterations += 1
        previous = g
        # Dividing an entry's weight by some factor is the same as multiplying its column by it.
        inverse_weights = 1 + np.abs(previous) / epsilon
        g = inverse_weights * solve_lasso(unit_matrix * inverse_weights, unit_y, penalty)
        converged = bool(np.abs(g - previous).max() <= TOLERANCE)
    mean = scaling.restore_g(g)
    return make_point_estimate(mean, y - matrix @ mean, converged, iterations)


def solve_reweighted_l2(
    matrix: np.ndarray, y: np.ndarray, *, penalty: float = 0.1, max_iterations: int = 500
) -> Solution:
    """Solve weighted ridge regressions with λ = `penalty`. Each time g settles, ε falls tenfold."""
    unit_matrix, unit_y, scaling = remove_units(matrix, y)
    g = np.zeros(matrix.shape[1])
    epsilon, iterations = 1.0, 0
    while epsilon >= MIN_EPSILON and iterations < max_iterations:
        iterations += 1
        previous = g
        # The ridge solution is the posterior mean for the variances h² + ε and the noise λ.
        g = compute_posterior(unit_matrix, unit_y, previous**2 + epsilon, penalty).mean
        if np.linalg.norm(g - previous) <= max(np.sqrt(epsilon) / 100, TOLERANCE):
            epsilon /= 10
    mean = scaling.restore_g(np.where(np.abs(g) > TOLERANCE, g, 0))
    return make_point_estimate(mean, y - matrix @ mean, epsilon < MIN_EPSILON, iterations)
