"""The power spectrum of the samples, before any contour is known.

An image with edges has a spectrum that falls as |λ|⁻³, and white noise adds a constant. The two
levels are fitted by Whittle's likelihood, under which each sample's power is exponential.
"""

from dataclasses import dataclass

import numpy as np

LAW_STARTS = 1 / 8  # of the highest frequency: below it, the object's own shape breaks that law
MOST_FITTED = 20_000  # samples, which fix both levels to about a percent


@dataclass(frozen=True)
class Spectrum:
    """E|sample|² = noise + signal·|λ|⁻³."""

    noise: float
    signal: float

    def predict_signal(self, radius: np.ndarray | float) -> np.ndarray:
        """The power without noise at |λ| = `radius`. It levels off below two cycles."""
        return self.signal * np.maximum(radius, 2.0) ** -3


def fit_spectrum(radius: np.ndarray, power: np.ndarray) -> Spectrum:
    """From each sample's |λ| and |sample|². The ratio of the levels is searched on a grid."""
    outer = np.flatnonzero(radius >= LAW_STARTS * radius.max())
    outer = outer[np.argsort(radius[outer], kind="stable")][:: outer.size // MOST_FITTED + 1]
    ratios = np.logspace(-6, 2, 33)  # of signal to noise at the highest frequency
    shapes = 1 + ratios[:, None] * (radius[outer] / radius.max()) ** -3
    levels = np.mean(power[outer] / shapes, axis=1) + np.finfo(float).eps * power.mean()
    levels += np.finfo(np.float32).tiny
    best = np.argmin(np.log(levels) + np.log(shapes).mean(axis=1))
    return Spectrum(levels[best], levels[best] * ratios[best] * radius.max() ** 3)


def estimate_noise_power(residual: np.ndarray) -> np.ndarray:
    """E|η|² of complex Gaussian noise along the last axis, from the median to ignore outliers."""
    return np.median(np.abs(residual) ** 2, axis=-1) / np.log(2)
