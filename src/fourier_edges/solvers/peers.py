"""Sparse solvers of other libraries, against which the benchmark times ours.

Each takes the matrix, y and the truth, and returns its estimate of g. Only the oracles look at the
truth, for the one setting that they cannot learn.
"""

from typing import NamedTuple

import numpy as np

LEAST_NOISE = 1e-6  # that an oracle is told, since it cannot take 0


class Truth(NamedTuple):
    g: np.ndarray
    noise: float  # the standard deviation ν of each entry of y


def solve_by_ard(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Run automatic relevance determination, which is scikit-learn's name for SBL."""
    from sklearn.linear_model import ARDRegression

    return ARDRegression(fit_intercept=False).fit(matrix, y).coef_


def solve_by_fastrvm(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Run fastrvm's SBL, as an oracle that is told the noise.

    Its `RVR` takes only square matrices, so rows of zeros are added. They change nothing once the
    noise is fixed, but they would make a learned noise too small.
    """
    from fastrvm import RVR

    added = matrix.shape[1] - y.size
    model = RVR("precomputed", noise_fixed=True, noise_std_init=max(truth.noise, LEAST_NOISE))
    model.fit(np.pad(matrix, ((0, added), (0, 0))), np.pad(y, (0, added)))
    return np.bincount(model.relevance_.astype(int), model.dual_coef_.ravel(), matrix.shape[1])


def solve_by_omp(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Run orthogonal matching pursuit, as an oracle that is told the number of non-zero entries."""
    from sklearn.linear_model import orthogonal_mp

    return orthogonal_mp(matrix, y, n_nonzero_coefs=np.count_nonzero(truth.g))


def solve_by_lasso(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
    """Run least-angle regression on p columns, as an oracle with the weight ν√(2 ln p)."""
    from sklearn.linear_model import lars_path

    weight = max(truth.noise, LEAST_NOISE) * np.sqrt(2 * np.log(matrix.shape[1])) / y.size
    return lars_path(matrix, y, alpha_min=weight, method="lasso", return_path=False)[2]


PEERS = {  # name: the function, and the module that it needs
    "ard": (solve_by_ard, "sklearn"),
    "fastrvm": (solve_by_fastrvm, "fastrvm"),
    "omp-oracle": (solve_by_omp, "sklearn"),
    "lasso-oracle": (solve_by_lasso, "sklearn"),
}
