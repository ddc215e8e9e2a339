"""A detector: frequencies and samples in, locations and heights out."""

import numpy as np
from scipy.signal import find_peaks


def windowed_slope(
    frequencies: np.ndarray, samples: np.ndarray, band: float = 40.0
) -> tuple[np.ndarray, np.ndarray]:
    """Peaks of the derivative, under a window that vanishes at zero and at `band`."""
    x = np.linspace(-0.95, 0.95, 1001)
    window = np.sin(np.pi * np.minimum(np.abs(frequencies) / band, 1)) ** 2
    weights = window * np.gradient(frequencies)
    waves = np.exp(1j * np.pi * np.outer(x, frequencies))
    jump = (waves @ (2j * np.pi * frequencies * samples * weights)).real / weights.sum()
    peaks, _ = find_peaks(np.abs(jump), height=0.3 * np.abs(jump).max(), distance=40)
    return x[peaks], jump[peaks]
