"""The prior on the gradient: Gaussian at each corner, with a 2 × 2 covariance that channels share.

Variances are in units of 1/s, where s is the precision with which the data fix a step.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from fourier_edges.detectors.image.fourier import convolve
from fourier_edges.detectors.image.gradient import at_corners, laplacian, structure

POOLING = 0.5  # pixels over which a variance is shared: an edge falls on two corners
ORIENTATION = 1.1  # pixels over which a direction is shared
FLOOR = 0.005  # the least variance, so that a gradient that was pruned can return
SHADING = 0.025  # of the field of view: the distance over which shading is taken as uniform
DARK = 3.0  # an image fainter than this says nothing about shading
LEAST_WEIGHT = 1e-3  # of a window, below which single-precision FFTs leave only rounding


@dataclass(frozen=True)
class Prior:
    """Variances across and along the local contour, whose normal θ has `turn` (cos 2θ, sin 2θ)."""

    across: np.ndarray
    along: np.ndarray
    turn: np.ndarray

    def gain(self, precision: float) -> np.ndarray:
        """Γ(Γ + 1/precision)⁻¹, as its entries xx, yy and xy and its mean eigenvalue."""
        across, along = (v / (v + 1 / precision) for v in (self.across, self.along))
        mean, (cosine, sine) = (across + along) / 2, (across - along) / 2 * self.turn
        return np.stack([mean + cosine, mean - cosine, sine, mean])


def shrink(gain: np.ndarray, shading: np.ndarray, field: np.ndarray) -> np.ndarray:
    """The posterior mean of a gradient that is observed as `field`."""
    (xx, yy, xy, mean), (x, y, twist) = gain, field - shading
    return shading + np.stack([xx * x + xy * y, xy * x + yy * y, mean * twist])


def learn_shading(image: np.ndarray, field: np.ndarray, prior: Prior) -> np.ndarray:
    """The prior's mean. Coils, shading and phase multiply u by a smooth s, which adds u∇log s.

    ∇log s is a local regression of the gradient on u, in which edges have almost no weight.
    """
    shape = image.shape[1:]
    window = np.exp(-laplacian(shape) * (SHADING * max(shape)) ** 2 / 2)
    level, weights = at_corners(image), prior.across**-2
    rate = convolve(field[:2] * (weights * level.conj()), window)
    rate /= convolve(weights * (np.abs(level) ** 2 + DARK**2), window).clip(LEAST_WEIGHT)
    return np.concatenate([rate * level, np.zeros_like(level)[None]])


def learn_prior(field: np.ndarray, sparse: bool) -> Prior:
    """The variances that the posterior mean `field` calls for.

    With the local posterior variance Σ = 1/(1 + 1/γ), MacKay's update γ = m²/(1 - Σ/γ) has the
    fixed point γ = m²/2 + √(m⁴/4 + m²). It shrinks small gradients as total variation does, and
    leaves large ones alone. It applies across contours, and only if `sparse`. Otherwise γ = |m|,
    which is convex: if large gradients were cheap in both directions, aliasing could settle in spots.
    """
    tensor = structure(field) / field.shape[1] ** 0.5  # an edge is strong in only some channels
    turn = gaussian_filter(tensor[1:], ORIENTATION, mode="wrap", truncate=3, axes=(1, 2))
    turn /= np.hypot(*turn) + np.finfo(np.float32).tiny
    tensor = gaussian_filter(tensor, POOLING, mode="wrap", radius=1, axes=(1, 2))
    excess = (turn * tensor[1:]).sum(axis=0)
    across, along = np.sqrt(np.stack([tensor[0] + excess, tensor[0] - excess]).clip(0) / 2)
    if sparse:
        across *= across / 2 + np.sqrt(across**2 / 4 + 1)
    return Prior(across + FLOOR, along + FLOOR, turn)
