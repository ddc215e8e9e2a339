"""Where a new knot would help, and how the present ones should move."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import isotonic_regression

from fourier_edges.detectors.gridless.atoms import EXTRA, ORDERS
from fourier_edges.detectors.gridless.evidence import Design, Fit
from fourier_edges.detectors.gridless.space import CHUNK, KINKS
from fourier_edges.detectors.gridless.tuning import least_height

BLUR_SCORE = 3.5  # standard errors by which a squared width must exceed zero
WIDEST = 0.02  # or one pixel: anything wider is the smooth part's
TRUST = 3.0  # pixels: the prior standard deviation of one move


@dataclass(frozen=True)
class Scan:
    """One more step at each `x`: the ln of its Bayes factor, and its height's posterior."""

    x: np.ndarray
    gain: np.ndarray
    height: np.ndarray  # (x, channel)
    variance: np.ndarray  # over the noise variance


def scan(fit: Fit, per_pixel: int) -> Scan:
    space, channels = fit.space, fit.problem.y.shape[1]
    J = max(int(per_pixel / space.pixel), 128)
    x = np.arange(-J, J + 1) / J
    norms = np.interp(x, space.table, fit.step_norms)
    least = 1e-6 * norms
    directions = np.vstack([fit.root.conj().T, np.zeros((channels, len(fit.root)))])
    step = max(CHUNK // max(x.size, len(fit.problem.y)), 1)
    for at in range(0, len(fit.root), step):
        products = space.correlate(fit.filtered(directions[:, at : at + step]), J)
        norms -= np.sum(np.abs(products) ** 2, axis=1)
    prior = max(fit.prior.height, least_height(fit))
    variance = 1 / (np.maximum(norms, least) + 1 / prior)
    products = space.correlate(fit.residual, J)
    gain = variance * (np.abs(products) ** 2 @ (1 / fit.variance)) + channels * np.log(
        variance / prior
    )
    return Scan(x, fit.problem.parts / 2 * gain, variance[:, None] * products, variance)


def best_kink(fit: Fit) -> tuple[float, float, float]:
    """The location, ln Bayes factor and prior variance of the kink that would help most."""
    space, design = fit.space, fit.design
    left, weights = space.left[fit.prior.shape].conj().T, 1 / fit.spread
    rotated = left @ space.kink_inside
    products = (left @ design.inside[:, design.first :]).conj().T * weights @ rotated
    products += design.outside[:, design.first :].conj().T @ space.kink_outside
    atoms, data = np.split(products, [len(fit.root)])
    norms = np.linalg.norm(space.kink_outside, axis=0) ** 2 + weights @ np.abs(rotated) ** 2
    norms = np.maximum(norms - np.linalg.norm(fit.root @ atoms, axis=0) ** 2, 1e-6 * norms)
    scores = (
        np.mean(np.abs(data - fit.mean.conj().T @ atoms) ** 2 / fit.variance[:, None], axis=0)
        / norms
    )
    scores[np.any(np.abs(KINKS[:, None] - fit.knots.location) < space.pixel, axis=1)] = 0
    at = np.argmax(scores)
    score = max(scores[at], 1)
    gain = fit.problem.parts * len(data) * (score - 1 - np.log(score)) / 2
    return KINKS[at], gain, score / norms[at]


def tangents(fit: Fit) -> np.ndarray:
    """The model's derivative by each location and then each squared width, in the design's columns.

    The shape is (channel, column, parameter).
    """
    count, channels = len(fit.knots), fit.mean.shape[1]
    result = np.zeros((channels, EXTRA + ORDERS, count, 2, count), fit.mean.dtype)
    mean, knot = fit.mean.reshape(ORDERS, count, channels).transpose(1, 2, 0), np.arange(count)
    result[:, EXTRA - 1 : -1, knot, 0, knot] = -mean.transpose(1, 2, 0)
    result[:, :-EXTRA, knot, 1, knot] = mean.transpose(1, 2, 0) / 2
    return result.reshape(channels, -1, 2 * count)


def normal_equations(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """The Gauss-Newton precision and gradient of the locations and squared widths."""
    directions, last = tangents(fit), fit.design.last
    weighted = directions.conj().mT * (fit.problem.parts / fit.variance)[:, None, None]
    precision = np.sum(weighted @ fit.products[:last, :last] @ directions, axis=0).real
    gradient = np.einsum("cpa,ac->p", weighted, fit.products[:last, last:]).real
    reach = max(TRUST * fit.space.pixel, WIDEST)
    return precision + np.diag(np.repeat([reach**-2, reach**-4], len(fit.knots))), gradient


def _apart(location: np.ndarray, gap: float) -> np.ndarray:
    """The nearest locations that keep their order and are `gap` apart."""
    spacing = gap * np.arange(location.size)
    return isotonic_regression(location - spacing).x + spacing


def refine(fit: Fit, steps: int = 3) -> Fit:
    """Move the knots uphill. A jump is blurred only while its width is significant."""
    for _ in range(steps if len(fit.knots) else 0):
        knots, count, pixel = fit.knots, len(fit.knots), fit.space.pixel
        precision, gradient = normal_equations(fit)
        covariance = np.linalg.inv(precision)
        squared = knots.width**2 + (covariance @ gradient)[count:]
        blurred = knots.jumps & (
            squared > BLUR_SCORE * np.sqrt(np.abs(np.diag(covariance)[count:]))
        )
        if fit.problem.plain:  # beside a near neighbour, width and height trade against each other
            spaces = np.diff(knots.location, prepend=-np.inf, append=np.inf)
            blurred &= np.minimum(spaces[:-1], spaces[1:]) > TRUST * pixel
        free = np.append(np.ones(count, bool), blurred)
        step = np.append(np.zeros(count), -(knots.width**2) * ~blurred)
        step[free] = np.linalg.solve(
            precision[np.ix_(free, free)], (gradient - precision @ step)[free]
        )
        if step @ precision @ step < 0.05:
            break
        for share in 1, 0.3:
            location = _apart(knots.location + share * step[:count], fit.problem.gap)
            location = np.clip(location, pixel / 2 - 1, 1 - pixel / 2)
            squared = np.clip(knots.width**2 + share * step[count:], 0, max(WIDEST, pixel) ** 2)
            moved = replace(knots, location=location, width=np.sqrt(squared) * blurred)
            trial = Fit(Design(fit.problem, moved), fit.prior)
            sharpened = np.count_nonzero(knots.width * ~blurred)
            if trial.log_evidence + sharpened * BLUR_SCORE**2 / 2 > fit.log_evidence:
                fit = trial
                break
        else:
            break
    return fit
