"""The image on pixels from which the contours start, by total variation. It minimises

    ½ Σ W |samples - A(s·u)|² + Σ over the pixels of c·(|D Re u| + κ |D Im u|) / e,

where s holds the coils' maps, A is the Fourier transform and D the gradient. A sample's weight W
allows for noise and for what pixels cannot represent. e is the standard error with which the samples
fix the height of a step, so the penalty needs no tuning. The factor c falls where the slope is steep,
which keeps large steps from shrinking (Candès, Wakin and Boyd, 2008). The maps hold the object's
smooth phase, so u is nearly real, and κ is above 1.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter, zoom

from fourier_edges.core.budget import is_spent
from fourier_edges.detectors.image.admm import Admm, Problem, shrink
from fourier_edges.detectors.image.fourier import NormalOperator, Shape, backproject, is_resolved
from fourier_edges.detectors.image.gradient import compute_laplacian
from fourier_edges.detectors.image.spectrum import fit_spectrum

# For each stage, the share of a sample's power that counts as error, and the most steps of ADMM.
# The first stage distrusts the strong central samples, which lets the gaps between them fill quickly.
STAGES = ((1e-1, 42), (3e-3, 60), (1e-4, 180))
ADMM_PENALTY = 3.0  # ρ, for images in units of e
BATCH = 6  # steps of ADMM between two updates of c, which it needs to follow each
SETTLED = 0.03  # in e: the rms change of the image over a batch, below which ADMM stops
STEEP_SLOPE = 6.0  # in e per pixel: the slope at which c is ½
IMAGINARY_WEIGHT = 3.0  # κ: the imaginary part of measured scans has about a third of the slope
ALIASING = 0.2  # of the power at the grid's limit, which pixels fold into every sample
STEP_FREQUENCY = 0.08  # radians per pixel: e is for a step between a dozen pixels on each side


@dataclass(frozen=True)
class WeightedSamples:
    """The samples (channel, n) that a grid of this `shape` resolves, their weights W, and e."""

    frequencies: np.ndarray
    samples: np.ndarray
    weights: np.ndarray
    shape: Shape
    step_error: float

    def build_problem(self, maps: np.ndarray | None, real: bool) -> Problem:
        """For the image u/e. Without `maps`, each channel has an image of its own."""
        mean = self.weights.mean()  # taken out, to stay within single precision
        normal = NormalOperator.from_weights(
            self.frequencies, self.weights / mean, self.shape, real
        )
        images = backproject(self.frequencies, self.weights * self.samples, self.shape)
        normal = normal.scale(float(mean * self.step_error**2))
        return Problem.from_images(normal, self.step_error * images, maps)


def weigh_samples(
    frequencies: np.ndarray,
    samples: np.ndarray,
    shape: Shape,
    error_share: float,
    noise: float | None = None,
) -> WeightedSamples:
    """`error_share` of each sample's power counts as error. `noise` is E|η|², if it is known."""
    radius, power = np.linalg.norm(frequencies, axis=1), np.mean(np.abs(samples) ** 2, axis=0)
    spectrum, used = fit_spectrum(radius, power), is_resolved(frequencies, shape)
    variance = error_share * np.maximum(spectrum.predict_signal(radius), power)
    variance += ALIASING * spectrum.predict_signal(min(shape) / 2)
    variance += 3e-9 * power.max()  # single precision cannot fit the samples more closely
    weights = 2 / ((spectrum.noise if noise is None else noise) + variance)[used]

    normal = NormalOperator.from_weights(frequencies[used], weights / weights.mean(), shape, False)
    step_power = 1 / (compute_laplacian(shape) + STEP_FREQUENCY**2)
    precision = weights.mean() * np.mean(normal.density * step_power, dtype=float)
    return WeightedSamples(frequencies[used], samples[:, used], weights, shape, precision**-0.5)


def minimise_variation(
    problem: Problem, start: np.ndarray | None, steps: int, final: bool = False
) -> np.ndarray:
    """The image u/e once it has settled, or after `steps`. Unless `final`, c and κ are left out."""
    image = np.zeros_like(problem.target) if start is None else start.astype(problem.target.dtype)
    solver, threshold = Admm(image, ADMM_PENALTY, problem), np.float32(1 / ADMM_PENALTY)
    proximal = _shrink_parts if final and np.iscomplexobj(image) else shrink
    for _ in range(0, steps, BATCH):
        if final:
            squares = np.sum(np.abs(solver.gradient) ** 2, axis=(0, 1))
            slope = np.sqrt(gaussian_filter(squares, 0.5, mode="wrap"))
            threshold = 1 / ADMM_PENALTY / (1 + slope / STEEP_SLOPE)
        before = solver.image.copy()
        for _ in range(BATCH):
            solver.step(partial(proximal, threshold))
        if np.sqrt(np.mean(np.abs(solver.image - before) ** 2)) < SETTLED or is_spent():
            break
    return solver.image


def _shrink_parts(threshold: np.ndarray | np.floating, field: np.ndarray) -> np.ndarray:
    return shrink(threshold, field.real) + 1j * shrink(IMAGINARY_WEIGHT * threshold, field.imag)


def reconstruct_image(
    frequencies: np.ndarray, samples: np.ndarray, maps: np.ndarray, real: bool, noise: float | None
) -> tuple[np.ndarray, WeightedSamples]:
    """u as (x, y), and the weights of the last stage. The first runs on half of a large grid."""
    shape = maps.shape[1:]
    halved = tuple(max(side // 2, min(side, 64)) for side in shape)
    first_grid = halved if is_resolved(frequencies, halved).mean() > 0.1 else shape
    image = np.zeros((1, *first_grid))
    for stage, (error_share, steps) in enumerate(STAGES):
        grid = shape if stage else first_grid
        weighted = weigh_samples(frequencies, samples, grid, error_share, noise)
        problem = weighted.build_problem(_resize_images(maps, grid), real)
        start = _resize_images(image, grid) / weighted.step_error
        image = weighted.step_error * minimise_variation(problem, start, steps, final=stage > 0)
    return image[0], weighted


def _resize_images(images: np.ndarray, shape: Shape) -> np.ndarray:
    if images.shape[1:] == tuple(shape):
        return images
    factors = np.divide(shape, images.shape[1:])
    return np.array(
        [zoom(each, factors, order=1, mode="nearest", grid_mode=True) for each in images]
    )
