"""A sweep in the units of the line's model: frequencies up to 1, and delays in periods of the top one."""

from dataclasses import dataclass

import numpy as np

from fourier_edges.model.nufft import sum_on_grid

NARROW = 0.6  # of the top frequency: a sweep that starts higher cannot tell a delay from a phase
BAND_PASS = 0.3  # the same share, above which an echo may have a phase of its own
LOW_PASS = 3.0  # cycles across the window: a sweep that starts higher has no step response
ROUGHEST = 0.05  # the reflection up to which a peak may be mere ripple of the line's impedance
POINTS_PER_PERIOD = 4  # of the top frequency, in a transform to time


@dataclass(frozen=True)
class Sweep:
    """S11 at increasing frequencies, and the window of delay that holds its echoes."""

    frequency: np.ndarray
    samples: np.ndarray
    weights: np.ndarray  # the inverse of each sample's noise, up to a common factor
    start: float
    end: float
    stated_noise: float = 0.0  # σ of a sample of weight 1, or 0 if it is not known
    roughest: float = ROUGHEST  # less, if the samples were scaled down

    @property
    def resolution(self) -> float:
        """One over the bandwidth."""
        return float(1 / np.ptp(self.frequency))

    @property
    def span(self) -> float:
        return self.end - self.start

    @property
    def port(self) -> float:
        """The least delay of an event. A connector at the port may seem to lie a little before it."""
        return -self.resolution

    @property
    def is_low_pass(self) -> bool:
        return bool(self.frequency[0] * self.span < LOW_PASS)

    @property
    def is_band_pass(self) -> bool:
        return bool(self.frequency[0] > BAND_PASS)

    @property
    def is_narrow(self) -> bool:
        return bool(self.frequency[0] > NARROW)

    @property
    def band_window(self) -> np.ndarray:
        """Each sample's share in a transform under a Hann window across the band."""
        shares = (
            self.weights * np.sin(np.pi * (self.frequency - self.frequency[0]) * self.resolution)
        ) ** 2
        return shares / shares.sum()

    @property
    def window(self) -> np.ndarray:
        """The same for the window that an analyser would take: about zero frequency, if it can be."""
        shares = (self.weights * np.cos(np.pi / 2 * self.frequency)) ** 2
        return self.band_window if self.is_band_pass else shares / shares.sum()

    def transform(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Delays t across the window, and |Σ row·exp(2πiνt)| for each row, as (row, delay)."""
        half, centre = self.span / 2, self.start + self.span / 2
        points = int(POINTS_PER_PERIOD * half / self.resolution) + 1
        centred = rows * np.exp(2j * np.pi * centre * self.frequency)
        sums = sum_on_grid(self.span * self.frequency, centred.T, points, 1e-4)
        return centre + half * np.arange(-points, points + 1) / points, np.abs(sums.T)
