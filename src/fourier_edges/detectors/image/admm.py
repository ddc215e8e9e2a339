"""Minimise ½uᴴTu - Re uᴴb + R(Du) over images u, by ADMM (Boyd et al., 2011).

T and b come from weighted least squares on the samples, D is the gradient, and R is a penalty such
as total variation. With z = Du, the scaled dual variable v and the parameter ρ, a step is

    z ← argmin R(z) + ½ρ‖z - Du - v‖²,    v ← v + Du - z,
    u ← one preconditioned line search on (T + ρDᵀD) u = b + ρDᵀ(z - v).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fourier_edges.detectors.image.fourier import NormalOperator, convolve
from fourier_edges.detectors.image.gradient import (
    apply_gradient,
    apply_gradient_adjoint,
    compute_laplacian,
)

RELAXATION = 1.7  # over-relaxation of the update of z, which nearly halves the number of steps
HEADROOM = 2.0  # the factor by which T exceeds its circulant part on isolated spokes


@dataclass(frozen=True)
class Problem:
    """T = Σ sᴴAᴴWAs over the coils' maps s, if there are any, and b."""

    normal: NormalOperator
    target: np.ndarray  # b as (1, x, y), or without maps as (channel, x, y)
    maps: np.ndarray | None

    @classmethod
    def from_images(
        cls, normal: NormalOperator, images: np.ndarray, maps: np.ndarray | None
    ) -> "Problem":
        """`images` is AᴴW times each channel's samples. A real image's map is a constant phase."""
        if maps is not None:
            images = np.sum(maps.conj() * images, axis=0, keepdims=True)
        if normal.real:
            return cls(normal, images.real.astype(np.float32), None)
        return cls(normal, images.astype(np.complex64), maps)

    def __call__(self, image: np.ndarray) -> np.ndarray:
        """Tu."""
        if self.maps is None:
            return self.normal(image)
        return np.sum(self.maps.conj() * self.normal(self.maps * image), axis=0, keepdims=True)


def shrink(threshold: np.ndarray | np.floating, field: np.ndarray) -> np.ndarray:
    """The proximal map of isotropic total variation, joint over channels."""
    size = np.sqrt(np.sum((field * field.conj()).real, axis=(0, 1)))
    return field * (1 - threshold / np.maximum(size, threshold))


class Admm:
    """The iteration from a first `image`, with ρ = `penalty`. R may change between steps."""

    def __init__(self, image: np.ndarray, penalty: float, problem: Problem) -> None:
        self.image, self.penalty, self.problem = image, penalty, problem
        self.gradient = apply_gradient(image)  # Du
        self._dual, self._split = np.zeros_like(self.gradient), self.gradient.copy()
        self._residual = problem.target - problem(image)  # b - Tu
        # The small ridge keeps the preconditioner finite when no sample is near zero frequency.
        laplacian = compute_laplacian(image.shape[1:]) + 1e-6
        self._preconditioner = 1 / (HEADROOM * problem.normal.density + penalty * laplacian)

    def step(self, proximal: Callable[[np.ndarray], np.ndarray]) -> None:
        """`proximal` maps a field g to the z that minimises R(z) + ½ρ‖z - g‖²."""
        self._dual += RELAXATION * self.gradient + (1 - RELAXATION) * self._split
        self._split = proximal(self._dual)
        self._dual -= self._split
        pull = apply_gradient_adjoint(self._split - self._dual - self.gradient)
        descent = self._residual + self.penalty * pull
        direction = convolve(descent, self._preconditioner)
        product, gradient = self.problem(direction), apply_gradient(direction)
        curvature = np.vdot(direction, product).real
        curvature += self.penalty * np.vdot(gradient, gradient).real
        if curvature > 0:
            length = np.vdot(direction, descent).real / curvature
            self.image += length * direction
            self.gradient += length * gradient
            self._residual -= length * product
