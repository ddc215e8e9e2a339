"""Sequential sparse Bayesian learning (Tipping and Faul 2003), with a price on each column."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator

from fourier_edges.solvers.active import Active, Dictionary, gain
from fourier_edges.solvers.columns import Columns
from fourier_edges.solvers.solution import Solution

FLOOR = 1e-6  # of max|Θᵀy|: Gram products resolve no smaller entry
STALLED = 0.05  # the unexplained share of ‖y‖² at which many entries may be hiding each other
COHERENT = 0.25  # the cosine between active columns from which they may stand in for others
TRAPPED = 4  # more such columns, at which a climb is interrupted
NEIGHBOURS = 5  # columns that are then tried in place of each
MAX_POOL = 600  # columns in one such try
SWEEPS = 40  # of MacKay's update in it
COOLING = 0.1  # how far ν² may fall meanwhile: a wide pool fits y exactly, and then none fades


@dataclass(frozen=True)
class Rules:
    threshold: float  # on q²/s
    least_noise: float  # ν²
    learn_noise: bool
    capacity: int  # active columns
    tolerance: float

    @cached_property
    def price(self) -> float:
        """The threshold in ln evidence."""
        return float(gain(np.array(self.threshold)))

    def score(self, fit: Active) -> float:
        return fit.log_evidence - self.price * len(fit.support)


def sbl_fast(
    matrix: np.ndarray | LinearOperator,
    y: np.ndarray,
    *,
    noise: float | None = None,
    floor: float = FLOOR,
    tolerance: float = 1e-3,
    max_iterations: int = 5000,
) -> Solution:
    """Maximise the evidence by adding, re-estimating, deleting and swapping single columns.

    A column stays only if q²/s exceeds 2 ln p, which pure noise rarely does in any of p columns.
    `noise` is ν, learned if None. It stays above `floor`·max|Θᵀy|, with unit-norm columns, but the
    test is against the noise itself. The search ends when no step gains `tolerance` in ln evidence.
    """
    problem = Dictionary(Columns(matrix), y)
    rows, count = matrix.shape
    threshold, least = 2 * np.log(max(count, 2)), max(floor, FLOOR) ** 2
    level = np.mean(problem.y**2) if noise is None else (noise / problem.scaling.data) ** 2
    capacity = min(rows, problem.room)
    rules = Rules(threshold, least / threshold, noise is None, capacity, tolerance)
    empty = Active(problem, [], np.zeros(0), max(level, rules.least_noise))
    fit, steps = _search(empty, rules, max_iterations)
    if fit.noise < least:
        rules = Rules(max(threshold * fit.noise / least, 1), least, False, capacity, tolerance)
        floored = Active(problem, fit.support, fit.variances, least)
        fit, more, _ = _climb(floored, rules, max_iterations - steps, count)
        steps += more

    order = np.argsort(fit.support)
    root, full = fit.root[:, order], len(fit.support) >= capacity < min(rows, count)
    return problem.scaling.restore(
        np.array(fit.support, int)[order],
        fit.mean[order],
        fit.noise * root.T @ root,
        np.sqrt(fit.noise),
        fit.log_evidence,
        steps < max_iterations and not full,
        steps,
        fit.pruned_errors(),
    )


sbl_fast.matrix_free = True  # type: ignore[attr-defined]


def _search(empty: Active, rules: Rules, limit: int) -> tuple[Active, int]:
    """Climb, and start again from a wider support for as long as that pays."""
    fit, steps, trapped = _climb(empty, rules, limit, TRAPPED)
    while steps < limit and (start := _reopen(fit, rules)):
        start = _thin(start, rules)
        if set(start.support) == set(fit.support):
            break
        rival, more, stuck = _climb(start, rules, limit - steps, TRAPPED)
        steps += more + 1
        if rules.score(rival) < rules.score(fit) + 1:
            break
        fit, trapped = rival, stuck
        if not trapped and set(fit.support) <= set(start.support) and not _stalled(fit, rules):
            break
    if trapped:
        fit, more, _ = _climb(fit, rules, limit - steps, fit.gram.shape[1])
        steps += more
    return fit, steps


def _climb(fit: Active, rules: Rules, steps: int, patience: int) -> tuple[Active, int, bool]:
    """Take the first of the proposed steps that raises the score, until none does.

    The flag tells that it stopped early, after gaining `patience` suspect columns.
    """
    limit = _suspects(fit).sum() + patience
    for step in range(steps):
        bar = rules.score(fit) + rules.tolerance
        trials = (Active(fit.problem, *proposal) for proposal in _proposals(fit, rules))
        better = next((trial for trial in trials if rules.score(trial) > bar), None)
        if better is None:
            return fit, step, False
        fit = better
        if len(fit.support) >= limit and _suspects(fit).sum() >= limit:
            return fit, step + 1, True
    return fit, steps, False


def _suspects(fit: Active) -> np.ndarray:
    return np.count_nonzero(np.abs(fit.cosines) > COHERENT, axis=1) > 1


def _stalled(fit: Active, rules: Rules) -> bool:
    unexplained = fit.misfit > STALLED * fit.problem.y @ fit.problem.y
    return rules.learn_noise and unexplained and fit.noise > rules.least_noise


def _reopen(fit: Active, rules: Rules) -> Active | None:
    """A wide support on which to start again, where single steps may have been trapped.

    Close entries are mistaken for one between them, and many entries pass for noise.
    """
    problem, support = fit.problem, np.array(fit.support, int)
    power, rows = problem.y @ problem.y, problem.y.size
    suspect = _suspects(fit)
    if _stalled(fit, rules):
        suspect[:], merit, size = True, np.abs(problem.correlations), MAX_POOL
    elif suspect.any():
        merit, size = np.abs(fit.gram[suspect]).max(axis=0), NEIGHBOURS * int(suspect.sum())
    else:
        return None
    merit[support[~suspect]] = np.inf
    size = min(size + support.size, MAX_POOL, problem.room, int(np.count_nonzero(merit)))
    pool = np.argpartition(-merit, size - 1)[:size]
    variances = np.ones(merit.size)
    variances[support[~suspect]] = fit.variances[~suspect]
    noise = max(0.01 * power / rows, rules.least_noise) if rules.learn_noise else fit.noise
    return Active(problem, pool.tolist(), variances[pool], noise)


def _thin(fit: Active, rules: Rules) -> Active:
    """Let all columns compete under MacKay's update, and drop those that fade."""
    least = max(COOLING * fit.noise, rules.least_noise)
    for _ in range(SWEEPS):
        noise = max(fit.likeliest_noise, least) if rules.learn_noise else fit.noise
        variances = fit.mean**2 / np.maximum(1 - fit.ridge * fit.diagonal, 1e-12)
        kept = variances > max(noise, 1e-6 * variances.max(initial=0))
        if kept.all() and np.all(np.abs(variances / fit.variances - 1) < 0.1):
            break
        support = np.array(fit.support, int)[kept].tolist()
        fit = Active(fit.problem, support, variances[kept], noise)
    return fit


