"""The baselines' images: least squares and total variation.

They get the detector's whitening and coil maps, and are told if the object is real. The data term
is ½‖Au - f̂‖², scaled so that AᴴA has a unit diagonal.
"""

from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from fourier_edges.detectors.image.admm import Problem, Splitting, shrink
from fourier_edges.detectors.image.coils import learn_maps, whiten
from fourier_edges.detectors.image.fourier import adjoint, convolve, normal

RESIDUAL = 1e-5  # relative, at which conjugate gradients stop
THRESHOLD = 0.05  # of ADMM's shrinkage, weight/ρ: near the fastest for contrasts up to 1
CHANGE = 1e-4  # of the image in CHECK steps: the objective is then within about 1e-4 of its least
CHECK, MAX_CHECKS = 10, 200


def pose(frequencies: np.ndarray, samples: np.ndarray, size: int) -> tuple[Problem, np.ndarray]:
    """The problem, and the factor that turns its image into the coils' root sum of squares."""
    shape, channels = (size, size), whiten(frequencies, np.atleast_2d(samples.T), None)
    maps, real = learn_maps(frequencies, channels.samples, shape)
    gain = np.linalg.norm(np.tensordot(channels.mixing, maps, 1), axis=0)
    weights = np.full(len(samples), float(size) ** 4 / len(samples))
    target = adjoint(frequencies, gain.mean() * weights * channels.samples, shape)
    return Problem.of(normal(frequencies, weights, shape, real), target, maps), gain / gain.mean()


def least_squares(problem: Problem, weight: float, start: np.ndarray) -> np.ndarray:
    """With the ridge ½·weight·‖u‖², by preconditioned conjugate gradients."""
    shape, size = start.shape, (start.size, start.size)
    inverse = 1 / (problem.normal.density + weight)
    matrix = LinearOperator(
        size, lambda u: problem(u.reshape(shape)).ravel() + weight * u, dtype=start.dtype
    )
    guess = LinearOperator(size, lambda u: convolve(u.reshape(shape), inverse), dtype=start.dtype)
    image, _ = cg(matrix, problem.target.ravel(), start.ravel(), rtol=RESIDUAL, M=guess)
    return image.reshape(shape)


def total_variation(problem: Problem, weight: float, start: np.ndarray) -> np.ndarray:
    """With the isotropic penalty weight·Σ|Du|, by the same ADMM as the detector."""
    solver = Splitting(start.copy(), weight / THRESHOLD, problem)
    for _ in range(MAX_CHECKS):
        before = solver.image.copy()
        for _ in range(CHECK):
            solver.step(partial(shrink, np.float32(THRESHOLD)))
        if np.linalg.norm(solver.image - before) <= CHANGE * np.linalg.norm(before):
            break
    return solver.image
