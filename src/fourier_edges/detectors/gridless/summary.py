"""From one fit to its possible edges, with their log-odds and error bars, and to the signal.

A strong edge has a Gaussian posterior, by Laplace's approximation. For a weak one, the evidence is
summed over the places in a window around it, and set against that of no atom or another shape there.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.atoms import LOCATION, WIDTH, Steps, parameters_at
from fourier_edges.detectors.gridless.moves import all_moves
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.refinement import linearise
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.selection import Pool

GRID = np.linspace(-1, 1, 21)  # across the window over which a weak edge's place is summed
WANDER = 0.04  # that window's reach: farther off, it would be another edge
SURE = 50.0  # log-odds, ten standard deviations, from which an edge's posterior is Gaussian
NEAR_MISSES = 3  # places without an edge at which the odds of one are given
PROBES = np.linspace(-1, 1, 35)[1:-1]  # where the smallest visible jump is given
DIGITS = 2e-9  # of the signal's size: how well the model itself renders a height
POWER = 0.9  # the chance of finding that jump


def smallest_jump(fit: Fit) -> np.ndarray:
    """At PROBES, away from the atoms: the height that pays an edge's penalty with probability POWER."""
    probes = fit.atoms.others(fit.atoms.dictionary.plain_edge, parameters_at(PROBES))
    pool, prior = Pool(Fit(fit.background, fit.atoms[:0]), probes), probes.deviations[:, 0]
    shrinkage = pool.solve(np.arange(PROBES.size)[:, None])[1][:, 0, 0].real
    error = prior * np.sqrt(shrinkage / np.maximum(1 - shrinkage, 1e-12))
    penalty = np.log1p((prior / error) ** 2) / 2 - probes.log_cell
    return error * (np.sqrt(2 * penalty) + ndtri(POWER))


def possible_edges(fit: Fit) -> Edges:
    """The fit's edges, and the likeliest places of others."""
    steps = fit.atoms.steps()
    gaussian, against = _laplace(fit, steps), _odds_without_edges(fit)[steps.owner]
    assert gaussian.location_std is not None and gaussian.evidence is not None
    assert gaussian.height_std is not None
    alone = np.bincount(steps.owner)[steps.owner] == 1
    weak = alone & (gaussian.evidence < SURE)
    parts = [replace(gaussian, evidence=np.minimum(gaussian.evidence, -against)).select(~weak)]

    misses = Scan(fit).match_power(0, NEAR_MISSES)
    for taken in steps.location:
        misses = misses[np.abs(misses - taken) > 3 * fit.pixel]
    places = np.append(steps.location, misses)
    apart = np.abs(places[:, None] - places) + 2 * np.eye(places.size)
    reach = np.minimum(apart.min(axis=1, initial=2) / 2, max(WANDER, 2 * fit.pixel))
    for index in np.flatnonzero(weak):
        spread = gaussian.location_std[index]
        window = min(8 * spread, max(reach[index], 2 * spread), 2 * WANDER + fit.pixel)
        edge = _sum_over_places(fit, places[index], window, steps.owner[[index]])
        assert edge.height_std is not None and edge.evidence is not None
        height_std = np.maximum(edge.height_std, gaussian.height_std[index])
        parts.append(replace(edge, height_std=height_std, evidence=edge.evidence - against[index]))
    for index in range(steps.owner.size, places.size):
        parts.append(_sum_over_places(fit, places[index], reach[index], steps.owner[:0]))
    found, gains = Edges.joined(parts), fit.background.noise.gains
    return replace(found, height=found.height * gains, height_std=found.height_std * gains)


def _odds_without_edges(fit: Fit) -> np.ndarray:
    """For each atom, the log-odds of all the moves that leave no edge in its place."""
    odds = np.full(len(fit.atoms), -np.inf)
    if fit.atoms.is_edge.any():
        near = all_moves(fit)
        pool = near.pool()
        joins_edge = pool.atoms.is_edge & ~pool.in_fit
        moves = [move for move in near.moves if not joins_edge[move].any()]
        for move, gain in zip(moves, pool.gains(moves), strict=True):
            leaving = [atom for atom in move if atom < odds.size]
            odds[leaving] = np.logaddexp(odds[leaving], gain)
    return odds


