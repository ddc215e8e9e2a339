"""Escape from a local optimum by moves that lose at first.

The local search weighs a move while all else stays as it is. But the other atoms and the variances
have adapted to the fit, so a move that loses may still pay once they have adapted to it in turn.
"""

from itertools import islice

import numpy as np

from fourier_edges.detectors.gridless.basis import SLOW
from fourier_edges.detectors.gridless.local_search import converge, grow
from fourier_edges.detectors.gridless.moves import list_moves
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.refinement import move_atoms
from fourier_edges.detectors.gridless.variances import restrict_spectrum, update_variances

# For each type of move: the largest first loss in log-odds that adapting is seen to make up, and how
# many moves of the type are followed up. Each costs about as much as a round of the local search.
FOLLOWED_UP = {
    "birth": (6, 2),
    "death": (40, 3),
    "exchange": (4, 1),
    "reshape": (8, 2),
    "split": (np.inf, 1),
    "merge": (np.inf, 1),
    "join": (np.inf, 2),
}
FAST_BANDS_LOSS = 200.0  # log-odds: fast bands that explain more than this are no mere weak edges
HOPELESS = 25.0  # log-odds that new variances do not make up


def follow_up_moves(fit: Fit) -> list[Fit]:
    """The fits after the most promising moves, once the rest of the model has adapted to each."""
    neighbourhood = list_moves(fit).add_joins(range(len(fit.atoms.dictionary.shapes)))
    pool, trials = neighbourhood.pool(), []
    gains, types = pool.gains(neighbourhood.moves), np.array(neighbourhood.types)
    for name, (loss, count) in FOLLOWED_UP.items():
        promising = np.flatnonzero((types == name) & (gains > -loss))
        best_first = promising[np.argsort(-gains[promising])]
        options = (pool.after(neighbourhood.moves[index]) for index in best_first)
        for atoms in islice((each for each in options if not each.is_crowded()), count):
            trials.append(converge(Fit(fit.background, atoms)))
    trials += _exchange_bands_for_edges(fit)
    return [_adapt_variances(trial, fit.score) for trial in trials]


def _exchange_bands_for_edges(fit: Fit) -> list[Fit]:
    """The fit with more edges in place of its fast bands, which may be the spectrum of weak edges."""
    slow = restrict_spectrum(fit, SLOW)
    if not 0 < fit.score - slow.score < FAST_BANDS_LOSS:
        return []
    return [grow(slow, [fit.atoms.dictionary.plain_edge], SLOW)]


def _adapt_variances(trial: Fit, record: float) -> Fit:
    """Learn the variances of a trial, for as long as it may come close to the `record` score."""
    if trial.score > record - HOPELESS:
        trial = update_variances(trial)
    if trial.score > record - HOPELESS / 4:
        trial = update_variances(move_atoms(trial))
    return trial
