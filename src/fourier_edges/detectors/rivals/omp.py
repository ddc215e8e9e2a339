"""Orthogonal matching pursuit on the samples themselves, with steps on the grid x_j = j/J."""

import numpy as np
from numpy.linalg import norm

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import grid, group_edges, polynomials, refuse_dense, without
from fourier_edges.model.steps import steps


def omp(
    data: Data,
    J: int,
    *,
    degree: int = 16,
    floor: float = 0.03,
    threshold: float = 0.15,
    max_edges: int = 60,
) -> Edges:
    """Add the step that lowers the residual most, while it exceeds what noise would give.

    A polynomial of `degree` takes the smooth part, and its error counts as noise of at least
    `floor` times the samples. Neighbouring steps of like sign are one edge,
    and edges below `threshold` times the largest are not listed.
    """
    refuse_dense(data.modes.size, 2 * J)
    x, smooth = grid(J)[1:-1], polynomials(data, degree)
    columns, y = data.rows(steps(data.modes, x, data.derivative)), data.rows(data.samples)
    rest, residual = without(smooth, columns), without(smooth, y)
    support: list[int] = []
    least = 1e-12 * norm(columns, axis=0) ** 2
    while len(support) < min(max_edges, len(y) // 4):
        norms = np.maximum(norm(rest, axis=0) ** 2, least)
        gains = norm(residual.conj().T @ rest, axis=0) ** 2 / norms
        noise = max(norm(residual), floor * norm(y)) ** 2 / y.size
        if gains.max() <= (2 * np.log(x.size) + y.shape[1]) * noise:
            break
        support.append(int(np.argmax(gains)))
        direction = rest[:, support[-1]] / np.sqrt(norms[support[-1]])
        rest, residual = (a - np.outer(direction, direction.conj() @ a) for a in (rest, residual))

    jump = np.zeros((2 * J + 1, y.shape[1]), y.dtype)
    jump[1:-1][support] = np.linalg.lstsq(np.hstack([columns[:, support], smooth]), y)[0][
        : len(support)
    ]
    return group_edges(jump, max(round(1.5 * J / np.abs(data.modes).max()), 1), threshold)
