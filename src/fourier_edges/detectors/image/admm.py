"""Minimise ½uᴴTu - Re uᴴb + R(Du) by alternating directions, without a matrix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fourier_edges.detectors.image.fourier import Normal, convolve
from fourier_edges.detectors.image.gradient import gradient, gradient_adjoint, laplacian

RELAXATION = 1.7  # over-relaxation, which nearly halves the number of steps
HEADROOM = 2.0  # T exceeds its circulant part about this much on isolated spokes
RIDGE = 1e-6  # of ρ: keeps the preconditioner finite when no sample is near the centre


@dataclass(frozen=True)
class Problem:
    """T = Σ sᴴAᴴWAs over the maps s, if there are any, and b."""

    normal: Normal
    target: np.ndarray  # (1, x, y), or without maps (channel, x, y)
    maps: np.ndarray | None

    @classmethod
    def of(cls, normal: Normal, images: np.ndarray, maps: np.ndarray | None) -> "Problem":
        """`images` is AᴴW f̂ in each channel. The map of a real image is a constant phase."""
        if maps is not None:
            images = np.sum(maps.conj() * images, axis=0, keepdims=True)
        if normal.real:
            return cls(normal, images.real.astype(np.float32), None)
        return cls(normal, images.astype(np.complex64), maps)

    def __call__(self, image: np.ndarray) -> np.ndarray:
        if self.maps is None:
            return self.normal(image)
        return np.sum(self.maps.conj() * self.normal(self.maps * image), axis=0, keepdims=True)


def shrink(threshold: np.ndarray | np.floating, field: np.ndarray) -> np.ndarray:
    """The proximal map of isotropic total variation, joint over channels."""
    size = np.sqrt(np.sum((field * field.conj()).real, axis=(0, 1)))
    return field * (1 - threshold / np.maximum(size, threshold))


class Splitting:
    """The state of ADMM on z = Du with penalty ρ. A step costs one product with T.

    The update of u is a single exact line search, preconditioned by the circulant part of
    T + ρDᵀD. The state carries over when R changes, so every solve is a warm start.
    """

    def __init__(self, image: np.ndarray, penalty: float, problem: Problem) -> None:
        self.image, self.penalty = image, penalty
        self.field = gradient(image)
        self.split, self.dual = self.field.copy(), np.zeros_like(self.field)
        self._normal, self._residual = problem, problem.target - problem(image)
        rough = laplacian(image.shape[1:]) + RIDGE
        self._inverse = 1 / (HEADROOM * problem.normal.density + self.penalty * rough)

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
