"""Sparse solvers of other libraries, as functions of the matrix, y and the truth.

Only the oracles look at the truth, for the setting that they cannot learn.
"""

from typing import NamedTuple

import numpy as np


class Truth(NamedTuple):
    g: np.ndarray
    noise: float


def ard(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    from sklearn.linear_model import ARDRegression

    return ARDRegression(fit_intercept=False).fit(matrix, y).coef_


def fastrvm(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Its `RVR` takes only square kernels, so this calls the binding that `RVR` calls."""
    from fastrvm._sparsebayes_bindings import Likelihood, SparseBayes

    result = SparseBayes(
        Likelihood.Gaussian, 10_000, False, False, False, True, False, None
    ).inference(matrix, y)
    return np.bincount(
        result["relevant_idx"].ravel().astype(int), result["mean"].ravel(), matrix.shape[1]
    )


def omp(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Told the number of spikes."""
    from sklearn.linear_model import orthogonal_mp

    return orthogonal_mp(matrix, y, n_nonzero_coefs=np.count_nonzero(truth.g))


def lasso(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Least-angle regression, told the noise, with the weight ν√(2 ln p)."""
    from sklearn.linear_model import lars_path

    weight = max(truth.noise, 1e-6) * np.sqrt(2 * np.log(matrix.shape[1])) / y.size
    return lars_path(matrix, y, alpha_min=weight, method="lasso", return_path=False)[2]


PEERS = {  # name: the function, and the module that it needs
    "ard": (ard, "sklearn"),
    "fastrvm": (fastrvm, "fastrvm"),
    "omp-oracle": (omp, "sklearn"),
    "lasso-oracle": (lasso, "sklearn"),
}
