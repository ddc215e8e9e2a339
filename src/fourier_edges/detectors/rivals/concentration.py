"""The concentration method: weight the samples so that their Fourier sum peaks at the jumps.

For evenly spaced modes λ, the classical sum is

    S(x) = i Σ f̂(λ) sign(λ) σ(|λ|/max|λ|) exp(iπλx) Δλ,

where σ is a concentration factor from `model/concentration.py`. S tends to the jump's height at each
jump, and to zero elsewhere. Two methods carry it over to uneven modes. `concentration` takes Δλ from
the modes' spacing. `frame` passes the weighted samples through the frame approximation of
`model/frame.py`. Both list the peaks of the curve as edges.

Reference: the paper, sections 3.1 and 3.3, which review these earlier methods.
"""

from typing import Literal, get_args

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import find_peaks
from fourier_edges.detectors.real_parts import join_real_parts, split_real_parts
from fourier_edges.model.concentration import MU, evaluate_classical_factor
from fourier_edges.model.factors import FactorName, Function, read_factor
from fourier_edges.model.frame import build_frame, sum_fourier_series
from fourier_edges.model.nufft import sum_on_grid
from fourier_edges.model.waveform import design_waveform

Classical = Literal["trigonometric", "polynomial", "exponential"]


def detect_by_concentration(
    data: Data, J: int, *, factor: Classical = "trigonometric", threshold: float = 0.3
) -> Edges:
    """List the peaks of S that exceed `threshold` times the largest."""
    # The modes at λ and -λ, and any repeats, share the spacing of both sides of the spectrum.
    sizes, index, repeats = np.unique(np.abs(data.modes), return_inverse=True, return_counts=True)
    spacing = 2 * np.gradient(sizes)[index] / repeats[index]
    sigma = evaluate_classical_factor(factor, sizes[index] / sizes[-1])
    weights = 1j * np.sign(data.modes) * sigma * spacing
    curves = sum_on_grid(data.modes, weights[:, None] * split_real_parts(data), J).real
    return _list_peaks(data, curves, threshold)


def detect_by_frame(
    data: Data,
    J: int,
    *,
    factor: Literal[Classical, FactorName] | Function = "trigonometric",
    threshold: float = 0.3,
) -> Edges:
    """List the peaks of the frame approximation of the weighted samples.

    `factor` is a classical factor, which then ends at the frame's order, or one of
    `model/factors.py`.
    """
    if factor in get_args(Classical):
        frame = build_frame(data.modes, 0)
        eta = np.abs(data.modes) / max(frame.order, 1)
        sigma = evaluate_classical_factor(str(factor), np.minimum(eta, 1))
        weights = 1j * np.sign(data.modes) * sigma * (eta <= 1)
    else:
        model = design_waveform(data.modes, read_factor(factor), MU, 0)
        frame, weights = model.frame, model.factor
    coefficients = frame.fit_coefficients(weights[:, None] * split_real_parts(data))
    return _list_peaks(data, sum_fourier_series(coefficients, J), threshold)


def _list_peaks(data: Data, curves: np.ndarray, threshold: float) -> Edges:
    """`curves` has a column for each real part of the data."""
    jump = join_real_parts(data, curves)
    location, height = find_peaks(jump, threshold)
    return Edges(location, height, jump=jump)
