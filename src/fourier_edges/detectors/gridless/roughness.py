"""Learn the variances of the rough part's wavelets, by place and by scale.

Let a cell's coefficients have the posterior energy E, and use γ degrees of freedom. MacKay's update
of their variance is E/γ. Two coefficients cannot fix a variance, so both sums are pooled over the
neighbouring cells, and over the whole scale:

    v = SHRINK · (Σ k·E + t·v̄) / (Σ k·γ + t).

Here k is the weight of a neighbour, v̄ the typical variance of the scale, and t is TO_SCALE. Energies
of different scales are compared as if the variances fell with the power FALL of the frequency.
"""

from functools import lru_cache

import numpy as np

from fourier_edges.detectors.gridless.posterior import Fit, Roughness
from fourier_edges.detectors.gridless.wavelets import APART, Wavelets

FALL = 2.5  # between that of a signal with steps, which is 1, and with kinks, which is 3
FIRST = 0.07  # times the signal's squared size: the first guess at the slowest scale
POOL = 0.7  # the standard deviation of k along x, in distances between cells
ACROSS = 0.3  # k in the next scale, over that in a cell's own
TO_SCALE = 0.2  # degrees of freedom that the scale's typical variance counts for
SHRINK = 0.75  # so that a variance without support dies away within a few updates
FAINTEST = 1e-12  # a variance that keeps its logarithm finite


def guess_roughness(wavelets: Wavelets, size: float) -> Roughness:
    """The same variances everywhere, for a signal of this `size`."""
    return Roughness(wavelets, FIRST * size**2 * _fall(wavelets))


def estimate_roughness(fit: Fit) -> Roughness | None:
    """One update. `None` if no cell is in use, since none could come back."""
    roughness, cells = fit.background.roughness, fit.background.cells
    if roughness is None or not cells.size:
        return None
    wavelets, variance, scale = roughness.wavelets, roughness.variance, roughness.wavelets.scale
    energy, freedom = np.zeros((2, variance.size))  # the energy is in units of the variance
    energy[cells], freedom[cells] = _measure_cells(fit)

    typical = np.exp(np.bincount(scale, np.log(variance)) / np.bincount(scale))
    typical *= np.bincount(scale, energy) / (np.bincount(scale, freedom) + 1)
    weights, fall = _weigh_neighbours(wavelets), _fall(wavelets)
    pooled = fall * (weights @ (energy * variance / fall)) + TO_SCALE * typical[scale]
    updated = SHRINK * pooled / (weights @ freedom + TO_SCALE)
    return Roughness(wavelets, np.maximum(updated, FAINTEST))


def _measure_cells(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """E/v and γ of each cell in use.

    Both are in the equations of the wavelets' prior, which come last (see `posterior.py`). The
    residual there is minus the coefficient, and the leverage is its posterior variance.
    """
    span, count = fit.background.spans[0], fit.background.cells.size
    prior = slice(span.shape[1] - 2 * count, span.shape[1])
    energy = np.mean(np.abs(fit.remainder[:, prior]) ** 2, axis=0)
    leverage = np.sum(np.abs(np.vstack([span[:, prior], fit.span[:, prior]])) ** 2, axis=0)
    freedom = np.maximum(1 - leverage, 0)
    return energy.reshape(count, 2).sum(axis=1), freedom.reshape(count, 2).sum(axis=1)


def _fall(wavelets: Wavelets) -> np.ndarray:
    return (wavelets.width / wavelets.width[0]) ** FALL


@lru_cache(maxsize=1)
def _weigh_neighbours(wavelets: Wavelets) -> np.ndarray:
    """k, as (cell, neighbour)."""
    spread = POOL * APART * np.maximum.outer(wavelets.width, wavelets.width)
    distance = np.subtract.outer(wavelets.centre, wavelets.centre) / spread
    scales_apart = np.abs(np.subtract.outer(wavelets.scale, wavelets.scale))
    along = np.exp(-np.minimum(distance**2 / 2, 25))
    return along * ((scales_apart == 0) + ACROSS * (scales_apart == 1))
