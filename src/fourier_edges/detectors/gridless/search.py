"""The whole search: a local optimum from each of a few starts, and then escapes from the best one."""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.core.budget import is_spent, take_turns
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.basis import NEAR
from fourier_edges.detectors.gridless.escape import find_neighbours
from fourier_edges.detectors.gridless.local_search import SETTLED, local_search, settle
from fourier_edges.detectors.gridless.model import Model
from fourier_edges.detectors.gridless.moves import Neighbourhood, find_neighbour_distance
from fourier_edges.detectors.gridless.noise import measure_level, set_floor
from fourier_edges.detectors.gridless.polish import polish_best, rests_on_floor
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.refinement import move_atoms

WIDENING = 8  # times as many samples in each stage of a long record
MAX_ESCAPES = 6  # from one local optimum to a better one; few searches need more than two
CLOSE = 15.0  # log-odds that escapes are seen to make up
MORE_EDGES = 4  # than the best optimum has; its own escapes reach fewer
CLEAR = 20.0  # log-odds from which an edge is beyond doubt
PLAIN_CYCLES = 4.0  # a background below them cannot pass for an edge
SATURATED = 0.75  # coefficients for each pixel; with one for each, atoms could draw any signal
MANY_COEFFICIENTS = 40  # fewer may belong to a few atoms that lie close together by chance


@dataclass(frozen=True)
class Optima:
    """The fits that a search ended at, the best first."""

    fits: list[Fit]
    settled: bool  # whether the search stopped at the best one of its own accord
    saturated: bool = (
        False  # whether the model was saturated, so that these are its fallback's fits
    )

    @property
    def best(self) -> Fit:
        return self.fits[0]


def search(data: Data, model: Model) -> Optima:
    """The best fits of a model to `data`, whose samples are sorted by the size of their frequency."""
    if data.modes.size > NEAR:
        return _search_long_record(data, model)

    smooth = model.fit_smooth(data)
    fits: list[Fit] = []
    unsettled: list[Fit] = []

    def search_from(start: Fit, known: list[Fit]) -> Fit:
        optimum, settled = local_search(start, known)
        fits.append(optimum)
        if not settled:
            unsettled.append(optimum)
        return optimum

    def escape_from(fit: Fit) -> Fit:
        for _ in take_turns(MAX_ESCAPES):
            neighbours = find_neighbours(fit, model.kicks)
            fits.extend(neighbours)
            leader = best_of(fit, *neighbours)
            if leader.score < fit.score + SETTLED:
                return fit
            fit = search_from(leader, [])
        unsettled.append(fit)
        return fit

    is_done = False
    for make_start in model.starts:
        if start := make_start(smooth, tuple(fits)):
            search_from(settle(start), fits)
            if is_spent():
                return Optima(_sort(fits), settled=False)
            if is_done := _is_found_twice(fits) if len(fits) > 1 else _is_plain(fits[0]):
                break
    if not model.is_coarse:
        best, tolerant = best_of(*fits), model.make_tolerant()
        if model.falls_back and is_saturated(best):
            return replace(search(data, model.make_coarse()), saturated=True)
        if model.tolerates and not is_done and measure_level(best) < tolerant.floor / 2:
            search_from(settle(set_floor(search(data, tolerant).best, model.floor)), fits)

    best = best_of(*[escape_from(fit) for fit in _choose_contenders(fits)])
    fits = _sort(fits)
    if rests_on_floor(fits[0]) and not model.is_coarse:
        fits = polish_best(fits)
    else:  # the last small step, so that the answer does not depend on where the search stopped
        fits[0] = move_atoms(fits[0], least=0)
    return Optima(fits, best not in unsettled)


def _sort(fits: list[Fit]) -> list[Fit]:
    return sorted(fits, key=lambda fit: -fit.score)


def _choose_contenders(optima: list[Fit]) -> list[Fit]:
    """The best optimum, and the best one with many more edges if that comes close.

    A crowd of weak edges and a fast background explain samples about equally well. But the crowd is
    seldom complete at first, so it has more to gain.
    """
    best = best_of(*optima)
    least = best.atoms.is_edge.sum() + MORE_EDGES
    close = [fit for fit in optima if fit.score > best.score - CLOSE]
    crowds = [fit for fit in close if fit.atoms.is_edge.sum() >= least]
    return [best, best_of(*crowds)] if crowds else [best]


def _is_found_twice(fits: list[Fit]) -> bool:
    best = best_of(*fits)
    return any(fit is not best and fit.atoms.resembles(best.atoms) for fit in fits)


def _is_plain(fit: Fit) -> bool:
    """Whether the fit has only clear edges that lie well apart, on a slow background, and no outliers.

    Then nothing in it is likely to stand in for something else. Outliers may be the harmonics of a train.
    """
    atoms, background = fit.atoms, fit.background
    if background.noise.outliers.any():
        return False
    is_slow = background.highest_band < PLAIN_CYCLES and not background.cells.size
    if not (is_slow and len(atoms) and atoms.is_edge.all()) or atoms.is_named("soft edge").any():
        return False
    gaps = np.diff(np.sort(atoms.steps().location))
    deaths = Neighbourhood(fit)
    is_clear = deaths.pool().gains(deaths.moves) < -CLEAR
    return bool(is_clear.all() and np.all(gaps > find_neighbour_distance(atoms)))


def _search_long_record(data: Data, model: Model) -> Optima:
    """Fit the lower samples first, and start from that fit."""
    lower = data.select(np.arange(max(data.modes.size // WIDENING, NEAR)))
    optima = search(lower, model)
    if optima.saturated:
        model = model.make_coarse()
    fit, settled = local_search(model.widen(optima.best, data))
    return Optima([fit], settled, optima.saturated)


def is_saturated(fit: Fit) -> bool:
    """Whether the atoms have about one effective coefficient for each pixel that they span.

    The effective number is the trace of I - Σ, for the posterior covariance Σ of the scaled terms.
    """
    coefficients = len(fit.inverse) - np.sum(np.abs(fit.inverse) ** 2)
    if coefficients < MANY_COEFFICIENTS:
        return False
    places = np.append(fit.atoms.location, fit.atoms.steps().location)
    return bool(coefficients > SATURATED * np.ptp(places) / fit.pixel)
