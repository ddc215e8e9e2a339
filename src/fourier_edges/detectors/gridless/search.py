"""Find the set of knots with the highest posterior probability."""

from dataclasses import replace
from math import lgamma

import numpy as np

from fourier_edges.detectors.gridless.atoms import ORDERS
from fourier_edges.detectors.gridless.evidence import (
    RESOLUTION,
    Design,
    Fit,
    Knots,
    Prior,
    Problem,
)
from fourier_edges.detectors.gridless.moves import BLUR_SCORE, Scan, best_kink, refine, scan
from fourier_edges.detectors.gridless.space import SHAPES
from fourier_edges.detectors.gridless.tuning import least_height, tune

EDGE_PRICE = 1.0  # -ln prior odds of a kink or one of the first few jumps, besides its place
FEW = 6  # knots, beyond which the prior odds of one more stop rising
KINK_DISCOUNT = 3.5  # a knot is a jump only if that beats a kink by this much
WEAK, FAINT = 16.0, 5.0  # ln evidence below which a jump is tried as a kink, among few or many
PATIENCE = 2  # additions that may fail in a row: several edges can pay where no single one does
CROWDED = 5  # knots below the resolution, at which the model is given up
CERTAIN, ALONE = 100.0, 8.0  # a knot with this ln evidence and no other within these pixels stays
ROUGH = 7  # cycles: a spectrum with its corner here or beyond can imitate steps
SLOW = 4  # the shape with its corner near three cycles
HIDDEN = 30  # knots up to which steps are sought under it; more are mostly texture
LENIENCY = 3.0  # in ln evidence: how far each of them may fall short of its cost
MAX_ROUNDS = 60
MAX_KNOTS = 150
MAX_VALUES = 3_000_000  # rows times knots


def knot_cost(count: int, pixel: float, kinks: int = 0) -> float:
    """-ln prior probability of `count` knots: each chooses one of about 2M places, in any order."""
    first = min(count, FEW)
    orders = lgamma(first + 1) + (count - first) * np.log(FEW)
    return count * np.log(2 / pixel) + (min(count - kinks, FEW) + kinks) * EDGE_PRICE - orders


def score(fit: Fit) -> float:
    """ln posterior probability."""
    knots, kinks = fit.knots, int(np.sum(~fit.knots.jumps))
    kinds = np.count_nonzero(knots.width) * BLUR_SCORE**2 / 2 - kinks * KINK_DISCOUNT
    return fit.log_evidence - knot_cost(len(knots), fit.space.pixel, kinks) - kinds


def crowding(fit: Fit) -> int:
    """The number of knots that are nearer to the next than the data resolve."""
    return int(np.sum(np.diff(fit.knots.location) < 0.99 * RESOLUTION * fit.space.pixel))


def capacity(problem: Problem) -> int:
    """The most knots that the data can fix, and that memory can hold."""
    rows = len(problem.y)
    return int(
        min(rows * problem.parts / 4, 1 / problem.space.pixel, MAX_KNOTS, max(MAX_VALUES / rows, 8))
    )


def start(problem: Problem, steps: int = 3) -> Fit:
    """The best fit without knots."""
    none = Knots(np.zeros(0), np.zeros(0), np.zeros(0, bool))
    fit = Fit(Design(problem, none), Prior(9, 100.0, 0.0, 0.0, 3.0))
    for _ in range(steps):
        fit = tune(fit)
    return fit


def search(best: Fit) -> tuple[Fit, bool]:
    """Add knots until it stops paying and then remove them, until that does not pay either."""
    rounds = 0
    while rounds < MAX_ROUNDS:
        fit, failures = best, 0
        while failures < PATIENCE + (not len(best.knots)) and rounds < MAX_ROUNDS:
            rounds += 1
            if (larger := _add(fit)) is None:
                break
            fit = larger
            failures = 0 if score(fit) > score(best) + 1 else failures + 1
            best = max(best, fit, key=score)
            if crowding(best) >= CROWDED and not best.problem.plain:
                fit = best = _prune(best)
                if crowding(best) >= CROWDED:
                    return best, False
        grown, best = score(best), _settle(max(best, _prune(fit), key=score))
        if score(best) < grown + 2:
            if score(other := _second_look(best)) < score(best) + 2:
                return best, len(best.knots) < capacity(best.problem)
            best = other
    return best, False


def _second_look(fit: Fit) -> Fit:
    """A rough smooth part can hide several steps, of which none pays alone. Try a slow one."""
    if SHAPES[fit.prior.shape][0] < ROUGH or len(fit.knots) >= HIDDEN or fit.exact:
        return fit
    height = least_height(fit)
    prior = replace(fit.prior, shape=SLOW, height=max(fit.prior.height, height), slope=height)
    trial = Fit(Design(fit.problem, fit.knots[fit.knots.jumps]), prior)
    pixel = fit.space.pixel
    for count in range(len(trial.knots), min(HIDDEN, capacity(fit.problem))):
        found, gain = _gains(trial)
        if gain.max() + LENIENCY < knot_cost(count + 1, pixel) - knot_cost(count, pixel):
            break
        knots = trial.knots.plus(found.x[[np.argmax(gain)]])
        trial = refine(Fit(Design(fit.problem, knots), prior))
    return max(fit, _settle(_with(trial, trial.knots)), key=score)


