"""The paper's Algorithms 2 and 3: find edges by solving Θg ≈ y for a sparse g.

g is the jump function, which holds each jump's height at its grid point x_j = j/J and is zero
elsewhere. y holds the Fourier coefficients of a curve that peaks at the jumps, and column j of Θ is
the y of a unit jump at x_j. `model/waveform.py` builds both from the samples.

The two algorithms differ only in their solver: ℓ1 regularisation in Algorithm 2 (`solvers/l1.py`),
and sparse Bayesian learning in Algorithm 3 (`solvers/sbl.py`). This module prepares the problem,
calls any such solver, and turns the clusters of non-zero entries of g into edges.

Reference: the paper, sections 3.4 and 4.2. docs/departures.md explains the noise floor and the refit.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import list_keyword_options
from fourier_edges.core.types import MIN_MODE, Data, Edges
from fourier_edges.detectors.grid import (
    check_matrix_size,
    choose_cluster_gap,
    find_clusters,
    make_grid,
    merge_clusters,
)
from fourier_edges.detectors.paper.posterior import check_single, describe_posterior
from fourier_edges.detectors.real_parts import join_real_parts, split_real_parts
from fourier_edges.model.concentration import MU
from fourier_edges.model.factors import FactorName, Function, read_factor
from fourier_edges.model.setup_time import count_as_setup
from fourier_edges.model.theta import Theta
from fourier_edges.model.waveform import Waveform, design_waveform
from fourier_edges.solvers.solution import Solution

# The least noise that a Bayesian solver may assume, as a share of max|Θᵀy|. Θ ignores jumps in slope
# and curvature, and without a floor the solver would fit that error with false edges.
NOISE_FLOOR = 0.1
SMALL_FRAME_FLOOR = 5.0  # over the frame's order N: the floor of a small frame, which errs more
PAPER_PENALTY = 0.01  # λ of Algorithm 2
NOISE_DRAWS = 10_000  # random samples that measure the noise in y. They give it to about 1%
ROUNDING = 1e-10  # of the largest weighted sample. A smaller y is the rounding error of a zero
FITTED_ORDERS = 3  # a refit may use jumps in value, in slope and in curvature
REQUIRED_GAIN = 2.0  # it uses the last two only if they divide the squared misfit by this much


def detect_with_solver(
    data: Data,
    J: int,
    solver: Callable[..., Solution],
    *,
    factor: Literal[FactorName, "both"] | Function = "s2",
    mu: float = MU,
    N: int = 0,
    band: float = np.inf,
    refit: bool = False,
    threshold: float = 0.15,
    whitening: float | None = None,
    posterior: bool = False,
    **options: Any,
) -> Edges:
    """Solve for the jump function on 2J + 1 points, and make an edge of each of its clusters.

    Args:
        data: the samples.
        J: the size of the grid.
        solver: a function of Θ, y and `options`, as in `solvers/`.
        factor: the concentration factor, as in `model/factors.py`. `both` solves with `s1` and with
            `s2`, and keeps the points where the two results agree in sign.
        mu: the weight of the template in Algorithm 1.
        N: the order of the frame. Zero stands for the highest at which it is well conditioned.
        band: the highest |λ| that is used. The factor amplifies the noise of high modes.
        refit: whether to take the heights from least squares on the solver's support.
        threshold: edges below this share of the largest stay in the jump function, but are not
            listed.
        whitening: if given, the noise in y is made white. The value is the variance of the model's
            own error, as a share of the noise's.
        posterior: whether the edges also hold Θ, y and the solver's posterior of g.
    """
    data = data.select(np.abs(data.modes) <= band)
    if np.abs(data.modes).max(initial=0) < MIN_MODE:
        raise InputError(f"band {band:g} leaves no mode of {MIN_MODE:g} cycles or more")

    if posterior:
        check_single(split_real_parts(data).shape[1] + (factor == "both"))

    model = _prepare_model(data, "s2" if factor == "both" else factor, mu, N, whitening)
    solutions = _solve_parts(model, data, J, solver, options)
    converged = all(solution.converged for solution in solutions)
    g = np.column_stack([solution.mean for solution in solutions])  # (inner grid point, part)
    if factor == "both":
        others = _solve_parts(
            _prepare_model(data, "s1", mu, N, whitening), data, J, solver, options
        )
        converged = converged and all(other.converged for other in others)
        g = np.where(g * np.column_stack([other.mean for other in others]) > 0, g, 0)
    g = np.pad(g, [(1, 1), (0, 0)])  # Θ has no columns for x = ±1

    gap = choose_cluster_gap(J, model.frame.order)
    if refit:
        y = model.compute_y(split_real_parts(data))
        for part in range(g.shape[1]):
            g[:, part] = _refit_heights(model, g[:, part], y[:, part], gap, threshold)

    def compute_std(points: np.ndarray) -> np.ndarray:
        by_part = [_compute_std_of_sum(solution, points - 1) for solution in solutions]
        return np.abs(join_real_parts(data, np.array([by_part])))

    edges = merge_clusters(join_real_parts(data, g), gap, threshold, compute_std)
    if posterior:
        check_matrix_size(2 * model.kernel.size, 2 * J)
        theta, y = model.compute_theta(make_grid(J)[1:-1]), model.compute_y(split_real_parts(data))
        edges = replace(edges, posterior=describe_posterior(theta, y[:, 0], solutions[0], margin=1))
    return replace(edges, converged=converged)


def _prepare_model(
    data: Data, factor: str | Function, mu: float, order: int, whitening: float | None
) -> Waveform:
    model = design_waveform(data.modes, read_factor(factor), mu, order)
    if not whitening:
        return model
    check_matrix_size(2 * data.modes.size, 2 * data.modes.size)
    with count_as_setup():
        return model.add_whitener(whitening)


def _solve_parts(
    model: Waveform, data: Data, J: int, solver: Callable[..., Solution], options: dict[str, Any]
) -> list[Solution]:
    """Solve Θg ≈ y on the 2J - 1 inner grid points, once for each real part of the data."""
    theta: Theta | np.ndarray
    if hasattr(solver, "matrix_free") and model.whitener is None:
        theta = Theta(model, J)
    else:
        check_matrix_size(2 * model.kernel.size, 2 * J)
        theta = model.compute_theta(make_grid(J)[1:-1])
    options = _complete_options(model, data, theta, solver, options)
    parts = split_real_parts(data)
    solutions = []
    for y, samples in zip(model.compute_y(parts).T, parts.T, strict=True):
        is_zero = np.abs(y).max() <= ROUNDING * np.abs(model.factor * samples).max()
        solutions.append(solver(theta, 0 * y if is_zero else y, **options))
    return solutions


def _complete_options(
    model: Waveform,
    data: Data,
    theta: Theta | np.ndarray,
    solver: Callable[..., Solution],
    options: dict[str, Any],
) -> dict[str, Any]:
    """Add to the user's options what the solver needs to know about this model."""
    accepted, options = list_keyword_options(solver), dict(options)
    if "floor" in accepted:
        options.setdefault("floor", max(NOISE_FLOOR, SMALL_FRAME_FLOOR / model.frame.order))
    if "noise" in accepted and data.noise is not None:
        options.setdefault("noise", _measure_noise_in_y(model, data, data.noise))
    if "squared" in accepted and not options.get("squared"):
        # An ℓ1 solver multiplies its penalty by the largest norm of a column. The paper does not.
        largest_norm = np.linalg.norm(np.asarray(theta), axis=0).max()
        options["penalty"] = options.get("penalty", PAPER_PENALTY) / largest_norm
    return options


