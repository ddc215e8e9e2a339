"""One physical step is one edge, even where the fit needs several knots for its shape."""

import numpy as np

from fourier_edges.detectors.gridless.evidence import RESOLUTION
from fourier_edges.detectors.types import Edges

SHOULDER = 2.0  # pixels within which a weaker edge of like sign is part of a stronger one


def merge(edges: Edges, pixel: float) -> Edges:
    """Let each edge, strongest first, take in its shoulders and whatever is not resolved from it."""
    size = np.linalg.norm(edges.height, axis=1)
    merged, kept = edges.select(np.arange(size.size)), np.ones(size.size, bool)
    assert merged.location_std is not None and merged.height_std is not None
    for edge in np.argsort(-size):
        offset = edges.location - edges.location[edge]
        alike = (edges.height @ edges.height[edge].conj()).real > 0
        reach = np.where(alike, SHOULDER, 0.9 * RESOLUTION) * pixel
        group = kept & (np.abs(offset) < reach) & (size <= size[edge])
        if kept[edge] and group.sum() > 1:
            shift = np.average(offset[group], weights=size[group] ** 2)
            merged.location[edge] += shift
            merged.location_std[edge] = np.hypot(merged.location_std[edge], shift)
            merged.height[edge] = edges.height[group].sum(axis=0)
            merged.height_std[edge] = np.linalg.norm(merged.height_std[group], axis=0)
            kept[group] = False
            kept[edge] = np.linalg.norm(merged.height[edge]) > size[edge] / 2  # else they cancel
    return merged.select(kept)
