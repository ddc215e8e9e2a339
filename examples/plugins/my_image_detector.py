"""A 2-D detector: frequencies, samples and the image's size in, points (x, y) out."""

import numpy as np


def steepest(frequencies: np.ndarray, samples: np.ndarray, size: int) -> np.ndarray:
    """The pixels where a plain sum of the samples is steepest."""
    x = (2 * np.arange(size) + 1) / size - 1
    along_x, along_y = (np.exp(1j * np.pi * np.outer(x, k)) for k in frequencies.T)
    image = ((along_x * samples * np.hypot(*frequencies.T)) @ along_y.T).real
    slope = np.hypot(*np.gradient(image))
    return x[np.argwhere(slope > np.quantile(slope, 0.9))]
