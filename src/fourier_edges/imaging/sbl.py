"""Sparse Bayesian learning of an image's gradient, jointly over directions and channels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fourier_edges.imaging.admm import RIDGE, Splitting
from fourier_edges.imaging.fourier import Normal, Shape, adjoint, forward, laplacian, normal
from fourier_edges.imaging.noise import fit_spectrum, typical_power
from fourier_edges.imaging.prior import Prior, learn_prior, learn_shading, shrink

# Each stage: the relative model error, whether the prior is sparse yet, and the relative change of
# the gradient in a round that ends it. Distrusting the strong central samples at first lets the
# gaps between them fill quickly; the last stage allows 1% for errors of gain and trajectory.
STAGES = ((1e-1, False, 0.03), (3e-3, True, 0.01), (1e-4, True, 0.007))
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
    report: Callable[[int], None],
) -> Fit:
    """`samples` is (channel, n), and `noise` holds each channel's variance if it is known.

    `report` is told how many of the stages' rounds are done or were not needed.
    """
    radius = np.linalg.norm(frequencies, axis=1)
    gains = np.sqrt([fit_spectrum(radius, np.abs(row) ** 2).noise for row in samples])
    samples = samples / gains[:, None]
    spectrum = fit_spectrum(radius, np.mean(np.abs(samples) ** 2, axis=0))
    level = spectrum.noise if noise is None else np.mean(noise / gains**2)

    solver = Splitting(np.zeros((len(samples), *shape), np.complex64), PENALTY)
    shading, unit = np.zeros_like(solver.field), 1.0
    for stage, (relative, sparse, tolerance) in enumerate(STAGES):
        variance = level + spectrum.model_error(radius, min(shape) / 2, relative)
        previous = unit
        operator, target, unit = _likelihood(frequencies, samples, variance, shape)
        for array in solver.image, solver.field, solver.split, shading:
            array *= previous / unit
        solver.aim(operator, target)
        for index in range(MAX_ROUNDS):
            report(stage * MAX_ROUNDS + index)
            prior = learn_prior(solver.field - shading, sparse)
            if sparse:
                shading = learn_shading(solver.image, solver.field, prior)
            if converged := settle(solver, prior, shading) <= tolerance:
                break
        predicted = unit * forward(frequencies, solver.image)
        freedom = min(_parameters(prior, operator) / radius.size, MAX_FREEDOM)
        if noise is None:
            level = typical_power(samples - predicted).mean() / (1 - freedom)
    misfit = float(np.mean(np.abs(samples - predicted) ** 2 / variance))
    predicted *= gains[:, None]
    return Fit(solver, prior, shading, unit * gains, predicted, freedom, misfit, converged)


def settle(solver: Splitting, prior: Prior, shading: np.ndarray) -> float:
    """One round towards the posterior mean. Returns the relative change of the gradient."""
    before, proximal = solver.field.copy(), partial(shrink, prior.gain(PENALTY), shading)
    for _ in range(STEPS):
        solver.step(proximal)
    faintest = max(before.shape[2:]) ** 0.5  # the norm of one edge of unit height across the image
    return float(np.linalg.norm(solver.field - before) / (np.linalg.norm(before) + faintest))


def _likelihood(
    frequencies: np.ndarray, samples: np.ndarray, variance: np.ndarray, shape: Shape
) -> tuple[Normal, np.ndarray, float]:
    """T and b, in the `unit` of height in which the data fix a step with precision 1."""
    weights = 2 / variance  # real and imaginary parts have half the variance each
    weight = float(weights.mean())  # taken out, to stay within single precision
    operator = normal(frequencies, weights / weight, shape, real=False)
    precision = float(np.mean(operator.density / (laplacian(shape) + STEP_SCALE**2)))
    unit = (weight * precision) ** -0.5
    target = (unit * adjoint(frequencies, weights * samples, shape)).astype(np.complex64)
    return operator.times(1 / precision), target, unit


def _parameters(prior: Prior, operator: Normal) -> float:
    """The trace of the hat matrix, averaged over the variances as if each held everywhere."""
    density, rough = operator.density, laplacian(operator.density.shape) + RIDGE
    variances = np.quantile(np.sqrt(prior.across * prior.along), QUANTILES)
    return float(np.mean([np.sum(density / (density + rough / v)) for v in variances.tolist()]))
