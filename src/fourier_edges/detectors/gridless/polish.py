"""Fit the model of independent pieces, starting from the knots of the first model."""

from dataclasses import replace

import numpy as np

from fourier_edges.detectors.gridless.evidence import Fit, Problem
from fourier_edges.detectors.gridless.pieces import Pieces
from fourier_edges.detectors.gridless.search import knot_cost, losses, score

ROUNDING = 1e-11  # the least noise of rows of unit size: "exact" data are integrals to about 1e-12
BANDS = 0.5 * 2 ** (np.arange(15) / 2)  # cycles per domain
FIRST_BAND = 6
MINOR = 1e-3  # of the strongest knot's evidence: a weaker one may be the first model's own error
NEARLY_EXACT = 1e-4  # breaks from a worse fit are no better than those of the first model
HOPELESS = 25.0  # in ln evidence: a start this far behind the first model does not catch up
MAX_KNOTS = {False: 15, True: 40}  # by whether the data are exact: more cost too much for the gain
TRIED = 4  # minor knots that are tried one at a time


def polished_score(pieces: Pieces) -> float:
    return pieces.log_evidence - knot_cost(pieces.breaks.size, pieces.problem.space.pixel)


def polish(fit: Fit, floor: np.ndarray) -> Pieces | None:
    """`floor` is the least noise that the data may have. None if this model cannot win."""
    if (
        fit.blurred
        or len(fit.knots) > MAX_KNOTS[fit.exact]
        or np.any(np.diff(fit.knots.location) <= 0)
    ):
        return None
    problem = replace(fit.problem, floor=np.maximum(floor, ROUNDING))
    strength, breaks = losses(fit), fit.knots.location
    if fit.exact:
        return _polish_exact(problem, fit)
    precision = 0.1 * np.sqrt(fit.variance.min() / len(problem.y))
    pieces = _choose_band(Pieces(problem, breaks, BANDS[FIRST_BAND], precision))
    before, pieces = pieces.log_evidence, _move(pieces, 3)
    if pieces.log_evidence > before + HOPELESS:
        pieces = _move(
            _choose_band(Pieces(problem, pieces.breaks, BANDS[FIRST_BAND], precision)), 3
        )
    doubtful = np.count_nonzero(strength < 2 * HOPELESS)
    if polished_score(pieces) < score(fit) - HOPELESS * (1 + doubtful):
        return None
    # Try without each knot that the first model may have needed only for its own error.
    kept = np.ones(strength.size, bool)
    for knot in np.argsort(strength)[:doubtful]:
        breaks = np.delete(pieces.breaks, np.count_nonzero(kept[:knot]))
        fewer = Pieces(problem, breaks, pieces.band, precision)
        if polished_score(fewer) > polished_score(pieces) - HOPELESS / 2:
            fewer = _move(fewer, 2)
        if polished_score(fewer) > polished_score(pieces):
            pieces, kept[knot] = fewer, False
    return pieces


def major(fit: Fit) -> np.ndarray:
    """Which knots are too strong to be the first model's own error."""
    strength = losses(fit)
    return strength > MINOR * strength.max(initial=0)


def _polish_exact(problem: Problem, fit: Fit) -> Pieces:
    """Start from the major knots, and take back minor ones while the fit is not yet exact."""
    breaks, sure = fit.knots.location, major(fit)
    best = _converge(problem, breaks[sure])
    minor = breaks[~sure][np.argsort(-losses(fit)[~sure])]
    for more in [*minor[:TRIED, None], *([minor] if minor.size > 1 else [])]:
        if np.all(best.variance < (2 * problem.floor) ** 2) and best.band < BANDS[-5]:
            break
        best = max(best, _converge(problem, np.union1d(best.breaks, more)), key=polished_score)
    size = np.linalg.norm(best.jumps @ best.mean, axis=1)
    for location in best.breaks[size <= np.sqrt(MINOR) * size.max(initial=0)]:
        fewer = np.delete(best.breaks, np.argmin(np.abs(best.breaks - location)))
        best = max(
            best, _move(Pieces(problem, fewer, best.band, best.precision), 3), key=polished_score
        )
    return best


def _converge(problem: Problem, breaks: np.ndarray) -> Pieces:
    """Widen the band by steps, and move the breaks at each: a wide band hides a misplaced break."""
    best = pieces = _move(Pieces(problem, breaks, BANDS[2], ROUNDING / 100), 10)
    for band in BANDS[3:]:
        start = pieces.breaks if pieces.variance.max() < NEARLY_EXACT**2 else breaks
        pieces = _move(Pieces(problem, start, band, pieces.precision), 25 if band < 16 else 4)
        if pieces.log_evidence < best.log_evidence - HOPELESS:
            break
        best = max(best, pieces, key=polished_score)
    return best


def _choose_band(best: Pieces) -> Pieces:
    index = FIRST_BAND
    for step in 1, -1:
        while 0 <= index + step < BANDS.size:
            trial = Pieces(best.problem, best.breaks, BANDS[index + step], best.precision)
            if trial.log_evidence <= best.log_evidence:
                break
            best, index = trial, index + step
        if index != FIRST_BAND:
            break
    return best


def _move(pieces: Pieces, steps: int) -> Pieces:
    for _ in range(steps if pieces.breaks.size else 0):
        covariance, step = pieces.newton
        if np.all(step**2 < 0.1 * np.diag(covariance)):
            break
        for share in 1, 0.3, 0.1:
            breaks = pieces.breaks + share * step
            if np.all(np.diff(breaks, prepend=-1, append=1) > 0):
                trial = Pieces(pieces.problem, breaks, pieces.band, pieces.precision)
                if trial.log_evidence > pieces.log_evidence:
                    pieces = trial
                    break
        else:
            break
    return pieces
