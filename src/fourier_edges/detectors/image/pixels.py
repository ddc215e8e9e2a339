"""The image on pixels from which contours start: total variation, reweighted to spare large steps.

Heights are in a `unit` that is the error with which the samples fix a step.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter, zoom

from fourier_edges.detectors.image.admm import Problem, Splitting, shrink
from fourier_edges.detectors.image.fourier import Shape, adjoint, normal, within
from fourier_edges.detectors.image.gradient import laplacian
from fourier_edges.detectors.image.noise import fit_spectrum

# The relative error allowed to each sample, and the steps of ADMM. Distrusting the strong central
# samples at first, on half the grid, lets the gaps between them fill quickly.
STAGES = ((1e-1, 40), (3e-3, 30), (1e-4, 30))
HALVED = 64  # pixels, below which the first stage keeps the whole grid
PENALTY = 1.5  # ADMM's ρ
WEIGHT = 1.0  # of the total variation
SPARED = 6.0  # the slope at which reweighting halves that
STEP_SCALE = 0.08  # radians per pixel: a step is judged by the dozen pixels on each side
REWEIGHT = 5  # steps between reweightings


@dataclass(frozen=True)
class Posed:
    """Samples (channel, n), weighted by noise and by what pixels cannot represent."""

    frequencies: np.ndarray
    samples: np.ndarray
    weights: np.ndarray
    shape: Shape
    unit: float

    def problem(self, maps: np.ndarray | None, real: bool) -> Problem:
        """Without `maps`, each channel has an image of its own."""
        mean = self.weights.mean()  # taken out, to stay within single precision
        operator = normal(self.frequencies, self.weights / mean, self.shape, real)
        target = self.unit * adjoint(self.frequencies, self.weights * self.samples, self.shape)
        return Problem.of(operator.times(float(mean * self.unit**2)), target, maps)


def pose(
    frequencies: np.ndarray,
    samples: np.ndarray,
    shape: Shape,
    relative: float,
    noise: float | None = None,
) -> Posed:
    radius, power = np.linalg.norm(frequencies, axis=1), np.mean(np.abs(samples) ** 2, axis=0)
    spectrum, used = fit_spectrum(radius, power), within(frequencies, shape)
    error = spectrum.model_error(radius, power, min(shape) / 2, relative)
    weights = 2 / ((spectrum.noise if noise is None else noise) + error)[used]
    density = normal(frequencies[used], weights / weights.mean(), shape, False).density
    precision = weights.mean() * np.mean(density / (laplacian(shape) + STEP_SCALE**2), dtype=float)
    return Posed(frequencies[used], samples[:, used], weights, shape, precision**-0.5)


def descend(
    problem: Problem, start: np.ndarray | None, steps: int, sparing: bool = False
) -> np.ndarray:
    image = np.zeros_like(problem.target) if start is None else start.astype(problem.target.dtype)
    solver, threshold = Splitting(image, PENALTY, problem), np.float32(WEIGHT / PENALTY)
    for step in range(steps):
        if sparing and step % REWEIGHT == 0:
            slope = np.sqrt(
                gaussian_filter(np.sum(np.abs(solver.field) ** 2, axis=(0, 1)), 0.5, mode="wrap")
            )
            threshold = WEIGHT / PENALTY / (1 + slope / SPARED)
        solver.step(partial(shrink, threshold))
    return solver.image


def first_image(
    frequencies: np.ndarray, samples: np.ndarray, maps: np.ndarray, real: bool, noise: float | None
) -> tuple[np.ndarray, Posed]:
    """The image (x, y) in the samples' units, and the error of a step in it."""
    shape, image = maps.shape[1:], None
    halved = tuple(max(side // 2, min(side, HALVED)) for side in shape)
    for stage, (relative, steps) in enumerate(STAGES):
        grid = halved if stage == 0 and within(frequencies, halved).mean() > 0.1 else shape
        posed = pose(frequencies, samples, grid, relative, noise)
        start = None if image is None else resized(image, grid) / posed.unit
        image = posed.unit * descend(
            posed.problem(resized(maps, grid), real), start, steps, stage > 0
        )
    assert image is not None
    return image[0], posed


def resized(images: np.ndarray, shape: Shape) -> np.ndarray:
    if images.shape[1:] == tuple(shape):
        return images
    factors = np.divide(shape, images.shape[1:])
    return np.array(
        [zoom(each, factors, order=1, mode="nearest", grid_mode=True) for each in images]
    )
