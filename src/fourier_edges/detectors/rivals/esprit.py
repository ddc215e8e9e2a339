"""ESPRIT (Roy and Kailath, 1989) on the transform of the signal's derivative."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fourier_edges.core.errors import Unsuited
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import MAX_INTERPOLATED, refit

RIDGE = 1e-6  # of the interpolation
KNOWN = 0.9  # the share of its variance that the samples must fix, for a whole frequency to count
SHORTEST = 8  # run of such frequencies


def esprit(
    data: Data,
    J: int = 0,
    *,
    lowest: int = 6,
    band: float = np.inf,
    rank: float = 0.15,
    degree: int = 16,
    threshold: float = 0.15,
) -> Edges:
    """At whole frequencies k, iπk f̂(k) is a sum of one exponential exp(-iπkx) for each jump.

    Samples are interpolated to the k from `lowest`, below which the smooth part lies, to `band`,
    above which noise rules. Singular values above `rank` times the largest count as jumps. Heights
    come from least squares on all samples, beside a polynomial of `degree`.
    """
    k, values, known = _whole_frequencies(data)
    known &= (np.abs(k) >= lowest) & (np.abs(k) <= band)
    longest = np.diff(np.flatnonzero(np.r_[True, ~known, True])).max() - 1
    if longest < SHORTEST:
        raise Unsuited(f"ESPRIT needs a sample per cycle over {SHORTEST} cycles without a gap")
    length = longest // 2 + 1
    windows = sliding_window_view(values, length, axis=0)[sliding_window_view(known, length).all(1)]
    vectors, sizes, _ = np.linalg.svd(windows.reshape(-1, length).T, full_matrices=False)
    signal = vectors[:, : min(np.sum(sizes > rank * sizes[0]), length // 2)]
    location = np.sort(-np.angle(np.linalg.eigvals(np.linalg.lstsq(signal[:-1], signal[1:])[0])))
    inside = np.abs(location) / np.pi < 1 - 1 / np.abs(k[known]).max()  # the ends make a jump too
    return refit(data, location[inside] / np.pi, degree, threshold)


def _whole_frequencies(data: Data) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whole k, the derivative's transform there by sinc interpolation, and where that is sound."""
    data = data.select(np.argsort(np.abs(data.modes))[: MAX_INTERPOLATED // 2])
    modes, samples = data.modes, data.samples
    if data.real is not False:
        modes, samples = np.append(modes, -modes), np.vstack([samples, samples.conj()])
    top = min(round(np.abs(modes).max()), modes.size)
    k = np.arange(-top, top + 1)
    kernel = np.sinc(modes[:, None] - k)
    weights = np.linalg.solve(np.sinc(modes[:, None] - modes) + RIDGE * np.eye(modes.size), kernel)
    values = weights.T @ samples * (1 if data.derivative else 1j * np.pi * k[:, None])
    amplified = np.sum(weights**2, axis=0) > 1 / (1 - KNOWN)
    return k, values, (np.sum(weights * kernel, axis=0) > KNOWN) & ~amplified
