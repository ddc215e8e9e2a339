"""The smooth part of a signal, as the rivals model it: one polynomial with free coefficients.

Methods that look for steps alone would explain a smooth slope by a staircase. So they work on the
part of the samples that no polynomial of a given degree can explain.
"""

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.steps import transform_steps
from fourier_edges.model.subspace import orthonormalise, project_out


def build_background(data: Data, degree: int) -> np.ndarray:
    """Return an orthonormal basis for the samples of polynomials, in the rows of `data.rows`."""
    return orthonormalise(data.rows(transform_legendre(data.modes, -1, 1, degree + 1)))


def fit_heights(
    data: Data, location: np.ndarray, degree: int, threshold: float, converged: bool = True
) -> Edges:
    """Fit steps at `location` and a polynomial of `degree` to the samples, by least squares.

    Steps below `threshold` times the largest are dropped, and the others are fitted again.
    """
    steps = data.rows(transform_steps(data.modes, location, data.derivative))
    steps = project_out(build_background(data, degree), steps)
    y = data.rows(data.samples)
    size = np.linalg.norm(np.linalg.lstsq(steps, y)[0], axis=1)
    kept = size > threshold * size.max(initial=0)
    height = np.linalg.lstsq(steps[:, kept], y)[0]
    return Edges(location[kept], height, converged=converged)
