"""How far each sample can be trusted: noise, and what a grid of pixels cannot represent."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

DECAY = 3  # the power spectrum of an image with edges falls as |λ|⁻³
INNER = 1 / 8  # of the highest frequency: below it that law fails
RATIOS = np.logspace(-6, 2, 33)  # candidates for signal over noise at the highest frequency
FITTED = 20_000  # samples that suffice to fit the law
ALIASING = 0.2  # of the power at the grid's limit, which pixels fold into every sample
ROUNDING = 3e-9  # of the largest power: single precision cannot fit the samples more closely
LOWEST = 2.0  # cycles per field of view, below which the spectrum is flat


@dataclass(frozen=True)
class Spectrum:
    """E|sample|² = noise + signal·|λ|⁻³."""

    noise: float
    signal: float

    def model_error(
        self, radius: np.ndarray, power: np.ndarray, limit: float, relative: float
    ) -> np.ndarray:
        """Its variance in samples of this |λ| and power, on a grid with frequencies up to `limit`.

        `relative` is the share of a sample's power, expected or seen, that is put down to error.
        """
        expected = self.signal * np.maximum(radius, LOWEST) ** -DECAY
        folded = ALIASING * self.signal * limit**-DECAY
        return folded + ROUNDING * power.max() + relative * np.maximum(expected, power)


def typical_power(residual: np.ndarray) -> np.ndarray:
    """E|η|² of complex Gaussian noise along the last axis, from the median to ignore outliers."""
    return np.median(np.abs(residual) ** 2, axis=-1) / np.log(2)


def fit_spectrum(radius: np.ndarray, power: np.ndarray) -> Spectrum:
    """Whittle's likelihood for the power of the outer samples."""
    outer = np.flatnonzero(radius >= INNER * radius.max())
    outer = outer[np.argsort(radius[outer], kind="stable")][:: outer.size // FITTED + 1]
    shapes = 1 + RATIOS[:, None] * (radius[outer] / radius.max()) ** -DECAY
    levels = np.mean(power[outer] / shapes, axis=1) + np.finfo(float).eps * power.mean()
    levels += np.finfo(np.float32).tiny
    best = np.argmin(np.log(levels) + np.log(shapes).mean(axis=1))
    return Spectrum(levels[best], levels[best] * RATIOS[best] * radius.max() ** DECAY)


@dataclass(frozen=True)
class Remainder:
    """What contours leave of the samples: noise, and an image without jumps."""

    whitening: np.ndarray  # (channel, channel), after which the outer samples have unit variance
    radius: np.ndarray  # |ω|
    density: np.ndarray  # of samples, in a cell of the image's own spectrum
    excess: np.ndarray  # the power of that image, over all channels

    def weights(self, shading: float) -> np.ndarray:
        """Samples in one cell share that image's error, and so do the channels."""
        slow = (shading / (self.radius + 1e-9)) ** 4
        return 2 / (1 + self.density * (self.excess + slow))


def sample_density(frequencies: np.ndarray) -> np.ndarray:
    """How many samples share a cell of one cycle with each, averaged over its ring."""
    _, cell, count = np.unique(
        np.floor(frequencies + 0.5) @ [1, 1j], return_inverse=True, return_counts=True
    )
    ring = np.linalg.norm(frequencies, axis=1).astype(int)
    return np.bincount(ring, count[cell])[ring] / np.bincount(ring)[ring]


def learn_remainder(omega: np.ndarray, residual: np.ndarray, density: np.ndarray) -> Remainder:
    """Its spectrum is the likeliest of all that do not rise with |ω|."""
    radius = np.hypot(*omega)
    order = np.argsort(radius, kind="stable")
    outer = residual[:, order[-max(order.size // 3, 1) :]]
    level, axes = np.linalg.eigh(outer @ outer.conj().T / outer.shape[1])
    whitening = (axes / np.sqrt(np.maximum(level, 1e-3 * level[-1]) + 1e-100)).conj().T
    power = np.sum(np.abs(whitening @ residual) ** 2, axis=0)
    power[order] = isotonic_regression(power[order], increasing=False).x
    return Remainder(whitening, radius, density, (power - len(residual)).clip(0))
