"""Estimate the noise from the residual of a fit.

The noise is complex Gaussian. Its ln variance is a random walk over bands of frequency, whose step
is the most probable of WALK_STEPS. Any sample may also be an outlier, with a variance of its own.
"""

from dataclasses import replace

import numpy as np
from scipy.special import digamma, zeta

from fourier_edges.detectors.gridless.posterior import Fit, Noise

ROUNDING = 1e-14  # the least noise, as a share of the largest sample
WALK_STEPS = np.array([0.02, 0.15, 0.5, 2.0])  # standard deviations, from band to band
WALK_PRIOR = np.array([0.8, 0.05, 0.1, 0.05])  # most noise is white
RANGE = 12.0  # the most that the noise varies over the bands; more would hide the model's own error
OUTLIER_PENALTY = 6.0  # log-odds: one sample in a hundred is an outlier, in one of four decades


def estimate_noise(fit: Fit) -> Noise:
    """The level of each band, the gain of each channel, and the outliers."""
    data, old, band = fit.data, fit.background.noise, fit.background.basis.noise_band
    assert data.weights is not None
    leverage, power = _leverage(fit), np.abs(fit.residual) ** 2
    outliers = _outlier_variances(fit, leverage)
    ordinary = (outliers == 0) & (old.outliers == 0)

    channel_levels = power @ (ordinary / old.variance) + 1e-100
    channel_levels /= np.exp(np.log(channel_levels).mean())
    gains = old.gains * np.sqrt(channel_levels)

    freedom = len(power) * np.bincount(band, ordinary * (1 - leverage)) + 1e-3
    squares = np.bincount(band, ordinary * data.weights**2 * ((1 / channel_levels) @ power))
    squares += freedom * (ROUNDING * np.abs(fit.background.y).max()) ** 2
    log_levels, log_prior = _fit_random_walk(squares, freedom)

    variance = np.maximum(np.exp(log_levels)[band], old.floor**2) / data.weights**2
    if data.noise is not None:
        variance = np.maximum(variance, np.mean((data.noise / gains) ** 2, axis=1))
    log_prior -= OUTLIER_PENALTY * np.count_nonzero(outliers)
    return Noise(variance, outliers, gains, old.floor, log_prior)


def find_outliers(fit: Fit) -> Noise:
    """The fit's first guess of the noise, with the outliers that its residual shows."""
    outliers = _outlier_variances(fit, _leverage(fit))
    log_prior = -OUTLIER_PENALTY * np.count_nonzero(outliers)
    return replace(fit.background.noise, outliers=outliers, log_prior=log_prior)


def measure_level(fit: Fit) -> float:
    """The rms noise of a sample of weight 1, in units of its channel's gain."""
    assert fit.data.weights is not None
    return float(np.sqrt(np.mean(fit.background.noise.variance * fit.data.weights**2)))


def set_floor(fit: Fit, floor: float) -> Fit:
    """The same fit, whose noise may fall to `floor` when it is next estimated."""
    return Fit(fit.background.revise(noise=replace(fit.background.noise, floor=floor)), fit.atoms)


def _leverage(fit: Fit) -> np.ndarray:
    """How far each sample decides its own fitted value. Beyond the first block, hardly at all."""
    count = fit.background.basis.blocks[0].stop
    rows = round(count / fit.background.share)
    spans = fit.background.spans[0][:, :rows], fit.span[:, :rows]
    by_row = sum(np.einsum("kr,kr->r", span, span.conj()).real for span in spans)
    leverage = np.zeros(fit.data.modes.size)
    leverage[:count] = np.reshape(by_row, (count, -1)).mean(axis=1)
    return leverage.clip(0, 1 - 1e-6)


def _outlier_variances(fit: Fit, leverage: np.ndarray) -> np.ndarray:
    """The extra variance of each sample that the others predict badly enough to pay its penalty."""
    noise = fit.background.noise
    error = np.mean(np.abs(fit.residual) ** 2, axis=0) / (1 - leverage) ** 2
    expected = noise.variance + (noise.variance + noise.outliers) * leverage / (1 - leverage)
    ratio = np.maximum(error / expected, 1)
    gain = len(fit.remainder) * (ratio - 1 - np.log(ratio))
    return np.where(gain > OUTLIER_PENALTY, error - expected, 0)


def _fit_random_walk(squares: np.ndarray, freedom: np.ndarray) -> tuple[np.ndarray, float]:
    """Each band's ln variance, from its sum of squares; and the ln prior of their variation.

    The logarithm of a gamma variable is taken as Gaussian, with its exact mean and variance.
    """
    seen = np.log(squares) - np.where(freedom > 1, digamma(freedom), np.log(freedom))
    highest = seen[freedom > min(1, freedom.max() / 2)].max()
    seen = np.maximum(seen, highest - 2 * np.log(RANGE))
    precision = 1 / zeta(2, freedom)
    differences = np.diff(np.eye(seen.size), axis=0)
    matrices = np.diag(precision) + differences.T @ differences / WALK_STEPS[:, None, None] ** 2
    walks = np.linalg.solve(matrices, (precision * seen)[:, None])[..., 0]
    roughness = np.sum((np.diff(walks) / WALK_STEPS[:, None]) ** 2, axis=1)
    occam = np.linalg.slogdet(matrices)[1] - np.log(precision.sum())
    log_priors = (
        np.log(WALK_PRIOR) - (roughness + occam) / 2 - len(differences) * np.log(WALK_STEPS)
    )
    best = np.argmax(log_priors - (walks - seen) ** 2 @ precision / 2)
    return walks[best], float(log_priors[best])
