"""Learn the spectrum of the smooth part, the noise and the knots' scale, at given knots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import digamma, polygamma

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.knots import BLOCK_OF, DEGREES, NONE
from fourier_edges.detectors.gridless.posterior import (
    OUTLIER_PRICE,
    Background,
    Fit,
    Rough,
    Smooth,
    price,
    split,
)
from fourier_edges.detectors.gridless.space import SLOW, Space

ROUNDING = 1e-14  # of the largest sample: the least noise
ROUGH = 0.003  # of the samples' rms: the least noise at first, while the model is crude
WALKS = np.array([0.02, 0.15, 0.5, 2.0])  # by which ln noise variance may change from band to band
WALK_ODDS = np.log([0.8, 0.05, 0.1, 0.05])  # most noise is white
QUIET = 0.01  # each time the noise falls by this share of the scale, higher terms come into view
UNEVEN = 0.03  # of the scale: the most by which a step's own decay changes it
RANGE = 12.0  # of the noise over the bands; a wider one would hide the model's own error
SHARED = 0.3  # the least variance of a slow group, as a share of the strongest slow band's
SIZED = 32  # cycles, below which nearly all of a piecewise smooth signal's energy lies


def start(data: Data, space: Space) -> Fit:
    """No knots; the upper half of the samples is noise, and what rises above it is smooth."""
    assert data.weights is not None
    gains = np.sqrt(np.average(np.abs(data.samples) ** 2, 0, data.weights**2))
    power = np.mean(np.abs(data.samples / gains) ** 2, axis=1)
    floor = 0.0 if data.decay else ROUGH
    level = np.median((power * data.weights**2)[power.size // 2 :]) / np.log(2)
    level = max(level, floor**2, ROUNDING**2 * power.max())
    noise, size = level / data.weights**2, np.abs(data.modes)
    limits = np.searchsorted(size, [*space.lowest[2:], space.cycles[-1]])
    excess = [
        np.median(part) if part.size else 0 for part in np.split(power - 2 * noise, limits)[1:-1]
    ]
    spectrum = np.r_[[power[size < 2].max(initial=0)] * 2, 4 * np.maximum(excess, 0)]
    smooth = Smooth(spectrum, noise, 0 * noise, gains, floor)
    fit = Fit(
        Background(data, space, smooth),
        Rough(NONE, typical_jump(data, gains), np.zeros(0), data.rates),
    )
    return Fit(Background(data, space, replace(smooth, wild=_wild(fit, _leverage(fit)))), fit.rough)


def typical_jump(data: Data, gains: np.ndarray) -> float:
    """Twice the signal's rms about its mean, by Parseval's theorem; for a derivative, of its samples."""
    assert data.weights is not None
    samples, size = data.samples / gains, np.abs(data.modes)
    if data.derivative:
        return float(
            2 * np.sqrt(np.mean(np.abs(samples.T * data.weights) ** 2) / np.mean(data.weights**2))
        )
    constant = np.sinc(data.modes)[:, None]
    varying = samples - constant * np.linalg.lstsq(constant, samples, rcond=None)[0]
    spacing = np.diff(size, prepend=size[0]).clip(max=1) * (size <= size[0] + SIZED)
    spacing *= np.minimum(data.weights / np.median(data.weights), 1) ** 2
    return float(2 * np.sqrt(2 * spacing @ np.mean(np.abs(varying) ** 2, axis=1)) + ROUNDING)


def relearned(fit: Fit) -> Iterator[Fit]:
    """Proposals from bold to careful, in which groups of the smooth part are switched on and off."""
    background, rough, old = fit.background, fit.rough, fit.background.smooth.spectrum > 0
    variances, gain, filled = _groups(fit)
    slow = background.space.lowest < SLOW
    variances[slow] = np.maximum(variances[slow], SHARED * variances[slow][2:].max())
    old = old | slow & (variances > 0)
    on, keenest, gone = old, old, np.zeros(old.size + 1, bool)
    # Ties go from the top down, so that a run of idle bands can switch off in one pass.
    for index in np.lexsort((-np.arange(on.size), np.where(on, gain, -gain).round())):
        other = on != (np.arange(on.size) == index)
        # A band may be spare only because its neighbour does its work, so not both can go.
        working = on[index] and filled[index] > 0.5
        relied = working and (gone[index - 1] or gone[index + 1])
        cost = price(background.space, other) - price(background.space, on)
        if gain[index] * (1 if other[index] else -1) > cost and not relied:
            keenest = other if keenest is old else keenest
            on, gone[index] = other, working
    smooth = _noise(fit)
    heights = np.mean(np.abs(fit.mean[:, fit.term == 1] * rough.scale) ** 2, axis=0)
    scale = np.sqrt(np.mean([*heights, typical_jump(fit.data, smooth.gains) ** 2]))
    higher = _higher(fit)
    quiet = np.sqrt(smooth.noise.min()) / scale < QUIET ** np.arange(2, len(DEGREES) + 1)
    quiet &= np.array(DEGREES[1:]) * len(fit.knots) <= fit.data.modes.size  # or they fit anything
    visible, first = (1, UNEVEN * scale) if fit.data.decay else (quiet.sum(), scale / QUIET)
    higher = higher.clip(max=first**2 if fit.data.decay else np.inf)
    more = np.append(higher, [first**2] * bool(visible > higher.size))
    tamer = replace(smooth, wild=smooth.wild * (background.smooth.wild > 0))
    for used, noise, blocks in (
        (on, smooth, more),
        (keenest, tamer, higher),
        (old, background.smooth, higher),
    ):
        yield Fit(
            Background(fit.data, background.space, replace(noise, spectrum=used * variances)),
            replace(rough, scale=scale, higher=blocks),
        )


def _higher(fit: Fit) -> np.ndarray:
    """MacKay's update of each block's variance."""
    at, count = fit.term >= 4, fit.rough.higher.size
    block, tiny = BLOCK_OF[fit.term[at] - 4], 1e-6
    squares = np.bincount(block, np.mean(np.abs(fit.mean[:, at]) ** 2, axis=0), count)
    determined = np.bincount(block, 1 - np.sum(np.abs(fit.inverse[:, at]) ** 2, axis=0), count)
    return fit.rough.higher * (squares + tiny) / (determined.clip(0) + tiny)


def _groups(fit: Fit) -> tuple[np.ndarray, ...]:
    """Each group's best variance by MacKay's update, about what it then adds to the evidence, and
    how far the data rather than the prior decide it."""
    background, space, old = fit.background, fit.background.space, fit.background.smooth.spectrum
    columns = split(background.bases[0], background.whiten(space.basis, space.blocks[0]))[1]
    columns = split(fit.basis, columns)[1]
    energy = np.bincount(space.group, np.mean(np.abs(columns @ fit.rest.conj().T) ** 2, axis=1))
    parts = np.split(columns, np.flatnonzero(np.diff(space.group)) + 1)
    grams = [part @ part.conj().T for part in parts]
    trace, square = np.transpose([(g.trace().real, np.vdot(g, g).real) for g in grams]) + 1e-150
    rank, filled = trace**2 / square, np.minimum(old * square / trace, 1 - 1e-12)
    ratio = np.maximum(energy / trace / (1 - filled), 1)  # as if its singular values were equal
    gain = len(fit.rest) * background.share * rank * (ratio - 1 - np.log(ratio))
    return np.where(old > 0, old * energy / trace, (energy - trace).clip(0) / square), gain, filled


def _leverage(fit: Fit) -> np.ndarray:
    """How far each sample decides its own fitted value. Beyond the first block, hardly at all."""
    count = fit.background.space.blocks[0].stop
    rows = round(count / fit.background.share)
    own = sum(
        np.sum(np.abs(b[:, :rows]) ** 2, axis=0) for b in (fit.background.bases[0], fit.basis)
    )
    return np.pad(np.reshape(own, (count, -1)).mean(axis=1), (0, fit.data.modes.size - count)).clip(
        0, 1 - 1e-6
    )


def _wild(fit: Fit, leverage: np.ndarray) -> np.ndarray:
    """The extra variance of each sample that the others predict so badly that it pays its price."""
    smooth = fit.background.smooth
    error = np.mean(np.abs(fit.residual) ** 2, axis=0) / (1 - leverage) ** 2
    expected = smooth.noise + (smooth.noise + smooth.wild) * leverage / (1 - leverage)
    ratio = np.maximum(error / expected, 1)
    return np.where(
        len(fit.rest) * (ratio - 1 - np.log(ratio)) > OUTLIER_PRICE, error - expected, 0
    )


def _noise(fit: Fit) -> Smooth:
    """ln variance is a random walk over the bands, whose step is the most probable of WALKS."""
    data, smooth, band = fit.data, fit.background.smooth, fit.background.space.noise_band
    assert data.weights is not None
    leverage = _leverage(fit)
    wild = _wild(fit, leverage)
    tame, power = (wild == 0) & (smooth.wild == 0), np.abs(fit.residual) ** 2
    levels = power @ (tame / smooth.noise) + 1e-100
    levels /= np.exp(np.log(levels).mean())
    gains = smooth.gains * np.sqrt(levels)
    freedom = len(power) * np.bincount(band, tame * (1 - leverage)) + 1e-3
    floor = (ROUNDING * np.abs(fit.background.y).max()) ** 2
    squares = np.bincount(band, tame * data.weights**2 * ((1 / levels) @ power)) + floor * freedom
    seen = np.log(squares) - np.where(freedom > 1, digamma(freedom), np.log(freedom))
    seen = np.maximum(seen, seen[freedom > min(1, freedom.max() / 2)].max() - 2 * np.log(RANGE))
    precision = 1 / polygamma(1, freedom)
    steps = np.diff(np.eye(seen.size), axis=0)
    matrices = np.diag(precision) + steps.T @ steps / WALKS[:, None, None] ** 2
    walks = np.linalg.solve(matrices, (precision * seen)[:, None])[..., 0]
    costs = (
        (np.sum((np.diff(walks) / WALKS[:, None]) ** 2, axis=1) + np.linalg.slogdet(matrices)[1])
        / 2
        + len(steps) * np.log(WALKS)
        - WALK_ODDS
        - np.log(precision.sum()) / 2
    )
    best = np.argmin(costs + (walks - seen) ** 2 @ precision / 2)
    noise = np.maximum(np.exp(walks[best])[band], smooth.floor**2) / data.weights**2
    if data.noise is not None:
        noise = np.maximum(noise, np.mean((data.noise / gains) ** 2, axis=1))
    return Smooth(smooth.spectrum, noise, wild, gains, smooth.floor, costs[best])
