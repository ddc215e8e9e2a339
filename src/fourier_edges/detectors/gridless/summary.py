"""From a fit to edges with their probabilities and error bars, and to the signal."""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.knots import (
    CURVED,
    EDGE,
    ROLE,
    STEP,
    WIDEST_EDGE,
    Knots,
    higher_values,
    term_values,
)
from fourier_edges.detectors.gridless.moves import candidates, slopes, weigh
from fourier_edges.detectors.gridless.posterior import Fit

GRID = np.linspace(-1, 1, 17)  # across the window over which an unsure knot's place is summed
WANDER = 0.04  # that window's reach: farther off, it would be another edge
SURE = 50.0  # ln odds, ten standard deviations, from which an edge's place is Gaussian
OVERWHELMING = 1e5  # and from which a knot of any kind has a place too narrow to sum over
PRECISE = 1000  # parts of a pixel to which a place is known, from which it is Gaussian too
PROBES = np.linspace(-1, 1, 35)[1:-1]  # where the smallest visible jump is given
DIGITS = 1e-10  # of the scale: how well the model itself renders a height
POWER = 0.9  # the chance of finding that jump


def height_error(fit: Fit, x: np.ndarray) -> np.ndarray:
    """The standard deviation that a jump at each x would have, away from the knots."""
    bare, prior = fit.changed(knots=fit.knots[[]]), fit.rough.scale**2
    kind = STEP if fit.data.decay else CURVED
    variance = weigh(bare, x, np.zeros((x.size, 1)), np.full(x.size, -1)).variance[:, 0, kind]
    return np.sqrt(variance / np.maximum(1 - variance / prior, 1e-12))


def smallest_jump(fit: Fit) -> np.ndarray:
    """At PROBES: the height whose evidence pays a knot's price with probability POWER."""
    error = height_error(fit, PROBES)
    price = np.log(4 / fit.pixel) + np.log1p((fit.rough.scale / error) ** 2) / 2
    return error * (np.sqrt(2 * price) + ndtri(POWER))


def possible_edges(fit: Fit) -> Edges:
    """Each knot, and the best places for another, as an edge with the odds that it is one."""
    laplace, count = _gaussian(fit), len(fit.knots)
    assert laplace.location_std is not None and laplace.evidence is not None
    new = candidates(fit, 2)[:2]
    new = new[np.abs(new[:, None] - fit.knots.location).min(axis=1, initial=2) > 3 * fit.pixel]
    knots = fit.knots + Knots(new, 0 * new, np.zeros(new.size, int))
    spread = np.append(laplace.location_std, fit.pixel / 2 + 0 * new)
    evidence = np.append(laplace.evidence, 0 * new)
    apart = np.abs(knots.location[:, None] - knots.location) + 2 * np.eye(len(knots))
    reach = np.minimum(apart.min(axis=1, initial=2) / 2, max(WANDER, 4 * fit.pixel))
    odds = np.zeros(len(knots))  # that there is a knot of any kind
    if count:
        options = weigh(fit, fit.knots.location, fit.knots.width[:, None], np.arange(count))
        odds[:count] = options.odds.max(axis=(1, 2))
    parts = []
    for index in range(len(knots)):
        if odds[index] > OVERWHELMING or spread[index] < fit.pixel / PRECISE:
            parts.append(laplace.select(np.array([index])))
            continue
        sure = evidence[index] > SURE
        window = min(
            8 * spread[index], max(reach[index], 2 * spread[index]), 2 * WANDER + fit.pixel
        )
        offsets = np.zeros(1) if sure else window * GRID
        cell = 1.0 if sure else (offsets[1] - offsets[0]) / fit.pixel
        edge = _summed(fit, knots[[index]], offsets, cell, index if index < count else -1)
        if sure:
            own = laplace.select(np.array([index]))
            assert edge.height_std is not None and own.height_std is not None
            edge = replace(
                edge,
                location_std=own.location_std,
                height_std=np.maximum(edge.height_std, own.height_std),
            )
        parts.append(edge)
    return _in_units(fit, Edges.joined([laplace.select(np.zeros(0, int)), *parts]))


def at_the_knots(fit: Fit) -> Edges:
    """A quick summary: the knots that are edges, as they are."""
    return _in_units(fit, _gaussian(fit).select(ROLE[fit.knots.kind] == EDGE))


