"""The baseline that most people would try: reconstruct the signal, then look for steep slopes.

The reconstruction u on the grid x_j = j/J solves

    minimise ‖Fu - f̂‖² + λ Σ|u_(j+1) - u_j|²,

where F gives the samples of u, f̂ are the measured ones, and cross-validation chooses λ. It is
smoothed by a Gaussian, and the peaks of its gradient are the edges.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import find_peaks
from fourier_edges.detectors.paper.reconstruction import reconstruct_between_edges


def detect_by_gradient(
    data: Data, J: int, *, smoothing: float = 0.008, threshold: float = 0.4
) -> Edges:
    """List the peaks of the gradient that exceed `threshold` times the largest.

    `smoothing` is the Gaussian's standard deviation, in units of x.
    """
    signal = reconstruct_smoothly(data, J)
    signal = gaussian_filter1d(signal, smoothing * J, axis=0, mode="nearest")
    location, _ = find_peaks(np.gradient(signal, axis=0), threshold)

    # A height is the whole rise of the blurred step. To each side, that takes three standard
    # deviations, two of the shortest wavelengths or two grid steps, whichever is longest.
    wavelength = 2 / np.abs(data.modes).max()
    reach = round(J * max(3 * smoothing, 2 * wavelength, 2 / J))
    centre = np.rint((location + 1) * J).astype(int)
    before = signal[np.maximum(centre - reach, 0)]
    after = signal[np.minimum(centre + reach, 2 * J)]
    return Edges(location, after - before)


def reconstruct_smoothly(data: Data, J: int) -> np.ndarray:
    """Return u as (grid point, channel). It is the paper's Algorithm 4 when no edge is known."""
    no_edges = Edges(np.zeros(0), np.zeros((0, data.samples.shape[1])))
    return reconstruct_between_edges(data, no_edges, J, order=1)