def _measure_noise_in_y(model: Waveform, data: Data, noise: np.ndarray) -> float:
    """Return the root mean square that the samples' `noise`, as (mode, channel), has in y.

    The solvers take the noise as white, so one level has to stand for all entries of y.
    """
    divisors, _ = data.of_signal()
    levels = noise.mean(axis=1) / np.abs(divisors)
    phases = np.random.default_rng(0).random((levels.size, 1 + NOISE_DRAWS // levels.size))
    y = model.compute_y(levels[:, None] * np.exp(2j * np.pi * phases))
    return max(np.sqrt(np.mean(y**2)), np.finfo(float).tiny)


def _refit_heights(
    model: Waveform, g: np.ndarray, y: np.ndarray, gap: int, threshold: float
) -> np.ndarray:
    """Rescale each cluster of g by least squares, which undoes the prior's shrinkage.

    Jumps in slope and curvature at the same places join the fit if they, and not noise, make up
    most of the misfit. They can be told from the heights only if the frame resolves all clusters.
    If it does not, the clusters below `threshold` times the largest are dropped as well.
    """
    clusters = find_clusters(g[:, None], gap)
    if not clusters:
        return g
    spacings = [after[0] - before[-1] for before, after in pairwise(clusters)]
    is_resolved = FITTED_ORDERS * len(clusters) < y.size and min(spacings, default=np.inf) > 2 * gap
    if not is_resolved:
        largest = max(abs(g[points].sum()) for points in clusters)
        clusters = [points for points in clusters if abs(g[points].sum()) >= threshold * largest]
    x = make_grid(g.size // 2)

    def fit_scales(orders: int) -> tuple[np.ndarray, float]:
        """Fit jumps in so many derivatives. Return each cluster's scale, and the squared misfit."""
        responses = [
            model.compute_theta(x[points], derivative) @ g[points]
            for derivative in range(orders)
            for points in clusters
        ]
        matrix = np.column_stack(responses)
        scales = np.linalg.lstsq(matrix, y)[0]
        return scales[: len(clusters)], np.sum((y - matrix @ scales) ** 2)

    scales, misfit = fit_scales(1)
    if is_resolved:
        fuller_scales, fuller_misfit = fit_scales(FITTED_ORDERS)
        if REQUIRED_GAIN * fuller_misfit < misfit:
            scales = fuller_scales
    refitted = np.zeros(g.size)
    for points, scale in zip(clusters, scales, strict=True):
        refitted[points] = scale * g[points]
    return refitted


def _compute_std_of_sum(solution: Solution, columns: np.ndarray) -> float:
    """Return the posterior standard deviation of the sum of g over `columns`, or NaN if none.

    Without a covariance, the entries count as independent.
    """
    if solution.support is None or solution.covariance is None:
        return float(np.linalg.norm(solution.std[columns]))
    is_summed = np.isin(solution.support, columns)
    return float(np.sqrt(max(is_summed @ solution.covariance @ is_summed, 0)))
