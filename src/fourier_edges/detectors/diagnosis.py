"""Check the answer of a method that has no model of its own error, against that of `gridless`."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.detector import gridless
from fourier_edges.detectors.gridless.diagnostics import AGREED, agreement

CYCLES, SAMPLES = 256, 512  # the check uses the modes up to these cycles, or else so many
DITHER = 1e-3  # of the samples' rms: noise that spares the check the last digits of exact data
FLAT = 1.5  # times the fit's squared residual, which a constant may leave


def checked(data: Data, edges: Edges) -> Edges:
    """The edges, with a `doubt` if they are not borne out. A constant signal has none."""
    size = np.abs(data.modes)
    low = data.select(size <= max(CYCLES, np.sort(size)[:SAMPLES][-1]))
    level = DITHER * np.sqrt(np.mean(np.abs(low.samples) ** 2, axis=0))
    dither = level * (np.random.default_rng(0).normal(size=(*low.samples.shape, 2)) @ [1, 1j])
    noise = None if low.noise is None else np.hypot(low.noise, 2 * level)
    low = replace(low, samples=low.samples + dither, noise=noise)
    reference = gridless(low)
    if not reference.location.size and _is_constant(low, reference):
        flat = replace(edges, jump=None if edges.jump is None else 0 * edges.jump)
        return flat.select(np.zeros(0, int))
    pixel = 1 / min(np.abs(low.modes).max(), np.inf if edges.jump is None else len(edges.jump) // 2)
    if not reference.doubt and agreement(edges.location, reference.location, pixel) < AGREED:
        found = f"{reference.location.size} edge(s) where this method has {edges.location.size}"
        return replace(
            edges, doubt=f"the samples do not bear these edges out: gridless finds {found}"
        )
    doubt = reference.doubt and f"the check by gridless says: {reference.doubt}"
    return replace(edges, doubt=doubt if edges.converged else doubt or "the solver did not settle")


def _is_constant(data: Data, fit: Edges) -> bool:
    assert fit.residual is not None
    constant = np.sinc(data.modes)[:, None] * (not data.derivative)
    rest = data.samples - constant * np.linalg.lstsq(constant, data.samples)[0]
    return bool(np.sum(np.abs(rest) ** 2) <= FLAT * np.sum(np.abs(fit.residual) ** 2))
