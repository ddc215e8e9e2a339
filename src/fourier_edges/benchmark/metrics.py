"""Scores of found edges against true ones, on [-1, 1].

Found and true edges are matched one to one within a tolerance. With n matched pairs,

    precision = n / found,    recall = n / true,    F1 = 2n / (found + true),

    edge error² = (Σ_matched |h - h*|² + Σ_missed |h*|² + Σ_false |h|²) / Σ_true |h*|²,

where h is a found height and h* a true one. The loss, by which methods are ranked and tuned, is the
edge error capped at 1. docs/datasets.md lists the variables that a result stores.
"""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

METRICS = {
    "relative_error": "norm of g - [f] over norm of [f], with each edge at its nearest grid point",
    "edge_error": "the same over matched edges, with misses and false edges counted in full",
    "precision": "the share of found edges that match a true one",
    "recall": "the share of true edges that are found",
    "f1": "2 matched/(found + true), or 1 if there are none of either",
    "location_error": "rms location error of matched edges",
    "height_error": "rms height error of matched edges, relative to their rms height",
    "false_edges": "the number of found edges that match no true one",
    "cpu_time": "seconds in the solve, without set-up that data on the same modes share",
    "converged": "1 if the solver met its own stopping rule",
}
DETAILS = {  # variable: the dimensions it has besides those of the sweep
    **dict.fromkeys(["location", "height", "location_std", "height_std"], ("edge",)),
    **dict.fromkeys(["true_location", "true_height"], ("true_edge",)),
    **dict.fromkeys(["height_imag"], ("edge",)),
    **dict.fromkeys(["true_height_imag", "detectable"], ("true_edge",)),
    **dict.fromkeys(["location_score", "height_score"], ("true_edge",)),
    **dict.fromkeys(["modes", "samples_real", "samples_imag"], ("sample",)),
    **dict.fromkeys(["location_bound", "height_bound"], ("background",)),
    **dict.fromkeys(["probability", "matched"], ("edge",)),
    "warned": (),
    "domain": ("end",),
    "jump": ("cell",),
    **dict.fromkeys(["posterior_mean", "posterior_std"], ("cell",)),
    "posterior_covariance": ("kept", "other_kept"),
    "support": ("kept",),
    "y": ("row",),
    "jump_count": ("jump_threshold",),
    "true_signal": ("x",),
    "reconstruction": ("order", "x"),
    "reconstruction_error": ("order",),
}
TESTBED_METRICS = {name: METRICS[name] for name in METRICS if name != "relative_error"} | {
    "f1_detectable": "F1 without the true edges that an oracle would miss, and those found at them",
    "coverage": "the share of matched edges within 1.96 location_std of the true location",
}
IMAGE_METRICS = {
    "precision": "the share of found points within a pixel of a true contour",
    "recall": "the share of the true contours' length within a pixel of a found point",
    "f1": "the harmonic mean of precision and recall",
    "location_error": "rms distance to a true contour, in pixels, of the points within a pixel",
    "coverage": "the share of found points within 1.96 location_std of a true contour",
    "cpu_time": "seconds for one run at the chosen setting",
    "peak_memory": "megabytes that the whole process has held, libraries included",
}
LINE_METRICS = {
    "one_each": "1 if every reflection has one edge, and no other lies within three resolutions",
    "extra_edges": "the number of edges, echoes apart if they are labelled, that match no reflection",
    "distance_error": "the largest of the matched edges, in metres",
    "impedance_error": "the largest relative error behind the matched edges, opens and shorts apart",
    "distance_coverage": "the share of matched edges whose 95% interval holds the distance",
    "impedance_coverage": "the same for the impedance",
    "warned": "1 if the solver warned that its answer may be wrong",
    "cpu_time": "seconds",
}
RECONSTRUCTION_METRICS = {
    "error": "norm of the reconstruction less the truth, over norm of the truth",
    "cpu_time": "seconds, with those of finding any edges that it was given",
}
SPEED_METRICS = {
    "cpu_time": "seconds, set-up included",
    "setup_time": "the part of them that data on the same modes share",
    "error": "relative error of the coefficients, or the edge error",
    "peak_memory": IMAGE_METRICS["peak_memory"],
}