def losses(fit: Fit, orders: slice = slice(None)) -> np.ndarray:
    """The ln evidence that each knot's atoms of some orders account for."""
    count = len(fit.knots)
    covariance = fit.root.conj().T @ fit.root
    result = np.zeros(count)
    for knot in range(count):  # the Savage-Dickey ratio
        at = np.arange(ORDERS)[orders] * count + knot
        at = at[fit.deviations[at] > 0]
        block = covariance[np.ix_(at, at)] / np.outer(fit.deviations[at], fit.deviations[at])
        mean = fit.mean[at] / fit.deviations[at, None]
        misfit = np.sum(mean.conj() * np.linalg.solve(block, mean), axis=0).real / fit.variance
        result[knot] = fit.problem.parts / 2 * np.sum(misfit + np.linalg.slogdet(block)[1])
    return result


def _with(fit: Fit, knots: Knots) -> Fit:
    """These knots, moved and tuned. While that lowers the noise, the prior's ratios lag behind."""
    fit = refine(Fit(Design(fit.problem, knots), fit.prior), 2)
    for _ in range(8):
        before, fit = fit.variance.prod(), refine(tune(fit))
        if fit.variance.prod() > 0.8**fit.variance.size * before:
            break
    return fit


def _gains(fit: Fit) -> tuple[Scan, np.ndarray]:
    """A scan, and its gain where a new knot may go."""
    found, pixel = scan(fit, 4), fit.space.pixel
    gain = np.where(np.abs(found.x) < 1 - pixel, found.gain, -np.inf)
    for location in fit.knots.location:
        gain[np.abs(found.x - location) < max(fit.problem.gap, pixel / 3)] = -np.inf
    return found, gain


def _add(fit: Fit) -> Fit | None:
    """With a knot at the best peak of the scan, and at any other that is strong and apart."""
    room, pixel = capacity(fit.problem) - len(fit.knots), fit.space.pixel
    found, gain = _gains(fit)
    if room and not fit.problem.plain and best_kink(fit)[1] > gain.max():
        return _add_kink(fit)
    chosen: list[float] = []
    bar = max(0.4 * gain.max(), 2 * knot_cost(1, pixel))
    while len(chosen) < min(room, 3 + len(fit.knots)) and gain.max() > (bar if chosen else -np.inf):
        chosen.append(found.x[np.argmax(gain)])
        gain[
            np.abs(found.x - chosen[-1]) < max(0.12 / (1 + len(fit.knots) / 4), 4 * pixel)
        ] = -np.inf
    if not chosen:
        return None
    prior = fit.prior
    if not len(fit.knots):
        size = np.abs(found.height[np.argmax(found.gain)]) ** 2 / fit.variance
        height = max(size.mean(), least_height(fit))
        prior = replace(prior, height=height, slope=height)
    return _with(Fit(fit.design, prior), fit.knots.plus(np.array(chosen)))


def _add_kink(fit: Fit) -> Fit:
    location, _, variance = best_kink(fit)
    prior = replace(fit.prior, slope=max(fit.prior.slope, variance))
    prior = replace(prior, height=max(prior.height, least_height(fit)))
    return _with(Fit(fit.design, prior), fit.knots.plus(np.array([location]), jumps=False))


def _prune(fit: Fit) -> Fit:
    """The best fit on the way of removing the weakest knots, while any is in doubt."""
    best = fit
    while len(fit.knots):
        loss = losses(fit)
        if loss.min() > CERTAIN and np.all(np.diff(fit.knots.location) > ALONE * fit.space.pixel):
            break
        # Neighbours stand in for each other, so only the weakest of its neighbourhood goes.
        padded = np.pad(loss, 1, constant_values=np.inf)
        doomed = (loss < 1) & (loss < padded[:-2]) & (loss < padded[2:])
        doomed[np.argmin(loss)] = True
        fit = _with(fit, fit.knots[~doomed])
        best = max(best, fit, key=score)
        if score(fit) < score(best) - 3:
            break
    return best


def _settle(fit: Fit) -> Fit:
    """Prune, and turn each doubtful jump into a kink if that is more probable."""
    fit = _prune(fit)
    bar = WEAK if len(fit.knots) <= FEW else FAINT
    doubtful = (
        fit.knots.jumps
        & (losses(fit, slice(1)) < np.maximum(0.5 * losses(fit), bar))
        & (not fit.problem.plain)
    )
    for location in fit.knots.location[doubtful]:
        knots = fit.knots
        others = np.arange(len(knots)) != np.argmin(np.abs(knots.location - location))
        kinked = replace(knots, jumps=knots.jumps & others, width=knots.width * others)
        without = tune(Fit(Design(fit.problem, knots[others]), fit.prior))
        fit = max(fit, _with(fit, kinked), _add_kink(without), key=score)
    return fit
