"""What a sequential solver needs of Θ: Θᵀv, and columns one at a time."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError

EXACT = 256  # products that exact norms of an operator's columns may cost
PROBES = 64  # random ones that estimate them otherwise, to 18% in the square
SAFETY = 0.5  # times that estimate is a lower bound on the square, but for one column in 4000


def real_operator(matrix: Any, y: np.ndarray) -> tuple[LinearOperator, np.ndarray]:
    """A user's operator and data, with each complex equation as two real ones."""
    operator = aslinearoperator(matrix)
    try:
        finite_array("the operator's adjoint applied to y", operator.rmatvec(y))
    except NotImplementedError:
        raise InputError("the operator needs its adjoint, rmatvec") from None
    if not (np.iscomplexobj(y) or np.iscomplexobj(operator.matvec(np.ones(matrix.shape[1])))):
        real = LinearOperator(matrix.shape, operator.matvec, operator.rmatvec, dtype=float)
    else:
        rows, y = y.size, np.concatenate([y.real, y.imag])
        real = LinearOperator(
            (2 * rows, matrix.shape[1]),
            lambda g: np.concatenate([(image := operator.matvec(g)).real, image.imag]),
            lambda v: operator.rmatvec(v[:rows] + 1j * v[rows:]).real,
            dtype=float,
        )
    if hasattr(matrix, "column_norms"):
        real.column_norms = matrix.column_norms
    return real, y


class Columns:
    """A real matrix or operator. An operator may offer `column_norms` and `gram_column(j)`.

    Where a norm is not `known`, `norms` holds a lower bound until its column is fetched.
    """

    def __init__(self, matrix: np.ndarray | LinearOperator) -> None:
        self._matrix: Any = matrix
        rows, self.count = matrix.shape
        self.known = np.ones(self.count, bool)
        if isinstance(matrix, np.ndarray):
            self.norms = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
        elif hasattr(matrix, "column_norms"):
            self.norms = np.array(matrix.column_norms, float)
        elif self.count <= min(EXACT, rows):
            self.norms = np.array([np.linalg.norm(self.column(j)) for j in range(self.count)])
        elif rows <= EXACT:
            self.norms = np.sqrt(sum(self.correlate(unit) ** 2 for unit in np.eye(rows)))
        else:
            rng = np.random.default_rng(0)
            squares = sum(self.correlate(rng.choice([-1.0, 1.0], rows)) ** 2 for _ in range(PROBES))
            self.norms, self.known = np.sqrt(SAFETY * squares / PROBES), ~self.known

    def correlate(self, vector: np.ndarray) -> np.ndarray:
        if isinstance(self._matrix, np.ndarray):
            return vector @ self._matrix
        return self._matrix.rmatvec(vector)

    def column(self, j: int) -> np.ndarray:
        if isinstance(self._matrix, np.ndarray):
            return self._matrix[:, j].copy()
        return self._matrix.matvec(np.eye(1, self.count, j)[0])

    def gram_column(self, j: int, column: np.ndarray) -> np.ndarray:
        if hasattr(self._matrix, "gram_column"):
            return self._matrix.gram_column(j)
        return self.correlate(column)
