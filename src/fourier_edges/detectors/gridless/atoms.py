"""The atoms a_q(x) = ½ sign(x - ξ)(x - ξ)^q/q!: a unit jump at ξ in the q-th derivative.

Each is the derivative of the next, so a_-1 is a spike. An atom of width w is blurred by a Gaussian
with that standard deviation. Then ∂a_q/∂ξ = -a_(q-1) and ∂a_q/∂(w²) = a_(q-2)/2.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erf

from fourier_edges.model.nufft import to_grid

ORDERS = 4  # jumps in value, slope, curvature and third derivative
EXTRA = 2  # orders below zero, which move and blur an atom
SMALL = 0.1  # below this ω = πλ, division by ω loses digits, so transforms are interpolated
NODES = 2 * chebyshev.chebpts1(16)  # from these values of ω


class Atoms:
    """Transforms of atoms, or of their derivatives, at some modes."""

    def __init__(self, modes: np.ndarray, derivative: bool) -> None:
        omega = np.pi * modes
        self._derivative, self._small = derivative, np.abs(omega) < SMALL
        self._modes = modes
        self._omega = np.concatenate([np.where(self._small, 1, omega), NODES])
        basis, at_nodes = (
            chebyshev.chebvander(w / 2, NODES.size - 1) for w in (omega[self._small], NODES)
        )
        self._interpolate = basis @ np.linalg.inv(at_nodes)

    def transforms(self, location: np.ndarray, width: np.ndarray, top: int = ORDERS) -> np.ndarray:
        """(mode, order, atom) for the orders -EXTRA to `top` - 1."""
        iw = 1j * self._omega[:, None]
        spike = np.exp(-iw * location + (iw * width) ** 2 / 2) / 2
        orders = [iw * iw * spike, iw * spike, spike] if self._derivative else [iw * spike, spike]
        # Integration by parts, with the blurred powers of x - ξ at the two ends.
        ends, phases = np.array([1 - location, -1 - location]), np.exp(iw * [-1, 1]) / 4
        power, lower = np.ones_like(ends), 0 * ends
        for q in range(1, top + 1 - self._derivative):
            orders.append((orders[-1] - phases @ power) / iw)
            power, lower = (ends * power + width**2 * lower) / q, power
        values, at_nodes = np.split(np.stack(orders, axis=1), [-NODES.size])
        values[self._small] = np.tensordot(self._interpolate, at_nodes, 1)
        return values

    def correlate(self, vectors: np.ndarray, J: int) -> np.ndarray:
        """Σ conj(â_0)·vector for a sharp step at each ξ = j/J, as (j, vector)."""
        at_nodes = self._interpolate.T @ vectors[self._small]
        weights = np.vstack([np.where(self._small[:, None], 0, vectors), at_nodes]) / 2
        if self._derivative:
            return to_grid(self._omega / np.pi, weights, J)
        weights = weights / (-1j * self._omega[:, None])
        return to_grid(self._omega / np.pi, weights, J) - np.cos(self._omega) @ weights

    def step_norms(self, weights: np.ndarray, J: int) -> np.ndarray:
        """Σ weights·|â_0|² for a sharp step at each ξ = j/J."""
        x = np.arange(-J, J + 1) / J
        if self._derivative:
            return np.full(x.size, weights.sum() / 4)
        low = Atoms(self._modes[self._small], False).transforms(x, 0 * x, 1)[:, EXTRA]
        omega = self._omega[: weights.size]
        rest, cosine = weights * ~self._small / (4 * omega**2), np.cos(omega)
        varying = to_grid(omega / np.pi, (2 * rest * cosine)[:, None], J)[:, 0].real
        return weights[self._small] @ np.abs(low) ** 2 + rest @ (1 + cosine**2) - varying


def values(x: np.ndarray, location: np.ndarray, width: np.ndarray) -> np.ndarray:
    """(x, order, atom) for the orders 0 to ORDERS - 1."""
    offset, width = x[:, None] - location, np.maximum(width, 1e-9)
    lower = np.exp(-((offset / width) ** 2) / 2) / (np.sqrt(2 * np.pi) * width)
    orders = [lower, erf(offset / (np.sqrt(2) * width)) / 2]
    for q in range(1, ORDERS):
        orders.append((offset * orders[-1] + width**2 * orders[-2]) / q)
    return np.stack(orders[1:], axis=1)
