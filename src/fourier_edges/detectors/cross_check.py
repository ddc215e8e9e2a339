"""Check the answer of a method that has no model of its own error, against that of `gridless`."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.detector import gridless

# To stay quick, the check uses the samples up to these cycles, or so many of the lowest if that is more.
MAX_CYCLES, MIN_SAMPLES = 256, 512
DITHER = (
    1e-3  # of the samples' rms: added noise, which spares the check the last digits of exact data
)
CONSTANT_MISFIT = 1.5  # times the squared residual of gridless, up to which a constant fits as well
SAME_PLACE = 0.04  # the distance within which two edges are the same, unless two pixels are more
AGREED = 0.8  # the F1 from which two answers are the same


def cross_check(data: Data, edges: Edges) -> Edges:
    """The edges, with a warning if the samples do not bear them out. A constant signal has none."""
    low = _dither(_select_low(data))
    reference = gridless(low)
    if not reference.location.size and _is_constant(low, reference):
        flat = replace(edges, jump=None if edges.jump is None else 0 * edges.jump)
        if edges.location.size and _is_noisy(low, reference):
            doubt = (
                f"this method finds {edges.location.size} edge(s), but a constant fits as well, so "
                "none is listed: the noise may hide some"
            )
            flat = replace(flat, doubt=doubt)
        return flat.select(np.zeros(0, int))
    if reference.doubt:
        return replace(edges, doubt=f"the check by gridless says: {reference.doubt}")

    grid_size = np.inf if edges.jump is None else len(edges.jump) // 2
    pixel = 1 / min(np.abs(low.modes).max(), grid_size)
    if _measure_agreement(edges.location, reference.location, pixel) < AGREED:
        counts = f"gridless finds {reference.location.size}, and this method {edges.location.size}"
        return replace(edges, doubt=f"the samples do not bear these edges out: {counts}")
    return edges if edges.converged else replace(edges, doubt="the solver did not settle")


def _select_low(data: Data) -> Data:
    cycles = np.abs(data.modes)
    return data.select(cycles <= max(MAX_CYCLES, np.sort(cycles)[:MIN_SAMPLES][-1]))


def _dither(data: Data) -> Data:
    """The data with a little seeded noise."""
    level = DITHER * np.sqrt(np.mean(np.abs(data.samples) ** 2, axis=0))
    parts = np.random.default_rng(0).normal(size=(*data.samples.shape, 2))
    noise = None if data.noise is None else np.hypot(data.noise, 2 * level)
    return replace(data, samples=data.samples + level * (parts @ [1, 1j]), noise=noise)


def _is_constant(data: Data, reference: Edges) -> bool:
    assert reference.residual is not None
    constant = np.sinc(data.modes)[:, None] * (not data.derivative)
    residual = data.samples - constant * np.linalg.lstsq(constant, data.samples)[0]
    limit = CONSTANT_MISFIT * np.sum(np.abs(reference.residual) ** 2)
    return bool(np.sum(np.abs(residual) ** 2) <= limit)


def _is_noisy(data: Data, reference: Edges) -> bool:
    """Whether the residual is clearly more than the dither."""
    assert reference.residual is not None
    return bool(np.linalg.norm(reference.residual) > 3 * DITHER * np.linalg.norm(data.samples))


def _measure_agreement(one: np.ndarray, other: np.ndarray, pixel: float) -> float:
    """The share of two sets of locations that have a partner in the other set."""
    near = np.abs(one[:, None] - other) < max(SAME_PLACE, 2 * pixel)
    paired = min(near.any(axis=0).sum(), near.any(axis=1).sum())
    return 2 * paired / sum(near.shape) if sum(near.shape) else 1.0
