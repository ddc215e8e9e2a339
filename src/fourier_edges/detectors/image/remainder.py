"""What the contours leave unexplained: noise, and a remainder of shading and texture.

The remainder is a Gaussian random field. Its power spectrum S(|ω|) is the likeliest one that does
not rise with |ω|, which isotonic regression finds. With the noise whitened to unit variance, a
sample then has the weight

    W = 2 / (1 + m S),

where m samples lie so close together that they share one value of the field's transform. Texture
is stronger in some parts of an image than in others, so the field also has a local level L(x).
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.optimize import isotonic_regression

from fourier_edges.detectors.image.fourier import backproject

# Radians over the reach of the Gram matrix. Slower waves are shading, and get no weight: they
# would couple points that are further apart.
SHADING = 3.0
# Pixels: the standard deviation of the window over which the local level is averaged. In a smaller
# one, a faint contour would raise the level so far as to hide itself.
PATCH = 7.0


@dataclass(frozen=True)
class Remainder:
    whitening: np.ndarray  # (channel, channel), after which the outer samples have unit variance
    residual: np.ndarray  # (channel, n) whitened
    weights: np.ndarray  # (n,) W
    noise_share: float  # of a sample's variance, averaged as a straight contour weighs them


def count_sharing(frequencies: np.ndarray, real: bool) -> np.ndarray:
    """m: the samples in each one's cell of one cycle by one cycle, averaged over its ring.

    The transform of a real image is the same at λ and -λ, so those share a cell.
    """
    cells = np.floor(frequencies + 0.5) @ [1, 1j]
    if real:
        cells = np.maximum(cells, -cells)
    _, cell, count = np.unique(cells, return_inverse=True, return_counts=True)
    ring = np.linalg.norm(frequencies, axis=1).astype(int)
    return np.bincount(ring, count[cell])[ring] / np.bincount(ring)[ring]


def learn_remainder(
    radius: np.ndarray, residual: np.ndarray, sharing: np.ndarray, reach: float
) -> Remainder:
    """From the `residual` (channel, n) at |ω| = `radius`. The outer third of it sets the noise."""
    order = np.argsort(radius, kind="stable")
    outer = residual[:, order[-max(order.size // 3, 1) :]]
    variances, axes = np.linalg.eigh(outer @ outer.conj().T / outer.shape[1])
    variances = np.maximum(variances, 1e-3 * variances[-1]) + 1e-100
    whitening = (axes / np.sqrt(variances)).conj().T
    residual = whitening @ residual
    power = np.sum(np.abs(residual) ** 2, axis=0)
    power[order] = isotonic_regression(power[order], increasing=False).x
    texture = (power - len(residual)).clip(0)
    shading = (SHADING / (reach * radius + 1e-9)) ** 4
    weights = 2 / (1 + sharing * (texture + shading))
    step_power = 1 / ((1 + sharing * shading) * sharing * (radius**3 + 1e-9))
    noise_share = np.average(1 / (1 + sharing * texture), weights=step_power)
    return Remainder(whitening, residual, weights, float(noise_share))


def measure_level(remainder: Remainder, omega: np.ndarray, maps: np.ndarray) -> np.ndarray:
    """L (x, y): the local power of the residual's image, over the power that W implies.

    The residual is filtered by |ω|^-½, as a straight contour sees it, and only the real part of its
    image could pass for a contour. The fit has absorbed some of the noise, so L is at least 1.
    """
    shape, maps = maps.shape[1:], np.tensordot(remainder.whitening, maps, 1)
    response = (np.hypot(*omega) + 1e-3) ** -0.5
    filtered = response * remainder.weights * remainder.residual
    images = np.prod(shape) * backproject(omega.T * shape / (2 * np.pi), filtered, shape)
    combined = np.sum(maps.conj() * images, axis=0).real
    expected = (response**2 @ remainder.weights) * np.sum(np.abs(maps) ** 2, axis=0)
    return np.maximum(gaussian_filter(combined**2 / (expected + 1e-300), PATCH, mode="wrap"), 1)
