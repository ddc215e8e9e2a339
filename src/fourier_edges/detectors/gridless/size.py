"""The size of a signal, from its samples: twice its rms about its trend.

The samples are sorted by the size of their frequency.
"""

import numpy as np

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.basis import Basis

SIZE_CYCLES = 32  # cycles, below which nearly all of a piecewise smooth signal's energy lies


def remove_trend(data: Data, basis: Basis) -> tuple[np.ndarray, np.ndarray]:
    """The samples less those of the least-squares constant and slope, and these two coefficients."""
    assert data.weights is not None
    near, columns = basis.blocks[0], basis.columns[:2].T
    weights = data.weights[near, None]
    trend = np.linalg.lstsq(columns * weights, data.samples[near] * weights, rcond=1e-2)[0]
    varying = data.samples.copy()
    varying[near] -= columns @ trend
    return varying, trend


def measure_size(data: Data, power: np.ndarray) -> float:
    """Twice the rms of the signal, by Parseval's theorem; for a derivative, that of its samples.

    `power` is the squared modulus of each sample, as a mean over the channels. Each sample stands for
    the gap below it, and samples at λ and -λ share theirs.
    """
    assert data.weights is not None
    if data.derivative:
        return float(2 * np.sqrt(np.average(power, weights=data.weights**2)))
    cycles = np.abs(data.modes)
    distinct, index, counts = np.unique(cycles, return_inverse=True, return_counts=True)
    gaps = np.diff(distinct, prepend=distinct[0]).clip(max=1)
    spacing = (gaps / counts)[index] * (cycles <= cycles[0] + SIZE_CYCLES)
    spacing *= np.minimum(data.weights / np.median(data.weights), 1) ** 2
    return float(2 * np.sqrt(2 * spacing @ power))
