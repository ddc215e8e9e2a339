"""Sequential sparse Bayesian learning: maximise the evidence a column at a time.

The model is that of `sbl.py`: in y = Θg + n, each g_i is Gaussian with a variance γ_i of its own, and
the noise has the variance ν². This solver starts with no active column, and works only on the few
that it adds. It maximises

    score = log evidence - penalty · (number of active columns).

The evidence is the density of y. What a column adds to it depends only on z, the squared ratio of its
coefficient's estimate to that estimate's standard deviation (`active.py`). The penalty is what a column
adds at z = 2 ln p, where p is the number of columns of Θ. Pure noise rarely gives that much in any.

The search works on a scaled problem (`dictionary.py`), whose columns have unit norm and whose largest
coefficient is about one. So γ = 1 is a broad prior, and no constant below depends on the user's units.

A local search adds, deletes, re-estimates and swaps columns. It can stop at a poor local optimum in
two ways. Two close entries of g are mistaken for one between them, which shows as coherent active
columns, that is, ones with a large cosine. Or many entries together pass for noise, which shows as a
large residual. The search then restarts from a wide pool of columns. It keeps the new result if that
scores clearly higher.

Reference: Tipping and Faul (2003), who have no penalty, swaps or restarts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from fourier_edges.solvers.active import ActiveSet, compute_gain
from fourier_edges.solvers.columns import Columns
from fourier_edges.solvers.dictionary import Dictionary
from fourier_edges.solvers.solution import Solution

# The least ν of the final posterior, as a share of max|Θᵀy|. Gram products resolve no smaller entry.
MIN_NOISE = 1e-6

# When to restart.
LARGE_RESIDUAL = 0.05  # the unexplained share of ‖y‖² at which many entries may hide each other
COHERENT_COSINE = 0.25  # active columns with a larger cosine may stand in for a column between them
MAX_NEW_COHERENT = 4  # a search that gains so many coherent columns pauses, to try a restart first
MIN_RESTART_GAIN = 1.0  # in score. A restart that gains less has found nothing new

# The pool of a restart.
NEIGHBOURS = 5  # columns that are tried in place of each coherent one
MAX_POOL = 600  # columns. Each update on the pool factors a matrix of this size
POOL_NOISE = (
    0.01  # the first ν², as a share of the mean of y². It is low, so that weak entries show
)
MIN_POOL_NOISE = 0.1  # of that ν². Left free, a wide pool fits y exactly, and then no column fades
POOL_UPDATES = 40  # the most of MacKay's updates. The local search does the rest
POOL_TOLERANCE = 0.1  # the relative change of every γ at which those updates stop
MIN_POOL_VARIANCE = 1e-6  # of the largest γ. Without noise, a column below it has faded
MIN_DETERMINED = 1e-12  # guards the division in MacKay's update


@dataclass(frozen=True)
class Settings:
    """What stays fixed during one search."""

    threshold: float  # the least z of an active column
    min_noise_variance: float
    learn_noise: bool
    max_active: int  # no column is added beyond this number. A restart's pool may hold more
    tolerance: float  # the least rise in score for which a step is taken

    @cached_property
    def penalty(self) -> float:
        return float(compute_gain(np.array(self.threshold)))

    def score(self, fit: ActiveSet) -> float:
        return fit.log_evidence - self.penalty * len(fit.support)


class Outcome(NamedTuple):
    """Where a local search ended."""

    fit: ActiveSet
    steps: int
    paused: bool  # whether it stopped short of a local optimum, because of coherent columns


def solve_sbl_fast(
    matrix: np.ndarray | LinearOperator,
    y: np.ndarray,
    *,
    noise: float | None = None,
    floor: float = MIN_NOISE,
    tolerance: float = 1e-3,
    max_iterations: int = 5000,
) -> Solution:
    """Maximise the score, and return the posterior of g.

    Args:
        matrix: Θ, as an array or an operator of shape (row, column).
        y: the data, as (row,).
        noise: ν. It is learned if None.
        floor: the least ν of the final posterior, as a share of max|Θᵀy| for columns of unit norm.
            Columns are still tested against the noise itself.
        tolerance: the search ends when no step raises the score by this much.
        max_iterations: the most steps.
    """
    problem = Dictionary(Columns(matrix), y)
    rows, columns = matrix.shape
    threshold = 2 * np.log(max(columns, 2))
    floor_variance = max(floor, MIN_NOISE) ** 2
    # At this ν², a column just passes the threshold if its coefficient is as large as the floor.
    min_variance = floor_variance / threshold
    max_active = min(rows, problem.capacity)
    settings = Settings(threshold, min_variance, noise is None, max_active, tolerance)

    variance = np.mean(problem.y**2) if noise is None else (noise / problem.scaling.y_scale) ** 2
    empty = ActiveSet(problem, [], np.zeros(0), max(variance, min_variance))
    fit, steps = _search_with_restarts(empty, settings, max_iterations)

    if fit.noise_variance < floor_variance:
        # Raise ν to the floor. Every z falls in proportion to ν², and so must the threshold.
        # Its least value is one, below which a column adds nothing to the evidence.
        settings = replace(
            settings,
            threshold=max(threshold * fit.noise_variance / floor_variance, 1),
            min_noise_variance=floor_variance,
            learn_noise=False,
        )
        start = ActiveSet(problem, fit.support, fit.variances, floor_variance)
        fit, more_steps, _ = _search_locally(start, settings, max_iterations - steps)
        steps += more_steps

    out_of_memory = len(fit.support) >= max_active and max_active < min(rows, columns)
    order = np.argsort(fit.support)
    root = fit.root[:, order]
    return problem.scaling.restore_solution(
        support=np.array(fit.support, int)[order],
        mean=fit.mean[order],
        covariance=fit.noise_variance * root.T @ root,
        pruned_std=fit.estimate_pruned_std(),
        noise=np.sqrt(fit.noise_variance),
        log_evidence=fit.log_evidence,
        converged=steps < max_iterations and not out_of_memory,
        iterations=steps,
    )


solve_sbl_fast.matrix_free = True  # type: ignore[attr-defined]  # it takes an operator too


def _search_with_restarts(
    empty: ActiveSet, settings: Settings, max_steps: int
) -> tuple[ActiveSet, int]:
    """Search locally, and restart for as long as that raises the score. Count the steps."""
    fit, steps, paused = _search_locally(empty, settings, max_steps, may_pause=True)
    while steps < max_steps:
        pool = _widen_support(fit, settings)
        if pool is None:
            break
        start = _prune_pool(pool, settings)
        if set(start.support) == set(fit.support):
            break
        restart = _search_locally(start, settings, max_steps - steps, may_pause=True)
        steps += restart.steps + 1
        if settings.score(restart.fit) < settings.score(fit) + MIN_RESTART_GAIN:
            break
        fit, paused = restart.fit, restart.paused
        added_nothing = set(fit.support) <= set(start.support)
        if added_nothing and not paused and not _has_large_residual(fit, settings):
            break
    if paused:
        fit, more_steps, _ = _search_locally(fit, settings, max_steps - steps)
        steps += more_steps
    return fit, steps


def _search_locally(
    fit: ActiveSet, settings: Settings, max_steps: int, may_pause: bool = False
) -> Outcome:
    """Take the first of the proposed steps that raises the score, until none does."""
    pause_at = _find_coherent(fit).sum() + MAX_NEW_COHERENT if may_pause else np.inf
    for step in range(max_steps):
        least_score = settings.score(fit) + settings.tolerance
        trials = (ActiveSet(fit.problem, *proposal) for proposal in _propose_steps(fit, settings))
        better = next((trial for trial in trials if settings.score(trial) > least_score), None)
        if better is None:
            return Outcome(fit, step, paused=False)
        fit = better
        if len(fit.support) >= pause_at and _find_coherent(fit).sum() >= pause_at:
            return Outcome(fit, step + 1, paused=True)
    return Outcome(fit, max_steps, paused=False)


def _propose_steps(
    fit: ActiveSet, settings: Settings
) -> Iterator[tuple[list[int], np.ndarray, float]]:
    """Yield a support, its variances γ and ν² for each step that is worth a try.

    Most kinds of step come twice. The first also re-estimates every γ and ν², which is fast but can
    overshoot. The second changes one thing alone, which is safe.
    """
    support = fit.support
    best_variances = fit.compute_best_variances()
    best_noise = _choose_noise_variance(fit, settings, settings.min_noise_variance)
    best_gains = compute_gain(fit.z)

    # Delete the weakest column, if it does not earn its penalty.
    if support and best_gains.min() < settings.penalty:
        weakest = int(best_gains.argmin())
        others = support[:weakest] + support[weakest + 1 :]
        yield others, np.delete(best_variances, weakest), best_noise
        yield others, np.delete(fit.variances, weakest), fit.noise_variance

    # Add the columns that pass the threshold, or else the best of them.
    if len(support) < settings.max_active:
        added, variances = fit.choose_additions(
            settings.threshold, settings.max_active - len(support)
        )
        if added:
            yield support + added, np.append(best_variances, variances), best_noise
            yield support + added[:1], np.append(fit.variances, variances[0]), fit.noise_variance

    # Re-estimate everything, or else the γ that gains most, or else the noise. Once no γ
    # has anything to gain, the first of these changes the noise alone, and the others are needless.
    yield support, best_variances, best_noise
    if not support:
        return
    gains = best_gains - fit.compute_contributions()
    if gains.max() > settings.tolerance:
        one_changed = np.where(gains == gains.max(), best_variances, fit.variances)
        yield support, one_changed, fit.noise_variance
        yield support, fit.variances, best_noise

    # Swap an active column for an inactive one.
    swap = fit.choose_swap()
    if swap.gain > settings.tolerance and swap.variance > 0:
        others = support[: swap.position] + support[swap.position + 1 :]
        swapped_variances = np.append(np.delete(fit.variances, swap.position), swap.variance)
        yield [*others, swap.column], swapped_variances, fit.noise_variance


def _choose_noise_variance(fit: ActiveSet, settings: Settings, least: float) -> float:
    """Return the next ν², which is at least `least` if the noise is learned."""
    return max(fit.best_noise_variance, least) if settings.learn_noise else fit.noise_variance


def _find_coherent(fit: ActiveSet) -> np.ndarray:
    """Return whether each active column has a large cosine with one other than itself."""
    return np.count_nonzero(np.abs(fit.cosines) > COHERENT_COSINE, axis=1) > 1


def _has_large_residual(fit: ActiveSet, settings: Settings) -> bool:
    """Return whether the learned noise is so large that it may hold entries of g."""
    is_large = fit.misfit > LARGE_RESIDUAL * fit.problem.y @ fit.problem.y
    return settings.learn_noise and is_large and fit.noise_variance > settings.min_noise_variance


def _widen_support(fit: ActiveSet, settings: Settings) -> ActiveSet | None:
    """Return the pool of columns for a restart, or None if nothing suggests a poor optimum."""
    problem, support = fit.problem, np.array(fit.support, int)
    in_doubt = _find_coherent(fit)
    if _has_large_residual(fit, settings):  # try the columns that are most like y
        in_doubt[:] = True
        priority, extra = np.abs(problem.correlations), MAX_POOL
    elif in_doubt.any():  # try the neighbours of the coherent columns
        priority, extra = np.abs(fit.gram[in_doubt]).max(axis=0), NEIGHBOURS * int(in_doubt.sum())
    else:
        return None

    trusted = support[~in_doubt]  # these stay in the pool, with their variances
    priority[trusted] = np.inf
    variances = np.ones(priority.size)
    variances[trusted] = fit.variances[~in_doubt]
    size = min(support.size + extra, MAX_POOL, problem.capacity, int(np.count_nonzero(priority)))
    pool = np.argpartition(-priority, size - 1)[:size]

    noise_variance = fit.noise_variance
    if settings.learn_noise:
        power = problem.y @ problem.y
        noise_variance = max(POOL_NOISE * power / problem.y.size, settings.min_noise_variance)
    return ActiveSet(problem, pool.tolist(), variances[pool], noise_variance)


def _prune_pool(fit: ActiveSet, settings: Settings) -> ActiveSet:
    """Let all columns of a pool compete under MacKay's update, and drop those that fade."""
    least_noise = max(MIN_POOL_NOISE * fit.noise_variance, settings.min_noise_variance)
    for _ in range(POOL_UPDATES):
        noise_variance = _choose_noise_variance(fit, settings, least_noise)
        determined = np.maximum(fit.compute_determined(), MIN_DETERMINED)
        variances = fit.mean**2 / determined
        kept = variances > max(noise_variance, MIN_POOL_VARIANCE * variances.max(initial=0))
        if kept.all() and np.all(np.abs(variances / fit.variances - 1) < POOL_TOLERANCE):
            break
        support = np.array(fit.support, int)[kept].tolist()
        fit = ActiveSet(fit.problem, support, variances[kept], noise_variance)
    return fit