def match_edges(
    found: np.ndarray, true: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Pair found locations with true ones, and return the indices of the pairs in each array.

    This makes as many one-to-one pairs within `tolerance` as there can be. Among such pairings it
    takes the one with the least total distance.
    """
    distance = np.abs(found[:, None] - true)
    near = distance <= tolerance
    if near.sum(axis=0).max(initial=0) <= 1 and near.sum(axis=1).max(initial=0) <= 1:
        rows, columns = np.nonzero(near)  # no edge has two candidates
        return rows, columns
    unmatched = (true.size + 1) * tolerance  # costs more than all matched pairs together
    rows, columns = linear_sum_assignment(np.where(near, distance, unmatched))
    matched = near[rows, columns]
    return rows[matched], columns[matched]


def place_on_grid(location: np.ndarray, height: np.ndarray, J: int) -> np.ndarray:
    """The jump function of some edges, each at its nearest point of x_j = j/J."""
    nearest = np.clip(np.rint((location + 1) * J), 0, 2 * J).astype(int)
    return np.bincount(nearest, height, 2 * J + 1)


def relative_error(estimate: np.ndarray, truth: np.ndarray) -> float:
    """‖estimate - truth‖/‖truth‖, or NaN if the truth is zero."""
    return _divide_or_nan(np.linalg.norm(estimate - truth), np.linalg.norm(truth))


def score_edges(
    location: np.ndarray,
    height: np.ndarray,
    true_location: np.ndarray,
    true_height: np.ndarray,
    tolerance: float,
) -> dict[str, float]:
    """The metrics that need no grid. One that has nothing to average over is NaN."""
    found, true = match_edges(location, true_location, tolerance)
    paired = np.zeros(true_height.size, np.result_type(height, float))  # 0 at a missed edge
    paired[true] = height[found]
    false = np.delete(height, found)
    misplacement = np.linalg.norm(location[found] - true_location[true])
    total = location.size + true_location.size
    return {
        "edge_error": relative_error(np.append(paired, false), np.append(true_height, 0 * false)),
        "precision": _divide_or_nan(found.size, location.size),
        "recall": _divide_or_nan(found.size, true_location.size),
        "f1": 2 * found.size / total if total else 1.0,
        "location_error": _divide_or_nan(misplacement, found.size**0.5),
        "height_error": relative_error(height[found], true_height[true]),
        "false_edges": false.size,
    }


def compute_loss(edge_error: Any, f1: Any) -> np.ndarray:
    """The edge error, capped at that of finding nothing. Without true edges, 1 if any is found."""
    return np.where(np.isnan(edge_error), 1 - np.nan_to_num(f1), np.minimum(edge_error, 1))


def compute_flat_error(
    location: np.ndarray,
    height: np.ndarray,
    true_location: np.ndarray,
    true_height: np.ndarray,
    tolerance: float,
) -> float:
    """The flat metric between the found and the true edges, over Σ|h*| and capped at 1.

    The metric is the least cost of turning one list into the other. Making or removing a height h
    costs |h|, and moving it by a distance d costs |h|d/`tolerance`. So it needs no matching, and
    counts the error in location. Without true edges it is 1 if any is found, as the loss is.
    """
    if not true_location.size:
        return float(location.size > 0)
    places = np.append(location, true_location) / tolerance
    order = np.argsort(places)
    places, excess = places[order], np.append(height, -true_height)[order]
    cost = _measure_flat_norm(places, excess.real) + _measure_flat_norm(places, excess.imag)
    return min(cost / np.sum(np.abs(true_height.real) + np.abs(true_height.imag)), 1.0)


def _measure_flat_norm(places: np.ndarray, masses: np.ndarray) -> float:
    """The least cost of removing signed masses at increasing places, by dynamic programming.

    Let A_i be the sum of the first i masses, and s_i the part of it that is removed so far. The rest
    moves on, so the cost is Σ|s_i - s_(i-1)| + Σ|A_i - s_i|(x_(i+1) - x_i), from s_0 = 0 to s_n = A_n.
    It is piecewise linear, so at its least each s_i is one of the A.
    """
    sums = np.append(0, np.cumsum(masses))
    changes = np.abs(sums[:, None] - sums)
    costs = changes[0]  # of each value of s_1
    for index, gap in enumerate(np.diff(places), 1):
        costs = np.min(changes + (costs + gap * changes[index]), axis=1)
    return float(costs[-1])


def contour_distance(found: np.ndarray, true: KDTree) -> np.ndarray:
    """The distance from each found point, (point, 2), to the true contours.

    `true` holds closely spaced points of those. The contour is taken as straight between the two
    that are nearest.
    """
    found = found.reshape(-1, 2)
    one, other = np.moveaxis(true.data[true.query(found, 2)[1]], 1, 0)
    offset, segment = found - one, other - one
    along = np.sum(offset * segment, axis=1) / (np.sum(segment**2, axis=1) + 1e-30)
    return np.linalg.norm(offset - along.clip(0, 1)[:, None] * segment, axis=1)


def score_points(found: np.ndarray, true: KDTree, pixel: float) -> dict[str, float]:
    """Precision, recall, F1 and location error of points in an image. Finding none scores zero."""
    reach = np.nextafter(pixel, np.inf)
    error = contour_distance(found, true) / pixel
    error = error[error <= 1]
    if not error.size:
        return {"precision": 0.0, "recall": 0.0, "f1": 0.0, "location_error": np.nan}
    precision = error.size / len(found)
    recall = np.isfinite(KDTree(found).query(true.data, distance_upper_bound=reach)[0]).mean()
    return {
        "precision": precision,
        "recall": float(recall),
        "f1": float(2 * precision * recall / (precision + recall)),
        "location_error": float(np.sqrt(np.mean(error**2))),
    }


def _divide_or_nan(numerator: float | np.floating, denominator: float | np.floating) -> float:
    return float(numerator / denominator) if denominator else np.nan
