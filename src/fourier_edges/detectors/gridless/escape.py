"""Escape from a local optimum: force a change that loses, and let the rest of the model adapt to it.

The local search weighs a move while all else stays as it is. But the other atoms and the variances
have adapted to the fit, so a change that loses may still pay once they have adapted to it in turn.
This is iterated local search (Lourenço, Martin and Stützle, 2003), and the changes are its kicks.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.basis import SLOW, STIFF
from fourier_edges.detectors.gridless.local_search import (
    MAX_ATOMS,
    converge,
    grow,
    settle,
)
from fourier_edges.detectors.gridless.moves import (
    Neighbourhood,
    find_neighbour_distance,
    list_moves,
)
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.variances import restrict_spectrum

# For each type of move: the largest first loss in log-odds that adapting is seen to make up, and how
# many moves of the type are forced. A split, merge or join is only a first guess, so it may lose more.
FORCED = {
    "birth": (6, 2),
    "death": (40, 3),
    "exchange": (4, 1),
    "reshape": (8, 2),
    "split": (np.inf, 1),
    "merge": (np.inf, 1),
    "join": (np.inf, 2),
}
RECOVERABLE = 50.0, 6.0  # log-odds that a first and a second round of adapting are seen to make up
FAST_LOSS = 200.0  # log-odds: a fast background that explains more is no mere trace of weak edges
WEAK = 2000.0  # log-odds, about 60 deviations: a stronger edge seldom stands in for something else
CLUSTERS = 3  # that are rebuilt; each costs about as much as three rounds of the local search
MAX_STEPS = 12  # in which a gap is filled; a larger cluster is a crowd of true edges
BROAD = 0.2  # the width from which an atom belongs to no cluster, since it would join them all

Kick = Callable[[Fit], Iterator[Fit]]


def find_neighbours(fit: Fit, kicks: Sequence[Kick]) -> list[Fit]:
    """The fits after each kick, which adapt for as long as they may come close to `fit`."""
    trials = [trial for kick in kicks for trial in kick(fit)]
    for loss in RECOVERABLE:
        trials = [settle(each) if each.score > fit.score - loss else each for each in trials]
    return trials


def force_moves(fit: Fit) -> Iterator[Fit]:
    """The moves that lose least."""
    near = list_moves(fit).add_joins(range(len(fit.atoms.dictionary.shapes)))
    pool, types = near.pool(), np.array(near.types)
    gains = pool.gains(near.moves)
    for name, (loss, count) in FORCED.items():
        promising = np.flatnonzero((types == name) & (gains > -loss))
        best_first = promising[np.argsort(-gains[promising])]
        options = (pool.after(near.moves[index]) for index in best_first)
        for atoms in islice((each for each in options if not each.is_crowded()), count):
            yield converge(Fit(fit.background, atoms))


def replace_background(fit: Fit) -> Iterator[Fit]:
    """Edges in place of the background's fastest part, which may be the trace of weak ones."""
    is_fast = fit.background.highest_band >= SLOW or fit.background.cells.size > 0
    slower = restrict_spectrum(fit, SLOW if is_fast else STIFF)
    if 0 < abs(fit.score - slower.score) < FAST_LOSS:
        yield grow(slower, [fit.atoms.dictionary.plain_edge], SLOW)


def rebuild_clusters(fit: Fit) -> Iterator[Fit]:
    """Remove the clusters of atoms around the weakest edges, and fill each gap again.

    A shape without edges comes first. That turns a staircase of false edges back into the peak or
    burst that it imitates. No single move does, since each step pays for as long as the others stay.
    """
    deaths, dictionary = Neighbourhood(fit), fit.atoms.dictionary
    loss, cluster = -deaths.pool().gains(deaths.moves), _label_clusters(fit.atoms)
    weakest = [atom for atom in np.argsort(loss) if fit.atoms.is_edge[atom] and loss[atom] < WEAK]
    for label in list(dict.fromkeys(cluster[weakest]))[:CLUSTERS]:
        ruin, size = Fit(fit.background, fit.atoms[cluster != label]), np.sum(cluster == label)
        trial = _add_one_by_one(ruin, dictionary.is_compact & ~dictionary.is_edge, 1)
        if size > 1:  # after a lone edge, a further step would only bring it back
            trial = _add_one_by_one(trial, dictionary.is_compact, min(size, MAX_STEPS))
        if not trial.atoms.resembles(fit.atoms):
            yield trial


def _label_clusters(atoms: Atoms) -> np.ndarray:
    """A number for each atom. Narrow atoms share theirs with their neighbours."""
    label = -1 - np.arange(len(atoms))
    members = np.flatnonzero(atoms.dictionary.is_compact[atoms.shape] & (atoms.width < BROAD))
    members = members[np.argsort(atoms.location[members])]
    location, width = atoms.location[members], atoms.width[members]
    gaps = location - width - np.append(-np.inf, (location + width)[:-1])
    label[members] = np.cumsum(gaps > find_neighbour_distance(atoms))
    return label


def _add_one_by_one(fit: Fit, is_allowed: np.ndarray, steps: int) -> Fit:
    """Make only the best move in each step, and fit all atoms before the next.

    Several moves at once would share a feature out among edges again.
    """
    shapes = np.flatnonzero(is_allowed).tolist()
    for _ in range(steps):
        near = Neighbourhood(fit).add_births(shapes).add_reshapings(shapes)
        made = near.pool().make_best(near.moves, MAX_ATOMS)
        if not made:
            break
        fit = converge(Fit(fit.background, made[0]))
    return fit