def _laplace(fit: Fit, steps: Steps) -> Edges:
    """Laplace's approximation at the fit's edges, where the odds go by the height alone."""
    atoms = fit.atoms
    jumps = steps.heights * atoms.deviations[steps.owner]
    pick = jumps[:, fit.term] * (fit.owner == steps.owner[:, None])
    height, location_std = pick @ fit.mean.T, np.zeros(0)
    variance = np.sum(np.abs(fit.inverse @ pick.T) ** 2, axis=0)[:, None] + np.zeros(len(fit.rest))
    if steps.owner.size:
        local = linearise(fit)
        covariance, moved = np.linalg.inv(local.matrix), local.shifts @ pick.T
        variance += np.abs(np.sum(moved * np.tensordot(covariance, moved.conj(), 1), axis=0)).T
        owner, axis = np.nonzero(local.free)
        slopes = (owner == steps.owner[:, None]) * (
            (axis == LOCATION) + np.outer(steps.offset, axis == WIDTH)
        )
        own = covariance[: owner.size, : owner.size]
        location_std = np.sqrt(np.abs(np.sum(slopes @ own * slopes, axis=1)))
    variance += (DIGITS * atoms.dictionary.size) ** 2
    by_channel = np.abs(height) ** 2 / variance - np.log1p(jumps[:, :1] ** 2 / variance)
    evidence = fit.background.share * by_channel.sum(axis=1)
    blur = atoms.width[steps.owner] * (np.bincount(steps.owner)[steps.owner] == 1)
    return Edges(steps.location, height, location_std, np.sqrt(variance), evidence, blur)


def _sum_over_places(fit: Fit, centre: float, window: float, own: np.ndarray) -> Edges:
    """One edge within ±`window` of `centre`, in place of the fit's `own` atom if there is one.

    Its `evidence` is the log-odds against the fit as it is.
    """
    atoms, step = fit.atoms, window * (GRID[1] - GRID[0])
    shape = atoms.shape[own[0]] if own.size else atoms.dictionary.plain_edge
    width = atoms.width[own].sum()
    candidates = atoms.others(shape, parameters_at(centre + window * GRID, width))
    pool = Pool(fit, candidates)
    moves = np.column_stack([len(atoms) + np.arange(GRID.size), np.tile(own, (GRID.size, 1))])
    evidence, covariance, mean = pool.solve(moves)
    odds = evidence + pool.prior_change(moves) + np.log(step / candidates.resolution[:, LOCATION])

    weights, prior = softmax(odds), candidates.deviations[0, 0]
    heights, places = prior * mean[:, :, 0], candidates.location
    height, place = weights @ heights, weights @ places
    variance = weights @ (np.abs(heights - height) ** 2 + prior**2 * covariance[:, 0, :1].real)
    distance = np.abs(places - place)
    order = np.argsort(distance)  # the tails are heavy, so 1.96 deviations are made to hold 95%
    spread = np.interp(0.95, np.cumsum(weights[order]), distance[order] + step / 4) / 1.96
    place, spread, log_odds, width = np.array([[place], [spread], [logsumexp(odds)], [width]])
    return Edges(place, height[None], spread, np.sqrt(variance)[None], log_odds, width)


def evaluate_signal(fit: Fit, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The posterior mean and standard deviation, as (x, channel), with the atoms where they are."""
    background, span = fit.background, fit.background.spans[0]
    used = background.deviations > 0
    smooth = (
        background.basis.values(x, fit.data.derivative)[used] * background.deviations[used, None]
    )
    atoms = fit.atoms.values(x)[fit.owner, fit.term]
    prior = slice(span.shape[1] - used.sum(), span.shape[1])
    mean = fit.mean @ atoms - fit.rest[:, prior] @ smooth
    errors = [span[:, prior] @ smooth, fit.inverse @ (atoms + fit.projected[:, prior] @ smooth)]
    gains = background.noise.gains
    return mean.T * gains, np.outer(np.linalg.norm(np.vstack(errors), axis=0), gains)
