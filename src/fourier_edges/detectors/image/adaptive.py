"""Algorithm 4 in two dimensions: an ℓ2 image that is smooth everywhere but across its edges."""

import numpy as np
from scipy.ndimage import binary_dilation

from fourier_edges.detectors.image.prior import Prior
from fourier_edges.detectors.image.ridges import Points
from fourier_edges.detectors.image.sbl import Fit, settle

FREE = 1e6  # a variance that stands for no penalty
ROUNDS = 2  # the posterior mean, from which it starts, is already close


def edge_adaptive(fit: Fit, points: Points) -> np.ndarray:
    """Minimise ‖Au - f̂‖² + λ‖M(Du - shading)‖², where M drops differences across the edges.

    1/λ is the mean learned variance away from the edges. The fit's solver is moved to the result.
    """
    mask = np.zeros(fit.prior.across.shape, bool)
    corners = np.rint(points.position - 0.5).astype(int).clip(0, np.subtract(mask.shape, 1))
    mask[tuple(corners.T)] = True
    mask = binary_dilation(mask)
    inner = ~mask[:-1, :-1]  # the last differences wrap around the field of view
    across, along = np.where(mask, FREE, fit.prior.across), fit.prior.along.copy()
    if inner.any():
        across[:-1, :-1][inner] = along[:-1, :-1][inner] = across[:-1, :-1][inner].mean()
    for _ in range(ROUNDS):
        settle(fit.solver, Prior(across, along, fit.prior.turn), fit.shading)
    return fit.solver.image
