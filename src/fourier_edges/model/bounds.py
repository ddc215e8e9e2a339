"""The Cramér-Rao bound: the least error with which an unbiased method can measure steps.

The signal is a sum of steps with unknown locations and heights, plus a background. Its samples have
complex white noise with E|η|² = σ². If G holds the derivatives of the samples with respect to all
the real unknowns, the Fisher information is

    I = 2 Re(GᴴG)/σ²,

and the variance of an unbiased estimate of unknown i is at least (I⁻¹)_ii.
"""

import numpy as np

from fourier_edges.model.legendre import transform_legendre

# How much of the background is unknown, as a number of Legendre coefficients.
BACKGROUNDS = {"known": 0, "degree 12": 13}


def compute_cramer_rao(
    modes: np.ndarray, location: np.ndarray, height: np.ndarray, noise: float
) -> dict[str, np.ndarray]:
    """Bound the metrics `location_error` and `height_error`, once for each of BACKGROUNDS.

    `location` and `height` are those of the true steps, and `noise` is σ. Each bound is a root mean
    square over the steps. That of the heights is relative to the heights' own root mean square.
    """
    if not location.size:
        return {}
    by_height = np.hstack([transform_legendre(modes, start, 1, 1) for start in location])
    by_location = -height * np.exp(-1j * np.pi * np.outer(modes, location)) / 2
    location_bounds, height_bounds = [], []
    for terms in BACKGROUNDS.values():
        by_background = transform_legendre(modes, -1, 1, max(terms, 1))[:, :terms]
        derivatives = np.hstack([by_location, by_height, by_background])
        information = 2 * (derivatives.conj().T @ derivatives).real
        variances = noise**2 * np.diag(np.linalg.inv(information))[: 2 * location.size]
        location_variance, height_variance = variances.reshape(2, -1).mean(axis=1)
        location_bounds.append(np.sqrt(location_variance))
        height_bounds.append(np.sqrt(height_variance / np.mean(height**2)))
    return {"location_bound": np.array(location_bounds), "height_bound": np.array(height_bounds)}
