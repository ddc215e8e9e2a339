"""Sparse regression y = Θg + n for a real g. Nothing here knows about Fourier data."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.checks import check_options, finite_array
from fourier_edges.errors import InputError
from fourier_edges.naming import check_name, load
from fourier_edges.solvers.solution import Solution

__all__ = ["Solution", "solve"]

_SOLVERS = {
    "l1": "fourier_edges.solvers.l1:l1",
    "l1-fast": "fourier_edges.solvers.l1_fast:l1_fast",
    "reweighted-l1": "fourier_edges.solvers.reweighted:reweighted_l1",
    "reweighted-l2": "fourier_edges.solvers.reweighted:reweighted_l2",
    "sbl": "fourier_edges.solvers.sbl:sbl",
    "type2-l1": "fourier_edges.solvers.sbl:type2_l1",
}


def solve(matrix: ArrayLike, y: ArrayLike, method: str = "sbl", **options: Any) -> Solution:
    """Find a sparse real g with `matrix @ g` ≈ `y`.

    A complex equation counts as two real ones. docs/methods.md lists the methods and `options`.
    """
    check_name("method", method, _SOLVERS)
    solver = load(_SOLVERS[method])
    check_options(method, options, solver)
    matrix, y = finite_array("matrix", matrix), finite_array("y", y)
    if matrix.ndim != 2 or y.shape != matrix.shape[:1] or not matrix.size:
        raise InputError(
            f"the matrix must be (rows, columns) and y (rows,), not {matrix.shape} and {y.shape}"
        )
    if np.iscomplexobj(matrix) or np.iscomplexobj(y):
        matrix, y = np.vstack([matrix.real, matrix.imag]), np.concatenate([y.real, y.imag])
    return solver(matrix, y, **options)
