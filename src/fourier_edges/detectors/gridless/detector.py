"""The detector's course: reduce the data, fit a real or a complex signal, and sum the fits up."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.budget import is_spent, limit
from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.diagnostics import (
    CUT_SHORT,
    describe_misfit,
    describe_uncertainty,
)
from fourier_edges.detectors.gridless.local_search import PATIENCE, settle
from fourier_edges.detectors.gridless.model import WHOLE, Model
from fourier_edges.detectors.gridless.noise import measure_level
from fourier_edges.detectors.gridless.pooling import pool_edges, select_fits
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.predictions import PROBES, average_signal, find_smallest_jump
from fourier_edges.detectors.gridless.reduce import reduce
from fourier_edges.detectors.gridless.search import Optima, search
from fourier_edges.detectors.gridless.variances import update_variances
from fourier_edges.model.threads import on_one_thread

MAX_CHANNELS = 256  # the cost grows with their number, and no coil array has more
LOW = 1000  # the lowest samples, which show a signal's phase
COMPLEX_PENALTY = 8.0  # log-odds against a complex signal
RECOVERABLE = 5.0  # log-odds that a search of its own may gain over a fit of the other kind
# The budget of a search, in multiplications: this much, and this much more for each value.
BASE_WORK, WORK_PER_VALUE = 1.5e11, 1.5e7
MAX_UPDATES = 4  # of the variances, to see whether a fit of the other kind catches up
MISFIT_ODDS = (
    2.0  # the highest log-odds of an edge, a probability of 0.88, if the model does not hold
)


def gridless(data: Data, J: int = 0, *, probability: float = 0.5) -> Edges:
    """The edges that have at least this `probability`. There is no grid, so `J` is not used."""
    return find_edges(data, probability)[0]


@on_one_thread
def find_edges(
    data: Data, probability: float = 0.5, model: Model = WHOLE
) -> tuple[Edges, Fit | None]:
    """The edges that have at least this `probability`, and the best fit."""
    live = data.samples.any(axis=0)
    if live.size > MAX_CHANNELS:
        raise InputError(f"gridless takes up to {MAX_CHANNELS} channels, not {live.size:,}")
    if not live.any():
        return _no_edges(data), None
    stated = None if data.noise is None else data.noise[:, live]
    reduced, restore = reduce(replace(data, samples=data.samples[:, live], noise=stated))
    with limit(BASE_WORK + WORK_PER_VALUE * reduced.samples.size) as budget:
        optima = _search_real_or_complex(reduced, model)
    if budget.has_run_out:
        optima = replace(optima, settled=False)
    fit, fits = optima.best, select_fits(optima.fits)
    possible = pool_edges(optima.fits, optima.saturated, model.widens)
    assert possible.evidence is not None
    if misfit := CUT_SHORT if budget.has_run_out else describe_misfit(optima):
        possible = replace(possible, evidence=np.minimum(possible.evidence, MISFIT_ODDS))
    assert possible.probability is not None and possible.height_std is not None

    noise, to_channels = fit.background.noise, np.eye(live.size)[live]
    level = measure_level(fit)
    if data.weights is not None:  # the noise of a sample of weight 1
        level *= np.median(data.weights / data.precision())

    def signal(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean, std = average_signal(fits, x)
        return mean @ to_channels, std @ to_channels

    edges = replace(
        possible,
        height=possible.height @ to_channels,
        height_std=possible.height_std @ to_channels,
        noise=level * noise.gains @ to_channels,
        residual=restore(fit.residual.T * noise.gains) @ to_channels,
        converged=optima.settled,
        signal=signal,
        smallest=(PROBES, find_smallest_jump(fit)),
        possible=possible,
    )
    listed = possible.probability >= probability
    doubt = misfit or describe_uncertainty(fit, edges, listed)
    return replace(edges.select(listed), doubt=doubt), fit


def _search_real_or_complex(data: Data, model: Model) -> Optima:
    """Search as for the likelier kind of signal, and as for the other if its fit comes close.

    From one side of a spectrum, a real signal can imitate any complex one with a crowd of atoms. So
    such samples are first fitted as those of a complex signal.
    """
    if data.real is not None:
        return search(data, model)
    real = data.two_sided and not looks_complex(data)
    first = search(replace(data, real=real), model)
    other = replace(data, real=not real)
    to_beat = first.best.score + (COMPLEX_PENALTY if real else -COMPLEX_PENALTY)
    converted = Fit(first.best.background.revise(data=other), first.best.atoms)
    for _ in range(MAX_UPDATES):
        before, converted = converted.score, update_variances(converted)
        if not 0 < to_beat - converted.score < PATIENCE * (converted.score - before):
            break
    if converted.score < to_beat - RECOVERABLE or is_spent():
        return first
    second = search(other, model)
    if converted.score > second.best.score:  # only the first search found these atoms
        second = replace(first, fits=[settle(converted)])
    return second if second.best.score > to_beat else first


def looks_complex(data: Data) -> bool:
    """Whether the samples on both sides of zero plainly need an imaginary part."""
    low = data.select(np.argsort(np.abs(data.modes))[:LOW])
    low = replace(low, samples=low.samples[:, low.samples.any(axis=0)], noise=None)
    if not low.two_sided or not low.samples.size or (low := reduce(low)[0]).real:
        return False
    as_real, as_complex = (WHOLE.fit_smooth(replace(low, real=real)) for real in (True, False))
    return as_complex.score > as_real.score + COMPLEX_PENALTY


def _no_edges(data: Data) -> Edges:
    channels = data.samples.shape[1]
    none, rows = np.zeros(0), np.zeros((0, channels))
    edges = Edges(none, rows, none, rows, none, none)
    return replace(
        edges,
        noise=np.zeros(channels),
        residual=data.samples + 0j,
        signal=lambda x: (np.zeros((x.size, channels)),) * 2,
        smallest=(PROBES, 0 * PROBES),
        possible=edges,
    )
