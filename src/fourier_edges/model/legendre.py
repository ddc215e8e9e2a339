"""Fourier transforms of Legendre polynomials on an interval."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre


@cache
def gauss_rule(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights on [-1, 1]."""
    return legendre.leggauss(points)


@cache
def _weighted_polynomials(terms: int) -> tuple[np.ndarray, np.ndarray]:
    # P_n(t) exp(-izt) with n, |z| ≤ terms is a polynomial of degree 2 terms + 40, to rounding.
    nodes, weights = gauss_rule(terms + 24)
    return nodes, legendre.legvander(nodes, terms - 1) * weights[:, None] / 2


def legendre_transforms(modes: np.ndarray, left: float, right: float, terms: int) -> np.ndarray:
    """Transforms of P_0 ... P_(terms-1) mapped to [left, right], as (mode, degree).

    ½∫P_n(t) exp(-izt) dt = (-i)ⁿ j_n(z). The upward recurrence of the spherical Bessel function
    j_n is stable for |z| > n; quadrature serves the rest. Both are far faster than evaluating
    each order by itself.
    """
    half, centre = (right - left) / 2, (right + left) / 2
    z = np.pi * modes * half
    far = np.abs(z) > terms
    result = np.empty((modes.size, terms), complex)

    nodes, polynomials = _weighted_polynomials(terms)
    phase = np.outer(z[~far], nodes)
    result[~far] = np.cos(phase) @ polynomials - 1j * (np.sin(phase) @ polynomials)

    inverse = 1 / z[far]
    bessel = np.empty((terms + 1, inverse.size))
    bessel[0], bessel[1] = np.cos(z[far]) * inverse, np.sin(z[far]) * inverse  # orders -1 and 0
    for n in range(1, terms):
        bessel[n + 1] = (2 * n - 1) * inverse * bessel[n] - bessel[n - 1]
    result[far] = bessel[1:].T * np.resize([1, -1j, -1, 1j], terms)

    result *= half * np.exp(-1j * np.pi * modes * centre)[:, None]
    return result
