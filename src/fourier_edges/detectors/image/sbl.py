"""Sparse Bayesian learning of an image's gradient, jointly over directions and channels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import zoom

from fourier_edges.detectors.image.admm import RIDGE, Splitting
from fourier_edges.detectors.image.fourier import Normal, Shape, adjoint, forward, normal, within
from fourier_edges.detectors.image.gradient import laplacian
from fourier_edges.detectors.image.noise import fit_spectrum, typical_power
from fourier_edges.detectors.image.prior import Prior, learn_prior, learn_shading, shrink

# The relative model error of each stage, and the relative change of the gradient in a round that
# ends it. Distrusting the strong central samples at first lets the gaps between them fill quickly;
# the last stage allows 1% for errors of gain and trajectory.
STAGES = ((1e-1, 0.015), (3e-3, 0.015), (1e-4, 0.008))
COARSE_SIDE = 64  # the first stage halves the grid, but not below this
COARSE_SHARE = 0.1  # of the samples, which must lie within the halved grid's limit
IMAGINARY_RMS, IMAGINARY_PEAK = 0.13, 1.5  # noise leaves less in the first image of a real object
MAX_ROUNDS = 40  # in a stage
STEPS = 5  # of ADMM in a round, after which the prior is learned again
PENALTY = 1.5  # ADMM's ρ, in units of the precision of a step
STEP_SCALE = 0.08  # radians per pixel: a step is judged by the dozen pixels on each side
MAX_FREEDOM = 0.5  # of the samples: beyond it the local count of parameters is too high
QUANTILES = (np.arange(16) + 0.5) / 16


@dataclass(frozen=True)
class Fit:
    """`solver.image` times `scale` is the posterior mean. In the solver, a step's error is 1."""

    solver: Splitting
    prior: Prior
    shading: np.ndarray
    scale: np.ndarray  # (channel,)
    predicted: np.ndarray  # (channel, n)
    freedom: float  # the share of the samples that the fit absorbs
    misfit: float  # the mean squared residual over its expected value
    converged: bool


def fit_image(
    frequencies: np.ndarray,
    samples: np.ndarray,
    shape: Shape,
    noise: np.ndarray | None,
    report: Callable[[int], object],
) -> Fit:
    """`samples` is (channel, n), and `noise` holds each channel's variance if it is known.

    The first stage is convex and coarse, and the later ones are sparse. `report` is told how
    many of the stages' rounds are done or were not needed.
    """
    radius = np.linalg.norm(frequencies, axis=1)
    gains = np.sqrt([fit_spectrum(radius, np.abs(row) ** 2).noise for row in samples])
    samples = samples / gains[:, None]
    power = np.mean(np.abs(samples) ** 2, axis=0)
    spectrum = fit_spectrum(radius, power)
    level = spectrum.noise if noise is None else np.mean(noise / gains**2)

    image = np.zeros((len(samples), *_first_grid(frequencies, shape)), np.complex64)
    unit = 1.0
    for stage, (relative, tolerance) in enumerate(STAGES):
        variance = level + spectrum.model_error(radius, power, min(image.shape[1:]) / 2, relative)
        previous = unit
        operator, target, unit = _likelihood(frequencies, samples, variance, image)
        solver = Splitting(image * (previous / unit), PENALTY, operator, target)
        shading = np.zeros_like(solver.field)
        for index in range(MAX_ROUNDS):
            report(stage * MAX_ROUNDS + index)
            prior = learn_prior(solver.field - shading, sparse=stage > 0)
            if stage > 0:
                shading = learn_shading(solver.image, solver.field, prior)
            if converged := settle(solver, prior, shading) <= tolerance:
                break
        if stage == 0:
            image, phase = _refined(solver.image, shape)
            samples, gains = samples / phase[:, None], gains * phase
            continue
        image, predicted = solver.image, unit * forward(frequencies, solver.image)
        freedom = min(_parameters(prior, operator) / radius.size, MAX_FREEDOM)
        if noise is None:
            level = typical_power(samples - predicted).mean() / (1 - freedom)
    misfit = float(np.mean(np.abs(samples - predicted) ** 2 / variance))
    predicted *= gains[:, None]
    return Fit(solver, prior, shading, unit * gains, predicted, freedom, misfit, converged)


def _first_grid(frequencies: np.ndarray, shape: Shape) -> Shape:
    halved = tuple(max(side // 2, min(side, COARSE_SIDE)) for side in shape)
    return halved if within(frequencies, halved).mean() > COARSE_SHARE else shape


def _refined(image: np.ndarray, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The image on the full grid, less a constant phase in each channel, and that phase.

    It is real if only noise is left of its imaginary part, which halves the unknowns and the work.
    """
    phase = np.exp(0.5j * np.angle(np.sum(image**2, axis=(1, 2))))
    image = image / phase[:, None, None]
    if np.mean(image.imag**2) < IMAGINARY_RMS**2 and np.abs(image.imag).max() < IMAGINARY_PEAK:
        image = image.real
    factors = np.divide((len(image), *shape), image.shape)
    return zoom(image, factors, order=1, mode="nearest", grid_mode=True), phase


def settle(solver: Splitting, prior: Prior, shading: np.ndarray) -> float:
    """One round towards the posterior mean. Returns the relative change of the gradient."""
    before, proximal = solver.field.copy(), partial(shrink, prior.gain(PENALTY), shading)
    for _ in range(STEPS):
        solver.step(proximal)
    faintest = max(before.shape[2:]) ** 0.5  # the norm of one edge of unit height across the image
    return float(np.linalg.norm(solver.field - before) / (np.linalg.norm(before) + faintest))


def _likelihood(
    frequencies: np.ndarray, samples: np.ndarray, variance: np.ndarray, like: np.ndarray
) -> tuple[Normal, np.ndarray, float]:
    """T and b for images `like` this, in the `unit` of height that is a step's error."""
    shape, real = like.shape[1:], np.isrealobj(like)
    used = within(frequencies, shape)
    frequencies, samples = frequencies[used], samples[:, used]
    weights = 2 / variance[used]  # real and imaginary parts have half the variance each
    weight = float(weights.mean())  # taken out, to stay within single precision
    operator = normal(frequencies, weights / weight, shape, real)
    precision = float(np.mean(operator.density / (laplacian(shape) + STEP_SCALE**2)))
    unit = (weight * precision) ** -0.5
    target = unit * adjoint(frequencies, weights * samples, shape)
    return operator.times(1 / precision), (target.real if real else target).astype(like.dtype), unit


def _parameters(prior: Prior, operator: Normal) -> float:
    """The trace of the hat matrix, averaged over the variances as if each held everywhere."""
    density, rough = operator.density, laplacian(operator.density.shape) + RIDGE
    variances = np.quantile(np.sqrt(prior.across * prior.along), QUANTILES)
    parts = 0.5 if operator.real else 1.0
    return parts * float(
        np.mean([np.sum(density / (density + rough / v)) for v in variances.tolist()])
    )
