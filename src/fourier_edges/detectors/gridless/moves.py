"""Move the knots, and weigh what else each could be: another kind, two edges, or nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fourier_edges.detectors.gridless.knots import (
    BLURRED,
    BUMP,
    CURVED,
    EDGE,
    KINDS,
    ROLE,
    STEP,
    WEIGHT,
    WIDEST_BUMP,
    WIDEST_EDGE,
    Knots,
    deviations,
    width_limits,
)
from fourier_edges.detectors.gridless.posterior import Fit, triangular
from fourier_edges.model.nufft import to_grid

NUDGE = 1e-6  # of a pixel, for derivatives by differences
STRIDE = (
    2.0  # pixels that a sharp knot may move in one step: about where a phase stops being linear
)
PROMISING = 30.0  # ln odds that moving sharp knots may still make up; widths can make up far more
FINE = 4  # points of the scan in a pixel


def slopes(fit: Fit) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The Gauss-Newton matrix and gradient in the locations, widths and rates, and the derivatives
    of the terms' means."""
    knots, rough, step = fit.knots, fit.rough, NUDGE * fit.pixel
    moved = [
        replace(rough, knots=replace(knots, location=knots.location + step)),
        replace(rough, knots=replace(knots, width=knots.width + step * (knots.width > 0))),
    ]
    owned = fit.mean * (fit.owner == np.arange(len(knots))[:, None])[:, None]

    def columns(rows: slice) -> np.ndarray:
        atoms = fit.atoms(rows)
        parts = [owned @ (fit.atoms(rows, moved[0]) - atoms) / step]
        if knots.width.any():
            parts.append(owned[knots.width > 0] @ (fit.atoms(rows, moved[1]) - atoms) / step)
        if fit.data.decay and fit.data.learn_decay:
            decayed = fit.mean * (fit.data.origin - knots.location[fit.owner]) @ atoms
            parts.append(fit.data.decay(fit.data.modes[rows])[:, None] * decayed)
        return np.concatenate(parts).reshape(-1, atoms.shape[1])

    channels = len(fit.mean)
    inside, rest = fit.beside(columns)
    jacobian = rest[:-channels].reshape(-1, channels * rest.shape[1])
    weight = 2 * fit.background.share
    matrix = weight * (jacobian @ jacobian.conj().T).real
    spread = np.r_[np.full(len(knots), 1.0), knots.width[knots.width > 0]]  # of their priors
    matrix[np.diag_indices(spread.size)] += spread**-2.0
    matrix += np.diag(1e-12 * np.diag(matrix) + 1e-100)
    shifts = (inside[:-channels] @ fit.inverse).reshape(len(matrix), channels, -1)
    return matrix, weight * (jacobian @ rest[-channels:].conj().ravel()).real, shifts


def refined(fit: Fit) -> Fit:
    """One Gauss-Newton step, shortened until it raises the objective."""
    knots, count = fit.knots, len(fit.knots)
    if not count:
        return fit
    matrix, gradient, _ = slopes(fit)
    blurred = knots.width > 0
    shared = count + blurred.sum()
    free = np.ones(gradient.size, bool)  # a rate that is zero and would fall stays there
    free[shared:] = (fit.rough.rates > 0)[: free.size - shared] | (gradient[shared:] > 0)
    step = np.zeros(gradient.size)
    step[free] = np.linalg.solve(matrix[free][:, free], gradient[free])
    reach = np.maximum(STRIDE * fit.pixel, knots.width)
    for length in (1, 0.4, 0.1) if step @ gradient > 0.02 else ():
        location = knots.location + length * step[:count].clip(-reach, reach)
        width, rates = knots.width.copy(), fit.rough.rates.copy()
        width[blurred] *= np.exp(length * (step[count:shared] / width[blurred]).clip(-1, 1))
        rates[: step.size - shared] += length * step[shared:]
        moved = Knots(
            location.clip(fit.pixel / 2 - 1, 1 - fit.pixel / 2),
            width.clip(*width_limits(knots.kind, fit.pixel)),
            knots.kind,
        )
        if (trial := fit.changed(knots=moved, rates=rates.clip(0))).score > fit.score:
            return trial
    return fit


