"""What a network analyser shows: the inverse transform of a sweep under a window, and its peaks.

The impulse response is h(t) = 2·Re ∫ w(f)·S11(f)·exp(2πift) df, and the step response is its integral.
The window w is Kaiser's, about zero frequency. Analysers call its parameter β = 6 normal.
"""

import numpy as np
from scipy.signal import find_peaks

from fourier_edges.model.nufft import sum_on_grid

FINE = 16  # points in half the shortest period
SETTLING = 6 * FINE  # points within which the step response settles: three shortest periods
FLOOR = 6.0  # times the median size of the transform: four standard deviations of noise


def transform_sweep(
    hertz: np.ndarray, s11: np.ndarray, end: float, beta: float = 6.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times within ±`end`, the impulse response scaled to show each step's height, and the step response."""
    order = np.argsort(hertz)
    hertz, s11 = hertz[order], s11[order]
    points = int(2 * FINE * end * hertz.max()) + 1
    lowest = max(1.5 * hertz[0] - hertz[1] / 2, 0)
    widths = np.diff(np.r_[lowest, (hertz[1:] + hertz[:-1]) / 2, hertz[-1]])
    weights = widths * np.i0(beta * np.sqrt(1 - (hertz / hertz[-1]) ** 2)) / np.i0(beta)
    impulse = sum_on_grid(2 * end * hertz, (weights * s11)[:, None], points, 1e-6)[:, 0].real
    impulse -= np.median(impulse)  # the sweep lacks zero frequency, which adds a constant
    step = np.cumsum(impulse) * 2 * end / points
    times = end * np.arange(-points, points + 1) / points
    return times, impulse / weights.sum(), step - step[max(points - SETTLING, 0)]


def pick_peaks(
    hertz: np.ndarray, s11: np.ndarray, end: float, beta: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times and heights of the peaks above side lobes and noise, and the step response behind each."""
    times, impulse, step = transform_sweep(hertz, s11, end, beta)
    size = np.abs(impulse)
    lobes = 0.22 * beta / np.sinh(beta)  # the highest side lobe, by Kaiser and Schafer (1980)
    least = 1.5 * lobes * size.max() + FLOOR * np.median(size)
    at = find_peaks(size, height=least, prominence=least / 2)[0]
    before, peak, after = size[at - 1], size[at], size[at + 1]
    offset = (after - before) / (2 * (2 * peak - before - after))  # of a parabola's top
    halfway = np.r_[(at[1:] + at[:-1]) // 2, size.size - 1][: at.size]  # to the next peak
    behind = np.minimum(at + SETTLING, halfway)
    return times[at] + offset * (times[1] - times[0]), impulse[at], step[behind]
