"""A sweep in the time domain, as a network analyser shows it: without any model of the line."""

import numpy as np

from fourier_edges.lines.sweep import Sweep
from fourier_edges.model.nufft import sum_on_grid

POINTS_PER_PERIOD = 4  # of the top frequency
LEAD = 0.25  # of the window: the time before it in which the response is taken to be flat


def compute_band_pass(sweep: Sweep, delay: np.ndarray) -> np.ndarray:
    """The size of the impulse response under a Hann window across the band, at each delay."""
    delays, (envelope,) = sweep.transform(sweep.samples[None] * sweep.band_window)
    return np.interp(delay, delays, envelope)


def compute_low_pass(sweep: Sweep, delay: np.ndarray) -> np.ndarray:
    """The step response under a Hann window, at each delay. It is zero at the start of the window.

    It is the integral of 2·Re ∫ S11·exp(2πiνt) dν, by the trapezoidal rule on the sweep's frequencies.
    The missing zero frequency adds a constant to the integrand, which the time before the window shows.
    """
    frequency, start = sweep.frequency, sweep.start - LEAD * sweep.span
    widths = np.gradient(np.r_[0, frequency])[1:]
    terms = 2 * widths * np.cos(np.pi / 2 * frequency) ** 2 * sweep.samples
    span = sweep.end - start
    points = int(POINTS_PER_PERIOD * span) + 1
    centred = terms * np.exp(2j * np.pi * (start + span / 2) * frequency)
    impulse = sum_on_grid(span * frequency, centred[:, None], points, 1e-6)[:, 0].real
    delays = np.linspace(start, sweep.end, impulse.size)
    impulse -= impulse[delays <= sweep.start].mean()
    step = (np.cumsum(impulse) - impulse / 2) * (delays[1] - delays[0])
    return np.interp(delay, delays, step - np.interp(sweep.start, delays, step))
