"""The built-in reconstructions, each in the form that a user's takes.

One for signals returns the values at `x`, and one for images a square of `size` pixels. Those with a
parameter `location` are given another method's edges.
"""

import numpy as np

from fourier_edges.api.images import detect_image
from fourier_edges.benchmark.outlines import join_outline
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import make_grid
from fourier_edges.detectors.gridless.detector import gridless
from fourier_edges.detectors.image.edge_adaptive import solve_between_contours
from fourier_edges.detectors.paper.reconstruction import reconstruct_between_edges
from fourier_edges.detectors.rivals.gsbl import solve_gsbl, transform_cells
from fourier_edges.detectors.rivals.image_reconstruction import (
    build_problem,
    solve_least_squares,
    solve_total_variation,
)
from fourier_edges.detectors.rivals.total_variation import reconstruct_by_tv
from fourier_edges.model.frame import build_frame
from fourier_edges.model.subspace import stack_real


def by_gridless(frequencies: np.ndarray, samples: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The posterior mean."""
    signal = gridless(Data(frequencies, samples[:, None], real=True)).signal
    assert signal
    return signal(x)[0][:, 0]


def by_frame(frequencies: np.ndarray, samples: np.ndarray, x: np.ndarray, N: int = 0) -> np.ndarray:
    """The frame approximation."""
    coefficients = build_frame(frequencies, N).fit_coefficients(samples)
    waves = np.exp(1j * np.pi * np.outer(x, np.arange(coefficients.size)))
    return 2 * (waves @ coefficients).real - coefficients[0].real


def by_tv(
    frequencies: np.ndarray,
    samples: np.ndarray,
    x: np.ndarray,
    penalty: float = 0.03,
    degree: int = 16,
    fineness: int = 4,
) -> np.ndarray:
    """Total variation beside a polynomial, on a grid `fineness` times as fine as the default."""
    data = Data(frequencies, samples[:, None])
    return reconstruct_by_tv(data, fineness * data.default_grid, x, penalty, degree)


def by_gsbl(
    frequencies: np.ndarray,
    samples: np.ndarray,
    x: np.ndarray,
    differences: int = 1,
    rate: float = 1e-2,
    fineness: int = 2,
    max_iterations: int = 100,
) -> np.ndarray:
    """Generalised SBL, which is constant in each cell of such a grid."""
    J, y = fineness * Data(frequencies, samples[:, None]).default_grid, stack_real(samples)
    scale = np.abs(y).max()
    cells, _ = solve_gsbl(
        transform_cells(frequencies, J), y / scale, differences, rate, max_iterations
    )
    return scale * cells[((x + 1) * J).astype(int)]


def between_edges(
    frequencies: np.ndarray,
    samples: np.ndarray,
    x: np.ndarray,
    location: np.ndarray,
    height: np.ndarray,
    order: int = 2,
) -> np.ndarray:
    """Algorithm 4 on the default grid, with the edges as exact steps between its points."""
    data, location = Data(frequencies, samples[:, None]), location.clip(-1, 1)
    J = data.default_grid
    signal = reconstruct_between_edges(data, Edges(location, height[:, None]), J, order)
    return np.interp(x, *join_outline(make_grid(J), signal[:, 0], location, height))


def image_by_contours(frequencies: np.ndarray, samples: np.ndarray, size: int) -> np.ndarray:
    """The image that `detect_image` returns."""
    return detect_image(frequencies, samples, size).image.values


def image_by_least_squares(
    frequencies: np.ndarray, samples: np.ndarray, size: int, weight: float = 0.03
) -> np.ndarray:
    """Least squares with a ridge, which is the frame approximation of an image."""
    problem, gain = build_problem(frequencies, samples, size)
    return gain * solve_least_squares(problem, weight, np.zeros_like(problem.target))[0]


def image_by_tv(
    frequencies: np.ndarray, samples: np.ndarray, size: int, weight: float = 0.03
) -> np.ndarray:
    """Total variation."""
    problem, gain = build_problem(frequencies, samples, size)
    return gain * solve_total_variation(problem, weight, np.zeros_like(problem.target))[0]


def image_between_contours(
    frequencies: np.ndarray,
    samples: np.ndarray,
    size: int,
    location: np.ndarray,
    height: np.ndarray,
    weight: float = 3.0,
    order: int = 1,
    reach: float = 0.9,
) -> np.ndarray:
    """Algorithm 4 in two dimensions."""
    problem, gain = build_problem(frequencies, samples, size)
    return gain * solve_between_contours(problem, location, weight, order, reach)
