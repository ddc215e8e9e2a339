"""Samples of a step, of its derivatives and of its integrals.

For n ≥ 0, the truncated power of order n at the location a is p_n(x) = (x - a)ⁿ/n! for x > a, and
zero before. So p_0 is a unit step, and p_1 has a unit jump in slope. Each is the derivative of the
next, which continues to negative orders: p_-1 is an impulse at a. With s = iπλ, the samples are

    p̂_-1 = ½ exp(-sa),
    p̂_(n-1) = s p̂_n                          for n < 0,
    p̂_n = (p̂_(n-1) - ½ p_n(1) exp(-s))/s     for n ≥ 0, by integration by parts up to x = 1.
"""

from math import factorial

import numpy as np

from fourier_edges.model.legendre import compute_gauss_rule

LOW_FREQUENCY = 0.5  # the |s| below which dividing by s loses digits, so quadrature takes over
QUADRATURE_NODES = 8  # enough for full precision below LOW_FREQUENCY


def transform_powers(
    modes: np.ndarray, location: np.ndarray, lowest: int, highest: int
) -> np.ndarray:
    """Return p̂_n for the orders n from `lowest` to `highest`, as (order, location, mode)."""
    s = 1j * np.pi * modes
    # Both recurrences start from the impulse, so its order is always among those computed.
    first, last = min(lowest, -1), max(highest, -1)
    samples = np.empty((last + 1 - first, location.size, modes.size), complex)
    samples[-1 - first] = np.exp(-s * location[:, None]) / 2
    for n in range(-1, first, -1):
        samples[n - 1 - first] = samples[n - first] * s

    length = (1 - location)[:, None]  # from each location to the end of the domain
    low = np.abs(s) < LOW_FREQUENCY
    inverse = 1 / np.where(low, 1, s)
    wave_at_end = np.exp(-s) / 2
    for n in range(highest + 1):
        at_end = length**n / factorial(n) * wave_at_end
        samples[n - first] = (samples[n - 1 - first] - at_end) * inverse
    if low.any() and highest >= 0:
        samples[-first:, :, low] = _transform_by_quadrature(s[low], location, highest)
    return samples[lowest - first : highest + 1 - first]


def _transform_by_quadrature(s: np.ndarray, location: np.ndarray, highest: int) -> np.ndarray:
    """Return p̂_n for n from 0 to `highest`, as (order, location, mode), for small s."""
    nodes, weights = compute_gauss_rule(QUADRATURE_NODES)
    length = (1 - location)[:, None]
    offsets = length * (nodes + 1) / 2  # x - a, as (location, node)
    waves = np.exp(-(location[:, None] + offsets)[..., None] * s)  # (location, node, mode)
    powers = np.array([offsets**n / factorial(n) for n in range(highest + 1)])
    return np.einsum("nlq,lqm->nlm", powers * length * weights / 4, waves)


def transform_steps(
    modes: np.ndarray, location: np.ndarray, derivative: bool = False, order: int = 0
) -> np.ndarray:
    """Return the samples of a unit step at each location, as (mode, location).

    With `derivative` they are samples of the step's derivative. With `order` 1 the jump is in the
    slope, and so on.
    """
    n = order - derivative
    return transform_powers(modes, location, n, n)[0].T