def _proposals(fit: Active, rules: Rules) -> Iterator[tuple[list[int], np.ndarray, float]]:
    """Supports, variances and noise. Re-estimating all at once is fast; singly it is sure."""
    support, best = fit.support, fit.best_variances()
    noise = max(fit.likeliest_noise, rules.least_noise) if rules.learn_noise else fit.noise
    worth = gain(fit.z)
    if support and worth.min() < rules.price:
        i = int(worth.argmin())
        for kept, level in (best, noise), (fit.variances, fit.noise):
            yield support[:i] + support[i + 1 :], np.delete(kept, i), level
    if len(support) < rules.capacity:
        chosen, variances = fit.additions(rules.threshold, rules.capacity - len(support))
        if chosen:
            yield support + chosen, np.append(best, variances), noise
            yield support + chosen[:1], np.append(fit.variances, variances[0]), fit.noise
    yield support, best, noise
    if not support:
        return
    gains = worth - fit.contributions()
    if gains.max() > rules.tolerance:
        yield support, np.where(gains == gains.max(), best, fit.variances), fit.noise
        yield support, fit.variances, noise
    i, j, swap_gain, variance = fit.best_swap()
    if swap_gain > rules.tolerance and variance > 0:
        others = support[:i] + support[i + 1 :]
        yield [*others, j], np.append(np.delete(fit.variances, i), variance), fit.noise
