"""The paper's Algorithm 4: reconstruct the signal itself, once its edges are known.

The values f on the grid x_j = j/J solve

    minimise ‖Ff - f̂‖² + λ‖MLᵐf‖².

F gives the samples of the signal that is linear between the grid points, and f̂ are the measured
samples. Lᵐ takes differences of order m, so the second term asks for a smooth signal. The mask M
drops the differences that straddle an edge, which leaves the signal free to jump there.

The weight λ minimises the generalised cross-validation score ‖Ff - f̂‖/(n - tr H). Here n is the
number of equations, and H is the matrix that takes f̂ to the fitted Ff.

Reference: the paper, section 5.
"""

import numpy as np
from scipy.linalg import eigh

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import check_matrix_size, make_grid
from fourier_edges.detectors.real_parts import join_real_parts, split_real_parts
from fourier_edges.model.frame import build_frame, sum_fourier_series
from fourier_edges.model.legendre import transform_legendre

MAX_J = 2048  # the algorithm is dense: it takes O(J³) time and O(J²) memory
WEIGHTS = np.logspace(-8, 8, 65)  # the candidates for λ. At 1 the two terms have equal traces
RIDGE = 1e-12  # a penalty on f itself. It fixes what neither term sees, such as an unsampled mean


def reconstruct_by_frame(data: Data, J: int) -> np.ndarray:
    """Return the plain Fourier series of `model/frame.py`, which oscillates at every jump."""
    coefficients = build_frame(data.modes, 0).fit_coefficients(split_real_parts(data))
    return join_real_parts(data, sum_fourier_series(coefficients, J))


def reconstruct_between_edges(data: Data, edges: Edges, J: int, order: int) -> np.ndarray:
    """Run Algorithm 4 with m = `order`, and return the signal as (grid point, channel).

    Samples of a derivative leave a constant open, so the signal then starts at zero.
    """
    if J > MAX_J or not 1 <= order <= J:
        raise InputError(f"Algorithm 4 needs 1 ≤ order ≤ J ≤ {MAX_J}, not order {order} and J {J}")
    check_matrix_size(data.modes.size, 2 * J)
    forward = _transform_hat_functions(data.modes, J, data.derivative)
    samples = data.samples - _compute_step_errors(data, edges, forward) @ edges.height
    differences = _build_masked_differences(edges, J, order)
    signal = _solve_by_cross_validation(data.rows(forward), data.rows(samples), differences)
    return signal - signal[0] if data.derivative else signal


def reconstruct_as_printed(data: Data, jump: np.ndarray, order: int) -> np.ndarray:
    """Run Algorithm 4 with none of our changes, for the jump function g as (grid point,).

    F is the Riemann sum on the grid, and the mask drops the rows with |Lᵐg| > 1/(2J + 1).
    """
    J = jump.size // 2
    check_matrix_size(data.modes.size, 2 * J)
    forward = np.exp(-1j * np.pi * np.outer(data.modes, make_grid(J))) / (2 * J)
    annihilator = build_annihilator(order, jump.size)
    differences = annihilator[np.abs(annihilator @ jump) <= 1 / jump.size]
    return _solve_by_cross_validation(data.rows(forward), data.rows(data.samples), differences)


def build_annihilator(order: int, points: int) -> np.ndarray:
    """Return Lᵐ, which gives zero on polynomials of degree below m, and at most ±1 at a unit step."""
    differences = np.diff(np.eye(points), order, axis=0)
    return differences / np.abs(np.cumsum(differences[0])).max()


def _build_masked_differences(edges: Edges, J: int, order: int) -> np.ndarray:
    """Return MLᵐ: the rows of Lᵐ that see no more of the jump function than τ = max|g|/(2J + 1)."""
    jump = np.zeros(2 * J + 1)
    nearest_points = np.rint((edges.location + 1) * J).astype(int)
    np.add.at(jump, nearest_points, np.linalg.norm(edges.height, axis=1))
    annihilator = build_annihilator(order, jump.size)
    tau = jump.max() / jump.size
    return annihilator[np.abs(annihilator) @ jump <= tau]


def _transform_hat_functions(modes: np.ndarray, J: int, derivative: bool) -> np.ndarray:
    """Return F, as (mode, grid point).

    Column j holds the samples of the hat function, which rises from zero at x_(j-1) to one at x_j
    and then falls again. With `derivative` it holds those of the hat's slope.
    """
    constant, linear = transform_legendre(modes, 0, 1 / J, 2).T  # on the cell that starts at 0
    if derivative:
        rising, falling = J * constant, -J * constant
    else:
        rising, falling = (constant + linear) / 2, (constant - linear) / 2
    shifts = np.exp(-1j * np.pi * np.outer(modes, make_grid(J)[:-1]))  # to each cell
    left_halves = np.pad(shifts * rising[:, None], [(0, 0), (1, 0)])
    right_halves = np.pad(shifts * falling[:, None], [(0, 0), (0, 1)])
    return left_halves + right_halves


def _compute_step_errors(data: Data, edges: Edges, forward: np.ndarray) -> np.ndarray:
    """Return what F misses of the samples of a unit step at each edge, as (mode, edge).

    F spreads a step over a cell or two, which weakens its high frequencies.
    """
    if data.derivative:
        exact = np.exp(-1j * np.pi * np.outer(data.modes, edges.location)) / 2
    else:  # the step is a box from the edge to x = 1
        modes, half_width = data.modes[:, None], (1 - edges.location) / 2
        shift = np.exp(-1j * np.pi * modes * (1 - half_width))
        exact = half_width * np.sinc(modes * half_width) * shift
    x = make_grid(forward.shape[1] // 2)
    return exact - forward @ np.heaviside(x[:, None] - edges.location, 0.5)


def _solve_by_cross_validation(
    forward: np.ndarray, samples: np.ndarray, differences: np.ndarray
) -> np.ndarray:
    """Minimise ‖forward·f - samples‖² + λ‖differences·f‖² at the best λ among WEIGHTS."""
    points = forward.shape[1]
    data_term = forward.conj().T @ forward
    penalty = differences.T @ differences
    penalty = penalty / max(np.trace(penalty), 1) + RIDGE / points * np.eye(points)
    penalty = np.trace(data_term).real * penalty

    # In this basis both terms are diagonal, and add up to one. Each λ then costs one product.
    data_shares, basis = eigh(data_term, data_term + penalty)
    data_shares = np.clip(data_shares, 0, 1)
    projected = (forward @ basis).conj().T @ samples

    def solve(weight: float) -> tuple[float, np.ndarray]:
        diagonal = data_shares + weight * (1 - data_shares)
        signal = basis @ (projected / diagonal[:, None])
        degrees_of_freedom = len(samples) - np.sum(data_shares / diagonal)
        score = np.linalg.norm(samples - forward @ signal) / max(degrees_of_freedom, 1)
        return float(score), signal

    _, best_signal = min(map(solve, WEIGHTS), key=lambda scored: scored[0])
    return best_signal
