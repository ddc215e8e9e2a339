"""The whole search: a local optimum from each of a few starts, and then escapes from the best one."""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.basis import NEAR
from fourier_edges.detectors.gridless.follow_up import follow_up_moves
from fourier_edges.detectors.gridless.local_search import SETTLED, local_search, settle
from fourier_edges.detectors.gridless.model import Model, are_agreed
from fourier_edges.detectors.gridless.noise import measure_level, set_floor
from fourier_edges.detectors.gridless.polish import polish, rests_on_floor
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.rebuild import rebuild_weak_clusters

WIDENING = 8  # times as many samples in each stage of a long record
MAX_ESCAPES = 6  # from one local optimum to a better one; few searches need more than two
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

    for start in model.starts(model.fit_smooth(data), fits):
        search_from(settle(start), fits)
    best = best_of(*fits)
    if is_saturated(best) and (fallback := model.make_fallback()):
        return replace(search(data, fallback), saturated=True)

    tolerant = model.make_tolerant()
    if tolerant and measure_level(best) < tolerant.floor / 2 and not are_agreed(fits):
        search_from(settle(set_floor(search(data, tolerant).best, model.floor)), fits)
        best = best_of(*fits)

    for _ in range(MAX_ESCAPES):
        neighbours = follow_up_moves(best) + rebuild_weak_clusters(best)
        fits += neighbours
        leader = best_of(best, *neighbours)
        if leader.score < best.score + SETTLED:
            break
        best = search_from(leader, [])

    fits.sort(key=lambda fit: -fit.score)
    if rests_on_floor(fits[0]) and not model.is_coarse:
        fits = [polish(fits[0])]
    return Optima(fits, best not in unsettled)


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
