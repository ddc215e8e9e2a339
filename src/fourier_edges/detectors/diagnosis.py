"""Say when a fit explains the data badly."""

import numpy as np

from fourier_edges.detectors.types import Data, Edges

ADVICE = "check the domain, the convention and its sign, and whether the samples are a derivative's"
UNEXPLAINED = 0.1  # the share of the samples' norm from which a residual matters
PATTERNED = 5.0  # standard errors of correlation between neighbours that noise does not have
EXCESS = 2.0  # times the stated noise


def diagnose(data: Data, edges: Edges) -> str | None:
    """A sentence for the user, or None if nothing is amiss."""
    if edges.residual is None or not data.samples.any():
        return None
    weights = 1 / data.noise if data.noise is not None and data.noise.all() else None
    residual = edges.residual * (1 if weights is None else weights)
    if weights is not None and (excess := np.sqrt(np.mean(np.abs(residual) ** 2))) > EXCESS:
        return f"the residual is {excess:.2g} times the stated noise: raise it, or {ADVICE}"
    share = np.linalg.norm(edges.residual) / np.linalg.norm(data.samples)
    if share > UNEXPLAINED and _patterned(residual[np.argsort(data.modes)]):
        return (
            f"the fit leaves {share:.0%} of the data unexplained, and that is not noise: {ADVICE}"
        )
    if not edges.converged:
        return f"the search for edges did not settle: {ADVICE}"
    return None


def _patterned(residual: np.ndarray) -> bool:
    """Whether neighbouring samples are alike, in phase or in size."""
    sizes = np.linalg.norm(residual, axis=1)
    return any(
        abs(np.vdot(values[1:], values[:-1])) * np.sqrt(len(values))
        > PATTERNED * np.vdot(values, values).real
        for values in (residual, sizes - sizes.mean())
    )
