"""Reconstruct the signal under a prior on its differences, and then read its jumps."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve
from scipy.ndimage import median_filter
from scipy.sparse import csr_array

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import (
    grid,
    group_edges,
    join_parts,
    real_parts,
    refuse_dense,
    without,
)
from fourier_edges.model.legendre import legendre_transforms
from fourier_edges.model.steps import steps
from fourier_edges.solvers.l1_fast import lasso

AROUND = 9  # differences whose median is the local slope: more than twice what one jump covers
FAINT = 0.05  # of the largest difference: a cell below it is no part of a jump
SHAPE = 1.0  # c of the gamma priors, as Glaubitz, Gelb and Song set it
SETTLED = 1e-4  # relative change of the signal

Reconstruct = Callable[
    [np.ndarray], np.ndarray
]  # from real rows to first differences, for each part


def tv(
    data: Data, J: int, *, penalty: float = 0.03, degree: int = 16, threshold: float = 0.15
) -> Edges:
    """Total variation (Rudin, Osher and Fatemi, 1992), beside a free polynomial of `degree`.

    The weight is `penalty` times the least that leaves no step.
    """
    return _read(data, J, _by_lasso(data.modes, J, penalty, degree, 0), threshold)


def tgv(
    data: Data,
    J: int,
    *,
    penalty: float = 0.03,
    bend: float = 0.03,
    degree: int = 16,
    threshold: float = 0.15,
) -> Edges:
    """Total generalised variation of second order (Bredies, Kunisch and Pock, 2010).

    It is the least Σ|jump in value| + `bend`·Σ|jump in slope| of any split into the two.
    """
    return _read(data, J, _by_lasso(data.modes, J, penalty, degree, bend), threshold)


def _by_lasso(modes: np.ndarray, J: int, penalty: float, degree: int, bend: float) -> Reconstruct:
    refuse_dense(modes.size, 16 * J)
    x = grid(J)[1:-1]
    smooth = np.linalg.qr(_rows(legendre_transforms(modes, -1, 1, degree + 1)))[0]
    jumps = without(smooth, _rows(steps(modes, x, False)))
    bends = [without(smooth, _rows(steps(modes, x, False, 1))) / bend] if bend else []

    def differences(y: np.ndarray) -> np.ndarray:
        y = without(smooth, y)
        matrix, weight = np.hstack([jumps, *bends]), penalty * np.abs(jumps.T @ y).max()
        return np.column_stack([lasso(matrix, part, weight)[: x.size] for part in y.T])

    return differences


def gsbl(
    data: Data,
    J: int,
    *,
    differences: int = 1,
    rate: float = 1e-4,
    threshold: float = 0.15,
    max_iterations: int = 100,
) -> Edges:
    """Generalised sparse Bayesian learning (Glaubitz, Gelb and Song, 2023).

    The noise's precision, and that of each difference of order `differences`, has a gamma prior
    whose `rate` is the paper's d, for a signal whose largest sample is one.
    """
    refuse_dense(max(data.modes.size, 2 * J), 4 * J)
    forward = -np.diff(_rows(steps(data.modes, grid(J), False)), axis=1)  # of a value in each cell

    def reconstruct(y: np.ndarray) -> np.ndarray:
        size = np.abs(y).max()
        parts = [descend(forward, part / size, differences, rate, max_iterations) for part in y.T]
        return size * np.diff(parts).T

    return _read(data, J, reconstruct, threshold)


def descend(forward: np.ndarray, y: np.ndarray, order: int, rate: float, steps: int) -> np.ndarray:
    """Bayesian coordinate descent: the mean of the signal, then of each precision, in turn."""
    gram, target = forward.T @ forward, forward.T @ y
    operator = csr_array(np.diff(np.eye(len(gram)), order, axis=0))
    signal, noise, prior = 0 * target, y.size / (y @ y + 2 * rate), np.ones(operator.shape[0])
    for _ in range(steps):
        precision = noise * gram + ((operator.T * prior) @ operator).toarray()
        previous, signal = signal, solve(precision, noise * target, assume_a="pos")
        noise = (y.size + 2 * SHAPE) / (np.sum((forward @ signal - y) ** 2) + 2 * rate)
        prior = (1 + 2 * SHAPE) / ((operator @ signal) ** 2 + 2 * rate)
        if np.linalg.norm(signal - previous) <= SETTLED * np.linalg.norm(signal):
            break
    return signal


def _read(data: Data, J: int, reconstruct: Reconstruct, threshold: float) -> Edges:
    """Differences that stand out from the local slope, grouped into edges."""
    parts = _rows(real_parts(data))
    rises = reconstruct(parts) if parts.any() else np.zeros((2 * J - 1, parts.shape[1]))
    rises -= median_filter(rises, AROUND, mode="mirror", axes=0)
    rises[np.abs(rises) < FAINT * np.abs(rises).max()] = 0
    gap = max(round(1.5 * J / np.abs(data.modes).max()), 1)
    return group_edges(join_parts(data, np.pad(rises, [(1, 1), (0, 0)])), gap, threshold)


def _rows(values: np.ndarray) -> np.ndarray:
    return np.vstack([values.real, values.imag])
