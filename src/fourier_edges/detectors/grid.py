"""What the methods on a grid share: the grid itself, and ways to read edges from a curve on it.

The grid has the 2J + 1 points x_j = j/J. A method estimates the jump function there, which is each
jump's height at its grid point and zero elsewhere. An estimate is an array (grid point, channel).
A smooth estimate is read by its peaks, and a sparse one by its clusters of non-zero points.
"""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Edges

MAX_DENSE = 60_000_000  # entries of a dense matrix. As complex numbers they take about 1 GB
SIDE_LOBE_REACH = 0.03  # the distance in x within which a smaller peak is taken for a side lobe
# In units of 1/band, which is half the shortest wavelength. Sparse solvers split one jump among
# points up to this far apart.
CLUSTER_GAP = 1.5


def make_grid(J: int) -> np.ndarray:
    """Return the 2J + 1 points x_j."""
    return np.arange(-J, J + 1) / J


def check_matrix_size(rows: int, columns: int) -> None:
    """Stop a method before it forms a matrix that memory may not hold."""
    if rows * columns > MAX_DENSE:
        raise InputError(
            f"this method would form a {rows:,} × {columns:,} matrix, above the limit of "
            f"{MAX_DENSE:,} entries: use gridless or sbl-fast, or a smaller J"
        )


def find_peaks(jump: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the locations (peak,) and heights (peak, channel) of the peaks of a smooth curve.

    A peak counts if it exceeds `threshold` times the largest, and is no side lobe of a larger one.
    Its location is the top of the parabola through its three highest points.
    """
    J = len(jump) // 2
    size = np.linalg.norm(jump, axis=1)
    reach = max(round(SIDE_LOBE_REACH * J), 1)
    is_highest = size == maximum_filter1d(size, 2 * reach + 1)
    is_rising = size[1:-1] > size[:-2]  # so that a flat top counts once
    peaks = np.flatnonzero(is_highest[1:-1] & is_rising) + 1
    peaks = peaks[size[peaks] > threshold * size[peaks].max(initial=0)]
    before, top, after = size[peaks - 1], size[peaks], size[peaks + 1]
    offset = (after - before) / (2 * (2 * top - before - after))
    return (peaks - J + offset) / J, jump[peaks]


def choose_cluster_gap(J: int, band: float) -> int:
    """Return CLUSTER_GAP in grid steps, for a method that uses frequencies up to `band`."""
    return max(round(CLUSTER_GAP * J / band), 1)


def find_clusters(jump: np.ndarray, gap: int) -> list[np.ndarray]:
    """Return the indices of a sparse curve's non-zero points, one array for each cluster.

    A cluster ends where the sign changes, or the next point is more than `gap` steps away.
    """
    points = np.flatnonzero(np.any(jump != 0, axis=1))
    same_sign = np.sum(jump[points[1:]] * jump[points[:-1]].conj(), axis=1).real >= 0
    starts = np.flatnonzero((np.diff(points) > gap) | ~same_sign) + 1
    return np.split(points, starts) if points.size else []


def merge_clusters(
    jump: np.ndarray,
    gap: int,
    threshold: float,
    compute_std: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Edges:
    """Make one edge of each cluster, and keep those above `threshold` times the largest.

    The edge lies at the cluster's centre of mass, and its height is the cluster's sum.
    `compute_std` takes a cluster's indices, and returns that sum's standard deviation by channel.
    """
    clusters = find_clusters(jump, gap)
    x = make_grid(len(jump) // 2)
    size = np.linalg.norm(jump, axis=1)
    shape = (len(clusters), jump.shape[1])
    location = np.array([np.average(x[points], weights=size[points]) for points in clusters])
    height = np.array([jump[points].sum(axis=0) for points in clusters], jump.dtype).reshape(shape)
    height_std = np.reshape(list(map(compute_std, clusters)), shape) if compute_std else None
    edges = Edges(location, height, height_std=height_std, jump=jump)
    strength = np.linalg.norm(height, axis=1)
    return edges.select(strength > threshold * strength.max(initial=0))


def count_jumps(jump: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """Count the points above each threshold, from (..., grid point) to (..., threshold)."""
    return np.sum(np.abs(jump)[..., None] > thresholds, axis=-2)
