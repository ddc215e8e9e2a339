"""Fourier transforms of the Legendre polynomials P_n on an interval.

Any smooth piece of a signal is a short Legendre series, so these give its samples to rounding error.
For the interval with centre m and half-width h, put t = (x - m)/h and z = πλh. Then

    ½ ∫ P_n(t) exp(-iπλx) dx = h exp(-iπλm) (-i)ⁿ j_n(z),

where j_n is the spherical Bessel function.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

# Gauss nodes beyond the number of terms. For n, |z| ≤ terms, P_n(t) exp(-izt) equals a polynomial
# of degree 2·terms + 40 to rounding error, and the rule integrates that exactly.
EXTRA_NODES = 24


@cache
def compute_gauss_rule(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the Gauss-Legendre nodes and weights on [-1, 1]."""
    return legendre.leggauss(points)


def expand_in_legendre(
    function: Callable[[np.ndarray], np.ndarray], left: float, right: float, terms: int
) -> np.ndarray:
    """Return the first coefficients (n + ½)∫f·P_n dt of a function on [left, right], along its last axis."""
    nodes, weighted_polynomials = _tabulate_polynomials(terms)
    values = function((right + left) / 2 + (right - left) / 2 * nodes)
    return values @ weighted_polynomials * (2 * np.arange(terms) + 1)


def transform_legendre(modes: np.ndarray, left: float, right: float, terms: int) -> np.ndarray:
    """Return the samples of the first `terms` polynomials on [left, right], as (mode, degree).

    The recurrence for j_n is stable where |z| > n, and quadrature serves the other modes. Both are
    far faster than evaluating each j_n by itself.
    """
    half_width, centre = (right - left) / 2, (right + left) / 2
    z = np.pi * modes * half_width
    high = np.abs(z) > terms
    samples = np.empty((modes.size, terms), complex)
    samples[~high] = _transform_by_quadrature(z[~high], terms)
    samples[high] = _transform_by_recurrence(z[high], terms)
    samples *= half_width * np.exp(-1j * np.pi * modes * centre)[:, None]
    return samples


def _transform_by_quadrature(z: np.ndarray, terms: int) -> np.ndarray:
    """Return ½∫P_n(t) exp(-izt) dt over [-1, 1], as (z, n)."""
    nodes, weighted_polynomials = _tabulate_polynomials(terms)
    phase = np.outer(z, nodes)
    return np.cos(phase) @ weighted_polynomials - 1j * (np.sin(phase) @ weighted_polynomials)


@cache
def _tabulate_polynomials(terms: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the Gauss nodes, and each P_n there times half the weight, as (node, n)."""
    nodes, weights = compute_gauss_rule(terms + EXTRA_NODES)
    return nodes, legendre.legvander(nodes, terms - 1) * weights[:, None] / 2


def _transform_by_recurrence(z: np.ndarray, terms: int) -> np.ndarray:
    """Return (-i)ⁿ j_n(z), as (z, n), from j_n = (2n - 1) j_(n-1)/z - j_(n-2)."""
    inverse = 1 / z
    bessel = np.empty((terms + 1, z.size))  # row n + 1 holds j_n
    bessel[0] = np.cos(z) * inverse
    bessel[1] = np.sin(z) * inverse
    for n in range(1, terms):
        bessel[n + 1] = (2 * n - 1) * inverse * bessel[n] - bessel[n - 1]
    powers_of_minus_i = np.resize([1, -1j, -1, 1j], terms)
    return bessel[1:].T * powers_of_minus_i
