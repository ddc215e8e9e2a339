"""The posterior on a few active columns, and what each change to them would gain.

The model is y = Φg + n, where Φ holds the active columns of Θ, g_i ~ N(0, γ_i) and n ~ N(0, ν²I).
The evidence is the density of y. Let C be the covariance of y with column φ left out. Then the
evidence depends on φ through two numbers only,

    the sparsity s = φᵀC⁻¹φ    and    the quality q = φᵀC⁻¹y.

The ratio z = q²/s is the squared signal-to-noise ratio of the column's coefficient. If z > 1, the best
variance is γ = (z - 1)/s, and with it the column adds (z - 1 - ln z)/2 to the log evidence. Otherwise
the column is best left out. The code keeps s and q multiplied by ν², so that they stay finite.

Every state is factored afresh, so rounding errors do not build up as they do under rank-one updates.

Reference: Tipping and Faul (2003).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from fourier_edges.solvers.dictionary import Dictionary

MIN_RIDGE = 1e-13  # the least ν²/γ. It keeps the factored matrix positive definite
MIN_SPARSITY = 1e-9  # the least ν²s. Below it, a column lies in the span of the active ones
MIN_EXCESS = 1e-3  # the least z - 1 in a new variance, so that a weak column's stays positive
# Several columns join in one step if they hardly affect each other, which saves factorisations.
JOINING_SHARE = 0.15  # each must have this share of the best column's z,
JOINING_COSINE = 0.12  # and a smaller cosine than this with the others that join


def compute_gain(z: np.ndarray) -> np.ndarray:
    """Return what a column with this z = q²/s adds to the log evidence, at its best variance."""
    z = np.maximum(z, 1)  # below one the best variance is zero, which gains nothing
    return (z - 1 - np.log(z)) / 2


class Swap(NamedTuple):
    """The replacement of one active column by an inactive one."""

    position: int  # in the support, of the column that leaves
    column: int  # that joins
    variance: float  # γ of the column that joins
    gain: float  # in log evidence


class ActiveSet:
    """The posterior for the columns in `support`, their `variances` γ and the noise's variance ν².

    Attributes:
        gram: ΦᵀΘ, as (active column, column).
        cosines: ΦᵀΦ.
        ridge: ν²/γ of each active column. The posterior mean is a ridge regression with these weights.
        root: the matrix R for which the posterior covariance is Σ = ν²RᵀR.
        diagonal: that of RᵀR, which is each entry's posterior variance over ν².
        mean: the posterior mean m.
        misfit: ‖y - Φm‖².
        best_noise_variance: the next ν², by MacKay's update.
        s, z: ν²s and z of each active column.
    """

    def __init__(
        self, problem: Dictionary, support: list[int], variances: np.ndarray, noise_variance: float
    ) -> None:
        self.problem, self.support, self.noise_variance = problem, support, noise_variance
        self.ridge = np.maximum(noise_variance / variances, MIN_RIDGE)
        self.variances = noise_variance / self.ridge
        columns, self.gram, self.cosines = problem.fetch_active(support)
        self.root, log_determinant = _factor_precision(self.cosines, self.ridge)
        self.diagonal = np.einsum("ij,ij->j", self.root, self.root)

        self.mean = self.root @ problem.correlations[support] @ self.root
        residual = problem.y - self.mean @ columns
        rows = residual.size
        self.misfit = residual @ residual
        energy = (self.misfit + self.ridge @ self.mean**2) / noise_variance
        log_normaliser = rows * np.log(2 * np.pi * noise_variance) + log_determinant
        self.log_evidence = -(log_normaliser + energy) / 2

        degrees_of_freedom = rows - len(support) + self.ridge @ self.diagonal
        self.best_noise_variance = self.misfit / max(degrees_of_freedom, 1)
        self.s = np.maximum(1 / self.diagonal - self.ridge, MIN_RIDGE)
        self.z = (self.mean / self.diagonal) ** 2 / (self.s * noise_variance)

    def compute_best_variances(self) -> np.ndarray:
        """Return the best γ of each active column, if the others stay as they are."""
        return self.noise_variance * np.maximum(self.z - 1, MIN_EXCESS) / self.s

    def compute_determined(self) -> np.ndarray:
        """Return 1 - Σ_ii/γ_i: how far the data, and not the prior, fix each active entry."""
        return 1 - self.ridge * self.diagonal

    def compute_contributions(self) -> np.ndarray:
        """Return what each active column adds to the log evidence at its present γ."""
        gamma_s = self.s / self.ridge
        return (self.z * gamma_s / (1 + gamma_s) - np.log1p(gamma_s)) / 2

    def estimate_pruned_std(self) -> np.ndarray:
        """Return the error of taking each inactive entry of g as zero.

        Under a flat prior it would get the mean q/s and the variance 1/s. This is their joint size.
        """
        s = self._compute_sparsities()
        return np.sqrt(s * self.noise_variance + self._qualities**2) / s

    def choose_additions(self, threshold: float, limit: int) -> tuple[list[int], list[float]]:
        """Return up to `limit` inactive columns with z above `threshold`, and their best γ."""
        problem, q, s = self.problem, self._qualities, self._compute_sparsities()
        scores = q * q / s  # ν²z
        least_score = threshold * self.noise_variance
        chosen, variances = list[int](), list[float]()
        while len(chosen) < limit:
            j = int(scores.argmax())
            if not scores[j] > least_score:
                break
            if not problem.columns.is_exact[j]:  # its score is an upper bound so far
                problem.measure_norm(j)
                s[j] = max(problem.squared_norms[j] - self._explained[j], MIN_SPARSITY)
                scores[j] = q[j] ** 2 / s[j]
                continue
            chosen.append(j)
            variances.append((scores[j] - self.noise_variance) / s[j])
            least_score = max(least_score, JOINING_SHARE * scores[j])
            scores *= np.abs(problem.fetch_gram(j)) < JOINING_COSINE * problem.squared_norms[j]
        return chosen, variances

    def choose_swap(self) -> Swap:
        """Return the replacement that raises the log evidence most."""
        # Taking out active column i changes every column's s and q by a term of rank one.
        deviations = np.sqrt(self.diagonal)
        overlaps = self.root.T @ self._whitened / deviations[:, None]  # (active column, column)
        s = self._compute_sparsities() + overlaps**2
        q = self._qualities + overlaps * (self.mean / deviations)[:, None]
        scores = q**2 / s
        scores[:, self.support] = 0
        scores *= self.problem.columns.is_exact
        gains = compute_gain(scores.max(axis=1) / self.noise_variance) - compute_gain(self.z)
        i = int(gains.argmax())
        j = int(scores[i].argmax())
        return Swap(i, j, (scores[i, j] - self.noise_variance) / s[i, j], gains[i])

    @cached_property
    def _whitened(self) -> np.ndarray:
        """RΦᵀΘ."""
        return self.root @ self.gram

    @cached_property
    def _explained(self) -> np.ndarray:
        """The part of each column's squared norm that the active columns explain."""
        return np.einsum("ij,ij->j", self._whitened, self._whitened)

    @cached_property
    def _qualities(self) -> np.ndarray:
        """ν²q of each inactive column, which is its product with the residual."""
        q = self.problem.correlations - self.mean @ self.gram
        q[self.support] = 0
        return q

    def _compute_sparsities(self) -> np.ndarray:
        """Return ν²s of each inactive column."""
        return np.maximum(self.problem.squared_norms - self._explained, MIN_SPARSITY)


def _factor_precision(cosines: np.ndarray, ridge: np.ndarray) -> tuple[np.ndarray, float]:
    """Return R with RᵀR = (ΦᵀΦ + diag(ridge))⁻¹, and ln det(I + ΦΓΦᵀ/ν²).

    A matrix that cannot be factored gets an infinite determinant, so that no search accepts it.
    """
    if not ridge.size:
        return np.zeros((0, 0)), 0.0
    lower, failed = dpotrf(cosines + np.diag(ridge), lower=1)
    if failed:
        return np.eye(ridge.size), np.inf
    root, _ = dtrtri(lower, lower=1)
    return root, np.log(lower.diagonal() ** 2 / ridge).sum()
