"""Sparse Bayesian learning (Algorithm 3), and its variant with a Laplace prior."""

from collections.abc import Callable

import numpy as np

from fourier_edges.core.naming import check_name
from fourier_edges.solvers.posterior import Posterior, posterior
from fourier_edges.solvers.sbl_fast import sbl_fast
from fourier_edges.solvers.scaling import normalise
from fourier_edges.solvers.solution import Solution

FLOOR = 1e-8  # of the noise, relative to max|Θᵀy|: keeps exact data from driving β to infinity
PRUNE = 1e-4  # a column whose prior variance is below this share of ν² changes nothing
TINY = 1e-16  # the same without noise, as a share of the largest variance

Update = Callable[[Posterior, np.ndarray], np.ndarray]


def _mackay(fit: Posterior, variances: np.ndarray) -> np.ndarray:
    return fit.mean**2 / np.maximum(fit.determined, TINY)


def _em(fit: Posterior, variances: np.ndarray) -> np.ndarray:
    return fit.mean**2 + variances * (1 - fit.determined)


def _laplace(fit: Posterior, variances: np.ndarray) -> np.ndarray:
    # The root γ of m² = γ·determined + λγ², with the rate λ at its own most likely value.
    rate = 2 * max(fit.determined.sum() - 1, 0) / max(variances.sum(), TINY)
    root = np.sqrt(fit.determined**2 + 4 * rate * fit.mean**2)
    return 2 * fit.mean**2 / np.maximum(fit.determined + root, TINY)


def sbl(
    matrix: np.ndarray,
    y: np.ndarray,
    *,
    noise: float | None = None,
    floor: float = FLOOR,
    update: str = "mackay",
    tolerance: float = 1e-6,
    max_iterations: int = 2000,
) -> Solution:
    """Maximise the evidence over one prior variance 1/a_i per column (Tipping 2001).

    `noise` is ν = β^-½: learned if None, else fixed; 0 is the noise-free limit. A learned or
    positive ν stays above `floor`·max|Θᵀy|, with unit-norm columns. `update` is `mackay`, the
    paper's fixed point, or `em`, which is slower and never lowers the evidence.
    """
    updates = {"mackay": _mackay, "em": _em}
    check_name("update", update, updates)
    return _learn(matrix, y, noise, floor, updates[update], tolerance, max_iterations)


def type2_l1(
    matrix: np.ndarray,
    y: np.ndarray,
    *,
    noise: float | None = None,
    floor: float = FLOOR,
    tolerance: float = 1e-6,
    max_iterations: int = 2000,
) -> Solution:
    """SBL with exponential priors on the variances (Babacan, Molina and Katsaggelos 2010)."""
    return _learn(matrix, y, noise, floor, _laplace, tolerance, max_iterations)


def _learn(
    matrix: np.ndarray,
    y: np.ndarray,
    noise: float | None,
    floor: float,
    update: Update,
    tolerance: float,
    max_iterations: int,
) -> Solution:
    matrix, y, scaling = normalise(matrix, y)
    level = 0.1 * np.sqrt(np.mean(y**2)) if noise is None else noise / scaling.data
    level = 0.0 if noise == 0 else max(level, floor, FLOOR)
    support = np.flatnonzero(np.isfinite(scaling.columns))
    variances = np.ones(support.size)
    fit = posterior(matrix[:, support], y, variances, level)
    converged, iterations = False, 0
    while not converged and iterations < max_iterations:
        iterations += 1
        if noise is None:
            misfit = np.sum((y - matrix[:, support] @ fit.mean) ** 2)
            if update is _em:
                level = np.sqrt((misfit + level**2 * fit.determined.sum()) / y.size)
            else:
                level = np.sqrt(misfit / max(y.size - fit.determined.sum(), 1))
            level = max(level, floor, FLOOR)
        variances = update(fit, variances)
        kept = variances > max(PRUNE * level**2, TINY * variances.max(initial=0))
        previous, support, variances = fit.mean[kept], support[kept], variances[kept]
        fit = posterior(matrix[:, support], y, variances, level)
        converged = bool(kept.all() and np.all(np.abs(fit.mean - previous) <= tolerance))
    # With more columns than rows this fit can take the noise for signal, and then its own s and q
    # promise too much. The sequential solver, which prices each column, does not.
    priced = sbl_fast(matrix, y, noise=level if noise is not None else None, floor=floor)
    pruned = np.hypot(priced.mean, priced.std)
    return scaling.restore(
        support, fit.mean, fit.covariance(), level, fit.log_evidence, converged, iterations, pruned
    )
