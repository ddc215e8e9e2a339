"""The Beurling lasso: ℓ1 regularisation for steps that may lie anywhere, on no grid.

Over the number of steps, their locations x_i and their heights a_i, it solves

    minimise ½‖y - Σ a_i φ(x_i)‖² + λ Σ|a_i|.

y holds the samples, and φ(x) those of a unit step at x. A polynomial background is projected out of
both. The residual r is optimal if the certificate |φ(x)ᴴr|/λ is at most one everywhere. The sliding
Frank-Wolfe algorithm adds a step where the certificate is largest, lets all steps slide to a local
minimum, and repeats.

Reference: Denoyelle, Duval, Peyré and Soubies (2019).
"""

from dataclasses import dataclass

import numpy as np
from numpy.linalg import norm
from scipy.optimize import minimize

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import check_matrix_size, make_grid
from fourier_edges.detectors.rivals.background import build_background, fit_heights
from fourier_edges.model.steps import transform_powers, transform_steps
from fourier_edges.model.subspace import project_out

MAX_CERTIFICATE = 1.01  # ends the search. The margin above one allows for an inexact slide
SLIDE_TOLERANCE = 1e-6  # of the optimiser, on an objective that is scaled to about one
ZERO_HEIGHT = 1e-4  # of the largest height. A slide shrinks a needless step this far, not to zero


def detect_by_blasso(
    data: Data,
    J: int = 0,
    *,
    penalty: float = 0.1,
    degree: int = 16,
    threshold: float = 0.15,
    max_edges: int = 40,
) -> Edges:
    """Solve the Beurling lasso, and then undo its shrinkage of the heights by least squares.

    λ is `penalty` times the least λ that leaves no step. The background has this `degree`. Edges
    below `threshold` times the largest are not listed. J is ignored.
    """
    location, height, converged = solve_blasso(data, penalty, degree, max_edges)
    location = _merge_close_steps(location, norm(height, axis=1), 1 / np.abs(data.modes).max())
    return fit_heights(data, location, degree, threshold, converged)


def solve_blasso(
    data: Data, penalty: float, degree: int, max_edges: int
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return the locations, the heights as (step, channel), and whether they are proved optimal."""
    band = np.abs(data.modes).max()
    x = make_grid(2 * int(band))[
        1:-1
    ]  # where the certificate is tested: four points per wavelength
    check_matrix_size(data.modes.size, x.size)
    background = build_background(data, degree)
    candidates = project_out(background, data.rows(transform_steps(data.modes, x, data.derivative)))
    y = project_out(background, data.rows(data.samples))

    location, height, residual = np.zeros(0), np.zeros((0, y.shape[1])), y
    weight = penalty * norm(y.conj().T @ candidates, axis=0).max()
    if not weight:
        return location, height, True
    mean_squared_norm = norm(candidates) ** 2 / x.size
    scale = weight / penalty / mean_squared_norm
    problem = _Problem(data, background, y, weight, band, scale)

    for _ in range(max_edges):
        certificate = norm(residual.conj().T @ candidates, axis=0) / weight
        if certificate.max() <= MAX_CERTIFICATE:
            return location, height, True
        location = np.append(location, x[certificate.argmax()])
        new_size = penalty * (certificate.max() - 1)  # the new step's best size, if it were alone
        sizes = np.append(norm(height, axis=1) / scale, new_size)
        location, height, residual = problem.slide_steps(location, sizes, (x[0], x[-1]))
        kept = norm(height, axis=1) > ZERO_HEIGHT * scale
        location, height = location[kept], height[kept]
    return location, height, False


@dataclass(frozen=True)
class _Problem:
    """The objective for a fixed number of steps, in a smooth form (Poon and Peyré, 2021).

    |a| is the least (u² + |v|²)/2 over all factors with a = uv. For given u, the best v is a ridge
    regression. That leaves a smooth function of the locations and u. The optimiser's variables are
    band·location followed by u/√scale, so that a change of one matters about equally in each.
    """

    data: Data
    background: np.ndarray
    y: np.ndarray  # (row, channel)
    weight: float  # λ
    band: float  # max|λ_k|, the highest mode
    scale: float  # about the largest height

    def slide_steps(
        self, location: np.ndarray, sizes: np.ndarray, interval: tuple[float, float]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Descend from steps with |a| = scale·sizes. Return locations, heights and the residual."""
        count = location.size
        within_interval = (self.band * interval[0], self.band * interval[1])
        bounds = [within_interval] * count + [(-np.inf, np.inf)] * count
        start = np.append(self.band * location, sizes**0.5)
        best = minimize(self._evaluate, start, jac=True, bounds=bounds, tol=SLIDE_TOLERANCE).x
        location, u = self._unpack(best)
        _, steps = self._transform(location)
        v, residual = self._fit_ridge(steps, u)
        return location, u[:, None] * v, residual

    def _evaluate(self, variables: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the objective and its gradient, both divided by λ·scale."""
        location, u = self._unpack(variables)
        impulses, steps = self._transform(location)
        v, residual = self._fit_ridge(steps, u)
        value = (norm(residual) ** 2 + self.weight * (u @ u + norm(v) ** 2)) / 2

        def correlate(columns: np.ndarray) -> np.ndarray:
            return np.sum((columns.conj().T @ residual) * v.conj(), axis=1).real

        by_location = u * correlate(impulses)  # moving a step to the right subtracts an impulse
        by_u = self.weight * u - correlate(steps)
        gradient = np.append(by_location / self.band, by_u * self.scale**0.5)
        unit = self.weight * self.scale
        return value / unit, gradient / unit

    def _unpack(self, variables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the locations and u."""
        scaled_location, scaled_u = np.split(variables, 2)
        return scaled_location / self.band, scaled_u * self.scale**0.5

    def _transform(self, location: np.ndarray) -> list[np.ndarray]:
        """Return the columns of an impulse at each location, and those of a step."""
        step_order = -self.data.derivative
        both = transform_powers(self.data.modes, location, step_order - 1, step_order)
        return [project_out(self.background, self.data.rows(samples.T)) for samples in both]

    def _fit_ridge(self, steps: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the best v as (step, channel), and the residual."""
        columns = steps * u
        gram = columns.conj().T @ columns + self.weight * np.eye(u.size)
        v = np.linalg.solve(gram, columns.conj().T @ self.y)
        return v, self.y - columns @ v


def _merge_close_steps(location: np.ndarray, size: np.ndarray, resolution: float) -> np.ndarray:
    """Replace steps that lie within `resolution` of each other by their centre of mass."""
    order = np.argsort(location)
    location, size = location[order], size[order]
    starts_group = np.diff(location, prepend=-np.inf) > resolution
    group = np.cumsum(starts_group) - 1
    return np.bincount(group, size * location) / np.bincount(group, size)
