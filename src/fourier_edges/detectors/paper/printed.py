"""The paper's Algorithms 2 and 3 as printed, on the model of `model/printed.py`.

Algorithm 2 minimises ‖Θg - y‖₂ + λ‖g‖₁. Algorithm 3 starts from a_i = 1, and repeats

    Σ = (βΘᵀΘ + diag(a))⁻¹,    m = βΣΘᵀy,    γ_i = 1 - a_i Σ_ii,
    a_i ← γ_i/m_i²,    β ← (2M + 1 - Σγ_i)/‖y - Θm‖².

Neither has a noise floor, a refit or a test against the noise. The options are what the paper leaves
open. A choice of them is a *reading*, and docs/replication.md compares the readings.

Reference: the paper, sections 3.4 and 4.2.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import check_matrix_size, choose_cluster_gap, merge_clusters
from fourier_edges.detectors.paper.posterior import check_single, describe_posterior
from fourier_edges.detectors.real_parts import join_real_parts, split_real_parts
from fourier_edges.model.frame import MAX_CONDITION
from fourier_edges.model.printed import Departure, PrintedModel, build_printed_model
from fourier_edges.solvers.l1_fast import solve_l1_fast
from fourier_edges.solvers.posterior import compute_posterior
from fourier_edges.solvers.solution import Solution

PRUNED = (
    1e-12  # of the largest variance 1/a_i. Below it a_i counts as infinite, and its m_i as zero
)
TOLERANCE = 1e-6  # of the largest |m_i|: the change of m that counts as the fixed point

Factor = Literal["s1", "s2", "both"]
Peak = Literal["splines", "free"]
Departures = Literal[0, 1, 2, 3, 4]


def detect_by_printed_l1(
    data: Data,
    J: int,
    *,
    factor: Factor = "s2",
    peak: Peak = "splines",
    condition: float = MAX_CONDITION,
    departures: Departures = 0,
    threshold: float = 0.15,
    penalty: float = 0.01,
) -> Edges:
    """Algorithm 2, with λ = `penalty`. `detect_by_printed_sbl` explains the other options."""

    def solve(model: PrintedModel, y: np.ndarray) -> Solution:
        largest_norm = np.linalg.norm(model.theta, axis=0).max()  # by which the solver multiplies λ
        return solve_l1_fast(model.theta, y, penalty=penalty / largest_norm)

    models = _build_models(data, J, factor, peak, condition, departures)
    return _find_edges(data, models, solve, threshold, posterior=False)


def detect_by_printed_sbl(
    data: Data,
    J: int,
    *,
    factor: Factor = "s2",
    peak: Peak = "splines",
    condition: float = MAX_CONDITION,
    departures: Departures = 0,
    threshold: float = 0.15,
    beta: float = 0.0,
    noise_free: bool = False,
    max_iterations: int = 200,
    posterior: bool = False,
) -> Edges:
    """Algorithm 3.

    Args:
        data: the samples.
        J: the size of the grid.
        factor: the template of Algorithm 1, `s1` or `s2`. `both` solves with each, and keeps the
            points where the two results agree in sign.
        peak: whether its unknown ĥ is a sum of `splines`, or `free` at every mode.
        condition: N is the largest order at which Ψ has at most this condition number.
        departures: how many of our changes are made, from 0 to 4 (`model/printed.py`).
        threshold: edges below this share of the largest stay in the jump function, but are not
            listed.
        beta: a fixed β, which the paper allows. Zero means that it is learned.
        noise_free: whether to use the paper's equations for the limit of an infinite β.
        max_iterations: the most updates, if the fixed point is not reached before.
        posterior: whether the edges also hold Θ, y, m and Σ.
    """
    fixed_beta = np.inf if noise_free else beta or None

    def solve(model: PrintedModel, y: np.ndarray) -> Solution:
        equations = 2 * model.order + 1 if departures >= Departure.ROWS else data.modes.size
        return solve_printed_sbl(model.theta, y, equations, fixed_beta, max_iterations)

    models = _build_models(data, J, factor, peak, condition, departures)
    return _find_edges(data, models, solve, threshold, posterior)


def solve_printed_sbl(
    theta: np.ndarray, y: np.ndarray, equations: int, beta: float | None, max_iterations: int
) -> Solution:
    """Return the last m and Σ. A β that is learned starts from one, as the a_i do.

    `equations` is the 2M + 1 in the update of β. The code holds 1/a_i and 1/√β, which stay finite.
    """
    mean, support = np.zeros(theta.shape[1]), np.arange(theta.shape[1])
    variances, noise = np.ones(support.size), (beta or 1.0) ** -0.5
    for done in range(1, max_iterations + 1):
        posterior = compute_posterior(theta[:, support], y, variances, noise)
        previous, mean = mean, np.zeros(mean.size)
        mean[support] = posterior.mean
        converged = bool(np.abs(mean - previous).max() <= TOLERANCE * np.abs(mean).max())
        if converged or done == max_iterations:
            break
        if beta is None:
            freedom = max(equations - posterior.determined.sum(), 1)
            noise = float(np.linalg.norm(y - theta @ mean) / np.sqrt(freedom))
        variances = posterior.mean**2 / np.maximum(posterior.determined, np.finfo(float).eps)
        kept = variances > PRUNED * variances.max(initial=0)
        support, variances = support[kept], variances[kept]
    covariance, std = posterior.compute_covariance(), np.zeros(mean.size)
    std[support] = np.sqrt(np.diag(covariance).clip(0))
    return Solution(mean, std, noise, converged, done, support=support, covariance=covariance)


def _build_models(
    data: Data, J: int, factor: str, peak: str, condition: float, departures: int
) -> list[PrintedModel]:
    """The model of each template that is used."""
    if not data.two_sided:  # the paper's frame needs both sides of the spectrum
        departures = max(departures, Departure.MIRROR)
    check_matrix_size(4 * data.modes.size, max(4 * data.modes.size, 2 * J))
    return [
        build_printed_model(data.modes, J, template, peak, condition, departures)
        for template in (["s2", "s1"] if factor == "both" else [factor])
    ]


def _find_edges(
    data: Data,
    models: list[PrintedModel],
    solve: Callable[[PrintedModel, np.ndarray], Solution],
    threshold: float,
    posterior: bool,
) -> Edges:
    """Solve for each real part of the data, and make an edge of each cluster inside the domain."""
    parts = split_real_parts(data)
    solved = [solve(model, y) for model in models for y in model.compute_y(parts).T]
    g = np.reshape(
        [each.mean for each in solved], (len(models), parts.shape[1], -1)
    )  # (model, part, grid point)
    jump = join_real_parts(data, np.where(g[0] * g[-1] > 0, g[0], 0).T)
    inner = np.pad(jump[1:-1], [(1, 1), (0, 0)])
    edges = merge_clusters(inner, choose_cluster_gap(len(jump) // 2, models[0].order), threshold)
    if posterior:
        check_single(len(solved))
        y = models[0].compute_y(parts)[:, 0]
        edges = replace(
            edges, posterior=describe_posterior(models[0].theta, y, solved[0], margin=0)
        )
    return replace(edges, jump=jump, converged=all(each.converged for each in solved))
