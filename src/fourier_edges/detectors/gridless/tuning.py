"""Choose the prior's own parameters by their evidence."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from fourier_edges.detectors.gridless.evidence import LARGEST, Fit, Prior, by_order

STEPS = 10.0 ** np.arange(-2, 2.1, 0.5)  # the factors by which one search tries a variance
RATES = np.array([1.0, 3.0, 10.0])  # by which each derivative's jumps may exceed the last's
STEP_SHARE = 0.3  # a step's prior height is at least this share of one as large as the signal,
STEP_LIMITS = (4, 60)  # within these multiples of its standard error

Candidates = tuple[
    Callable[[int], Prior], np.ndarray
]  # each prior by its index, and their evidence


def smooth_priors(fit: Fit) -> Candidates:
    """Priors that differ from the fit's in the smooth part."""
    design, shapes = fit.design, slice(None)
    variances = np.clip(fit.prior.smooth * STEPS, 1e-3 / len(fit.problem.y), LARGEST)
    evidence = design.log_evidence(*design.grams(shapes, variances, design.first), fit.deviations)

    def prior(index: int) -> Prior:
        return replace(fit.prior, shape=index // STEPS.size, smooth=variances[index % STEPS.size])

    return prior, (evidence - fit.space.prices[:, None]).ravel()


def atom_priors(fit: Fit) -> Candidates:
    """Priors that differ from the fit's in the atoms."""
    now, least = fit.prior, least_height(fit)
    rows = [(max(now.height * step, least), now.slope, now.rate) for step in STEPS[1::2]]
    if not fit.problem.plain:
        slopes = np.clip(now.slope * STEPS, 1e-4 * least, 1e8 * least)
        rows += product([now.height], slopes, RATES)
    evidence = fit.evidence_with(fit.design.deviations(by_order(*np.transpose(rows)[..., None])))
    return lambda index: Prior(now.shape, now.smooth, *rows[index]), evidence


def least_height(fit: Fit) -> float:
    """The least prior variance of a step: a narrow prior would make false edges cost nothing."""
    space, middle = fit.space, fit.space.table.size // 2
    inside, outside = space.step_inside[:, middle], space.step_outside[middle]
    error = 1 / (
        outside + np.abs(space.left[fit.prior.shape].conj().T @ inside) ** 2 @ (1 / fit.spread)
    )
    whole = len(fit.problem.y) / (outside + np.linalg.norm(inside) ** 2) / fit.variance.mean()
    return float(np.clip(STEP_SHARE**2 * whole, *(error * np.square(STEP_LIMITS))))


def tune(fit: Fit) -> Fit:
    """One step of coordinate ascent on the prior."""
    for neighbours in (atom_priors, smooth_priors) if len(fit.knots) else (smooth_priors,):
        prior, evidence = neighbours(fit)
        if (best := prior(int(np.argmax(evidence)))) != fit.prior:
            fit = Fit(fit.design, best)
    return fit
