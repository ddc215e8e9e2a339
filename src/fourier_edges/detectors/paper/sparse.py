"""Algorithms 2 and 3: a sparse solver applied to the waveform model Θg ≈ y."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name, list_keyword_options
from fourier_edges.core.types import MIN_MODE, Data, Edges
from fourier_edges.detectors.grid import (
    clusters,
    grid,
    group_edges,
    join_parts,
    real_parts,
    refuse_dense,
)
from fourier_edges.model.concentration import MU
from fourier_edges.model.setup import untimed
from fourier_edges.model.theta import Theta
from fourier_edges.model.waveform import Waveform, waveform_model
from fourier_edges.solvers.solution import Solution

FLOOR = 0.1  # Θ ignores jumps in slope and curvature; their share of max|Θᵀy| counts as noise
FLOOR_ORDER = 5.0  # that share grows as this over N, in a small frame
BEND_GAIN = 2.0  # by which jumps in slope and curvature must divide the squared misfit of a refit
PENALTY = 0.01  # λ of Algorithm 2
PROBED = 10_000  # random samples whose image gives the level of noise in y
ROUNDING = 1e-10  # a y below this share of the samples' own image is zero


def sparse(
    data: Data,
    J: int,
    solver: Callable[..., Solution],
    *,
    factor: str = "s2",
    mu: float = MU,
    band: float = np.inf,
    refit: bool = False,
    threshold: float = 0.15,
    whitening: float | None = None,
    **options: Any,
) -> Edges:
    """Solve for the jump function g, and group its non-zero cells into edges.

    `factor` is the template of Algorithm 1, or `both`, which keeps the cells where the results
    for s1 and s2 agree in sign. Only modes up to `band` are used: the factor amplifies the noise
    of high ones. `refit` takes the heights from least squares on the support.
    `whitening` undoes the colour of the noise in y, allowing for a model error of that share of it.
    Edges below `threshold` times the largest stay in the jump function, but are not listed.
    """
    check_name("factor", factor, ("s1", "s2", "both"))
    data = data.select(np.abs(data.modes) <= band)
    if np.abs(data.modes).max(initial=0) < MIN_MODE:
        raise InputError(f"band {band:g} leaves no mode of {MIN_MODE:g} cycles or more")
    templates = ("s2", "s1") if factor == "both" else (factor,)
    models = [waveform_model(data.modes, template, mu) for template in templates]
    if whitening:
        refuse_dense(2 * data.modes.size, 2 * data.modes.size)
        with untimed():
            models = [model.whitened(whitening) for model in models]
    runs = [_solve(model, data, J, solver, options) for model in models]
    means = [np.column_stack([solution.mean for solution in run]) for run in runs]
    parts = np.pad(np.where(means[0] * means[-1] > 0, means[0], 0), [(1, 1), (0, 0)])
    gap = max(round(1.5 * J / models[0].frame.order), 1)  # the frame's resolution, in cells
    if refit:
        observed = models[0].observe(real_parts(data))
        for g, y in zip(parts.T, observed.T, strict=True):
            g[:] = _refit(models[0], g, y, gap, threshold)

    def std(cells: np.ndarray) -> np.ndarray:
        return np.abs(join_parts(data, np.array([[_std(s, cells - 1) for s in runs[0]]])))

    edges = group_edges(join_parts(data, parts), gap, threshold, std)
    return replace(edges, converged=all(solution.converged for run in runs for solution in run))


def _solve(
    model: Waveform, data: Data, J: int, solver: Callable[..., Solution], options: dict[str, Any]
) -> list[Solution]:
    """A solution on the grid's interior for each real part of the data."""
    matrix: Theta | np.ndarray
    if hasattr(solver, "matrix_free") and model.whitener is None:
        matrix = Theta(model, J)
    else:
        refuse_dense(2 * model.kernel.size, 2 * J)
        matrix = model.columns(grid(J)[1:-1])
    parts = real_parts(data)
    accepted, defaults = list_keyword_options(solver), dict[str, Any]()
    if "floor" in accepted:
        defaults["floor"] = max(FLOOR, FLOOR_ORDER / model.frame.order)
    if "noise" in accepted and data.noise is not None:
        # The solver takes the noise as white: give it the mean level of y's entries.
        levels = data.noise.mean(axis=1) / np.abs(data.of_signal()[0])
        phases = np.random.default_rng(0).random((levels.size, 1 + PROBED // levels.size))
        images = model.observe(levels[:, None] * np.exp(2j * np.pi * phases))
        defaults["noise"] = max(np.sqrt(np.mean(images**2)), np.finfo(float).tiny)
    if "squared" in accepted and not options.get("squared"):  # the paper's λ is for this Θ as it is
        size = np.linalg.norm(np.asarray(matrix), axis=0).max()
        options = options | {"penalty": options.get("penalty", PENALTY) / size}
    solutions = []
    for y, samples in zip(model.observe(parts).T, parts.T, strict=True):
        vanishes = np.abs(y).max() <= ROUNDING * np.abs(model.factor * samples).max()
        solutions.append(solver(matrix, 0 * y if vanishes else y, **defaults | options))
    return solutions


def _refit(model: Waveform, g: np.ndarray, y: np.ndarray, gap: int, threshold: float) -> np.ndarray:
    """Rescale each cluster of g by least squares, which undoes the prior's shrinkage.

    Jumps in slope and curvature at the same places join the fit if they, and not noise, make up
    most of the misfit. Where the frame does not resolve all clusters, those below `threshold` times
    the largest are dropped, and only heights are fitted.
    """
    x, groups = grid(g.size // 2), clusters(g[:, None], gap)
    spaces = [after[0] - before[-1] for before, after in pairwise(groups)]
    if not groups:
        return g
    resolved = 3 * len(groups) < y.size and min(spaces, default=np.inf) > 2 * gap
    least = 0 if resolved else threshold * max(abs(g[cells].sum()) for cells in groups)
    groups = [cells for cells in groups if abs(g[cells].sum()) >= least]
    shapes = [
        model.columns(x[cells], derivative) @ g[cells]
        for derivative in range(3 if resolved else 1)
        for cells in groups
    ]
    fits = []
    for count, price in (len(groups), 1), (len(shapes), BEND_GAIN):
        matrix = np.column_stack(shapes[:count])
        scales = np.linalg.lstsq(matrix, y)[0]
        fits.append((price * np.sum((y - matrix @ scales) ** 2), scales[: len(groups)]))
    result = np.zeros(g.size)
    for cells, scale in zip(groups, min(fits, key=lambda fit: fit[0])[1], strict=True):
        result[cells] = scale * g[cells]
    return result


def _std(solution: Solution, cells: np.ndarray) -> float:
    """The posterior standard deviation of the sum of g over `cells`."""
    if solution.support is None or solution.covariance is None:
        return np.nan
    member = np.isin(solution.support, cells)
    return float(np.sqrt(max(member @ solution.covariance @ member, 0)))
