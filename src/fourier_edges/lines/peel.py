"""From the steps of a reflected wave to the layers of the line.

The layers are peeled off in turn, and then fitted to the sweep with all their multiple echoes. A
step is an echo if the layers explain the sweep as well without it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

SIGNIFICANT = 3.0  # standard errors
TOUCHED = 0.1  # of a step: with less of an echo in it, it is surely a layer's
CLOSED = 0.05  # the share of the power that seems to pass an open or short end, through errors
FREE = 0.25, 0.1  # by which the fit may move a delay, in shortest periods, and a reflection
UNEVEN = 0.05  # of the loss on the way to a step: sections differ in it, and it is fitted as one
FITTED = 1000  # frequencies, which bounds the cost


@dataclass(frozen=True)
class Layers:
    """Each has a value for every step. An echo reflects nothing, and leaves the others as they were."""

    echo: np.ndarray
    reflection: np.ndarray  # (Z' - Z)/(Z' + Z)
    log_ratio: np.ndarray  # ln of the impedance behind the step over the reference
    log_std: np.ndarray
    passed: np.ndarray  # the share of a wave that gets behind the step and back


def layered(rate: np.ndarray, delay: np.ndarray, reflection: np.ndarray) -> np.ndarray:
    """S11 of layers in which a wave goes as exp(-rate·t), with t the round-trip delay."""
    seen = np.zeros(rate.size, complex)
    for gap, r in zip(np.diff(delay, prepend=0)[::-1], reflection[::-1], strict=True):
        seen = (r + seen) / (1 + r * seen) * np.exp(-rate * gap)
    return seen


def peel(
    rate: np.ndarray, delay: np.ndarray, height: np.ndarray, std: np.ndarray, residual: np.ndarray
) -> Layers:
    """The steps have `height`s corrected for loss, and leave a `residual` of the sweep."""
    kept = np.argsort(np.abs(rate))[:: rate.size // (FITTED + 1) + 1]
    period = 2 * np.pi / np.abs(rate.imag).max()
    rate, delay = rate[kept] * period, delay / period
    taper = np.cos(rate.imag / 4.04)  # a real line is least ideal at the top
    waves = taper[:, None] * np.exp(-np.outer(rate, delay))
    sweep = waves @ height + taper * residual[kept]

    heights_of = np.linalg.pinv(np.vstack([waves.real, waves.imag]))
    guess, layer, touched, left = np.zeros(delay.size), np.zeros(delay.size, bool), [], 1.0
    for at in range(delay.size):
        known = taper * layered(rate, delay[layer], guess[layer])
        expected = heights_of[at] @ np.r_[known.real, known.imag]
        own = height[at] - expected
        if left > CLOSED and abs(own) > min(SIGNIFICANT * std[at], abs(expected)) + TOUCHED * abs(
            expected
        ):
            layer[at], guess[at] = True, np.clip(own / left, -0.999, 0.999)
            left *= 1 - guess[at] ** 2
            touched += [at] * bool(expected / height[at] > TOUCHED)

    # The misfit of a real line is no white noise: it has one value for each half period or so.
    freedom = min(2 * kept.size, 2 * np.ptp(np.r_[0, delay]) + 30)
    level = np.linalg.norm(taper * residual[kept]) / np.sqrt(freedom) + 1e-12

    def fitted(layer: np.ndarray) -> OptimizeResult:
        start = np.r_[delay[layer], guess[layer]]

        def misfit(change: np.ndarray) -> np.ndarray:
            model = layered(rate, *np.split(start + change, 2))
            return np.r_[
                (taper * model - sweep).view(float) / level, change / np.repeat(FREE, layer.sum())
            ]

        return least_squares(misfit, 0 * start, ftol=1e-4, max_nfev=30)

    reflection, slopes, covariance = (
        np.zeros(delay.size),
        np.zeros(delay.size),
        np.zeros((delay.size,) * 2),
    )
    if layer.any():
        fit = fitted(layer)
        for at in reversed(touched):
            fewer = layer & (np.arange(delay.size) != at)
            if (trial := fitted(fewer)).cost < fit.cost * (1 + SIGNIFICANT**2 / freedom):
                fit, layer = trial, fewer
        count = layer.sum()
        inverse = np.linalg.pinv(fit.jac.T @ fit.jac, hermitian=True)[count:, count:]
        covariance[np.ix_(layer, layer)] = inverse * 2 * fit.cost / freedom
        reflection[layer] = guess[layer] + fit.x[count:]
        nepers = delay * np.average(rate.real, weights=taper**2)
        covariance += np.diag((UNEVEN * nepers * reflection) ** 2)
        end = 1 - reflection**2 < CLOSED
        slopes[~end], reflection[end] = 2 / (1 - reflection[~end] ** 2), np.sign(reflection[end])
    sums = np.tril(np.ones(covariance.shape)) * slopes
    with np.errstate(divide="ignore", invalid="ignore"):
        log_ratio = np.cumsum(2 * np.arctanh(reflection))
    varies = np.median(rate.real / np.abs(rate.imag + 1e-100))  # with frequency, through loss
    log_std = np.sqrt(np.sum(sums @ covariance * sums, axis=1) + varies**2)
    return Layers(~layer, reflection, log_ratio, log_std, np.cumprod(1 - reflection**2))
