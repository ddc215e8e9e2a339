"""The residual of a fit as a function of x, which the matched filters work on.

For samples y with the covariance C, the gain from a new term φ is about |φᴴC⁻¹y|²/φᴴC⁻¹φ. The
numerator is the correlation of φ with ρ(x) = Σ (C⁻¹y)(λ)·exp(iπλx), which one non-uniform FFT gives.
The denominator is approximated as if C were stationary. So a filter only ranks proposals, and
`selection` weighs them exactly.

The domain is [-1, 1], and a frequency λ counts cycles over it. A pixel is 1/max|λ|.
"""

from functools import cached_property

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from fourier_edges.detectors.gridless.basis import SPACING
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.model.nufft import sum_on_grid

FINE = 4  # points in a pixel at which edges and kinks are sought
COARSE = 2  # the same for wider shapes
FINEST = 1 / 256  # the smallest pixel at which those are sought, to bound the cost
PRECISION = 1e-6  # of the transforms
BINS = 4  # in a cycle, for the information on each frequency


class Residual:
    """ρ on grids, and the information that the samples hold on each frequency."""

    def __init__(self, fit: Fit) -> None:
        self.background, self.modes = fit.background, fit.data.modes
        self.real, self.derivative = fit.data.real, fit.data.derivative
        self.weighted = (fit.residual * fit.background.weights**2).T  # C⁻¹y as (sample, channel)
        self.band = 1 / fit.pixel
        self.points = fft.next_fast_len(round(COARSE * min(self.band, 1 / FINEST)))  # in unit x
        self.x = np.linspace(-1, 1, 2 * self.points + 1)  # the coarse grid

    def _on_grid(self, modes: np.ndarray, weighted: np.ndarray, points: int) -> np.ndarray:
        """Σ weighted·exp(iπλx) at x = j/points, as (channel, x)."""
        signal = sum_on_grid(modes, weighted, points, PRECISION).T
        return signal.real if self.real else signal

    @cached_property
    def steps(self) -> np.ndarray:
        """The correlation with a step at each point of a fine grid. A step's derivative is an impulse."""
        points = max(round(FINE * self.band), self.points * FINE // COARSE)
        impulses = self._on_grid(self.modes, self.weighted, points)
        return impulses if self.derivative else integrate_to_end(impulses)

    @cached_property
    def parts(self) -> np.ndarray:
        """ρ at `x`, with the weights of the trapezoidal rule, as (part, x).

        Each channel is a part. The real and imaginary parts of a complex channel are two.
        """
        kept = np.abs(self.modes) <= 1 / FINEST
        modes = self.modes[kept]
        weighted = self.weighted[kept] * (-1j * np.pi * modes[:, None]) ** self.derivative
        signal = self._on_grid(modes, weighted, self.points).copy()
        signal[:, [0, -1]] /= 2
        return signal if self.real else np.vstack([signal.real, signal.imag])

    @cached_property
    def information(self) -> np.ndarray:
        """Fisher's information on a sinusoid of 0, 1/BINS, 2/BINS, ... cycles.

        Its inverse is the variance from the noise, plus that of the smooth part at that frequency.
        """
        count = BINS * self.points + 1
        bins = np.rint(BINS * np.abs(self.modes)).astype(int)
        density = np.bincount(bins[bins < count], self.background.weights[bins < count] ** 2, count)
        density = gaussian_filter1d(BINS * density, BINS / 2, mode="mirror") + 1e-3 * density.mean()
        density += 1e-100  # a band-pass sweep may have no sample among these low frequencies
        basis, variance = self.background.basis, self.background.spectrum.variance
        cycles = np.arange(count) / BINS
        group = np.searchsorted(basis.lowest, cycles, "right") - 1
        in_band = variance[group] * (cycles <= basis.cycles[-1])
        smooth = in_band / (2 * SPACING) + variance[0] * (cycles < SPACING)
        return np.maximum(np.pi * cycles, 1) ** (2 * self.derivative) / (1 / density + smooth)


def integrate_to_end(curve: np.ndarray) -> np.ndarray:
    """The trapezoidal rule from each point to the last, along the second axis."""
    return np.cumsum(curve[:, ::-1], axis=1)[:, ::-1] - (curve + curve[:, -1:]) / 2


def sum_power(values: np.ndarray) -> np.ndarray:
    """The squared size, summed over the first axis."""
    return (values * values.conj()).real.sum(axis=0)


def find_peaks(curve: np.ndarray, count: int) -> np.ndarray:
    """The fractional indices of the `count` highest local maxima, by parabolic interpolation."""
    at = np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])) + 1
    at = at[np.argsort(-curve[at])[:count]]
    rise, fall = curve[at] - curve[at - 1], curve[at] - curve[at + 1]
    return at + rise / (rise + fall) - 0.5
