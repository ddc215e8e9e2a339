"""Sparse regression: find a real g with few non-zero entries from y = Θg + n, where n is noise.

A solver is a function of the real matrix Θ and y that returns a `Solution`. Its options are its
keyword-only parameters. Nothing here knows about Fourier data.
"""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.checks import check_options, finite_array
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name, load_function
from fourier_edges.core.options import SolveOptions
from fourier_edges.solvers.solution import Solution

__all__ = ["Solution", "solve"]

_SOLVERS = {
    "l1": "fourier_edges.solvers.l1:solve_l1",
    "l1-fast": "fourier_edges.solvers.l1_fast:solve_l1_fast",
    "reweighted-l1": "fourier_edges.solvers.reweighted:solve_reweighted_l1",
    "reweighted-l2": "fourier_edges.solvers.reweighted:solve_reweighted_l2",
    "sbl": "fourier_edges.solvers.sbl:solve_sbl",
    "sbl-fast": "fourier_edges.solvers.sbl_fast:solve_sbl_fast",
    "type2-l1": "fourier_edges.solvers.sbl:solve_type2_l1",
}


def solve(
    matrix: Any, y: ArrayLike, method: str = "sbl-fast", **options: Unpack[SolveOptions]
) -> Solution:
    """Find a sparse real g with `matrix @ g` ≈ `y`.

    A complex equation counts as two real ones.

    Args:
        matrix: an array of shape (rows, columns). `sbl-fast` also takes a sparse matrix, or an
            operator with `shape`, `matvec` and `rmatvec`, such as SciPy's LinearOperator.
        y: the data, of shape (rows,).
        method: the name of a solver. docs/methods.md lists them, with their `options`.

    Raises:
        InputError: if a shape, a value or an option is wrong.
    """
    check_name("method", method, _SOLVERS)
    solver = load_function(_SOLVERS[method])
    check_options(method, options, solver)
    y = finite_array("y", y)
    dense = not (hasattr(matrix, "matvec") or hasattr(matrix, "tocsr"))
    if not dense and not hasattr(solver, "matrix_free"):
        raise InputError(f"{method} needs a dense matrix; sbl-fast takes an operator")
    matrix = finite_array("matrix", matrix) if dense else matrix
    if len(matrix.shape) != 2 or y.shape != tuple(matrix.shape[:1]) or 0 in matrix.shape:
        raise InputError(
            f"the matrix must be (rows, columns) and y (rows,), not {matrix.shape} and {y.shape}"
        )
    if not dense:
        from fourier_edges.solvers.columns import make_operator_real

        matrix, y = make_operator_real(matrix, y)
    elif np.iscomplexobj(matrix) or np.iscomplexobj(y):
        matrix, y = np.vstack([matrix.real, matrix.imag]), np.concatenate([y.real, y.imag])
    return solver(matrix, y, **options)
