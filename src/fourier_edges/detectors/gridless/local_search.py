"""Raise the objective by local moves, each of which is kept only if it pays.

A round chooses the atoms, learns the variances and moves the atoms, in that order.
"""

from collections.abc import Sequence

import numpy as np

from fourier_edges.core.budget import take_turns
from fourier_edges.detectors.gridless.moves import Neighbourhood, list_moves
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.refinement import move_atoms
from fourier_edges.detectors.gridless.variances import update_variances

MAX_ROUNDS = 30
MAX_ATOMS = 150
SETTLED = 0.5  # log-odds: a smaller gain in a round changes no conclusion
STEEP = 0.1  # log-odds for each sample: a step that gains more has lowered the noise
PATIENCE = 4  # rounds within which a search must be on course to reach the best optimum so far
GROWTH_ROUNDS = 8  # in which a start gathers its atoms


def local_search(fit: Fit, known: Sequence[Fit] = ()) -> tuple[Fit, bool]:
    """A local optimum, and whether the search settled there.

    The search ends early when it reaches one of the `known` optima, or gains too slowly to beat them.
    """
    record = max((other.score for other in known), default=-np.inf)
    for _ in take_turns(MAX_ROUNDS):
        chosen = make_moves(list_moves(fit))
        last, fit = fit, settle(chosen)
        gain = fit.score - last.score
        repeated = any(fit.atoms.resembles(other.atoms) for other in known)
        if repeated or gain < max(SETTLED, (record - fit.score) / PATIENCE):
            return fit, len(fit.atoms) < _most_atoms(fit)
    return fit, False


def make_moves(near: Neighbourhood) -> Fit:
    """The fit after those moves that pay."""
    fit = near.fit
    made = near.pool().make_best(near.moves, _most_atoms(fit))
    # On exact data, rounding errors can make all but the first move worthless.
    for atoms in [made[-1], made[0]] if len(made) > 1 else made:
        if (trial := Fit(fit.background, atoms)).score > fit.score:
            return trial
    return fit


def converge(fit: Fit) -> Fit:
    """Move the atoms, for as long as that gains much."""
    for _ in take_turns(MAX_ROUNDS):
        last, fit = fit, move_atoms(fit)
        if not is_steep(last, fit):
            break
    return fit


def settle(fit: Fit, highest: float = np.inf) -> Fit:
    """Learn the variances up to `highest` cycles and move the atoms, for as long as that gains much."""
    for _ in take_turns(MAX_ROUNDS):
        last, fit = fit, move_atoms(update_variances(fit, highest))
        if not is_steep(last, fit):
            break
    return fit


def grow(fit: Fit, shapes: Sequence[int], highest: float, record: float = -np.inf) -> Fit:
    """Gather atoms of the `shapes`, while the smooth part has no band above `highest` cycles.

    It ends early if it gains too slowly to reach the `record` score.
    """
    for _ in take_turns(GROWTH_ROUNDS):
        near = Neighbourhood(fit).add_births(shapes)
        chosen = make_moves(near.add_reshapings(shapes) if len(shapes) > 1 else near)
        if chosen is fit:
            break
        last, fit = fit, update_variances(converge(chosen), highest, hold_noise=len(shapes) == 1)
        if fit.score - last.score < (record - fit.score) / GROWTH_ROUNDS:
            break
    return fit


def is_steep(before: Fit, after: Fit) -> bool:
    """Whether the score rose by so much that the noise must have fallen."""
    return after.score > before.score + STEEP * after.data.modes.size


def _most_atoms(fit: Fit) -> int:
    return min(MAX_ATOMS, fit.data.modes.size // 2)
