"""The whole search: a local optimum from each of a few starts, and then escapes from the best one."""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.core.budget import is_spent
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.basis import NEAR
from fourier_edges.detectors.gridless.follow_up import follow_up_moves
from fourier_edges.detectors.gridless.local_search import SETTLED, local_search, settle
from fourier_edges.detectors.gridless.model import Model, are_agreed
from fourier_edges.detectors.gridless.noise import measure_level, set_floor
from fourier_edges.detectors.gridless.polish import polish_best, rests_on_floor
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.rebuild import rebuild_weak_clusters

WIDENING = 8  # times as many samples in each stage of a long record
MAX_ESCAPES = 6  # from one local optimum to a better one; few searches need more than two
CLOSE = 15.0  # log-odds that escapes are seen to make up
MORE_EDGES = 4  # than the best optimum has; its own escapes reach fewer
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

    fits: list[Fit] = []
    unsettled: list[Fit] = []

    def search_from(start: Fit, known: list[Fit]) -> Fit:
        optimum, settled = local_search(start, known)
        fits.append(optimum)
        if not settled:
            unsettled.append(optimum)
        return optimum

    def escape_from(fit: Fit) -> Fit:
        for _ in range(MAX_ESCAPES):
            if is_spent():
                break
            neighbours = follow_up_moves(fit) + rebuild_weak_clusters(fit)
            fits.extend(neighbours)
            leader = best_of(fit, *neighbours)
            if leader.score < fit.score + SETTLED:
                break
            fit = search_from(leader, [])
        else:
            unsettled.append(fit)
        return fit

    for start in model.starts(model.fit_smooth(data), fits):
        search_from(settle(start), fits)
        if is_spent():
            return Optima(sorted(fits, key=lambda fit: -fit.score), settled=False)
    best = best_of(*fits)
    if is_saturated(best) and (fallback := model.make_fallback()):
        return replace(search(data, fallback), saturated=True)

    tolerant = model.make_tolerant()
    if tolerant and measure_level(best) < tolerant.floor / 2 and not are_agreed(fits):
        search_from(settle(set_floor(search(data, tolerant).best, model.floor)), fits)

    best = best_of(*[escape_from(fit) for fit in _choose_contenders(fits)])
    fits.sort(key=lambda fit: -fit.score)
    if rests_on_floor(fits[0]) and not model.is_coarse:
        fits = polish_best(fits)
    return Optima(fits, best not in unsettled)


def _choose_contenders(optima: list[Fit]) -> list[Fit]:
    """The best optimum, and the best one with many more edges if that comes close.

    A crowd of weak edges and a rough smooth part explain samples about equally well. But the crowd is
    seldom complete at first, so it has more to gain.
    """
    best = best_of(*optima)
    least = best.atoms.is_edge.sum() + MORE_EDGES
    close = [fit for fit in optima if fit.score > best.score - CLOSE]
    crowds = [fit for fit in close if fit.atoms.is_edge.sum() >= least]
    return [best, best_of(*crowds)] if crowds else [best]


def _search_long_record(data: Data, model: Model) -> Optima:
    """Fit the lower samples first, and start from that fit."""
    lower = data.select(np.arange(max(data.modes.size // WIDENING, NEAR)))
    optima = search(lower, model)
    if optima.saturated:
        model = model.make_fallback() or model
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
