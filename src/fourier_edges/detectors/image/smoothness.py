"""The prior along a contour: its curvature and its height change little, except at a few places."""

import numpy as np
from scipy import sparse

from fourier_edges.detectors.image.curves import Curves

SHAPE, HEIGHT = (
    3,
    1,
)  # the orders of the differences that are small, so circles and constants are free
FIRST = {SHAPE: 0.7, HEIGHT: 0.1}  # radians per point: the fastest wiggle that is fitted at first
SLOWEST = {SHAPE: 0.06, HEIGHT: 0.06}  # and the slowest that the data are always asked about
SHARED = 0.5  # degrees of freedom with which a contour's own smoothness counts at each point
NEAR = 2  # points on each side that share a variance


def wiggle(curves: Curves) -> np.ndarray:
    """The change in the angle by which a contour turns, from each point to the next."""
    chord = curves.point[curves.after] - curves.point
    turn = np.angle(chord * chord[curves.before].conj())
    return _inner(curves) * (turn[curves.after] - turn)


def bending(curves: Curves) -> sparse.csr_array:
    """The derivative of `wiggle` by the points' shifts along their normals."""
    at = np.array([curves.shifted(by) for by in range(-1, 3)])
    chords = np.diff(curves.point[at], axis=0)
    pull = np.array([[1], [-2], [1]]) * _inner(curves) / np.where(chords == 0, 1, chords)
    values = (-np.diff(pull, axis=0, prepend=0, append=0) * curves.normal[at]).imag
    size = curves.point.size
    return sparse.csr_array((values.T.ravel(), at.T.ravel(), 4 * np.arange(size + 1)), (size, size))


def _inner(curves: Curves) -> np.ndarray:
    return (curves.after != curves.shifted(2)) & (curves.before != np.arange(curves.point.size))


def variances(
    curves: Curves, order: int, precision: np.ndarray, squares: np.ndarray, before: np.ndarray
) -> np.ndarray:
    """MacKay's update of the differences' variances, from their `squares` in the last fit.

    The data fix each point with a `precision`, so the fit is a low-pass filter, and its degrees of
    freedom follow from its cut-off.
    """
    first, new = (
        FIRST[order] ** (2 * order) / precision,
        curves.around(np.isnan(before) * 1, NEAR) > 0,
    )
    before = np.where(new, first, before)
    squares = np.where(new, first * FIRST[order] / 3, squares)
    fastest = (precision * before) ** (0.5 / order)
    freedom = fastest / np.hypot(2 * order * np.sin(np.pi / 2 / order), fastest)
    typical = np.exp(curves.total(np.log(before)) / curves.count)
    typical *= (curves.total(squares / before) + SHARED) / (curves.total(freedom) + SHARED)
    local = curves.around(squares, NEAR) + SHARED * typical[curves.contour]
    local /= curves.around(freedom, NEAR) + SHARED
    return np.where(new, first, np.maximum(local, SLOWEST[order] ** (2 * order) / precision))
