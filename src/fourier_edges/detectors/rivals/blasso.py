"""The Beurling lasso by sliding Frank-Wolfe (Denoyelle, Duval, Peyré and Soubies, 2019)."""

import numpy as np
from numpy.linalg import norm
from scipy.optimize import minimize

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import grid, polynomials, refit, refuse_dense, without
from fourier_edges.model.steps import powers, steps

CERTIFIED = 1.01  # the search stops when no step correlates with the residual by more, over λ
VANISHED = 1e-4  # of the largest height: what the descent leaves of a step that it removed


def blasso(
    data: Data,
    J: int = 0,
    *,
    penalty: float = 0.1,
    degree: int = 16,
    threshold: float = 0.15,
    max_edges: int = 40,
) -> Edges:
    """Steps at free places, with heights a that minimise ½‖residual‖² + λΣ|a|.

    A polynomial of `degree` takes the smooth part, unpenalised. λ is `penalty` times the least
    that leaves no step. Steps that the band cannot part are one edge, and least squares then undoes
    the shrinkage. Edges below `threshold` times the largest are not listed.
    """
    location, height, converged = minimiser(data, penalty, degree, max_edges)
    order = np.argsort(location)
    location, size = location[order], norm(height[order], axis=1)
    group = np.cumsum(np.diff(location, prepend=-np.inf) > 1 / np.abs(data.modes).max()) - 1
    location = np.bincount(group, size * location) / np.bincount(group, size)
    return refit(data, location, degree, threshold, converged)


def minimiser(
    data: Data, penalty: float, degree: int, max_edges: int
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Locations, heights, and whether the dual certificate proves them optimal."""
    band, smooth = np.abs(data.modes).max(), polynomials(data, degree)
    x = grid(2 * int(band))[1:-1]
    refuse_dense(data.modes.size, x.size)
    candidates, y = (
        without(smooth, data.rows(each))
        for each in (steps(data.modes, x, data.derivative), data.samples)
    )
    location, height = np.zeros(0), np.zeros((0, y.shape[1]))
    weight, unit = penalty * norm(y.conj().T @ candidates, axis=0).max(), norm(candidates) ** 2
    if not weight:
        return location, height, True
    scale = weight / penalty / (unit / x.size)  # about the largest height

    residual = y

    def objective(variables: np.ndarray) -> tuple[float, np.ndarray]:
        """|a| is the least (u² + |v|²)/2 with a = uv, which is smooth (Poon and Peyré, 2021)."""
        nonlocal height, residual
        place, root = np.split(variables, 2)
        both = powers(data.modes, place / band, -1 - data.derivative, -data.derivative)
        impulses, columns = (without(smooth, data.rows(each.T)) for each in both)
        scaled = columns * (u := root * scale**0.5)
        v = np.linalg.solve(scaled.conj().T @ scaled + weight * np.eye(u.size), scaled.conj().T @ y)
        height, residual = u[:, None] * v, y - scaled @ v
        shift, growth = (
            np.sum((c.conj().T @ residual) * v.conj(), 1).real for c in (impulses, columns)
        )
        value = (norm(residual) ** 2 + weight * (u @ u + norm(v) ** 2)) / 2
        slope = np.append(u * shift / band, (weight * u - growth) * scale**0.5)
        return value / (weight * scale), slope / (weight * scale)

    for _ in range(max_edges):
        certificate = norm(residual.conj().T @ candidates, axis=0) / weight
        if certificate.max() <= CERTIFIED:
            return location, height, True
        location = np.append(location, x[certificate.argmax()])
        sizes = np.append(norm(height, axis=1) / scale, penalty * (certificate.max() - 1))
        limits = [(band * x[0], band * x[-1])] * sizes.size + [(-np.inf, np.inf)] * sizes.size
        start = np.append(band * location, sizes**0.5)
        best = minimize(objective, start, jac=True, bounds=limits, tol=1e-6).x
        objective(best)
        kept = norm(height, axis=1) > VANISHED * scale
        location, height = best[: sizes.size][kept] / band, height[kept]
    return location, height, False
