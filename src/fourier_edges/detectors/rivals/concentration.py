"""The classical concentration method, and the concentrated frame approximation."""

import numpy as np

from fourier_edges.core.naming import check_name
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import join_parts, peaks, real_parts
from fourier_edges.model.concentration import MU, classical_factor
from fourier_edges.model.frame import admissible_frame, synthesise
from fourier_edges.model.nufft import to_grid
from fourier_edges.model.waveform import waveform_model

CLASSICAL = ("trigonometric", "polynomial", "exponential")


def concentration(
    data: Data, J: int, *, factor: str = "trigonometric", threshold: float = 0.3
) -> Edges:
    """S(x) = i Σ f̂(λ) sign(λ) σ(|λ|/max|λ|) exp(iπλx) Δλ, with trapezoidal weights Δλ."""
    check_name("factor", factor, CLASSICAL)
    sizes, index, repeats = np.unique(np.abs(data.modes), return_inverse=True, return_counts=True)
    spacing = 2 * np.gradient(sizes)[index] / repeats[index]
    weights = (
        1j * np.sign(data.modes) * classical_factor(factor, sizes[index] / sizes[-1]) * spacing
    )
    return _edges(data, to_grid(data.modes, weights[:, None] * real_parts(data), J).real, threshold)


def frame(data: Data, J: int, *, factor: str = "trigonometric", threshold: float = 0.3) -> Edges:
    """T(x) = Σ (Bσf̂)_l exp(iπlx), with a designed or a classical factor σ."""
    check_name("factor", factor, ("s1", "s2", *CLASSICAL))
    if factor in CLASSICAL:
        basis = admissible_frame(data.modes)
        eta = np.abs(data.modes) / max(basis.order, 1)
        sigma = 1j * np.sign(data.modes) * classical_factor(factor, np.minimum(eta, 1)) * (eta <= 1)
    else:
        model = waveform_model(data.modes, factor, MU)
        basis, sigma = model.frame, model.factor
    coefficients = basis.coefficients(sigma[:, None] * real_parts(data))
    return _edges(data, synthesise(coefficients, J), threshold)


def _edges(data: Data, parts: np.ndarray, threshold: float) -> Edges:
    jump = join_parts(data, parts)
    return Edges(*peaks(jump, threshold), jump=jump)
