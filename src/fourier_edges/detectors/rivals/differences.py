"""Read edges from the first differences of a reconstructed signal.

Total variation and generalised SBL both reconstruct a signal with sharp steps. A difference is part
of a jump if it stands out from the local slope, which is the median of the differences around it.
"""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import median_filter

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import choose_cluster_gap, merge_clusters
from fourier_edges.detectors.real_parts import join_real_parts, split_real_parts
from fourier_edges.model.subspace import stack_real

MEDIAN_WIDTH = 9  # differences. It is more than twice as many as one jump covers
MIN_DIFFERENCE = 0.05  # of the largest. Smaller ones are ripple, and would join clusters together

# From `stack_real` of some samples, as (row, part), to the differences at the 2J - 1 inner grid
# points, as (point, part).
Reconstruction = Callable[[np.ndarray], np.ndarray]


def detect_in_differences(
    data: Data, J: int, reconstruct: Reconstruction, threshold: float
) -> Edges:
    """List the clusters of differences that exceed `threshold` times the largest."""
    y = stack_real(split_real_parts(data))
    differences = reconstruct(y) if y.any() else np.zeros((2 * J - 1, y.shape[1]))
    differences -= median_filter(differences, MEDIAN_WIDTH, mode="mirror", axes=0)
    differences[np.abs(differences) < MIN_DIFFERENCE * np.abs(differences).max()] = 0
    jump = join_real_parts(data, np.pad(differences, [(1, 1), (0, 0)]))
    return merge_clusters(jump, choose_cluster_gap(J, np.abs(data.modes).max()), threshold)
