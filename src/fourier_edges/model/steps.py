"""Samples of a step and of its relatives, the impulse and the one-sided powers."""

from math import factorial

import numpy as np

from fourier_edges.model.legendre import gauss_rule

SLOW = 0.5  # |πλ| below which the recurrence loses digits, and eight Gauss nodes lose none


def powers(modes: np.ndarray, location: np.ndarray, lowest: int, highest: int) -> np.ndarray:
    """½∫ (x - location)₊ⁿ/n! exp(-iπλx) dx up to x = 1, as (order n, location, mode).

    Each is the derivative of the next: n = 0 is a unit step, n = -1 an impulse, and so on down.
    """
    rate, length = 1j * np.pi * modes, (1 - location)[:, None]
    found = np.empty((max(highest, -1) + 1 - min(lowest, -1), location.size, modes.size), complex)
    impulse = -1 - min(lowest, -1)
    found[impulse] = np.exp(-rate * location[:, None]) / 2
    for row in range(impulse - 1, -1, -1):
        found[row] = found[row + 1] * rate
    slow = np.abs(rate) < SLOW
    inverse, end = 1 / np.where(slow, 1, rate), np.exp(-rate) / 2
    nodes, weights = gauss_rule(8)
    offsets = length * (nodes + 1) / 2
    waves = np.exp(-(location[:, None] + offsets)[..., None] * rate[slow])
    for n in range(highest + 1):
        row = found[impulse + 1 + n]
        row[:] = (found[impulse + n] - length**n / factorial(n) * end) * inverse
        row[:, slow] = np.einsum("lq,lqm->lm", offsets**n * length * weights, waves)
        row[:, slow] /= 4 * factorial(n)
    return found[lowest - min(lowest, -1) :][: highest + 1 - lowest]


def steps(modes: np.ndarray, location: np.ndarray, derivative: bool, order: int = 0) -> np.ndarray:
    """One order of `powers` as (mode, location), for samples of a signal or of its derivative."""
    return powers(modes, location, order - derivative, order - derivative)[0].T
