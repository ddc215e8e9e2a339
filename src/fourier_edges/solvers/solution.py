"""What every solver returns."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Solution:
    """The estimate of g in y = Θg + n. What a method does not estimate is NaN or None.

    Attributes:
        mean: the estimate of each entry of g.
        std: its standard deviation. For an entry that was set to zero, this is the size that the
            data would still allow it.
        noise: the standard deviation of each real entry of n.
        converged: whether the solver met its tolerance.
        iterations: the number of steps that it took.
        log_evidence: the logarithm of the density of y, under the prior that was learned.
        support: the indices of the entries that a Bayesian solver kept. All others are zero.
        covariance: the posterior covariance of `mean[support]`.
    """

    mean: np.ndarray
    std: np.ndarray
    noise: float
    converged: bool
    iterations: int
    log_evidence: float = np.nan
    support: np.ndarray | None = None
    covariance: np.ndarray | None = None


def make_point_estimate(
    mean: np.ndarray, residual: np.ndarray, converged: bool, iterations: int
) -> Solution:
    """Return a solution without error bars, whose noise is the size of its residual."""
    noise = float(np.linalg.norm(residual) / np.sqrt(residual.size))
    return Solution(mean, np.full(mean.size, np.nan), noise, converged, iterations)
