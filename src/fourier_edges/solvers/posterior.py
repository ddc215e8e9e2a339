"""The posterior of g in y = Θg + n, for Gaussian priors g ~ N(0, Γ) and n ~ N(0, ν²I).

Γ is diagonal, and holds a prior variance γ_i for each column of Θ. The posterior is N(m, Σ), with

    Σ = (ΘᵀΘ/ν² + Γ⁻¹)⁻¹,    m = ΣΘᵀy/ν².

The evidence is the density of y, which is N(0, C) with C = ν²I + ΘΓΘᵀ.

The work is done on A = ΘΓ^½, whose coefficients have the prior N(0, I), so that no γ_i is inverted.
The paper writes a_i for 1/γ_i and β for 1/ν². Reference: the paper, sections 4.2 and 4.3.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

RANK_TOLERANCE = 1e-10  # a singular value below this share of the largest is rounding error
MAX_CONDITION = 1e10  # of a matrix that Cholesky's method still factors with digits to spare


class _Factored(NamedTuple):
    """The posterior of the coefficients of A."""

    mean: np.ndarray
    root: np.ndarray  # R. The covariance is RᵀR, or I - RᵀR if `is_complement`
    is_complement: bool
    log_determinant: float  # ln det(C/ν²)


@dataclass(frozen=True)
class Posterior:
    mean: np.ndarray  # m
    determined: np.ndarray  # 1 - Σ_ii/γ_i: how far the data, and not the prior, fix each entry
    log_evidence: float
    _variances: np.ndarray
    _factored: _Factored

    def compute_covariance(self) -> np.ndarray:
        """Return Σ."""
        scaled = self._factored.root.T @ self._factored.root
        if self._factored.is_complement:
            scaled = np.eye(self.mean.size) - scaled
        return scaled * np.sqrt(np.outer(self._variances, self._variances))


def compute_posterior(
    matrix: np.ndarray, y: np.ndarray, variances: np.ndarray, noise: float
) -> Posterior:
    """Return the posterior for γ = `variances` and ν = `noise`, by the cheapest stable form."""
    rows, columns = matrix.shape
    scaled = matrix * np.sqrt(variances)
    if np.sum(scaled**2) >= MAX_CONDITION * noise**2:
        factored = _factor_by_svd(scaled, y, noise)
    elif columns > rows:
        factored = _factor_wide(scaled, y, noise)
    else:
        factored = _factor_tall(scaled, y, noise)

    log_evidence = np.nan  # without noise, y has no density
    if noise:
        residual = y - scaled @ factored.mean
        misfit = np.sum(residual**2) / noise**2 + factored.mean @ factored.mean  # yᵀC⁻¹y
        log_determinant = rows * np.log(2 * np.pi * noise**2) + factored.log_determinant
        log_evidence = -(log_determinant + misfit) / 2
    diagonal = np.sum(factored.root**2, axis=0)
    determined = diagonal if factored.is_complement else 1 - diagonal
    mean = factored.mean * np.sqrt(variances)
    return Posterior(mean, determined, log_evidence, variances, factored)


def _factor_tall(scaled: np.ndarray, y: np.ndarray, noise: float) -> _Factored:
    """Factor the posterior's precision I + AᵀA/ν², which has a row for each column."""
    identity = np.eye(scaled.shape[1])
    lower = np.linalg.cholesky(identity + scaled.T @ scaled / noise**2)
    root = solve_triangular(lower, identity, lower=True)
    mean = root.T @ (root @ (scaled.T @ y)) / noise**2
    return _Factored(mean, root, False, 2 * np.log(np.diag(lower)).sum())


def _factor_wide(scaled: np.ndarray, y: np.ndarray, noise: float) -> _Factored:
    """Factor the smaller C/ν² instead. By Woodbury's identity the covariance is I - AᵀC⁻¹A."""
    lower = np.linalg.cholesky(np.eye(len(scaled)) + scaled @ scaled.T / noise**2)
    root = solve_triangular(lower, scaled / noise, lower=True)
    mean = root.T @ solve_triangular(lower, y / noise, lower=True)
    return _Factored(mean, root, True, 2 * np.log(np.diag(lower)).sum())


def _factor_by_svd(scaled: np.ndarray, y: np.ndarray, noise: float) -> _Factored:
    """Use the SVD of A, which is stable with little or no noise. At ν = 0 the mean is A⁺y."""
    left, singular_values, right = np.linalg.svd(scaled, full_matrices=False)
    kept = singular_values > RANK_TOLERANCE * singular_values.max(initial=0)
    deviations = np.hypot(singular_values[kept], noise)  # of y, along each left singular vector
    root = right[kept] * (singular_values[kept] / deviations)[:, None]
    mean = root.T @ (left[:, kept].T @ y / deviations)
    return _Factored(mean, root, True, 2 * np.log(deviations / noise).sum() if noise else np.nan)
