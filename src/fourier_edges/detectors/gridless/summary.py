"""Edges with calibrated error bars, and the signal with its band, from the best fit."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr, softmax

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless import atoms
from fourier_edges.detectors.gridless.evidence import Fit
from fourier_edges.detectors.gridless.moves import normal_equations, scan, tangents
from fourier_edges.detectors.gridless.search import losses
from fourier_edges.detectors.gridless.tuning import atom_priors, smooth_priors

AVERAGED = 12  # draws of the prior's parameters that heights are averaged over
GAUSSIAN = 0.12  # pixels: a location that is known this well has a Gaussian posterior
WINDOW = 0.06  # or four pixels: how far a location's posterior is followed
Z95 = 1.959964


def summarise(fit: Fit) -> Edges:
    """The jumps of a fit, in the units of its rows."""
    knots, count = fit.knots, len(fit.knots)
    location, height = knots.location.copy(), fit.mean[:count]
    location_std, variance = np.zeros(0), 0 * height.real
    if count:
        height, variance = _average_priors(fit)
        location_std, moved = _linear_uncertainty(fit)
        for knot in np.flatnonzero(
            knots.jumps & (knots.width == 0) & (location_std > GAUSSIAN * fit.space.pixel)
        ):
            location[knot], spread, shift, extra = _profile(fit, int(knot))
            location_std[knot], moved[knot] = spread, np.maximum(extra, moved[knot])
            height[knot] += shift
        variance += moved
    at = knots.jumps
    return Edges(
        location[at],
        height[at],
        location_std[at],
        np.sqrt(variance[at]),
        losses(fit, slice(1))[at],
        knots.width[at],
        noise=np.sqrt(fit.variance),
        residual=fit.residual,
        signal=partial(_signal, fit, location, location_std),
    )


def _average_priors(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """The heights' mean and variance over the posterior of the prior's own parameters."""
    count, quantiles = len(fit.knots), (np.arange(AVERAGED) + 0.5) / AVERAGED
    draws = []
    for neighbours in smooth_priors, atom_priors:
        candidate, evidence = neighbours(fit)
        draws.append(
            [candidate(i) for i in np.searchsorted(np.cumsum(softmax(evidence)), quantiles)]
        )
    # Stepping through one list five at a time pairs the two without a pattern.
    fits = [
        Fit(fit.design, replace(draws[1][5 * i % AVERAGED], shape=prior.shape, smooth=prior.smooth))
        for i, prior in enumerate(draws[0])
    ]
    means = np.array([each.mean[:count] for each in fits])
    variances = [np.outer(np.sum(np.abs(f.root[:, :count]) ** 2, axis=0), f.variance) for f in fits]
    return means.mean(axis=0), means.var(axis=0) + np.mean(variances, axis=0)


def _linear_uncertainty(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Standard deviations of the locations, and the variance that they and the widths add to heights."""
    count, design = len(fit.knots), fit.design
    free = np.append(np.ones(count, bool), fit.knots.width > 0)
    covariance = np.linalg.inv(normal_equations(fit)[0][np.ix_(free, free)])
    response = (
        fit.root[:, :count].conj().T
        @ fit.root
        @ fit.gram[design.first : design.last, : design.last]
    )
    slopes = response @ tangents(fit)[:, :, free]
    added = np.sum((slopes @ covariance) * slopes.conj(), axis=-1).real.T
    return np.sqrt(np.abs(np.diag(covariance)[:count])), np.abs(added)


def _profile(fit: Fit, knot: int) -> tuple[float, float, np.ndarray, np.ndarray]:
    """A weak edge's location has heavy tails: sum its posterior over a fine grid.

    Returns its median, the standard deviation that gives the true 95% interval, and what the
    average over locations adds to the height and to its variance.
    """
    without = Fit(fit.design, fit.prior)
    without.deviations = np.where(np.arange(fit.deviations.size) == knot, 0, fit.deviations)
    without.variance, without.step_norms = fit.variance, fit.step_norms
    found = scan(without, 8)
    distances = np.abs(found.x[:, None] - fit.knots.location[fit.knots.jumps])
    own = np.abs(found.x - fit.knots.location[knot])
    near = (own <= max(WINDOW, 4 * fit.space.pixel)) & (own <= distances.min(axis=1)) | (
        own == own.min()
    )
    x, weights, heights = found.x[near], softmax(found.gain[near]), found.height[near]
    cell = found.x[1] - found.x[0]
    borders, mass = np.append(x, x[-1] + cell) - cell / 2, np.append(0, np.cumsum(weights))
    centre = np.interp(0.5, mass, borders)
    radii = np.arange(2 * x.size + 1) * cell / 2
    covered = np.interp(centre + radii, borders, mass) - np.interp(centre - radii, borders, mass)
    mean = weights @ heights
    extra = weights @ np.abs(heights - mean) ** 2
    return centre, np.interp(0.95, covered, radii) / Z95, mean - fit.mean[knot], extra


def _signal(
    fit: Fit, location: np.ndarray, location_std: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The posterior mean and standard deviation of f, or of f - f(-1) from a derivative's samples."""
    space, design, shape, count = fit.space, fit.design, fit.prior.shape, len(fit.knots)
    points = np.append(-1.0, x)
    waves = space.waves(points) * space.amplitudes[shape]
    columns = atoms.values(points, fit.knots.location, fit.knots.width)
    columns[:, 0] = atoms.values(points, location, np.hypot(fit.knots.width, location_std))[:, 0]
    columns = columns.reshape(points.size, -1)
    waves, columns = (part[1:] - space.derivative * part[0] for part in (waves, columns))

    seen = waves @ space.right[shape].conj().T
    gains = fit.prior.smooth * space.sizes[shape] / fit.spread
    smoothed = (seen * gains) @ (space.left[shape].conj().T @ design.inside[:, design.first :])
    columns = columns - smoothed[:, : columns.shape[1]]
    mean = smoothed[:, columns.shape[1] :] + columns @ fit.mean
    unseen = np.sum(waves**2, axis=1) - np.abs(seen) ** 2 @ (1 - 1 / fit.spread)
    spread = (
        fit.prior.smooth * np.maximum(unseen, 0)
        + np.linalg.norm(columns @ fit.root.conj().T, axis=1) ** 2
    )
    passed = ndtr((x[:, None] - location) / np.maximum(location_std, 1e-12))
    either_side = (passed * (1 - passed)) @ np.abs(fit.mean[:count]) ** 2
    return mean, np.sqrt(np.outer(spread, fit.variance) + either_side)
