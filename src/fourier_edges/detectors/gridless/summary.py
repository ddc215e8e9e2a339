"""From one fit to its possible edges, with their log-odds and error bars.

A strong edge has a Gaussian posterior, by Laplace's approximation. For a weak one, the evidence is
summed over the places in a window around it, and set against that of no atom or another shape there.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp, softmax

from fourier_edges.core.intervals import Z95
from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.atoms import SAME, Steps
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.refinement import linearise
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.selection import Pool
from fourier_edges.detectors.gridless.shape import LOCATION, WIDTH, parameters_at
from fourier_edges.detectors.gridless.variances import widen_spectrum

GRID = np.linspace(-1, 1, 21)  # across the window over which a weak edge's place is summed
WANDER = 0.04  # that window's reach: farther off, it would be another edge
SURE = 50.0  # log-odds, ten standard deviations, from which an edge's posterior is Gaussian
NEAR_MISSES = 3  # places without an edge at which the odds of one are given
DIGITS = 2e-9  # of the signal's size: how well the model itself renders a height
FAINTEST = 1e-5  # of that size: a fainter edge may only mend the last digits of another shape
NEXT_BAND = 0.1  # the least variance of a band in the wider prior, over that of the band below it
WIDER_SCALES = 3.0  # the factor on the atoms' scales there: about the spread of their own prior
REMAINING_STEPS = 2.0  # where the objective is flat to second order, a step covers half of the way
LEAST_SHARE = 0.1  # of its own fit in a tied height: a few edges cannot show a scatter to be zero


def list_possible_edges(fit: Fit, in_place: bool = False, widen: bool = True) -> Edges:
    """The fit's edges, and the likeliest places of others.

    With `in_place`, even weak edges stay where the fit has them, so that the heights still add up.
    With `widen`, the error bars allow for variances that were learned too small.
    """
    steps = fit.atoms.steps()
    gaussian = approximate_by_laplace(fit, steps)
    if widen:
        gaussian = _allow_for_variances(fit, steps, gaussian)
    gaussian = _loosen_trains(fit, steps, gaussian)
    assert gaussian.location_std is not None and gaussian.evidence is not None
    assert gaussian.height_std is not None
    against = _weigh_alternatives(fit)[steps.owner]
    followers = np.bincount(steps.leader, minlength=steps.leader.size)  # each counts itself
    is_plain = fit.atoms.dictionary.is_step[fit.atoms.shape[steps.owner]] & (followers == 1)
    is_weak = is_plain & (gaussian.evidence > 0) & (gaussian.evidence < SURE) & (not in_place)
    strong = replace(gaussian, evidence=np.minimum(gaussian.evidence, -against))
    parts = [strong.select(~is_weak & (followers > 0))]

    misses = _find_near_misses(fit, steps)
    reach = _find_reach(np.append(steps.location, misses), fit.pixel)
    for index in np.flatnonzero(is_weak):
        spread = gaussian.location_std[index]
        window = np.clip(reach[index], 2 * spread, 8 * spread)
        window = min(window, 2 * WANDER + fit.pixel)
        edge = _sum_over_places(fit, steps.location[index], window, steps.owner[[index]])
        assert edge.height_std is not None and edge.evidence is not None
        # The sum holds the other atoms in place, which Laplace's approximation does not.
        height_std = np.maximum(edge.height_std, gaussian.height_std[index])
        parts.append(replace(edge, height_std=height_std, evidence=edge.evidence - against[index]))
    for place, window in zip(misses, reach[steps.owner.size :], strict=True):
        parts.append(_sum_over_places(fit, place, window, np.zeros(0, int)))

    found, gains = Edges.joined(parts), fit.background.noise.gains
    found = found.select(np.abs(found.height).max(axis=1) > FAINTEST * fit.atoms.dictionary.size)
    return replace(found, height=found.height * gains, height_std=found.height_std * gains)


def _find_near_misses(fit: Fit, steps: Steps) -> np.ndarray:
    """The places, apart from the fit's edges, where the residual is most like a step."""
    misses = Scan(fit).match_power(0, NEAR_MISSES)
    distance = np.abs(misses[:, None] - steps.location).min(axis=1, initial=np.inf)
    return misses[distance > SAME * fit.pixel]


