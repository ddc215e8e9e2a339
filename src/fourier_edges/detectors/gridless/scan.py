"""Matched filters that say where the residual of a fit resembles a knot or a compact feature.

`residual.py` says how a filter's gain is approximated, and `wave_scan.py` has the filters for waves.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.residual import (
    BINS,
    COARSE,
    FINEST,
    Residual,
    find_peaks,
    integrate_to_end,
    sum_power,
)
from fourier_edges.detectors.gridless.wave_scan import WaveScan

# A burst of width w has a spectrum with the standard deviation 1/πw, and its power 1/(√2·πw).
BURST_BANDWIDTH = 0.225  # that of its power, in cycles, times w
SLOWEST_BURST = 0.4  # cycles, times w: a slower burst has no second lobe, and is a bump
NARROWEST_BURST, WIDEST_WINDOW = 2.5, 0.35  # in pixels, and as a length
WINDOWS = 1.6  # times 1/w: the number of centres that are tried, which are then 1.25 widths apart
WIDTH_STEP = 1.7  # the ratio of successive widths; the corrections of a shape bridge it

# A function of u = (x - location)/width. Its filters are kept, so it must be the same object each time.
Profile = Callable[[np.ndarray], np.ndarray]


class Scan:
    """The filters for the residual of one fit."""

    def __init__(self, fit: Fit) -> None:
        self.atoms, self.residual = fit.atoms, Residual(fit)
        self.waves, self.points = WaveScan(self.residual), self.residual.points

    def without(self, leaving: np.ndarray) -> "Scan":
        """The filters for the residual that is left if these atoms leave the fit."""
        staying = np.delete(np.arange(len(self.atoms)), leaving)
        return Scan(Fit(self.residual.background, self.atoms[staying]))

    def correlate_steps(self, location: np.ndarray) -> np.ndarray:
        """The correlation with a step at each location, as (channel, location)."""
        steps = self.residual.steps
        return steps[:, np.rint((location + 1) * (steps.shape[1] // 2)).astype(int)]

    def match_power(self, order: int, count: int) -> np.ndarray:
        """The best `count` locations of the one-sided power (x - location)₊^order."""
        curve = self.residual.steps
        for _ in range(order):
            curve = integrate_to_end(curve)
        peaks = find_peaks(np.sqrt(sum_power(curve)), count)
        return 2 * peaks / (curve.shape[1] - 1) - 1

    def match_profile(
        self, profile: Profile, low: float, high: float, count: int, cycles: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The locations and widths of the best `count` copies of `profile`, with widths from low to high.

        With `cycles`, the profile is the envelope of a wave of any phase.
        """
        widths, filters, power = _make_filters(profile, low, high, cycles, self.points)
        information = self.residual.information[BINS // 2 :: BINS // 2]  # at ½, 1, ... cycles
        energy = power[..., 1:] @ information[: power.shape[-1] - 1]
        curves = fft.irfft(self._spectrum[:, None, None] * filters)[..., : 2 * self.points + 1]
        gain = np.sum(sum_power(curves) / energy[..., None], axis=0)
        peaks = find_peaks(gain.max(axis=0), count)
        best = gain[:, np.rint(peaks).astype(int)].argmax(axis=0)
        return peaks / self.points - 1, widths[best]

    @cached_property
    def _spectrum(self) -> np.ndarray:
        """Of each part over twice the domain, so that a convolution does not wrap."""
        return fft.rfft(self.residual.parts, 4 * self.points)

    @cached_property
    def bursts(self) -> np.ndarray:
        """The best wave packet of each width, the best of them first.

        The rows of the result are the locations, the widths and the frequencies.
        """
        narrowest, found = NARROWEST_BURST * max(1 / self.residual.band, FINEST), []
        cycles = np.arange(self.points // COARSE + 1)
        for width in _widths(narrowest, max(narrowest, WIDEST_WINDOW)).tolist():
            centres, windows = _gaussian_windows(self.points, width)
            spectra = fft.rfft(self.residual.parts[:, None] * windows, 2 * self.points)
            information = gaussian_filter1d(
                self.residual.information, BINS * BURST_BANDWIDTH / width, mode="mirror"
            )
            gain = sum_power(spectra[..., : cycles.size]) / (width * information[BINS * cycles])
            gain *= cycles > SLOWEST_BURST / width
            row = gain.max(axis=1).argmax()
            frequency = find_peaks(gain[row], 1).sum()  # zero, if there is no peak
            found.append([gain[row].max(), centres[row], width, frequency])
        return np.array(sorted(found, reverse=True))[:, 1:].T


def _widths(low: float, high: float) -> np.ndarray:
    count = 1 + max(round(np.log(high / low) / np.log(WIDTH_STEP)), 0)
    return low * (high / low) ** (np.arange(count) / max(count - 1, 1))


@lru_cache(maxsize=64)
def _make_filters(
    profile: Profile, low: float, high: float, cycles: int, points: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The widths; and the filters' spectra and their power, as (cosine or sine, width, frequency)."""
    widths = _widths(low, high)
    lag = -fft.fftfreq(4 * points, 1 / 4)  # from the location to x, in the order of a convolution
    phase = np.pi * cycles * lag
    waves = np.array([np.cos(phase), np.sin(phase)] if cycles else [np.cos(phase)])
    filters = fft.rfft(waves[:, None] * profile(lag / widths[:, None]))
    return widths, filters, np.abs(filters) ** 2


@lru_cache(maxsize=32)
def _gaussian_windows(points: int, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Centres that are about a width apart, and each one's window at x = j/points."""
    centres = np.linspace(-1, 1, round(WINDOWS / width) + 1)
    u = (np.arange(-points, points + 1) / points - centres[:, None]) / width
    return centres, np.exp(-np.minimum(u**2 / 2, 50))
