"""What a network analyser does: a windowed inverse transform, and its peaks. This is the rival."""

import numpy as np
from scipy.signal import find_peaks

from fourier_edges.model.nufft import sum_on_grid

FINE = 16  # points in half the shortest period
FLOOR = 6.0  # times the median size: four standard deviations of noise


def windowed(
    hertz: np.ndarray, s11: np.ndarray, end: float, beta: float = 6.0
) -> tuple[np.ndarray, ...]:
    """Times within ±`end`, the impulse response scaled to show each step's height, and the step response.

    The window is Kaiser's, about zero frequency. Analysers call `beta` = 6 normal.
    """
    order = np.argsort(hertz)
    hertz, s11, J = hertz[order], s11[order], int(2 * FINE * end * hertz.max()) + 1
    edges = np.r_[max(1.5 * hertz[0] - hertz[1] / 2, 0), (hertz[1:] + hertz[:-1]) / 2, hertz[-1]]
    weights = np.diff(edges) * np.i0(beta * np.sqrt(1 - (hertz / hertz[-1]) ** 2)) / np.i0(beta)
    impulse = sum_on_grid(2 * end * hertz, (weights * s11)[:, None], J, 1e-6)[:, 0].real
    times = end * np.arange(-J, J + 1) / J
    level = impulse - np.median(impulse)  # the sweep lacks zero frequency, which adds a constant
    step = np.cumsum(level) * 2 * end / J
    return times, level / weights.sum(), step - step[max(J - 6 * FINE, 0)]


def peaks(hertz: np.ndarray, s11: np.ndarray, end: float, beta: float) -> tuple[np.ndarray, ...]:
    """The times and heights of the peaks above side lobes and noise, and the step response behind each."""
    times, impulse, step = windowed(hertz, s11, end, beta)
    size, lobes = np.abs(impulse), 0.22 * beta / np.sinh(beta)  # Kaiser and Schafer (1980)
    least = 1.5 * lobes * size.max() + FLOOR * np.median(size)
    at = find_peaks(size, height=least, prominence=least / 2)[0]
    before, peak, after = size[at - 1], size[at], size[at + 1]
    offset = (after - before) / (2 * (2 * peak - before - after))
    behind = np.minimum(at + 6 * FINE, np.r_[(at[1:] + at[:-1]) // 2, size.size - 1][: at.size])
    return times[at] + offset * (times[1] - times[0]), impulse[at], step[behind]