def candidates(fit: Fit, count: int) -> np.ndarray:
    """Where the residual is most like a step (`count` places), a blurred step, a kink or a bump."""
    modes, J = fit.data.modes, round(FINE / fit.pixel)
    weighted = (fit.residual * fit.background.weights**2).T
    x, found = np.arange(-J, J + 1) / J, []
    for width, wanted in (
        (0, {1: count, 2: 1}),
        (max(1.5 * fit.pixel, WIDEST_EDGE / 2), {0: 1, 1: 1}),
    ):
        blur = (
            np.exp(-((np.pi * modes * width) ** 2) / 2)
            * (-1j * np.pi * modes) ** fit.data.derivative
        )
        curve = to_grid(modes, blur[:, None] * weighted, J, 1e-5)
        curve = curve.real if fit.data.real else curve
        for term in range(max(wanted) + 1):
            size = np.linalg.norm(curve, axis=1)
            at = np.flatnonzero((size[2:-2] > size[1:-3]) & (size[2:-2] >= size[3:-1])) + 2
            at = at[np.argsort(-size[at])[: wanted.get(term, 0)]]
            rise, fall = size[at] - size[at - 1], size[at] - size[at + 1]
            found.append(x[at] + (rise / (rise + fall) - 0.5) / J)
            curve = cumulative_trapezoid(curve[::-1], axis=0, initial=0)[::-1]
    return np.concatenate(found)


@dataclass(frozen=True)
class Options:
    """Each kind at each of some places and widths, as (place, width, kind)."""

    odds: np.ndarray  # ln, against no knot there, for a place that is one pixel wide
    height: np.ndarray  # and then the channel
    variance: np.ndarray  # of the height


def weigh(fit: Fit, location: np.ndarray, width: np.ndarray, instead: np.ndarray) -> Options:
    """A knot at each `location` and each of its `width`s, `instead` of a knot of the fit, or of -1."""
    channels = len(fit.rest)

    def columns(rows: slice) -> np.ndarray:
        found = fit.terms(rows, location, width)
        return fit.seen(found, location, rows, fit.rough.rates).reshape(-1, found.shape[-1])

    inside, rest = fit.beside(columns)
    freed = np.zeros((len(fit.knots) + 1, fit.owner.size, 4), inside.dtype)
    for knot in np.unique(instead[instead >= 0]):  # the directions that only this knot explains
        own = fit.inverse[:, (fit.owner == knot) & (fit.term < 4)]
        freed[knot, :, : own.shape[1]] = np.linalg.qr(own)[0]

    def with_data(values: np.ndarray) -> np.ndarray:
        y = np.broadcast_to(values[-channels:], (*width.shape, *values[-channels:].shape))
        return np.concatenate(
            [values[:-channels].reshape(*width.shape, 4, values.shape[1]), y], axis=2
        )

    whole = np.concatenate([with_data(rest), with_data(inside) @ freed[instead][:, None]], axis=3)
    small = triangular(whole.swapaxes(2, 3))
    kinds = np.arange(len(KINDS))
    least, most = width_limits(kinds, fit.pixel)
    allowed = (least <= width[..., None]) & (width[..., None] <= most)
    place, slot, kind = np.nonzero(allowed & ((kinds == STEP) | (fit.data.decay is None)))
    root = fit.rough.scale * deviations(kind, width[place, slot])
    scaled = small[place, slot] * np.pad(root, [(0, 0), (0, channels)], constant_values=1)[:, None]
    prior = np.broadcast_to(np.eye(4, 4 + channels), (kind.size, 4, 4 + channels))
    factor = triangular(np.concatenate([scaled, prior], axis=1))
    inverse = np.linalg.inv(factor[:, :4, :4])
    misfit = np.sum(np.abs(factor[:, 4:, 4:]) ** 2, axis=(1, 2))
    misfit += 2 * channels * np.log(np.abs(np.diagonal(factor, 0, 1, 2)[:, :4])).sum(axis=1)
    others = fit.knots.counts[kind] - (kind == np.append(fit.knots.kind, -1)[instead[place]])
    score = np.log((others + WEIGHT[kind]) * fit.pixel / 4) - fit.background.share * misfit
    # Against an overwhelming knot, only the differences between its options have any digits.
    nothing = -fit.background.share * np.sum(np.abs(small[:, 0, :, 4:]) ** 2, axis=(1, 2))
    best = np.maximum.reduceat(score, np.flatnonzero(np.diff(place, prepend=-1)))
    shape = (*width.shape, len(KINDS))
    options = Options(
        np.full(shape, -np.inf), np.zeros((*shape, channels), inside.dtype), np.zeros(shape)
    )
    options.odds[place, slot, kind] = score - np.maximum(nothing, best - 1e9)[place]
    options.height[place, slot, kind] = root[:, 1:2] * (inverse @ factor[:, :4, 4:])[:, 1]
    options.variance[place, slot, kind] = root[:, 1] ** 2 * np.sum(
        np.abs(inverse[:, 1]) ** 2, axis=1
    )
    return options


