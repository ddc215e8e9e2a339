"""One physical step is one edge, even where the fit needs several knots for its shape."""

import numpy as np

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.evidence import RESOLUTION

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
            merged.height[edge] = _height(edges.select(group))
            doubt = (
                np.abs(merged.height[edge] - edges.height[edge]) / 2
            )  # the others may not belong
            merged.height_std[edge] = np.linalg.norm([*merged.height_std[group], doubt], axis=0)
            kept[group] = False
            kept[edge] = np.linalg.norm(merged.height[edge]) > size[edge] / 2  # else they cancel
    return merged.select(kept)


def _height(group: Edges) -> np.ndarray:
    """The sum of the jumps, or the signal's change across them if it slopes back in between."""
    assert group.signal and group.width is not None and group.location_std is not None
    margin = 2 * np.hypot(group.width, group.location_std)
    ends = np.array([np.min(group.location - margin), np.max(group.location + margin)])
    before, after = group.signal(ends.clip(-1, 1))[0]
    return min(group.height.sum(axis=0), after - before, key=lambda h: float(np.linalg.norm(h)))
