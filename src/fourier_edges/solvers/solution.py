"""What every solver returns."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Solution:
    """The estimate of g in y = Θg + n. What a method does not estimate is NaN."""

    mean: np.ndarray
    std: np.ndarray
    noise: float  # the standard deviation of each real entry of n
    converged: bool
    iterations: int
    log_evidence: float = np.nan
    support: np.ndarray | None = None  # the columns that a Bayesian solver kept
    covariance: np.ndarray | None = None  # of mean[support]; every other mean is exactly zero


def point_estimate(
    mean: np.ndarray, residual: np.ndarray, converged: bool, iterations: int
) -> Solution:
    """A solution without uncertainty, whose noise is the size of its residual."""
    noise = float(np.linalg.norm(residual) / np.sqrt(residual.size))
    return Solution(mean, np.full(mean.size, np.nan), noise, converged, iterations)
