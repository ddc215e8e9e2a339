"""Raise the objective until no move does, from each start that the first fit calls for."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.knots import CURVED, crowded
from fourier_edges.detectors.gridless.learn import ROUGH, relearned, start
from fourier_edges.detectors.gridless.moves import candidates, refined, regrouped, revised
from fourier_edges.detectors.gridless.posterior import Background, Fit
from fourier_edges.detectors.gridless.space import NEAR, SLOW, space_of
from fourier_edges.detectors.gridless.summary import height_error

MAX_ROUNDS = 80
SETTLED = 0.5  # a smaller gain in a round changes no conclusion
MAX_KNOTS = 150
LIMITS = SLOW, 2 * SLOW  # cycles that further starts allow the smooth part at first
PLACES = np.array([-0.5, 0, 0.5])  # where it is asked how well a jump would show
HIDDEN = 0.03  # of the jumps' scale: with a smaller error, no such jump can pass for smooth
PATIENCE = 8  # rounds within which a further start must be on course to overtake the first
STEEP = 0.1  # a gain for each sample at which the noise is still falling
HOPELESS = 50.0  # ln odds that no regrouping of knots makes up
CREDIT = 4.0  # ln odds against a knot that the smooth part may have learned to imitate
PLAIN = 2  # first rounds with sharp edges alone, while the smooth part is still a guess
MAIN, GUESS = 2, 0.7  # causes of a decay; and nepers of the first, up to the strongest step
WIDENING = 8  # times as many samples in each stage of a long record


def search(data: Data) -> tuple[list[Fit], bool]:
    """The fits from each start, the best first, and whether that one settled.

    Where the noise is slight, the smooth part can fit whatever the knots lack, and then holds them
    in place. So the knots settle above a floor of noise, and only the best fit goes below it.
    """
    if data.modes.size > NEAR:
        low = data.select(np.arange(max(data.modes.size // WIDENING, NEAR)))
        fit, settled = climb(_widened(search(low)[0][0], data))
        return [fit], settled
    space = space_of(data)
    ends = [climb(_with_decay(start(data, space)))] if data.decay and data.learn_decay else []
    ends.append(climb(start(data, space), beat=ends[0][0].score if ends else -np.inf))
    first = ends[0][0]

    def best() -> Fit:
        return max((fit for fit, _ in ends), key=lambda fit: fit.score)

    odd = np.any(first.knots.kind > CURVED)
    if odd or np.median(height_error(first, PLACES)) > HIDDEN * first.rough.scale:
        for limit in LIMITS:
            if odd or _rough(best(), limit):
                ends.append(climb(_steps_instead(first, limit), beat=best().score))
    if (
        crowded(first.knots).any() and not data.decay
    ):  # a staircase of edges may stand for a steep smooth feature
        ends.append(climb(start(data, space), 0, best().score))
    if _rough(fit := best(), SLOW) and np.any(fit.knots.kind < CURVED) and not data.decay:
        curved = fit.changed(knots=replace(fit.knots, kind=fit.knots.kind.clip(CURVED)))
        curved = learned(learned(learned(curved)))
        ends.append(climb(curved, 0) if curved.score > fit.score - CREDIT else (curved, True))
    ends.sort(key=lambda end: -end[0].score)
    smooth, weights = (fit := ends[0][0]).background.smooth, data.weights
    assert weights is not None
    if smooth.floor and np.isclose(smooth.noise * weights**2, smooth.floor**2, atol=0).any():
        free = Fit(Background(data, space, replace(smooth, floor=0.0)), fit.rough)
        ends = [climb(_relaxed(free), 0, enough=STEEP * data.modes.size)]
    return [fit for fit, _ in ends], ends[0][1]


def _with_decay(fit: Fit) -> Fit:
    """Learn a decay from the strongest steps, one by one, and at first by its main causes alone.

    A crowd of steps would imitate the decay, and its lesser causes a close pair of steps.
    """
    data, decay, space = fit.data, fit.data.decay, fit.background.space
    assert decay

    def under(data: Data, fit: Fit) -> Fit:
        return Fit(Background(data, space, fit.background.smooth), fit.rough)

    def grown(fit: Fit) -> Fit:
        trial = revised(fit, _most(fit), credit=CREDIT)
        for _ in range(MAX_ROUNDS):
            if (trial := refined(last := trial)).score < last.score + SETTLED:
                break
        return max(fit, trial, key=lambda each: each.score)

    cause, way = np.arange(data.rates.size), np.abs(candidates(fit, 1)[:1] - data.origin).sum()
    main = replace(data, decay=lambda modes: (cause < MAIN)[:, None] * decay(modes))
    fit = under(
        replace(main, learn_decay=False), fit.changed(rates=(cause == 0) * GUESS / max(way, 1))
    )
    fit = under(main, grown(grown(fit)))
    for _ in range(2):
        fit = learned(grown(fit)).changed(higher=np.zeros(0))
    return under(data, fit)


def _rough(fit: Fit, limit: float) -> bool:
    """Whether the smooth part has bands above `limit` cycles, in which it could be imitating knots."""
    return bool(fit.background.smooth.spectrum[fit.background.space.lowest >= limit].any())


def _steps_instead(first: Fit, limit: float) -> Fit:
    """Forbid the smooth part its faster bands, and add edges while they are on course to beat it."""
    assert first.data.weights is not None
    fresh, weights = start(first.data, first.background.space), first.data.weights**2
    smooth, space = first.background.smooth, first.background.space
    noise = max(np.min(smooth.noise * weights), ROUGH**2) / weights
    spectrum = fresh.background.smooth.spectrum * (space.lowest < limit)
    fit = Fit(
        Background(first.data, space, replace(smooth, spectrum=spectrum, noise=noise)), fresh.rough
    )
    for _ in range(MAX_ROUNDS):
        before, fit = fit.score, refined(refined(revised(fit, _most(fit), plain=True)))
        if fit.score - before < max(SETTLED, (first.score - fit.score) / PATIENCE):
            break
    return fit


def climb(
    fit: Fit, plain: int = PLAIN, beat: float = -np.inf, enough: float = SETTLED
) -> tuple[Fit, bool]:
    """Until a round gains less than `enough`, or is not on course to reach the score to `beat`."""
    for turn in range(MAX_ROUNDS):
        before = fit.score
        fit = refined(revised(fit, _most(fit), plain=turn < plain))
        fit = _relaxed(fit) if turn + 1 >= plain else refined(learned(fit))
        if turn >= plain and fit.score + PATIENCE * (fit.score - before) < beat - HOPELESS:
            break
        if turn >= plain and fit.score < before + enough:
            fit = regrouped(fit)
            if (trial := revised(fit, _most(fit), credit=CREDIT)) is not fit:
                fit = max(fit, learned(refined(learned(trial))), key=lambda each: each.score)
            if fit.score < before + enough:
                return fit, len(fit.knots) < _most(fit)
    return fit, False


def _relaxed(fit: Fit) -> Fit:
    """Learn and move for as long as the noise is falling, since a new knot would be premature."""
    while True:
        fit = refined(learned(last := fit))
        if fit.score < last.score + STEEP * fit.data.modes.size:
            return fit


def learned(fit: Fit) -> Fit:
    return next((new for new in relearned(fit) if new.score > fit.score), fit)


def _most(fit: Fit) -> int:
    return min(MAX_KNOTS, fit.data.modes.size // 2)


def _widened(fit: Fit, data: Data) -> Fit:
    """A fit of the lowest samples as a start for more, whose noise is that of the last."""
    assert data.weights is not None
    old, added = fit.background.smooth, (0, data.modes.size - fit.data.modes.size)
    noise = np.pad(old.noise * data.weights[: old.noise.size] ** 2, added, "edge") / data.weights**2
    space = space_of(data)
    spectrum = np.pad(old.spectrum, (0, space.lowest.size - old.spectrum.size))
    smooth = replace(old, spectrum=spectrum, noise=noise, wild=np.pad(old.wild, added))
    return Fit(Background(data, space, smooth), fit.rough)
