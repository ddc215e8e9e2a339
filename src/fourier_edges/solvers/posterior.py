"""The Gaussian posterior of g in y = Θg + n, with g ~ N(0, diag γ) and n ~ N(0, ν²I)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

RANK_TOLERANCE = 1e-10  # a singular value below this share of the largest is zero
STABLE_CONDITION = 1e10  # of a matrix that Cholesky's method factors with digits to spare


@dataclass(frozen=True)
class Posterior:
    mean: np.ndarray
    determined: np.ndarray  # 1 - Σ_ii/γ_i: how far the data, not the prior, fix each entry
    log_evidence: float
    _variances: np.ndarray
    _root: np.ndarray  # R, with Σ = Γ^½ RᵀR Γ^½, or Γ^½ (I - RᵀR) Γ^½ if `_complement`
    _complement: bool

    def covariance(self) -> np.ndarray:
        inner = self._root.T @ self._root
        if self._complement:
            inner = np.eye(self.mean.size) - inner
        return inner * np.sqrt(np.outer(self._variances, self._variances))


def posterior(matrix: np.ndarray, y: np.ndarray, variances: np.ndarray, noise: float) -> Posterior:
    """Σ = (ΘᵀΘ/ν² + Γ⁻¹)⁻¹ and m = ΣΘᵀy/ν², by the cheapest form that is stable.

    A wide Θ takes the Woodbury form Σ = Γ - ΓΘᵀC⁻¹ΘΓ with C = ν²I + ΘΓΘᵀ. Little or no noise
    takes the SVD, whose limit is m = Γ^½ (ΘΓ^½)⁺ y.
    """
    rows, columns = matrix.shape
    scaled = matrix * np.sqrt(variances)
    complement = True
    if np.sum(scaled**2) >= STABLE_CONDITION * noise**2:
        left, sizes, right = np.linalg.svd(scaled, full_matrices=False)
        rank = sizes > RANK_TOLERANCE * sizes.max(initial=0)
        spread = np.hypot(sizes[rank], noise)
        root = right[rank] * (sizes[rank] / spread)[:, None]
        mean = root.T @ (left[:, rank].T @ y / spread)
        log_det = 2 * np.log(spread / noise).sum() if noise else np.nan
    else:
        complement = columns > rows
        gram = scaled @ scaled.T if complement else scaled.T @ scaled
        lower = np.linalg.cholesky(np.eye(len(gram)) + gram / noise**2)
        log_det = 2 * np.log(np.diag(lower)).sum()
        if complement:
            root = solve_triangular(lower, scaled / noise, lower=True)
            mean = root.T @ solve_triangular(lower, y / noise, lower=True)
        else:
            root = solve_triangular(lower, np.eye(columns), lower=True)
            mean = root.T @ (root @ (scaled.T @ y)) / noise**2

    log_evidence = np.nan  # without noise the data have no density
    if noise:
        misfit = np.sum((y - scaled @ mean) ** 2) / noise**2 + mean @ mean
        log_evidence = -(rows * np.log(2 * np.pi * noise**2) + log_det + misfit) / 2
    share = np.sum(root**2, axis=0)
    determined = share if complement else 1 - share
    return Posterior(
        mean * np.sqrt(variances), determined, log_evidence, variances, root, complement
    )
