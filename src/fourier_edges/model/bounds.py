"""The Cramér-Rao bound for steps of unknown location and height in white noise."""

import numpy as np

from fourier_edges.model.legendre import legendre_transforms

BACKGROUNDS = {"known": 0, "degree 12": 13}  # the rest of the signal: its unknown Legendre terms


def cramer_rao(
    modes: np.ndarray, location: np.ndarray, height: np.ndarray, noise: float
) -> dict[str, np.ndarray]:
    """Bounds on the metrics `location_error` and `height_error`, for each kind of background."""
    if not location.size:
        return {}
    steps = np.hstack([legendre_transforms(modes, start, 1, 1) for start in location])
    shifts = -height * np.exp(-1j * np.pi * np.outer(modes, location)) / 2
    bounds = []
    for terms in BACKGROUNDS.values():
        background = legendre_transforms(modes, -1, 1, max(terms, 1))[:, :terms]
        slopes = np.hstack([shifts, steps, background])
        information = 2 * (slopes.conj().T @ slopes).real
        variances = noise**2 * np.diag(np.linalg.inv(information))[: 2 * location.size]
        bounds.append(np.sqrt(variances.reshape(2, -1).mean(axis=1) / [1, np.mean(height**2)]))
    return dict(zip(("location_bound", "height_bound"), np.transpose(bounds), strict=True))