def _find_reach(places: np.ndarray, pixel: float) -> np.ndarray:
    """How far each possible edge may lie from its place: up to halfway to the next, or to WANDER."""
    distances = np.abs(places[:, None] - places) + 2 * np.eye(places.size)
    return np.minimum(distances.min(axis=1, initial=2) / 2, max(WANDER, 2 * pixel))


def _weigh_alternatives(fit: Fit) -> np.ndarray:
    """For each atom, the log-odds of all the moves that leave no edge in its place."""
    odds = np.full(len(fit.atoms), -np.inf)
    if fit.atoms.is_edge.any():
        shapes = range(len(fit.atoms.dictionary.shapes))
        near = Neighbourhood(fit).add_reshapings(shapes).add_merges()
        pool = near.pool()
        joins_edge = pool.atoms.is_edge & ~pool.in_fit
        moves = [move for move in near.moves if not joins_edge[move].any()]
        for move, gain in zip(moves, pool.gains(moves), strict=True):
            leaving = [atom for atom in move if atom < odds.size]
            odds[leaving] = np.logaddexp(odds[leaving], gain)
    return odds


def approximate_by_laplace(fit: Fit, steps: Steps) -> Edges:
    """Laplace's approximation at the fit's edges.

    A height h has the variance v, of which one part is that at fixed parameters of the atoms, and the
    other comes from their uncertainty. With the prior variance s², its log-odds are about
    (h²/v - ln(1 + s²/v))/2 for a real signal.
    """
    atoms, channels = fit.atoms, len(fit.remainder)
    jumps = steps.heights * atoms.deviations[steps.owner]
    to_heights = _map_to_heights(fit, steps, steps.heights)
    height = to_heights @ fit.mean.T
    at_fixed_parameters = np.sum(np.abs(fit.inverse @ to_heights.T) ** 2, axis=0)
    own_variance = (at_fixed_parameters + (DIGITS * atoms.dictionary.size) ** 2)[:, None]
    variance = np.tile(own_variance, channels)

    location_std = np.zeros(0)
    if steps.owner.size:
        local = linearise(fit)
        remaining = REMAINING_STEPS * local.step  # the way that is left counts as an error
        covariance = np.linalg.inv(local.matrix) + np.outer(remaining, remaining)
        owner, axis = np.nonzero(local.free)
        slopes = -local.shifts @ to_heights.T  # of the heights, as (parameter, channel, edge)
        if steps.slopes.any():
            for index, (atom, column) in enumerate(zip(owner, axis, strict=True)):
                own = steps.slopes[:, column] * (steps.owner == atom)[:, None]
                slopes[index] += fit.mean @ _map_to_heights(fit, steps, own).T
        variance += np.abs(np.sum(slopes * np.tensordot(covariance, slopes.conj(), 1), axis=0)).T

        # An edge lies at its atom's location, plus its offset times the atom's width.
        slopes = (axis == LOCATION) + np.outer(steps.offset, axis == WIDTH)
        slopes *= owner == steps.owner[:, None]
        location_std = np.sqrt(np.abs(np.sum(slopes @ covariance * slopes, axis=1)))

    # Tied edges stand or fall together, however uncertain their distance makes a height.
    dictionary, shape = atoms.dictionary, atoms.shape[steps.owner]
    tested = np.where(dictionary.is_tied[shape, None], own_variance, variance)
    prior = np.abs(jumps).max(axis=1, keepdims=True)
    by_channel = np.abs(height) ** 2 / tested - np.log1p(prior**2 / tested)
    evidence = fit.background.share * by_channel.sum(axis=1)
    blur = atoms.width[steps.owner] * dictionary.is_step[shape]
    return Edges(steps.location, height, location_std, np.sqrt(variance), evidence, blur)


