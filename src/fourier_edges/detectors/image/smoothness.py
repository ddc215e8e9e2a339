"""The prior along a contour: its curvature and its height change little, except at a few places.

From each point to the next, the change d of the curvature is Gaussian with a variance v of its own,
and so is the change of the height. Circles and constant heights therefore cost nothing. The
variances are learned as in sparse Bayesian learning, by MacKay's update

    v ← Σ d² / Σ γ,

where γ is the number of degrees of freedom that the data determine at a point, and the sums run over
its nearest neighbours. So v falls along an arc, and grows at a corner.

If the data fix each point with the precision P, and d is a difference of order m, the fit is a
low-pass filter along the contour. Its cut-off is k = (P v)^(1/2m) radians per point, and
γ = k / (2m sin(π/2m)) while k is small.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fourier_edges.detectors.image.contours import Contours

POOLED = 2  # points on each side whose differences enter a point's variance
CONTOUR_WEIGHT = 0.5  # degrees of freedom with which the contour's typical variance enters it
LEAST_CUTOFF = 0.06  # radians per point, so that no contour becomes rigid


@dataclass(frozen=True)
class Prior:
    order: int  # m
    first_cutoff: float  # k in radians per point, before anything is learned


SHAPE = Prior(order=3, first_cutoff=0.6)
HEIGHT = Prior(order=1, first_cutoff=0.1)


def compute_curvature_change(contours: Contours) -> np.ndarray:
    """The change in the angle by which a contour turns, from each point to the next."""
    chord = contours.point[contours.after] - contours.point
    turn = np.angle(chord * chord[contours.before].conj())
    return _is_interior(contours) * (turn[contours.after] - turn)


def differentiate_curvature_change(contours: Contours) -> sparse.csr_array:
    """(point, point): its derivative by the points' shifts along their normals."""
    stencil = contours.find_neighbours(np.arange(-1, 3)[:, None])
    chords = np.diff(contours.point[stencil], axis=0)
    # The change is the second difference of the chords' angles, and d(angle) = Im(d(chord)/chord).
    second_difference = np.array([[1], [-2], [1]]) * _is_interior(contours)
    by_chord = second_difference / np.where(chords == 0, 1, chords)
    by_point = -np.diff(by_chord, axis=0, prepend=0, append=0)
    values = (by_point * contours.normal[stencil]).imag
    row_starts, shape = 4 * np.arange(contours.size + 1), (contours.size, contours.size)
    return sparse.csr_array((values.T.ravel(), stencil.T.ravel(), row_starts), shape)


def _is_interior(contours: Contours) -> np.ndarray:
    """Whether a point has one neighbour before it and two after it."""
    after = contours.after
    return (after != after[after]) & (contours.before != np.arange(contours.size))


def update_variances(
    contours: Contours, prior: Prior, precision: np.ndarray, squares: np.ndarray, last: np.ndarray
) -> np.ndarray:
    """The new v at each point, from P, the `squares` d², and the `last` v, which is NaN if new."""
    window, power = contours.make_window(POOLED), 2 * prior.order
    first = prior.first_cutoff**power / precision
    is_new = np.isnan(last)[window].any(axis=0)
    last = np.where(is_new, first, last)
    cutoff = (precision * last) ** (1 / power)
    freedom = cutoff / np.hypot(power * np.sin(np.pi / power), cutoff)  # γ, which stays below 1
    squares = np.where(is_new, first * freedom, squares)

    total = contours.sum_by_contour
    typical = np.exp(contours.average_by_contour(np.log(last)))
    typical *= (total(squares / last) + CONTOUR_WEIGHT) / (total(freedom) + CONTOUR_WEIGHT)
    pooled_squares = squares[window].sum(axis=0) + CONTOUR_WEIGHT * typical[contours.contour]
    learned = pooled_squares / (freedom[window].sum(axis=0) + CONTOUR_WEIGHT)
    return np.where(is_new, first, np.maximum(learned, LEAST_CUTOFF**power / precision))
