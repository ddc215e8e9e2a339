"""Weigh the two models against each other."""

import numpy as np
from scipy.special import expit

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.evidence import Fit
from fourier_edges.detectors.gridless.pieces import Pieces
from fourier_edges.detectors.gridless.polish import polished_score
from fourier_edges.detectors.gridless.search import score
from fourier_edges.detectors.gridless.summary import GAUSSIAN, summarise

SURE = 6.0  # standard errors at which a jump between two pieces is an edge
SECONDED = 2.0  # the same, if the first model has an edge there too


def combine(fit: Fit, pieces: Pieces | None) -> tuple[Edges, float]:
    """The edges of the more probable model, with heights averaged over both; and its score."""
    first = summarise(fit)
    if pieces is None:
        return first, score(fit)
    second, weight = pieces.edges(), expit(polished_score(pieces) - score(fit))
    assert first.location_std is not None and first.height_std is not None
    assert second.height_std is not None
    near = (
        np.abs(second.location[:, None] - first.location)
        < 3 * first.location_std + fit.space.pixel / 2
    )
    near &= not fit.exact
    significance = np.linalg.norm(second.height / second.height_std, axis=1)
    bar = np.where(near.any(axis=1), SECONDED, SURE) + np.sqrt(second.height.shape[1]) - 1
    kept = (significance > bar) & ~pieces.kinks()

    best = second.select(kept) if weight > 0.5 else first
    assert best.location_std is not None and best.height_std is not None
    i, j = np.nonzero(near & (near.sum(axis=0) == 1) & (kept & (near.sum(axis=1) == 1))[:, None])
    at = np.cumsum(kept)[i] - 1 if weight > 0.5 else j
    best.height_std[at] = np.sqrt(
        weight * second.height_std[i] ** 2
        + (1 - weight) * first.height_std[j] ** 2
        + weight * (1 - weight) * np.abs(second.height[i] - first.height[j]) ** 2
    )
    best.height[at] = weight * second.height[i] + (1 - weight) * first.height[j]
    weak = first.location_std[j] > GAUSSIAN * fit.space.pixel  # only the first follows heavy tails
    best.location[at[weak]] = first.location[j[weak]]
    best.location_std[at[weak]] = first.location_std[j[weak]]
    return best.select(np.argsort(best.location)), max(score(fit), polished_score(pieces))