def _map_to_heights(fit: Fit, steps: Steps, jumps: np.ndarray) -> np.ndarray:
    """The matrix (edge, column) from the fit's coefficients to heights, for `jumps` as (edge, term)."""
    scaled = jumps * fit.atoms.deviations[steps.owner]
    by_step = scaled[:, fit.term] * (fit.owner == steps.owner[:, None])
    return (steps.leader == np.arange(steps.leader.size)[:, None]) @ by_step


def _allow_for_variances(fit: Fit, steps: Steps, edges: Edges) -> Edges:
    """Widen the heights' error bars, since the variances that were learned may be too small.

    The heights are fitted again under a wider prior, with one more band in the smooth part and larger
    corrections to each atom. The smooth part can imitate most of a jump in slope or curvature, and so
    bias the height. The wider prior therefore lets all of its slope and curvature end at a knot. The
    change in each height is added to its error.
    """
    if not steps.owner.size:
        return edges
    atoms, dictionary = fit.atoms, fit.atoms.dictionary
    rates = np.unique(dictionary.scale_of[dictionary.power > 1])  # the scales ρ of knots.py
    scales = np.exp(atoms.log_scales)
    scales[rates] = np.maximum(scales[rates], _measure_smooth_rate(fit))
    background = fit.background.revise(spectrum=widen_spectrum(fit, NEXT_BAND))
    wider = Fit(background, replace(atoms, log_scales=np.log(WIDER_SCALES * scales)))
    refitted = approximate_by_laplace(wider, steps)
    assert edges.height_std is not None
    assert edges.location_std is not None and refitted.location_std is not None
    return replace(
        edges,
        height_std=np.hypot(edges.height_std, np.abs(refitted.height - edges.height)),
        location_std=np.maximum(edges.location_std, refitted.location_std),
    )


def _measure_smooth_rate(fit: Fit) -> float:
    """The mean angular frequency of the smooth part, weighted by the variances of its sinusoids."""
    basis, variance = fit.background.basis, fit.background.spectrum.variance
    weights = np.bincount(basis.group)[1:] * variance[1:]  # group 0 is the trend
    return float(np.pi * (basis.lowest[1:] @ weights) / (weights.sum() + 1e-300))


def _loosen_trains(fit: Fit, steps: Steps, tied: Edges) -> Edges:
    """Let the heights within an atom of several edges differ, as far as the samples show they do.

    Each such edge is also fitted on its own, which gives a height with the variance v. These scatter
    about the tied heights with the variance v + τ². As in a model of random effects, each height then
    moves by the share τ²/(v + τ²) towards its own fit, and its variance grows by that share of v.
    """
    atoms = fit.atoms
    is_tied = atoms.dictionary.is_tied[atoms.shape]
    members = is_tied[steps.owner]
    if not members.any():
        return tied
    edges = atoms.others(atoms.dictionary.plain_edge, parameters_at(steps.location[members]))
    loose = Fit(fit.background, replace(atoms[~is_tied] + edges, details=0))
    own = approximate_by_laplace(loose, loose.atoms.steps()).select(np.arange(-len(edges), 0))
    assert own.height_std is not None and tied.height_std is not None
    offset, variance = own.height - tied.height[members], own.height_std**2
    excess = np.maximum(np.mean(np.abs(offset) ** 2 - variance, axis=0), 0)
    share = np.maximum(excess / (excess + variance), LEAST_SHARE)
    height, height_std = tied.height.copy(), tied.height_std.copy()
    height[members] += share * offset
    height_std[members] = np.sqrt(height_std[members] ** 2 + share * variance)
    return replace(tied, height=height, height_std=height_std)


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
    order = np.argsort(distance)  # the tails are heavy, so Z95 deviations are made to hold 95%
    spread = np.interp(0.95, np.cumsum(weights[order]), distance[order] + step / 4) / Z95
    place, spread, log_odds, width = np.array([[place], [spread], [logsumexp(odds)], [width]])
    return Edges(place, height[None], spread, np.sqrt(variance)[None], log_odds, width)
