"""Minimise ½uᴴTu - Re uᴴb + R(Du) by alternating directions, without a matrix."""

from collections.abc import Callable

import numpy as np

from fourier_edges.detectors.image.fourier import Normal, convolve
from fourier_edges.detectors.image.gradient import gradient, gradient_adjoint, laplacian

RELAXATION = 1.7  # over-relaxation, which nearly halves the number of steps
HEADROOM = 2.0  # T exceeds its circulant part about this much on isolated spokes
RIDGE = 1e-6  # of ρ: keeps the preconditioner finite when no sample is near the centre


class Splitting:
    """The state of ADMM on z = Du with penalty ρ. A step costs one product with T.

    The update of u is a single exact line search, preconditioned by the circulant part of
    T + ρDᵀD. The state carries over when R changes, so every solve is a warm start.
    """

    def __init__(
        self, image: np.ndarray, penalty: float, normal: Normal, target: np.ndarray
    ) -> None:
        self.image, self.penalty = image, penalty
        self.field = gradient(image)
        self.split, self.dual = self.field.copy(), np.zeros_like(self.field)
        self._normal, self._residual = normal, target - normal(image)
        rough = laplacian(target.shape[1:]) + RIDGE
        self._inverse = 1 / (HEADROOM * normal.density + self.penalty * rough)

    def step(self, proximal: Callable[[np.ndarray], np.ndarray]) -> None:
        """`proximal` maps v to the z that minimises R(z) + ½ρ‖z - v‖²."""
        self.dual += RELAXATION * self.field + (1 - RELAXATION) * self.split
        self.split = proximal(self.dual)
        self.dual -= self.split
        pull = gradient_adjoint(self.split - self.dual - self.field)
        descent = self._residual + self.penalty * pull
        direction = convolve(descent, self._inverse)
        product, field = self._normal(direction), gradient(direction)
        curvature = np.vdot(direction, product).real + self.penalty * np.vdot(field, field).real
        if curvature > 0:
            length = np.vdot(direction, descent).real / curvature
            self.image += length * direction
            self.field += length * field
            self._residual -= length * product
