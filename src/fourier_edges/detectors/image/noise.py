"""How far each sample can be trusted: noise, and what a grid of pixels cannot represent."""

from dataclasses import dataclass

import numpy as np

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
    best = np.argmin(np.log(levels) + np.log(shapes).mean(axis=1))
    return Spectrum(levels[best], levels[best] * RATIOS[best] * radius.max() ** DECAY)
