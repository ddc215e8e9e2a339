"""Fit one offset Δf in the frequency of resonance.

Off-resonance multiplies a sample that is taken at the time t by exp(2πi·Δf·t). On a Cartesian grid
that only shifts the image. On spirals and spokes it spreads each edge into parallel copies.

Δf is found by autofocus: removing the right phase makes the gradient of the plain backprojection
sparsest. That is quick, but streaks and thin rims can mislead it. So the offset counts only if it
also lowers the objective of a reconstruction by total variation.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from fourier_edges.detectors.image.fourier import Shape, backproject, transform_images
from fourier_edges.detectors.image.gradient import apply_gradient
from fourier_edges.detectors.image.reconstruction import STAGES, minimise_variation, weigh_samples
from fourier_edges.detectors.image.remainder import count_sharing
from fourier_edges.detectors.image.spectrum import fit_spectrum

MOST_CYCLES = 4  # of phase over a read-out that are searched: 200 Hz over 20 ms
LEAST_IMPROVEMENT = 0.01  # of each objective, which no scan without an offset was seen to gain


@dataclass(frozen=True)
class OffResonance:
    cycles: float  # of phase, between the earliest and the latest sample
    progress: np.ndarray  # (n,) each sample's time, from 0 at the earliest to 1 at the latest

    def remove(self, samples: np.ndarray) -> np.ndarray:
        return samples * np.exp(-2j * np.pi * self.cycles * self.progress)


def fit_off_resonance(
    frequencies: np.ndarray, samples: np.ndarray, shape: Shape, times: np.ndarray
) -> OffResonance:
    """From one channel's `samples` (n,). The offset is 0 unless it sharpens the image clearly."""
    progress = (times - times.min()) / (np.ptp(times) or 1)
    if _only_shifts(frequencies, progress):
        return OffResonance(0.0, progress)
    offset = OffResonance(_autofocus(frequencies, samples, shape, progress), progress)
    if offset.cycles:
        before = _measure_variation(frequencies, samples, shape)
        after = _measure_variation(frequencies, offset.remove(samples), shape)
        if after < (1 - LEAST_IMPROVEMENT) * before:
            return offset
    return OffResonance(0.0, progress)


def _autofocus(
    frequencies: np.ndarray, samples: np.ndarray, shape: Shape, progress: np.ndarray
) -> float:
    """The cycles at which the gradient g has the least (mean √|g|)⁴ / mean |g|², or else 0."""
    radius = np.linalg.norm(frequencies, axis=1)
    spectrum = fit_spectrum(radius, np.abs(samples) ** 2)
    signal = spectrum.predict_signal(radius)
    wiener = signal / (signal + spectrum.noise)
    derivative = (frequencies / shape) @ [1, 1j]  # ∂x + i∂y, up to a factor
    filtered = samples * derivative * wiener / count_sharing(frequencies, real=False)

    def measure_spread(cycles: float) -> float:
        corrected = OffResonance(cycles, progress).remove(filtered)
        size = np.abs(backproject(frequencies, corrected, shape)) + 1e-100
        return float(np.mean(np.sqrt(size)) ** 4 / np.mean(size**2))

    # The focus is about a cycle wide, so steps of half a cycle cannot miss it.
    coarse = min(np.arange(-MOST_CYCLES, MOST_CYCLES + 0.5, 0.5), key=measure_spread)
    bounds = coarse - 0.5, coarse + 0.5
    best = minimize_scalar(measure_spread, bounds=bounds, options={"xatol": 0.01})
    return float(best.x) if best.fun < (1 - LEAST_IMPROVEMENT) * measure_spread(0) else 0.0


def _measure_variation(frequencies: np.ndarray, samples: np.ndarray, shape: Shape) -> float:
    """The objective of reconstruction.py for a complex image, after one stage."""
    error_share, steps = STAGES[1]
    weighted = weigh_samples(frequencies, samples[None], shape, error_share)
    image = minimise_variation(weighted.build_problem(None, False), None, steps)
    residual = weighted.samples - transform_images(frequencies, weighted.step_error * image)
    variation = np.linalg.norm(apply_gradient(image), axis=0).sum()
    return float(np.sum(weighted.weights * np.abs(residual) ** 2) / 2 + variation)


def _only_shifts(frequencies: np.ndarray, times: np.ndarray) -> bool:
    """Whether the times are linear in the frequencies, but for 1% of their variance."""
    design = np.column_stack([frequencies, np.ones(len(times))])
    residual = times - design @ np.linalg.lstsq(design, times)[0]
    return bool(residual.var() <= 0.01 * times.var())


def infer_times(frequencies: np.ndarray) -> np.ndarray:
    """Each sample's number within its read-out, from the order in which the samples are listed.

    The read-outs may follow each other or be interleaved. So a sample's successor is the one that is
    nearest at some fixed stride, and a read-out starts wherever the trajectory jumps.
    """
    path = frequencies @ [1, 1j]
    strides = np.arange(1, min(path.size // 4, 1024))
    probes = np.linspace(0, path.size - strides[-1] - 1, 101).astype(int)
    distances = np.abs(path[probes + strides[:, None]] - path[probes])
    stride = int(strides[np.median(distances, axis=1).argmin()])

    number = np.arange(path.size) // stride
    jumps = np.abs(path[stride:] - path[:-stride]) > np.abs(path).max() / 4
    starts = np.r_[np.zeros(stride), number[stride:] * jumps, np.zeros(-path.size % stride)]
    latest_start = np.maximum.accumulate(starts.reshape(-1, stride)).ravel()
    return number - latest_start[: path.size]
