"""Reasons to distrust a fit, each as a sentence for the user."""

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.basis import NEAR
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.summary import WANDER
from fourier_edges.model.nufft import to_grid

ADVICE = (
    "check the domain, the unit of the frequencies (a factor of 2π, as between cycles and radians), "
    "the convention's sign, and whether the samples are a derivative's"
)
BEYOND = 8  # half domains that the residual is searched over: more than 2π
CHANCE = 1e-4  # that noise alone shows such a pattern
MATTERS = 0.02  # of the samples' norm: a smaller residual moves no edge of note
ECHOES = 0.1  # the same for a derivative, whose late echoes hardly overlap the earlier steps
EXCESS = 2.0  # times the stated noise
ALIKE = 0.95  # the correlation from which the samples cannot tell two places apart
SPIKE = 0.5  # pixels within which two opposite edges are one spike
TRUSTED = 0.9  # the least F1 that the posterior must expect of the listed edges
AGREED = 0.8  # the F1 from which two answers are the same
CLOSE = 10.0  # ln odds within which another end of the search may be the right one
BLIND = 0.7  # of the jumps' scale: half of all jumps are smaller


def describe_misfit(fit: Fit) -> str | None:
    """What is wrong with the description of the data, whichever method finds their edges."""
    data, smooth = fit.data, fit.background.noise
    residual = fit.residual.T * smooth.gains
    if period := _period(data):
        return (
            f"the frequencies are too far apart: positions repeat every {period / 2:.0%} of the "
            f"domain, so an edge may be an alias: narrow the domain, or {ADVICE}"
        )
    if data.noise is not None:
        excess = np.sqrt(np.mean(np.abs(residual / data.noise)[smooth.outliers == 0] ** 2))
        if excess > EXCESS:
            return f"the residual is {excess:.2g} times the stated noise: raise it, or {ADVICE}"
    share = np.linalg.norm(residual.T * data.weights) / np.linalg.norm(
        data.samples.T * data.weights
    )
    if share > (ECHOES if data.derivative else MATTERS) and _patterned(fit):
        return (
            f"the signal seems to go on beyond the domain, which puts false edges in it: {ADVICE}"
        )
    if not data.derivative and _shrunk(fit):
        return f"the signal fills only 1/2π of the domain, about zero: {ADVICE}"
    return None


def _period(data: Data) -> float | None:
    """The least shift within the domain, beyond the main lobe, that the samples cannot see."""
    modes = data.modes[:NEAR]
    J = int(4 * np.abs(modes).max()) + 1
    if J > 100 * NEAR:
        return None
    likeness = np.abs(to_grid(2 * modes, np.ones((modes.size, 1)), 4 * J, 1e-4))[4 * J :, 0]
    alike = likeness[: int(3.6 * J)] > ALIKE * modes.size
    again = np.flatnonzero(alike & np.logical_or.accumulate(~alike))
    return (again[0] + 0.5) / (2 * J) if again.size else None


def _patterned(fit: Fit) -> bool:
    """Whether the residual adds up to a step or a spike somewhere, as noise would not."""
    modes, weights = fit.data.modes[:NEAR], fit.background.weights[:NEAR]
    whitened = fit.residual.T[:NEAR] * weights[:, None]
    J = min(int(2 * BEYOND * np.abs(modes).max()), 100 * NEAR)
    step = weights / (1j * modes + 1) ** (1 - fit.data.derivative)
    for terms in whitened, whitened * step.conj()[:, None]:
        power = np.sum(np.abs(to_grid(BEYOND * modes, terms, J, 1e-4)) ** 2, axis=1)
        if power.max() > np.sum(np.abs(terms) ** 2) * np.log(J / CHANCE):
            return True
    return False


def _shrunk(fit: Fit) -> bool:
    """Frequencies 2π too high shrink the signal, and lie wider apart than its domain allows."""
    data, location = fit.data, fit.atoms.location
    unshrunk = data.origin + (location - data.origin) * 2 * np.pi
    sparse = np.median(np.diff(np.unique(data.modes))) > 1.5
    return bool(sparse and location.size and np.abs(unshrunk).max() < 1.1)


def describe_uncertainty(fit: Fit, possible: Edges, listed: np.ndarray) -> str | None:
    """Why the `listed` ones of the `possible` edges may be wrong, though the model holds."""
    edges = possible.select(listed)
    left, right = edges.height[:-1], edges.height[1:]
    cancel = np.linalg.norm(left + right, axis=1) < 0.1 * np.linalg.norm(left, axis=1)
    if np.any(cancel & (np.diff(edges.location) < SPIKE * fit.pixel)):
        return "two opposite edges form a spike: check whether the samples are a derivative's"
    if not possible.converged:
        return f"the search for edges did not settle: {ADVICE}"
    assert possible.smallest and possible.probability is not None
    scale = fit.atoms.dictionary.size * np.sqrt(np.mean(fit.background.noise.gains**2))
    if np.median(possible.smallest[1]) > max(
        BLIND * scale, ECHOES * np.abs(fit.data.samples).max()
    ):
        return "the noise or the smooth part could hide jumps as large as the signal: see smallest_jump"
    if _expected_f1(possible.probability, listed) < TRUSTED:
        return "other edges explain these samples about as well: see each edge's probability"
    return None


def agreement(one: np.ndarray, other: np.ndarray, pixel: float) -> float:
    """The share of two sets of locations that have a partner in the other set."""
    near = np.abs(one[:, None] - other) < max(WANDER, 2 * pixel)
    paired = min(near.any(axis=0).sum(), near.any(axis=1).sum())
    return 2 * paired / sum(near.shape) if sum(near.shape) else 1.0


def _expected_f1(probability: np.ndarray, listed: np.ndarray) -> float:
    if not listed.any():
        return float(1 - probability.max(initial=0))
    return float(2 * probability[listed].sum() / (listed.sum() + probability.sum()))
