"""The rivals' images: ridge least squares, and total variation. They minimise

    ½‖A(s·u) - samples‖² + weight·R(u),    with R = ½‖u‖² or R = Σ|Du|,

where A is the Fourier transform, scaled so that AᴴA has a unit diagonal, and D is the gradient. The
rivals get the detector's whitening and coil maps s, and are told if the object is real.
"""

from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from fourier_edges.detectors.image.admm import Admm, Problem, shrink
from fourier_edges.detectors.image.coils import compress_coils, learn_maps
from fourier_edges.detectors.image.fourier import NormalOperator, backproject, convolve

RESIDUAL = 1e-5  # the relative residual at which conjugate gradients stop
THRESHOLD = 0.05  # of ADMM's shrinkage, weight/ρ: near the fastest for contrasts up to 1
CHANGE = 1e-4  # of the image in CHECK steps: the objective is then within about 1e-4 of its least
CHECK, MAX_CHECKS = 10, 200  # steps between two tests of that change, and the most tests


def build_problem(
    frequencies: np.ndarray, samples: np.ndarray, size: int
) -> tuple[Problem, np.ndarray]:
    """The problem, and the factor that turns its image into the coils' root sum of squares."""
    shape, channels = (size, size), compress_coils(frequencies, np.atleast_2d(samples.T), None)
    maps, real = learn_maps(frequencies, channels.samples, shape)
    gain = np.linalg.norm(np.tensordot(channels.mixing, maps, 1), axis=0)
    weights = np.full(len(samples), float(size) ** 4 / len(samples))
    target = backproject(frequencies, gain.mean() * weights * channels.samples, shape)
    normal = NormalOperator.from_weights(frequencies, weights, shape, real)
    return Problem.from_images(normal, target, maps), gain / gain.mean()


def solve_least_squares(problem: Problem, weight: float, start: np.ndarray) -> np.ndarray:
    """With the ridge ½·weight·‖u‖², by preconditioned conjugate gradients."""
    shape, size = start.shape, (start.size, start.size)
    inverse = 1 / (problem.normal.density + weight)
    matrix = LinearOperator(
        size, lambda u: problem(u.reshape(shape)).ravel() + weight * u, dtype=start.dtype
    )
    preconditioner = LinearOperator(
        size, lambda u: convolve(u.reshape(shape), inverse), dtype=start.dtype
    )
    image, _ = cg(matrix, problem.target.ravel(), start.ravel(), rtol=RESIDUAL, M=preconditioner)
    return image.reshape(shape)


def solve_total_variation(problem: Problem, weight: float, start: np.ndarray) -> np.ndarray:
    """With the isotropic penalty weight·Σ|Du|, by the same ADMM as the detector."""
    solver = Admm(start.copy(), weight / THRESHOLD, problem)
    for _ in range(MAX_CHECKS):
        before = solver.image.copy()
        for _ in range(CHECK):
            solver.step(partial(shrink, np.float32(THRESHOLD)))
        if np.linalg.norm(solver.image - before) <= CHANGE * np.linalg.norm(before):
            break
    return solver.image
