"""Say when a fit explains the data badly."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.detector import gridless

ADVICE = "check the domain, the convention and its sign, and whether the samples are a derivative's"
UNEXPLAINED = 0.1  # the share of the samples' norm from which a residual matters
PATTERNED = 5.0  # standard errors of correlation between neighbours that noise does not have
EXCESS = 2.0  # times the stated noise
SUSPECT = 3.0  # standard errors of that correlation, at which a wider domain is tried
TRIED = 2000  # samples: more would make that try slow, and a wrong domain shows in their residual
AT_ENDS = 0.2  # of its peak: a signal that is lower at both ends has stopped before them
EXACT = 1e-4  # of the largest sample: a fit with less noise has the right domain
OUTSIDE = 12  # edges that a wider domain may add: more are a staircase that imitates a ripple
SPIKE = 0.5  # pixels within which two opposite edges are one spike


def diagnose(data: Data, edges: Edges) -> str | None:
    """A sentence for the user, or None if nothing is amiss."""
    if edges.residual is None or not data.samples.any():
        return None
    weights = 1 / data.noise if data.noise is not None and data.noise.all() else None
    residual = edges.residual * (1 if weights is None else weights)
    if weights is not None and (excess := np.sqrt(np.mean(np.abs(residual) ** 2))) > EXCESS:
        return f"the residual is {excess:.2g} times the stated noise: raise it, or {ADVICE}"
    share = np.linalg.norm(edges.residual) / np.linalg.norm(data.samples)
    pattern = _pattern(residual[np.argsort(data.modes)])
    if share > UNEXPLAINED and pattern > PATTERNED:
        return (
            f"the fit leaves {share:.0%} of the data unexplained, and that is not noise: {ADVICE}"
        )
    if (pattern > SUSPECT or np.iscomplexobj(edges.height)) and _overflows(data, edges):
        return "the signal seems to go on beyond the domain, which puts false edges in it: widen it"
    if _has_spike(edges, 1 / np.abs(data.modes).max()):
        return "two opposite edges form a spike: check whether the samples are a derivative's"
    if not edges.converged:
        return f"the search for edges did not settle: {ADVICE}"
    return None


def _overflows(data: Data, edges: Edges) -> bool:
    """Whether the signal reaches an end, and a domain twice as wide halves the noise."""
    assert edges.signal and edges.noise is not None
    if data.derivative or data.modes.size > TRIED:
        return False
    size = np.linalg.norm(edges.signal(np.linspace(-1, 1, 201))[0], axis=1)
    if max(size[0], size[-1]) < AT_ENDS * size.max():
        return False
    if np.linalg.norm(edges.noise) < EXACT * np.abs(data.samples).max():
        return False
    wider = gridless(replace(data, modes=2 * data.modes))
    assert wider.noise is not None
    quieter = np.linalg.norm(wider.noise) < np.linalg.norm(edges.noise) / 2
    return bool(quieter) and wider.location.size <= edges.location.size + OUTSIDE


def _has_spike(edges: Edges, pixel: float) -> bool:
    left, right = edges.height[:-1], edges.height[1:]
    cancel = np.linalg.norm(left + right, axis=1) < 0.1 * np.linalg.norm(left, axis=1)
    return bool(np.any(cancel & (np.diff(edges.location) < SPIKE * pixel)))


def _pattern(residual: np.ndarray) -> float:
    """By how many standard errors neighbouring samples are alike, in phase or in size."""
    sizes = np.linalg.norm(residual, axis=1)
    return max(
        abs(np.vdot(values[1:], values[:-1]))
        * len(values) ** 0.5
        / (np.vdot(values, values).real or 1)
        for values in (residual, sizes - sizes.mean())
    )
