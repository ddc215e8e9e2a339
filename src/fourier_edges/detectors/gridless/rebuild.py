"""Remove the cluster of atoms around a weak edge, and fill the gap again one atom at a time.

This is "ruin and recreate" (Schrimpf et al., J. Comput. Phys. 159, 2000). It turns a staircase of
false edges back into the peak or burst that it imitates. No single move does that, since each step of
the staircase pays for as long as the others stay.
"""

from collections.abc import Sequence

import numpy as np

from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.local_search import MAX_ATOMS, converge, make_moves, settle
from fourier_edges.detectors.gridless.moves import (
    Neighbourhood,
    find_neighbour_distance,
    list_moves,
)
from fourier_edges.detectors.gridless.posterior import Fit

WEAK = 2000.0  # log-odds, about 60 deviations: a stronger edge is seldom a step of such a staircase
CLUSTERS = 3  # that are rebuilt; each costs about as much as five rounds of the local search
MAX_STEPS = 12  # in which a gap is filled; a larger cluster is a crowd of true edges
BROAD = 0.2  # the width from which an atom belongs to no cluster, since it would join them all
PROMISING = 100.0  # log-odds that one round of the local search is seen to make up


def rebuild_weak_clusters(fit: Fit) -> list[Fit]:
    """Other accounts of the clusters that hold the weakest edges.

    A gap is filled twice: with an atom without edges first, and with the best atoms of any shape.
    A lone edge only makes way for one atom without edges.
    """
    deaths = Neighbourhood(fit)
    loss, cluster = -deaths.pool().gains(deaths.moves), _label_clusters(fit.atoms)
    weakest = [atom for atom in np.argsort(loss) if fit.atoms.is_edge[atom] and loss[atom] < WEAK]
    dictionary, trials = fit.atoms.dictionary, []
    shapes = np.flatnonzero(dictionary.is_compact)
    features = shapes[~dictionary.is_edge[shapes]]
    for label in list(dict.fromkeys(cluster[weakest]))[:CLUSTERS]:
        ruin = Fit(fit.background, fit.atoms[cluster != label])
        size = len(fit.atoms) - len(ruin.atoms)
        with_feature = _add_one_by_one(ruin, features.tolist(), 1)
        if size == 1:  # a further step would only bring the edge back
            trials.append(settle(with_feature))
            continue
        steps = min(size + 1, MAX_STEPS)
        rebuilt = [_add_one_by_one(with_feature, shapes.tolist(), steps - 1)]
        if with_feature is not ruin:
            rebuilt.append(_add_one_by_one(ruin, shapes.tolist(), steps))
        for trial in rebuilt:
            if not trial.atoms.resembles(fit.atoms):
                trials += _adapt(trial, fit.score)
    return trials


def _label_clusters(atoms: Atoms) -> np.ndarray:
    """A number for each atom. Narrow atoms share theirs with their neighbours."""
    label = -1 - np.arange(len(atoms))
    members = np.flatnonzero(atoms.dictionary.is_compact[atoms.shape] & (atoms.width < BROAD))
    members = members[np.argsort(atoms.location[members])]
    location, width = atoms.location[members], atoms.width[members]
    gaps = location - width - np.append(-np.inf, (location + width)[:-1])
    label[members] = np.cumsum(gaps > find_neighbour_distance(atoms))
    return label


def _add_one_by_one(fit: Fit, shapes: Sequence[int], steps: int) -> Fit:
    """Make only the best move in each step, and fit all atoms before the next.

    Several moves at once would share a feature out among edges again.
    """
    for _ in range(steps):
        near = Neighbourhood(fit).add_births(shapes).add_reshapings(shapes)
        made = near.pool().make_best(near.moves, MAX_ATOMS)
        if not made:
            break
        fit = converge(Fit(fit.background, made[0]))
    return fit


def _adapt(trial: Fit, record: float) -> list[Fit]:
    """The trial with its variances learned, and after a round of moves if it may then beat `record`."""
    trial = settle(trial)
    if not record - PROMISING < trial.score < record:
        return [trial]
    return [trial, settle(make_moves(list_moves(trial)))]
