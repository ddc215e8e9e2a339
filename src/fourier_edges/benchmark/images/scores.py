"""Scores of edge points against reference points, by nearest distance."""

import numpy as np
from scipy.spatial import KDTree

OURS = "sbl-image"
AXES = ("phantom", "trajectory", "size", "undersampling", "noise", "solver", "trial")
TOLERANCE = 1.0  # pixels
METRICS = {
    "precision": "the share of found points within a pixel of a true contour",
    "recall": "the share of the true contours' length within a pixel of a found point",
    "f1": "the harmonic mean of precision and recall",
    "location_error": "rms distance to a true contour, in pixels, of the points within a pixel",
    "coverage": "the share of found points within 1.96 location_std of a true contour",
    "cpu_time": "seconds for one run at the chosen setting",
    "peak_memory": "megabytes that the whole process has held, libraries included",
}


def score_points(found: np.ndarray, true: KDTree, pixel: float) -> dict[str, float]:
    """Precision, recall, F1 and location error. Finding nothing scores zero."""
    reach = np.nextafter(TOLERANCE * pixel, np.inf)
    error = true.query(found, distance_upper_bound=reach)[0] / pixel
    error = error[np.isfinite(error)]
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
