"""The whole search: local optima from a few starts, the best one's neighbours, and the last digits."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.basis import NEAR, SLOW
from fourier_edges.detectors.gridless.knots import DETAIL_BLOCKS
from fourier_edges.detectors.gridless.local_search import (
    SETTLED,
    converge,
    is_steep,
    local_search,
    make_moves,
    settle,
)
from fourier_edges.detectors.gridless.model import Model
from fourier_edges.detectors.gridless.moves import all_moves
from fourier_edges.detectors.gridless.noise import ROUNDING
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.refinement import move_atoms
from fourier_edges.detectors.gridless.variances import update_variances

WIDENING = 8  # times as many samples in each stage of a long record
# A move that loses may still pay once the atoms and the variances have adapted to it. For each type
# of move: the largest such loss in log-odds, and how many moves are followed up.
FOLLOWED_UP = {
    "birth": (6, 2),
    "death": (12, 3),
    "pair death": (20, 2),
    "exchange": (4, 1),
    "reshape": (8, 2),
    "split": (np.inf, 1),
    "merge": (np.inf, 1),
}
HOPELESS = 25.0  # log-odds that new variances do not make up
MAX_ESCAPES = 6  # from one local optimum to a better one
POLISH_ROUNDS = 3  # of the local search below the floor of the noise


@dataclass(frozen=True)
class Optima:
    """The fits that a search ended at, the best first, and whether it settled at that one."""

    fits: list[Fit]
    settled: bool

    @property
    def best(self) -> Fit:
        return self.fits[0]


def search(data: Data, model: Model) -> Optima:
    """A long record is fitted in stages, each of which starts from the fit of its lower samples."""
    if data.modes.size > NEAR:
        low = data.select(np.arange(max(data.modes.size // WIDENING, NEAR)))
        fit, settled = local_search(model.widen(search(low, model).best, data))
        return Optima([fit], settled)

    fits: list[Fit] = []
    unsettled = []
    for start in model.starts(model.fit_smooth(data), fits):
        fit, settled = local_search(settle(start), fits)
        fits.append(fit)
        unsettled += [] if settled else [fit]
    best = best_of(*fits)
    for _ in range(MAX_ESCAPES):
        neighbours = _follow_up_moves(best)
        fits += neighbours
        if (leader := best_of(best, *neighbours)).score < best.score + SETTLED:
            break
        best, settled = local_search(leader)
        fits.append(best)
        unsettled += [] if settled else [best]

    fits.sort(key=lambda fit: -fit.score)
    return Optima([_polish(fits[0])] if _rests_on_floor(fits[0]) else fits, best not in unsettled)


def _follow_up_moves(fit: Fit) -> list[Fit]:
    """The fits after the most promising moves, with their atoms moved and their variances learned."""
    near = all_moves(fit)
    pool, found = near.pool(), []
    gains, types = pool.gains(near.moves), np.array(near.types)
    for name, (loss, count) in FOLLOWED_UP.items():
        promising = np.flatnonzero((types == name) & (gains > -loss))
        options = (pool.after(near.moves[i]) for i in promising[np.argsort(-gains[promising])])
        for atoms in islice((each for each in options if not each.is_crowded()), count):
            trial = converge(Fit(fit.background, atoms))
            if trial.score > fit.score - HOPELESS:
                trial = update_variances(trial)
            if trial.score > fit.score - HOPELESS / 4:
                trial = update_variances(move_atoms(trial))
            found.append(trial)
    return found


def _rests_on_floor(fit: Fit) -> bool:
    noise = fit.background.noise
    assert fit.data.weights is not None
    levels = noise.variance * fit.data.weights**2
    return bool(noise.floor and np.isclose(levels, noise.floor**2, atol=0).any())


def _polish(fit: Fit) -> Fit:
    """Let the noise fall below its floor.

    The smooth part could then fit whatever the atoms lack, and would hold them in place. So it reaches
    no more than twice as high as before, until the knots have all the details that help.
    """
    background = fit.background
    highest = 2 * background.basis.lowest[background.spectrum.variance > 0].max() + SLOW
    unbounded = background.revise(noise=replace(background.noise, floor=0.0))
    trial = fit = settle(Fit(unbounded, fit.atoms), highest)
    knots = sum(bool(fit.atoms.dictionary.shapes[shape].details) for shape in fit.atoms.shape)
    for details in DETAIL_BLOCKS:
        # More details than samples would fit anything.
        if _is_exact(fit) or is_steep(trial, fit) or not 0 < knots * details <= fit.data.modes.size:
            break
        detailed = Fit(trial.background, replace(trial.atoms, details=details))
        trial = settle(move_atoms(detailed), highest)
        fit = best_of(fit, trial)
    for _ in range(POLISH_ROUNDS):
        last, fit = fit, settle(move_atoms(make_moves(all_moves(fit))))
        if _is_exact(fit) or not is_steep(last, fit):
            break
    return fit


def _is_exact(fit: Fit) -> bool:
    """Whether the residual is down to rounding errors."""
    noise = np.sqrt(fit.background.noise.variance.min())
    return bool(noise < 100 * ROUNDING * np.abs(fit.background.y).max())
