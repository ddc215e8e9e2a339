"""The baseline that most people would try: reconstruct the signal, then look for steep slopes."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import peaks
from fourier_edges.detectors.paper.reconstruction import edge_adaptive


def least_squares(data: Data, J: int, *, smoothing: float = 0.008, threshold: float = 0.4) -> Edges:
    """Peaks of the gradient of a regularised least-squares reconstruction.

    The reconstruction penalises slope, with a weight from cross-validation, and is smoothed by a
    Gaussian of standard deviation `smoothing`. A height is the rise over three of those, or two
    shortest wavelengths, each way.
    """
    none = Edges(np.zeros(0), np.zeros((0, data.samples.shape[1])))
    signal = gaussian_filter1d(
        edge_adaptive(data, none, J, 1), smoothing * J, axis=0, mode="nearest"
    )
    location, _ = peaks(np.gradient(signal, axis=0), threshold)
    at, reach = (
        np.rint((location + 1) * J).astype(int),
        round(J * max(3 * smoothing, 4 / np.abs(data.modes).max(), 2 / J)),
    )
    return Edges(
        location, signal[np.minimum(at + reach, 2 * J)] - signal[np.maximum(at - reach, 0)]
    )
