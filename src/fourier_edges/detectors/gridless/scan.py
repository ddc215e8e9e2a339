"""Matched filters that say where the residual resembles an atom.

For samples y with the covariance C, the gain from a new term φ is about |φᴴC⁻¹y|²/φᴴC⁻¹φ. The
numerator is the correlation of φ with ρ(x) = Σ (C⁻¹y)(λ)·exp(iπλx), which one non-uniform FFT gives.
The denominator is approximated as if C were stationary. So a scan only ranks proposals, and
`selection` weighs them exactly.

The domain is [-1, 1], and a frequency λ counts cycles over it. A pixel is 1/max|λ|.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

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
PADDING = 16  # frequencies in a cycle, enough to keep the first harmonics of a train in step
PHASES = 32  # that are tried for a train
BINS = 4  # in a cycle, for the information on each frequency
# A burst of width w has a spectrum with the standard deviation 1/πw, and its power 1/(√2·πw).
BURST_BANDWIDTH = 0.225  # that of its power, in cycles, times w
SLOWEST_BURST = 0.4  # cycles, times w: a slower burst has no second lobe, and is a bump
WINDOWS = 1.6  # times 1/w: the number of centres that are tried, which are then 1.25 widths apart
WIDTH_STEP = 1.7  # the ratio of successive widths; the corrections of a shape bridge it


class Scan:
    """The filters for the residual of one fit."""

    def __init__(self, fit: Fit) -> None:
        self.background, self.atoms, self.modes = fit.background, fit.atoms, fit.data.modes
        self.real, self.derivative = fit.data.real, fit.data.derivative
        self.weighted = (fit.residual * fit.background.weights**2).T  # C⁻¹y as (sample, channel)
        self.band = 1 / fit.pixel
        self.points = fft.next_fast_len(round(COARSE * min(self.band, 1 / FINEST)))  # in unit x

    def _on_grid(self, modes: np.ndarray, weighted: np.ndarray, points: int) -> np.ndarray:
        """Σ weighted·exp(iπλx) at x = j/points, as (channel, x)."""
        signal = sum_on_grid(modes, weighted, points, PRECISION).T
        return signal.real if self.real else signal

    @cached_property
    def _steps(self) -> np.ndarray:
        """The correlation with a step at each point of a fine grid. A step's derivative is an impulse."""
        points = max(round(FINE * self.band), self.points * FINE // COARSE)
        impulses = self._on_grid(self.modes, self.weighted, points)
        return impulses if self.derivative else _integrate_to_end(impulses)

    @cached_property
    def _coarse(self) -> np.ndarray:
        """ρ with the weights of the trapezoidal rule."""
        kept = np.abs(self.modes) <= 1 / FINEST
        modes = self.modes[kept]
        weighted = self.weighted[kept] * (-1j * np.pi * modes[:, None]) ** self.derivative
        signal = self._on_grid(modes, weighted, self.points).copy()
        signal[:, [0, -1]] /= 2
        return signal

    @cached_property
    def _parts(self) -> np.ndarray:
        """`_coarse` as real rows: those of a complex signal are its real and imaginary parts."""
        return self._coarse if self.real else np.vstack([self._coarse.real, self._coarse.imag])

    @cached_property
    def _information(self) -> np.ndarray:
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

    def correlate_steps(self, location: np.ndarray) -> np.ndarray:
        """The correlation with a step at each location, as (channel, location)."""
        return self._steps[:, np.rint((location + 1) * (self._steps.shape[1] // 2)).astype(int)]

    def match_power(self, order: int, count: int) -> np.ndarray:
        """The best `count` locations of the one-sided power (x - location)₊^order."""
        curve = self._steps
        for _ in range(order):
            curve = _integrate_to_end(curve)
        peaks = _find_peaks(np.sqrt(_power(curve)), count)
        return 2 * peaks / (curve.shape[1] - 1) - 1

    def match_profile(
        self, profile: Callable[[np.ndarray], np.ndarray], low: float, high: float, count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The locations and widths of the best `count` copies of `profile`, with widths from low to high."""
        widths, length = _widths(low, high), 4 * self.points  # twice the domain, so as not to wrap
        lag = -fft.fftfreq(length, 1 / 4)  # from the location to x, in the order of a convolution
        filters = fft.rfft(profile(lag / widths[:, None]))
        information = self._information[BINS // 2 :: BINS // 2]  # at ½, 1, ... cycles
        energy = _power(filters[None])[:, 1:] @ information[: filters.shape[1] - 1]
        curves = fft.irfft(fft.rfft(self._parts, length)[:, None] * filters, length)
        gain = _power(curves[..., : 2 * self.points + 1]) / energy[:, None]
        peaks = _find_peaks(gain.max(axis=0), count)
        best = gain[:, np.rint(peaks).astype(int)].argmax(axis=0)
        return peaks / self.points - 1, widths[best]

    def match_bursts(self, low: float, high: float, count: int) -> np.ndarray:
        """The parameters of the best `count` wave packets, each the best of its own width.

        The rows of the result are the locations, the widths and the frequencies.
        """
        found = []
        for width in _widths(low, high).tolist():
            centres, windows = _gaussian_windows(self.points, width)
            cycles, power = self._periodogram(self._coarse[:, None] * windows, 2 * self.points)
            information = gaussian_filter1d(
                self._information, BINS * BURST_BANDWIDTH / width, mode="mirror"
            )
            gain = power / (width * information[::BINS][: cycles.size])
            gain *= cycles > SLOWEST_BURST / width
            row = gain.max(axis=1).argmax()
            frequency = _find_peaks(gain[row], 1).sum()  # zero, if there is no peak
            found.append([gain[row].max(), centres[row], width, frequency])
        return np.array(sorted(found, reverse=True))[:count, 1:].T

    def match_waves(self, count: int) -> np.ndarray:
        """The best `count` frequencies of a sinusoid, in cycles."""
        power = _power(self._fourier[:, : PADDING * self.points // COARSE + 1 : PADDING // BINS])
        return _find_peaks(power / self._information[: power.size], count) / BINS

    def _correlate_onsets(self, cycles: float) -> np.ndarray:
        """The correlation with a sinusoid that runs from each x to the end, as (part, x)."""
        x = np.linspace(-1, 1, 2 * self.points + 1)
        return _integrate_to_end(self._parts * np.exp(-1j * np.pi * cycles * x))

    def match_onsets(self, cycles: float, count: int) -> np.ndarray:
        """The best `count` locations at which a sinusoid of this frequency begins."""
        return _find_peaks(_power(self._correlate_onsets(cycles)), count) / self.points - 1

    def match_pulse(self, cycles: float) -> np.ndarray:
        """The two ends of the best pulse of a sinusoid of this frequency that lasts a period or more."""
        x = np.linspace(-1, 1, 2 * self.points + 1)[::COARSE]
        curve = self._correlate_onsets(cycles)[:, ::COARSE]
        products = (curve.conj().T @ curve).real  # |a - b|² follows from these, for all pairs
        power = products.diagonal() + products.diagonal()[:, None] - 2 * products
        length = np.abs(x - x[:, None])
        gain = power / np.where(length > 2 / cycles, length, np.inf)
        return x[sorted(np.unravel_index(gain.argmax(), gain.shape))]

    def match_train(
        self, harmonics: np.ndarray, slowest: float, fastest: float
    ) -> tuple[float, float]:
        """The period and one edge's location of the best periodic signal Σ sin(2πk·t/period)/k.

        The sum is over the `harmonics` k, and its frequency lies between the two limits, in cycles.
        """
        cycles = np.arange(slowest * PADDING, fastest * PADDING + 1).astype(int)
        bins = np.outer(cycles, harmonics)
        inside = bins < PADDING * self.points / COARSE
        bins = bins * inside
        information = self._information[bins * BINS // PADDING] * inside / harmonics**2
        turns = np.linspace(0, 1, PHASES, endpoint=False)
        waves = np.exp(2j * np.pi * np.outer(harmonics, turns)) / harmonics[:, None]
        sums = ((self._fourier[:, bins] * inside) @ waves).imag
        gain = _power(sums) / (information.sum(axis=1, keepdims=True) + 1e-300)
        row, column = np.unravel_index(gain.argmax(), gain.shape)
        period = 2 * PADDING / cycles[row]
        return period, turns[column] * period

    @cached_property
    def _fourier(self) -> np.ndarray:
        """∫ρ·exp(-iπνx) dx at ν = 0, 1/PADDING, ..., for the real and imaginary parts of each channel."""
        padded = np.zeros((len(self._parts), 2 * PADDING * self.points))
        padded[:, np.arange(-self.points, self.points + 1)] = self._parts
        return fft.rfft(padded)

    def _periodogram(self, signal: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies up to the band, and the power at each, summed over signs and channels."""
        parts = signal if self.real else np.concatenate([signal.real, signal.imag])
        count = length // (2 * COARSE) + 1
        return np.arange(count) * 2 * self.points / length, _power(
            fft.rfft(parts, length)[..., :count]
        )


def _integrate_to_end(curve: np.ndarray) -> np.ndarray:
    """The trapezoidal rule from each point to the last, along the second axis."""
    return np.cumsum(curve[:, ::-1], axis=1)[:, ::-1] - (curve + curve[:, -1:]) / 2


def _widths(low: float, high: float) -> np.ndarray:
    count = 1 + max(round(np.log(high / low) / np.log(WIDTH_STEP)), 0)
    return low * (high / low) ** (np.arange(count) / max(count - 1, 1))


@lru_cache(maxsize=32)
def _gaussian_windows(points: int, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Centres that are about a width apart, and each one's window at x = j/points."""
    centres = np.linspace(-1, 1, round(WINDOWS / width) + 1)
    u = (np.arange(-points, points + 1) / points - centres[:, None]) / width
    return centres, np.exp(-np.minimum(u**2 / 2, 50))


def _power(values: np.ndarray) -> np.ndarray:
    """The squared size, summed over the first axis."""
    return (values * values.conj()).real.sum(axis=0)


def _find_peaks(curve: np.ndarray, count: int) -> np.ndarray:
    """The fractional indices of the `count` highest local maxima, by parabolic interpolation."""
    at = np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])) + 1
    at = at[np.argsort(-curve[at])[:count]]
    rise, fall = curve[at] - curve[at - 1], curve[at] - curve[at + 1]
    return at + rise / (rise + fall) - 0.5
