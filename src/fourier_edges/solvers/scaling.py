"""Remove the units of a problem, so that no threshold depends on them."""

from dataclasses import dataclass

import numpy as np

from fourier_edges.solvers.solution import Solution

NEGLIGIBLE_COLUMN = 1e-14  # of the largest column: what rounding leaves of a zero column


@dataclass(frozen=True)
class Scaling:
    """Columns are divided by `columns` to unit norm, and y by `data` so that max|Θᵀy| = 1."""

    columns: np.ndarray
    data: float
    rows: int

    @classmethod
    def of(cls, norms: np.ndarray, correlations: np.ndarray, y: np.ndarray) -> "Scaling":
        """From the columns' norms and Θᵀy."""
        columns = np.where(norms > NEGLIGIBLE_COLUMN * norms.max(), norms, np.inf)
        size = np.abs(correlations / columns).max()
        return cls(columns, float(max(size, 1e-8 * np.abs(y).max()) or 1.0), y.size)

    def restore(
        self,
        support: np.ndarray,
        mean: np.ndarray,
        covariance: np.ndarray,
        noise: float,
        log_evidence: float,
        converged: bool,
        iterations: int,
        pruned: np.ndarray,
    ) -> Solution:
        """A posterior on `support`, and the `pruned` error of a zero elsewhere, in the problem's units."""
        units, seen = self.data / self.columns[support], np.isfinite(self.columns)
        full_mean, std = np.zeros(seen.size), np.full(seen.size, np.inf)
        std[seen] = pruned[seen] * self.data / self.columns[seen]
        full_mean[support] = mean * units
        std[support] = np.sqrt(np.maximum(np.diag(covariance), 0)) * units
        return Solution(
            full_mean,
            std,
            float(noise * self.data),
            converged,
            iterations,
            float(log_evidence - self.rows * np.log(self.data)),
            support,
            covariance * np.outer(units, units),
        )


def normalise(matrix: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, Scaling]:
    """A dense problem without its units."""
    scaling = Scaling.of(np.linalg.norm(matrix, axis=0), matrix.T @ y, y)
    return matrix / scaling.columns, y / scaling.data, scaling
