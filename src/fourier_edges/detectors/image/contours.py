"""Link candidate points into contours, keep the significant ones, and give their error bars.

Heights are in units of a step's error, and lengths in pixels.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fourier_edges.detectors.image.ridges import Points

LEAST_HEIGHT = 0.7  # of any point
DYNAMIC_RANGE = 0.02  # of the brightest edge: fainter steps are within the error of its ringing
LEAST_EVIDENCE = 4.0  # of a contour: the root of the sum of its squared heights
LINK = 2.3  # between neighbours, which bridges one missing point
ALIGNED = 0.8  # the least cosine between neighbours' jumps
LEAST_TURN = 0.5  # radians: a smaller change that is mostly one of phase is field inhomogeneity
# Error bars have parts due to noise, the grid and nearby edges, calibrated on simulated phantoms.
LOCATION_ERRORS = np.array([0.3, 0.04, 0.15])  # of the edge's width
HEIGHT_ERRORS = np.array([0.6, 0.03, 0.6])  # of its height


def significant(points: Points) -> Points:
    """Hysteresis: a weak point stays if its contour as a whole is beyond doubt."""
    brightness = np.linalg.norm(points.level, axis=1)
    phase_only = np.abs(points.rise) < brightness * points.height / np.sqrt(2)
    faintest = max(LEAST_HEIGHT, DYNAMIC_RANGE * brightness.max(initial=0))
    least = np.maximum(faintest, phase_only * LEAST_TURN * brightness)
    points = points[points.height > least]
    first, second = KDTree(points.position).query_pairs(LINK, output_type="ndarray").T
    linked = _agreement(points, first, second) > ALIGNED
    count = len(points.position)
    graph = coo_array((np.ones(linked.sum()), (first[linked], second[linked])), (count, count))
    contour = connected_components(graph, directed=False)[1]
    evidence = np.sqrt(np.bincount(contour, points.height**2))
    return points[evidence[contour] > LEAST_EVIDENCE]


def _agreement(points: Points, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The cosine between two points' jumps, each taken as a gradient over all channels."""
    unit = points.jump / points.height[:, None]
    channels = np.sum(unit[first] * unit[second].conj(), axis=-1).real
    return channels * np.sum(points.normal[first] * points.normal[second], axis=-1)


def error_bars(points: Points) -> tuple[np.ndarray, np.ndarray]:
    """Standard deviations of the position along the normal, and of the height relative to itself."""
    parts = np.column_stack([1 / points.height, np.ones_like(points.width), points.crowding]) ** 2
    return points.width * np.sqrt(parts @ LOCATION_ERRORS**2), np.sqrt(parts @ HEIGHT_ERRORS**2)
