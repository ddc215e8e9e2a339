"""What the methods on the grid x_j = j/J share: real parts in, and edges out of a curve."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.model.legendre import legendre_transforms
from fourier_edges.model.steps import steps

MAX_DENSE = 60_000_000  # entries of a dense matrix: about 1 GB as complex numbers
MAX_INTERPOLATED = 3000  # samples, since the interpolation is dense
RIDGE = 1e-4  # of the interpolation: modes may repeat
SIDE_LOBES = 0.03  # how far a peak hides smaller ones


def grid(J: int) -> np.ndarray:
    return np.arange(-J, J + 1) / J


def refuse_dense(rows: int, columns: int) -> None:
    """Stop a method before it forms a matrix that memory may not hold."""
    if rows * columns > MAX_DENSE:
        raise InputError(
            f"this method would form a {rows:,} × {columns:,} matrix, above the limit of "
            f"{MAX_DENSE:,} entries: use gridless or sbl-fast, or a smaller J"
        )


def real_parts(data: Data) -> np.ndarray:
    """Samples of real signals as columns: each channel, or its real and then its imaginary part.

    Those are (f̂(λ) ± conj f̂(-λ))/2, with f̂(-λ) interpolated. Where that is out of reach, each part
    keeps the other's samples, which cancel in a frame only as far as the modes are symmetric.
    """
    modes, samples = data.modes, data.of_signal()[1]
    if data.real is not False:
        return samples
    if not data.two_sided or modes.size > MAX_INTERPOLATED:
        return np.hstack([samples, -1j * samples])
    weights = np.linalg.solve(np.sinc(modes[:, None] - modes) + RIDGE * np.eye(modes.size), samples)
    mirrored = np.sinc(modes[:, None] + modes) @ weights.conj()
    return np.hstack([samples + mirrored, -1j * (samples - mirrored)]) / 2


def join_parts(data: Data, parts: np.ndarray) -> np.ndarray:
    """Results for the columns of `real_parts` as one column per channel."""
    if data.real is False:
        real, imaginary = np.hsplit(parts, 2)
        return real + 1j * imaginary
    return parts


def polynomials(data: Data, degree: int) -> np.ndarray:
    """An orthonormal basis for the rows of polynomials up to `degree`: a rival's smooth part."""
    columns = data.rows(legendre_transforms(data.modes, -1, 1, degree + 1))
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > 1e-9 * sizes[0]]


def without(basis: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return columns - basis @ (basis.conj().T @ columns)


def refit(
    data: Data, location: np.ndarray, degree: int, threshold: float, converged: bool = True
) -> Edges:
    """Least-squares heights beside a polynomial, of the steps above `threshold` times the largest."""
    smooth = polynomials(data, degree)
    columns = without(smooth, data.rows(steps(data.modes, location, data.derivative)))
    size = np.linalg.norm(np.linalg.lstsq(columns, data.rows(data.samples))[0], axis=1)
    kept = size > threshold * size.max(initial=0)
    height = np.linalg.lstsq(columns[:, kept], data.rows(data.samples))[0]
    return Edges(location[kept], height, converged=converged)


def peaks(jump: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """Locations and heights of the peaks of a concentrated curve, placed by a parabola.

    A peak counts if it exceeds `threshold` times the largest, and is no side lobe of a larger one.
    """
    J = len(jump) // 2
    size = np.linalg.norm(jump, axis=1)
    reach = max(round(SIDE_LOBES * J), 1)
    top = size == maximum_filter1d(size, 2 * reach + 1)
    at = np.flatnonzero(top[1:-1] & (size[1:-1] > size[:-2])) + 1
    at = at[size[at] > threshold * size[at].max(initial=0)]
    before, peak, after = size[at - 1], size[at], size[at + 1]
    return (at - J + (after - before) / (2 * (2 * peak - before - after))) / J, jump[at]


def clusters(jump: np.ndarray, gap: int) -> list[np.ndarray]:
    """The non-zero cells of a sparse curve, grouped where like signs lie within `gap` cells."""
    cells = np.flatnonzero(np.any(jump != 0, axis=1))
    alike = np.sum(jump[cells[1:]] * jump[cells[:-1]].conj(), axis=1).real >= 0
    starts = np.flatnonzero((np.diff(cells) > gap) | ~alike) + 1
    return np.split(cells, starts) if cells.size else []


def group_edges(
    jump: np.ndarray,
    gap: int,
    threshold: float,
    std: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Edges:
    """Each cluster as one edge, if it exceeds `threshold` times the largest.

    `std` gives the standard deviation of the sum over some cells, for each channel.
    """
    groups, size, shape = clusters(jump, gap), np.linalg.norm(jump, axis=1), (-1, jump.shape[1])
    x = grid(len(jump) // 2)
    edges = Edges(
        np.array([np.average(x[cells], weights=size[cells]) for cells in groups]),
        np.array([jump[cells].sum(axis=0) for cells in groups], jump.dtype).reshape(shape),
        height_std=np.reshape(list(map(std, groups)), shape) if std else None,
        jump=jump,
    )
    strength = np.linalg.norm(edges.height, axis=1)
    return edges.select(strength > threshold * strength.max(initial=0))


def count_jumps(jump: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """How many grid points of a curve exceed each threshold, along the last axis."""
    return np.sum(np.abs(jump)[..., None] > thresholds, axis=-2)
