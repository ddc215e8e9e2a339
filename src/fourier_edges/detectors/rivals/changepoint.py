"""Reconstruct the signal, then segment it with the changepoint library ruptures.

The reconstruction u is that of regularised least squares on the grid. PELT finds the segments S that
minimise

    Σ_S Σ_{j ∈ S} ‖u_j - mean of u over S‖² + β·(number of changepoints),

where β is a share of the first term's value without any changepoint. A smooth slope also gets
changepoints, as a staircase. So the heights are fitted to the samples beside a polynomial, which
leaves those steps small, and small steps are dropped.

PELT stands for pruned exact linear time. It is dynamic programming over the last changepoint.
"""

from contextlib import suppress

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.extras import explain_if_missing
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import make_grid
from fourier_edges.detectors.rivals.background import fit_heights
from fourier_edges.detectors.rivals.least_squares import reconstruct_smoothly

with suppress(ImportError):  # here, so that the benchmark does not time it with a first case
    from ruptures import KernelCPD  # with the linear kernel, this is PELT on the mean, compiled

MIN_SEGMENT = 2  # grid points, so that a point halfway up a jump is not a segment of its own
ROUNDING = 1e-12  # a reconstruction whose variance is below this share of its power is constant


def detect_by_changepoints(
    data: Data, J: int, *, penalty: float = 0.015, degree: int = 16, threshold: float = 0.15
) -> Edges:
    """Find the changes in the mean of a reconstruction, with β = `penalty`·Σ‖u_j - mean of u‖².

    The polynomial has this `degree`, and steps below `threshold` times the largest are dropped.
    """
    if advice := explain_if_missing("ruptures"):
        raise InputError(f"the method changepoint {advice}")
    signal = reconstruct_smoothly(data, J)
    parts = np.hstack([signal.real, signal.imag]) if np.iscomplexobj(signal) else signal
    location = [place_step(parts, start) for start in segment_signal(parts, penalty)]
    return fit_heights(data, np.sort(location), degree, threshold)


def segment_signal(signal: np.ndarray, penalty: float) -> list[int]:
    """Return the index of each changepoint, for a real `signal` as (grid point, channel)."""
    centred = signal - signal.mean(axis=0)
    variation = np.sum(centred**2)
    if variation <= ROUNDING * np.sum(signal**2):
        return []
    search = KernelCPD("linear", min_size=MIN_SEGMENT).fit(centred / np.sqrt(variation))
    return [int(start) for start in search.predict(pen=penalty)[:-1]]


def place_step(signal: np.ndarray, start: int) -> float:
    """Locate a step between grid points, as the centre of the rise in the three cells around it."""
    around = slice(start - MIN_SEGMENT, start + MIN_SEGMENT)
    x = make_grid(len(signal) // 2)[around]
    rises = np.diff(signal[around], axis=0)
    # A cell counts as far as it rises in the direction of the middle one.
    along_the_step = np.maximum(rises @ rises[1], np.finfo(float).tiny)
    return float(np.average((x[:-1] + x[1:]) / 2, weights=along_the_step))
