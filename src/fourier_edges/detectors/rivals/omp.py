"""Orthogonal matching pursuit: add steps on the grid x_j = j/J one by one, while they help.

Let r be what the steps so far and a polynomial background leave of the samples. Let φ_j be the
samples of a unit step at x_j, less their part in the span of those same functions. Adding step j
lowers ‖r‖² by the gain

    |φ_jᴴr|²/‖φ_j‖².

The step with the largest gain is added. This form, which renormalises the φ_j each time, is also
called orthogonal least squares. The search stops when noise alone could give that gain: among p
candidates in c channels, noise of variance ν² seldom gives more than (2 ln p + c)ν².
"""

import numpy as np
from numpy.linalg import norm

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import (
    check_matrix_size,
    choose_cluster_gap,
    make_grid,
    merge_clusters,
)
from fourier_edges.detectors.rivals.background import build_background
from fourier_edges.model.steps import transform_steps
from fourier_edges.model.subspace import project_out

ROUNDING = 1e-12  # of a step's squared norm. With less left, the step is in the span already
ROWS_PER_STEP = 4  # the fewest equations for each step, so that the residual still shows the noise


def detect_by_omp(
    data: Data,
    J: int,
    *,
    degree: int = 16,
    floor: float = 0.03,
    threshold: float = 0.15,
    max_edges: int = 60,
) -> Edges:
    """Choose up to `max_edges` steps, and merge neighbours of like sign into one edge.

    The background has this `degree`. Its error counts as noise of at least `floor` times the
    samples' size. Edges below `threshold` times the largest are not listed.
    """
    check_matrix_size(data.modes.size, 2 * J)
    background = build_background(data, degree)
    steps = data.rows(transform_steps(data.modes, make_grid(J)[1:-1], data.derivative))
    y = data.rows(data.samples)
    support = _choose_steps(steps, background, y, floor, min(max_edges, len(y) // ROWS_PER_STEP))

    coefficients = np.linalg.lstsq(np.hstack([steps[:, support], background]), y)[0]
    jump = np.zeros((2 * J + 1, y.shape[1]), y.dtype)
    jump[1:-1][support] = coefficients[: len(support)]
    return merge_clusters(jump, choose_cluster_gap(J, np.abs(data.modes).max()), threshold)


def _choose_steps(
    steps: np.ndarray, background: np.ndarray, y: np.ndarray, floor: float, limit: int
) -> list[int]:
    """Return the indices of up to `limit` columns of `steps`, for y as (row, channel)."""
    candidates, residual = project_out(background, steps), project_out(background, y)
    least_squared_norms = ROUNDING * norm(steps, axis=0) ** 2
    significance = 2 * np.log(steps.shape[1]) + y.shape[1]
    support: list[int] = []
    while len(support) < limit:
        squared_norms = np.maximum(norm(candidates, axis=0) ** 2, least_squared_norms)
        gains = norm(residual.conj().T @ candidates, axis=0) ** 2 / squared_norms
        noise_variance = max(norm(residual), floor * norm(y)) ** 2 / y.size
        if gains.max() <= significance * noise_variance:
            break
        best = int(np.argmax(gains))
        support.append(best)
        direction = candidates[:, best] / np.sqrt(squared_norms[best])
        candidates = candidates - np.outer(direction, direction.conj() @ candidates)
        residual = residual - np.outer(direction, direction.conj() @ residual)
    return support
