"""Remove a nuisance, such as a polynomial background, from a least-squares problem.

If the orthonormal columns of Q span the nuisance, then fitting y by Ax + Qb with a free b gives the
same x as fitting Py by PAx, where P = I - QQᴴ.
"""

import numpy as np

RANK_TOLERANCE = 1e-9  # of the largest singular value. A direction below it is rounding error


def stack_real(values: np.ndarray) -> np.ndarray:
    """Write each complex equation for real unknowns as two real rows."""
    return np.concatenate([values.real, values.imag])


def orthonormalise(columns: np.ndarray) -> np.ndarray:
    """Return Q, an orthonormal basis for the span of `columns`, which may be dependent."""
    basis, singular_values, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, singular_values > RANK_TOLERANCE * singular_values[0]]


def project_out(basis: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return P·`columns`: the part of each that is orthogonal to the orthonormal `basis`."""
    return columns - basis @ (basis.conj().T @ columns)