def _in_units(fit: Fit, edges: Edges) -> Edges:
    gains = fit.background.smooth.gains
    return replace(edges, height=edges.height * gains, height_std=edges.height_std * gains)


def _gaussian(fit: Fit) -> Edges:
    """Laplace's approximation at the knots' own kinds, where the odds go by the height alone."""
    count, channels = len(fit.knots), len(fit.rest)
    pick = fit.rough.scale * ((fit.owner == np.arange(count)[:, None]) & (fit.term == 1))
    height, location_std = pick @ fit.mean.T, np.zeros(0)
    variance = np.sum(np.abs(fit.inverse @ pick.T) ** 2, axis=0)[:, None] + np.zeros(channels)
    if count:
        matrix, _, shifts = slopes(fit)
        covariance, moved = np.linalg.inv(matrix), shifts @ pick.T
        location_std = np.sqrt(np.abs(np.diag(covariance)[:count]))
        variance += np.abs(np.einsum("pck,pq,qck->kc", moved, covariance, moved.conj()))
    variance += (DIGITS * fit.rough.scale) ** 2
    squares = np.sum(np.abs(height) ** 2 / np.maximum(variance, 1e-100), axis=1)
    occam = np.log1p(fit.rough.scale**2 / np.maximum(variance, 1e-100)).sum(axis=1)
    evidence = np.where(
        ROLE[fit.knots.kind] == EDGE, fit.background.share * (squares - occam), -np.inf
    )
    return Edges(
        fit.knots.location, height, location_std, np.sqrt(variance), evidence, fit.knots.width
    )


def _summed(fit: Fit, knot: Knots, offsets: np.ndarray, cell: float, instead: int) -> Edges:
    """The posterior of one knot over its kinds and over places `cell` pixels apart."""
    x = (knot.location + offsets).clip(fit.pixel / 4 - 1, 1 - fit.pixel / 4)
    width = np.tile(np.unique([0, knot.width[0] or min(fit.pixel, WIDEST_EDGE)]), (x.size, 1))
    options = weigh(fit, x, width, np.full(x.size, instead))
    odds = options.odds + np.log(cell)
    edge = np.where(ROLE == EDGE, odds, -np.inf)
    evidence = logsumexp(edge) - np.logaddexp(0, logsumexp(odds[..., ROLE != EDGE]))
    weights = softmax(edge)
    height = np.tensordot(weights, options.height, 3)
    variance = np.tensordot(
        weights, np.abs(options.height - height) ** 2 + options.variance[..., None], 3
    )
    along = weights.sum(axis=(1, 2))
    distance = np.abs(x - x @ along)
    order = np.argsort(distance)  # the tails are heavy, so 1.96 deviations are made to hold 95%
    reach = np.interp(0.95, np.cumsum(along[order]), distance[order] + cell * fit.pixel / 4)
    place, spread, odds = np.array([[x @ along], [reach / 1.96], [evidence]])
    return Edges(place, height[None], spread, np.sqrt(variance)[None], odds, knot.width)


def signal(fit: Fit, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The posterior mean and standard deviation, as (x, channel), at the knots' places."""
    background, count = fit.background, fit.root.shape[1] - 4
    used = background.root > 0
    values = background.space.values(x, fit.data.derivative)
    smooth = values[used] * background.root[used, None]
    higher = higher_values(x, fit.knots.location, count) * (not fit.data.decay)
    atoms = np.hstack([term_values(x, fit.knots), higher])
    slow = background.space.slow_part(fit.knots.location, fit.data.derivative)
    atoms[:, 2:4] -= slow @ values[: slow.shape[-1]]
    atoms = atoms[fit.owner, fit.term] * fit.root[fit.owner, fit.term, None]
    prior = slice(background.bases[0].shape[1] - used.sum(), background.bases[0].shape[1])
    mean = fit.mean @ atoms - fit.rest[:, prior] @ smooth
    errors = [
        background.bases[0][:, prior] @ smooth,
        fit.inverse @ (atoms + fit.projected[:, prior] @ smooth),
    ]
    gains = background.smooth.gains
    return mean.T * gains, np.outer(np.linalg.norm(np.vstack(errors), axis=0), gains)