def revised(fit: Fit, most: int, plain: bool = False, credit: float = 0.0) -> Fit:
    """Try each knot's best option and the best new knots, keenest first, and keep what pays.

    `plain` allows sharp edges alone, and `credit` lowers the price of the best new knot.
    """
    knots, count, plain = fit.knots, len(fit.knots), plain or fit.data.decay is not None
    location = np.append(knots.location, candidates(fit, 3 + count // 2) if count < most else [])
    instead = np.where(np.arange(location.size) < count, np.arange(location.size), -1)
    width = np.tile(
        np.r_[0, np.geomspace(min(fit.pixel, WIDEST_EDGE) / 2, WIDEST_BUMP / 1.5, 4)],
        (location.size, 1),
    )
    width = width[:, :1] if plain and not knots.width.any() else width
    blurred = np.flatnonzero(knots.width)
    slot = np.abs(np.log((width[blurred] + 1e-100) / knots.width[blurred, None])).argmin(axis=1)
    width[blurred, slot] = knots.width[blurred]
    odds = weigh(fit, location, width, instead).odds
    odds[..., plain & ((ROLE != EDGE) | (BLURRED == 1))] = -np.inf
    now = np.zeros(location.size)
    now[:count] = odds[np.arange(count), np.bincount(blurred, slot, count).astype(int), knots.kind]
    slots, kinds = np.unravel_index(odds.reshape(location.size, -1).argmax(axis=1), odds.shape[1:])
    best = Knots(location, width[np.arange(location.size), slots], kinds)
    if credit and location.size > count:
        index = count + odds[count:].max(axis=(1, 2)).argmax()
        return fit.changed(knots=knots + best[[index]]) if odds[index].max() > -credit else fit
    gain = odds.max(axis=(1, 2)).clip(0) - now
    chosen = [knots[[i]] if i < count else knots[[]] for i in range(location.size)]
    for index in np.argsort(-gain)[: np.sum(gain > 1e-3)]:
        trial = [
            *chosen[:index],
            best[[index] if odds[index].max() > 0 else []],
            *chosen[index + 1 :],
        ]
        joined = sum(trial, knots[[]])
        if (new := fit.changed(knots=joined)).score > fit.score:
            fit, chosen = new, trial
    return fit


def regrouped(fit: Fit) -> Fit:
    """Try a blurred knot as two sharp edges, and two near knots as one of any kind."""
    for old, new in list(_regroupings(fit)):
        gone = np.isin(fit.knots.location, old.location)
        if gone.sum() == len(old):
            trial = fit.changed(knots=fit.knots[~gone] + new)
            close = old.width.any() or np.ptp(old.location) < fit.pixel
            if 0 < fit.score - trial.score < (np.inf if close else PROMISING):
                trial = refined(refined(refined(trial)))
            fit = trial if trial.score > fit.score else fit
    return fit


def _regroupings(fit: Fit) -> Iterator[tuple[Knots, Knots]]:
    order = np.argsort(fit.knots.location)
    knots, pixel, steps = fit.knots[order], fit.pixel, fit.term == 1
    sizes = np.bincount(fit.owner[steps], np.abs(fit.mean[:, steps]).sum(axis=0), order.size)[order]
    for at in np.flatnonzero(knots.width).tolist():
        reach = knots.width[at] * (np.sqrt(3) if ROLE[knots.kind[at]] == BUMP else 1)
        sides = (knots.location[at] + [-reach, reach]).clip(pixel - 1, 1 - pixel)
        yield knots[[at]], Knots(sides, np.zeros(2), np.zeros(2, int))
    for at in np.flatnonzero(np.diff(knots.location) < max(WIDEST_BUMP, 3 * pixel)).tolist():
        pair = knots[[at, at + 1]]
        middle = np.average(pair.location, weights=sizes[at : at + 2] + 1e-100, keepdims=True)
        gap = np.ptp(pair.location)
        for kind in min(pair.kind.max(), CURVED), *np.flatnonzero(BLURRED * (not fit.data.decay)):
            width = np.clip(np.hypot(gap / 3, pair.width.mean()), *width_limits(kind, pixel))
            if gap < 3 * max(width, pixel):
                yield pair, Knots(middle, np.array([width]), np.array([kind]))
