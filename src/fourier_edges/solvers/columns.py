"""One interface to a dense matrix Θ and to an operator that only multiplies.

The sequential solver needs the products Θᵀv, the norm of each column, and a few whole columns. An
operator with many rows and columns cannot give all norms cheaply. They are then estimated from random
vectors v with entries ±1, for which the mean of (Θᵀv)_j² is the squared norm of column j.
"""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError

MAX_EXACT_PRODUCTS = 256  # the most products with the operator that exact norms may cost
RANDOM_PRODUCTS = 64  # for an estimate. They give a squared norm to 18%
LOWER_BOUND = 0.5  # times the estimate. That is below the true square for all but 1 column in 4000


def make_operator_real(matrix: Any, y: np.ndarray) -> tuple[LinearOperator, np.ndarray]:
    """Check a user's operator, and return it and y with each complex equation as two real ones."""
    operator = aslinearoperator(matrix)
    try:
        finite_array("the operator's adjoint applied to y", operator.rmatvec(y))
    except NotImplementedError:
        raise InputError("the operator needs its adjoint, rmatvec") from None
    rows, columns = matrix.shape

    def apply(g: np.ndarray) -> np.ndarray:
        product = operator.matvec(g)
        return np.concatenate([product.real, product.imag])

    def apply_transpose(stacked: np.ndarray) -> np.ndarray:
        return operator.rmatvec(stacked[:rows] + 1j * stacked[rows:]).real

    if np.iscomplexobj(y) or np.iscomplexobj(operator.matvec(np.ones(columns))):
        real = LinearOperator((2 * rows, columns), apply, apply_transpose, dtype=float)
        y = np.concatenate([y.real, y.imag])
    else:
        real = LinearOperator(matrix.shape, operator.matvec, operator.rmatvec, dtype=float)
    if hasattr(matrix, "column_norms"):
        real.column_norms = matrix.column_norms
    return real, y


class Columns:
    """A real matrix or operator. An operator may offer `column_norms` and `gram_column(j)`.

    Attributes:
        count: the number of columns.
        norms: the norm of each column, or a lower bound on it.
        is_exact: whether each norm is known.
    """

    def __init__(self, matrix: np.ndarray | LinearOperator) -> None:
        self._matrix: Any = matrix
        rows, self.count = matrix.shape
        self.is_exact = np.ones(self.count, bool)
        if isinstance(matrix, np.ndarray):
            self.norms = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
        elif hasattr(matrix, "column_norms"):
            self.norms = np.array(matrix.column_norms, float)
        elif self.count <= min(MAX_EXACT_PRODUCTS, rows):
            self.norms = np.array([np.linalg.norm(self.fetch(j)) for j in range(self.count)])
        elif rows <= MAX_EXACT_PRODUCTS:
            self.norms = np.sqrt(sum(self.correlate(unit) ** 2 for unit in np.eye(rows)))
        else:
            rng = np.random.default_rng(0)
            probes = (rng.choice([-1.0, 1.0], rows) for _ in range(RANDOM_PRODUCTS))
            squares = sum(self.correlate(probe) ** 2 for probe in probes)
            self.norms = np.sqrt(LOWER_BOUND * squares / RANDOM_PRODUCTS)
            self.is_exact[:] = False

    def correlate(self, vector: np.ndarray) -> np.ndarray:
        """Return Θᵀ·vector."""
        if isinstance(self._matrix, np.ndarray):
            return vector @ self._matrix
        return self._matrix.rmatvec(vector)

    def fetch(self, j: int) -> np.ndarray:
        """Return column j of Θ."""
        if isinstance(self._matrix, np.ndarray):
            return self._matrix[:, j].copy()
        return self._matrix.matvec(np.eye(1, self.count, j)[0])

    def fetch_gram(self, j: int, column: np.ndarray) -> np.ndarray:
        """Return column j of ΘᵀΘ, given that `column` of Θ."""
        if hasattr(self._matrix, "gram_column"):
            return self._matrix.gram_column(j)
        return self.correlate(column)
