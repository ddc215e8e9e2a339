"""Remove the units of y = Θg + n, so that no threshold in a solver depends on them.

Each column of Θ is divided by its norm. Then y is divided by max|Θᵀy|, which makes the largest entry
of g about one.
"""

from dataclasses import dataclass

import numpy as np

from fourier_edges.solvers.solution import Solution

ZERO_COLUMN = 1e-14  # of the largest norm. A smaller column is what rounding leaves of a zero one
MIN_Y_SCALE = 1e-8  # of max|y|. It keeps the scale finite when y is orthogonal to every column


@dataclass(frozen=True)
class Scaling:
    """The divisors of the columns and of y."""

    column_norms: np.ndarray  # infinite for a zero column, so that dividing leaves it zero
    y_scale: float
    rows: int

    @classmethod
    def measure(cls, norms: np.ndarray, correlations: np.ndarray, y: np.ndarray) -> "Scaling":
        """Find the divisors from the `norms` of the columns and the `correlations` Θᵀy."""
        column_norms = np.where(norms > ZERO_COLUMN * norms.max(), norms, np.inf)
        y_scale = max(np.abs(correlations / column_norms).max(), MIN_Y_SCALE * np.abs(y).max())
        return cls(column_norms, float(y_scale or 1.0), y.size)

    @property
    def is_nonzero(self) -> np.ndarray:
        """Whether each column is other than zero."""
        return np.isfinite(self.column_norms)

    def restore_g(self, g: np.ndarray) -> np.ndarray:
        """Bring a solution of the scaled problem back to the original units."""
        return g * self.y_scale / self.column_norms

    def restore_solution(
        self,
        *,
        support: np.ndarray,
        mean: np.ndarray,
        covariance: np.ndarray,
        pruned_std: np.ndarray,
        noise: float,
        log_evidence: float,
        converged: bool,
        iterations: int,
    ) -> Solution:
        """Bring a posterior of the scaled problem back to the original units.

        `mean` and `covariance` are those of the entries in `support`. `pruned_std` has an entry for
        every column, and gives the error of those that were set to zero. A zero column says nothing
        about its entry, whose error is therefore infinite.
        """
        units = self.y_scale / self.column_norms[support]
        full_mean = np.zeros(self.column_norms.size)
        full_mean[support] = mean * units
        std = np.full(self.column_norms.size, np.inf)
        nonzero = self.is_nonzero
        std[nonzero] = pruned_std[nonzero] * self.y_scale / self.column_norms[nonzero]
        std[support] = np.sqrt(np.maximum(np.diag(covariance), 0)) * units
        return Solution(
            mean=full_mean,
            std=std,
            noise=float(noise * self.y_scale),
            converged=converged,
            iterations=iterations,
            log_evidence=float(log_evidence - self.rows * np.log(self.y_scale)),
            support=support,
            covariance=covariance * np.outer(units, units),
        )


def remove_units(matrix: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, Scaling]:
    """Return the scaled matrix, the scaled y and their divisors, for a dense problem."""
    scaling = Scaling.measure(np.linalg.norm(matrix, axis=0), matrix.T @ y, y)
    return matrix / scaling.column_norms, y / scaling.y_scale, scaling
