"""The baselines' images: least squares and total variation. Both know that the object is real.

The data term is ½‖Au - f̂‖², scaled so that AᴴA has a unit diagonal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from fourier_edges.detectors.image.admm import Splitting
from fourier_edges.detectors.image.fourier import Normal, adjoint, convolve, normal

RESIDUAL = 1e-5  # relative, at which conjugate gradients stop
THRESHOLD = 0.05  # of ADMM's shrinkage, weight/ρ: near the fastest for contrasts up to 1
CHANGE = 1e-4  # of the image in CHECK steps: the objective is then within about 1e-4 of its least
CHECK, MAX_CHECKS = 10, 1000


@dataclass(frozen=True)
class Problem:
    normal: Normal
    target: np.ndarray  # Aᴴf̂ as (1, x, y)


def pose(frequencies: np.ndarray, samples: np.ndarray, size: int) -> Problem:
    weights = np.full(len(samples), float(size) ** 4 / len(samples))
    target = adjoint(frequencies, (weights * samples)[None], (size, size)).real
    return Problem(normal(frequencies, weights, (size, size), real=True), target.astype(np.float32))


def least_squares(problem: Problem, weight: float, start: np.ndarray) -> np.ndarray:
    """With the ridge ½·weight·‖u‖², by preconditioned conjugate gradients."""
    shape, size = start.shape, (start.size, start.size)
    inverse = 1 / (problem.normal.density + weight)
    matrix = LinearOperator(
        size, lambda u: problem.normal(u.reshape(shape)).ravel() + weight * u, dtype=start.dtype
    )
    guess = LinearOperator(size, lambda u: convolve(u.reshape(shape), inverse), dtype=start.dtype)
    image, _ = cg(matrix, problem.target.ravel(), start.ravel(), rtol=RESIDUAL, M=guess)
    return image.reshape(shape)


def total_variation(problem: Problem, weight: float, start: np.ndarray) -> np.ndarray:
    """With the isotropic penalty weight·Σ|Du|, by the same ADMM as the detector."""
    solver = Splitting(start.copy(), weight / THRESHOLD, problem.normal, problem.target)
    for _ in range(MAX_CHECKS):
        before = solver.image.copy()
        for _ in range(CHECK):
            solver.step(_soft_threshold)
        if np.linalg.norm(solver.image - before) <= CHANGE * np.linalg.norm(before):
            return solver.image
    raise RuntimeError(f"total variation did not converge in {CHECK * MAX_CHECKS} steps")


def _soft_threshold(field: np.ndarray) -> np.ndarray:
    return field * (1 - THRESHOLD / np.maximum(np.linalg.norm(field, axis=0), THRESHOLD))
