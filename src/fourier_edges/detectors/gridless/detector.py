"""The detector's course: reduce the data, fit a real or a complex signal, and sum the fit up."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.doubts import misfit, uncertainty
from fourier_edges.detectors.gridless.knots import crowded
from fourier_edges.detectors.gridless.learn import start
from fourier_edges.detectors.gridless.mixture import averaged
from fourier_edges.detectors.gridless.posterior import Background, Fit
from fourier_edges.detectors.gridless.reduce import reduce
from fourier_edges.detectors.gridless.search import HOPELESS, learned, search
from fourier_edges.detectors.gridless.space import space_of
from fourier_edges.detectors.gridless.summary import PROBES, signal, smallest_jump
from fourier_edges.model.decay import as_seen, with_loss

MAX_CHANNELS = 256
LOW = 1000  # the lowest samples, which show a signal's phase
PRICE = 8.0  # ln odds against a complex signal, and against a line without loss


def gridless(data: Data, J: int = 0, *, probability: float = 0.5) -> Edges:
    """The edges that have at least this `probability`. There is no grid, so `J` is not used."""
    live = data.samples.any(axis=0)
    if live.size > MAX_CHANNELS:
        raise InputError(f"gridless takes up to {MAX_CHANNELS} channels, not {live.size:,}")
    if not live.any():
        return _nothing(data)
    noise = None if data.noise is None else data.noise[:, live]
    reduced, restore = reduce(replace(data, samples=data.samples[:, live], noise=noise))
    fits, settled = _of_either_kind(reduced)
    if _like_a_line(reduced):
        lossy = search(with_loss(replace(reduced, real=True), None))
        fits, settled = lossy if lossy[0][0].score > fits[0].score - PRICE else (fits, settled)
    fit, spread = fits[0], np.eye(live.size)[live]
    possible, smooth = averaged(fits), fit.background.smooth
    assert possible.probability is not None and possible.height_std is not None
    residual = restore(fit.residual.T * smooth.gains)
    smallest = smallest_jump(fit) * np.sqrt(np.mean(smooth.gains**2))
    assert reduced.weights is not None
    level = np.sqrt(np.mean(smooth.noise * reduced.weights**2))
    if data.weights is not None:  # the noise of a sample of weight 1
        level *= np.median(data.weights / data.precision())

    def values(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        parts = [signal(fit, part) for part in np.array_split(x, 1 + x.size // 5000)]
        return np.vstack([p[0] for p in parts]) @ spread, np.vstack([p[1] for p in parts]) @ spread

    edges = replace(
        possible,
        height=possible.height @ spread,
        height_std=possible.height_std @ spread,
        noise=level * smooth.gains @ spread,
        residual=residual @ spread,
        converged=settled,
        signal=values,
        smallest=(PROBES, smallest),
        rates=fit.rough.rates,
    )
    edges = as_seen(fit.data, edges) if fit.data.decay and not data.decay else edges
    listed = possible.probability >= probability
    return replace(edges.select(listed), doubt=misfit(fit) or uncertainty(fits, edges, listed))


def _like_a_line(data: Data) -> bool:
    """A real step response, from one side of its spectrum, over a window that starts near time 0."""
    return bool(
        data.derivative
        and data.real is not False
        and not (data.two_sided or data.decay)
        and data.origin < -0.5
    )


def _of_either_kind(data: Data) -> tuple[list[Fit], bool]:
    """Search as for a real signal, and as for a complex one where there are signs of it."""
    if data.real is not None or looks_complex(data):
        return search(replace(data, real=bool(data.real)))
    real = search(replace(data, real=True))
    fit, data = real[0][0], replace(data, real=False)
    # From one side of a spectrum, a real signal imitates an imaginary step with a crowd of knots.
    if data.two_sided or not crowded(fit.knots).any():
        other = Fit(Background(data, fit.background.space, fit.background.smooth), fit.rough)
        if (other := learned(other)).score < fit.score - HOPELESS or learned(
            learned(other)
        ).score < fit.score:
            return real
    ends = search(data)
    return ends if max(ends[0][0].score, _rotated(ends[0][0])) > fit.score + PRICE else real


def _rotated(fit: Fit) -> float:
    """The score of a complex fit as a real signal times a constant phase, which costs far less."""
    phase = np.angle(np.sum(fit.mean[:, fit.term == 1] ** 2, axis=1)) / 2
    data = replace(fit.data, samples=fit.data.samples * np.exp(-1j * phase), real=True)
    real = Fit(Background(data, fit.background.space, fit.background.smooth), fit.rough)
    return learned(learned(real)).score


def looks_complex(data: Data) -> bool:
    """Whether the samples on both sides of zero plainly need an imaginary part."""
    low = data.select(np.argsort(np.abs(data.modes))[:LOW])
    low = replace(low, samples=low.samples[:, low.samples.any(axis=0)], noise=None)
    if not low.two_sided or not low.samples.size or (low := reduce(low)[0]).real:
        return False
    space = space_of(low)
    real, other = (start(replace(low, real=real), space).score for real in (True, False))
    return other > real + PRICE


def _nothing(data: Data) -> Edges:
    channels = data.samples.shape[1]
    none, rows = np.zeros(0), np.zeros((0, channels))
    return Edges(
        none, rows, none, rows, none, none,
        noise=np.zeros(channels),
        residual=data.samples + 0j,
        signal=lambda x: (np.zeros((x.size, channels)),) * 2,
        smallest=(PROBES, 0 * PROBES),
    )  # fmt: skip
