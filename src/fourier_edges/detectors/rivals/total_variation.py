"""Reconstruct the signal with a penalty on its total variation, and then read its jumps.

The total variation of a signal on a grid is the sum of the sizes of its steps a_j. Its generalised
form of second order also lets the slope jump, by b_j. Both are therefore a lasso:

    minimise ½‖y - Sa - Kb‖² + λ(‖a‖₁ + β‖b‖₁).

y holds the samples. Column j of S holds those of a unit step at x_j = j/J, and column j of K those of
a unit jump in slope. Plain total variation has no b. A polynomial background is projected out of all
three, so it is not penalised.

References: Rudin, Osher and Fatemi (1992); Bredies, Kunisch and Pock (2010).
"""

import numpy as np
from numpy.polynomial.legendre import legval

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import check_matrix_size, make_grid
from fourier_edges.detectors.rivals.differences import (
    Reconstruction,
    detect_in_differences,
)
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.steps import transform_steps
from fourier_edges.model.subspace import project_out, stack_real
from fourier_edges.solvers.l1_fast import solve_lasso


def detect_by_tv(
    data: Data, J: int, *, penalty: float = 0.03, degree: int = 16, threshold: float = 0.15
) -> Edges:
    """Find the steps of a total-variation reconstruction, beside a polynomial of `degree`.

    λ is `penalty` times the least λ that leaves no step. Edges below `threshold` times the largest
    are not listed.
    """
    reconstruct = prepare_lasso(data.modes, J, penalty, degree, bend=0)
    return detect_in_differences(data, J, reconstruct, threshold)


def detect_by_tgv(
    data: Data,
    J: int,
    *,
    penalty: float = 0.03,
    bend: float = 0.03,
    degree: int = 16,
    threshold: float = 0.15,
) -> Edges:
    """Do as `detect_by_tv` does, with jumps in slope too. Their weight β is `bend`."""
    reconstruct = prepare_lasso(data.modes, J, penalty, degree, bend)
    return detect_in_differences(data, J, reconstruct, threshold)


def reconstruct_by_tv(data: Data, J: int, x: np.ndarray, penalty: float, degree: int) -> np.ndarray:
    """Return a real signal of one channel at `x`: its steps, and the polynomial that best fits the rest."""
    y, places = stack_real(data.samples), make_grid(J)[1:-1]
    heights = prepare_lasso(data.modes, J, penalty, degree, bend=0)(y)
    rest = y - stack_real(transform_steps(data.modes, places)) @ heights
    series = np.linalg.lstsq(stack_real(transform_legendre(data.modes, -1, 1, degree + 1)), rest)[0]
    return np.heaviside(x[:, None] - places, 0.5) @ heights[:, 0] + legval(x, series[:, 0])


def prepare_lasso(
    modes: np.ndarray, J: int, penalty: float, degree: int, bend: float
) -> Reconstruction:
    """Return the function from y to the steps a. A `bend` of zero leaves K out."""
    check_matrix_size(modes.size, 16 * J)  # two rows a mode; S and K, each with both signs
    x = make_grid(J)[1:-1]
    background, _ = np.linalg.qr(stack_real(transform_legendre(modes, -1, 1, degree + 1)))
    steps = project_out(background, stack_real(transform_steps(modes, x)))
    blocks = [steps]
    if bend:
        kinks = project_out(background, stack_real(transform_steps(modes, x, order=1)))
        blocks.append(kinks / bend)  # its coefficients are βb, so that one λ serves all columns
    matrix = np.hstack(blocks)

    def reconstruct(y: np.ndarray) -> np.ndarray:
        y = project_out(background, y)
        weight = penalty * np.abs(steps.T @ y).max()
        return np.column_stack([solve_lasso(matrix, part, weight)[: x.size] for part in y.T])

    return reconstruct
