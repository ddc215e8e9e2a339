"""Average the edges over the ends of the search, since no one of them is the whole posterior."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit, softmax

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.knots import CLOSEST
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.summary import WANDER, at_the_knots, possible_edges

TEMPER = 3.0  # ln odds that count as one: each score is a local maximum, uncertain by about this
SLIGHT = 0.01  # the weight below which a fit is left out
SAME = 1.0  # ln odds within which two fits with the same kinds of knots are one


def averaged(fits: list[Fit]) -> Edges:
    """The edges of all fits, each with its probability and its moments over those that have it."""
    fits = [
        fit
        for at, fit in enumerate(fits)
        if not any(
            other.score - fit.score < SAME and np.array_equal(other.knots.counts, fit.knots.counts)
            for other in fits[:at]
        )
    ]
    weights = softmax([fit.score / TEMPER for fit in fits])
    edges, held = possible_edges(fits[0]), weights[0]
    for fit, weight in zip(fits[1:], weights[1:], strict=True):
        if weight > SLIGHT:
            held += weight
            edges = _blend(edges, at_the_knots(fit), weight / held, max(WANDER / 2, fit.pixel))
    assert edges.evidence is not None
    edges = edges.select(np.argsort(-edges.evidence))
    twins = np.abs(edges.location[:, None] - edges.location) < CLOSEST * fits[0].pixel
    edges = edges.select(~np.tril(twins, -1).any(axis=1))
    return edges.select(np.argsort(edges.location))


def _blend(old: Edges, new: Edges, share: float, reach: float) -> Edges:
    """Two sets of edges as one, where the `new` has this `share`."""
    distance = np.abs(new.location[:, None] - old.location)
    pairs = [
        (at, row.argmin())
        for at, row in enumerate(distance)
        if row.min(initial=np.inf) < reach and distance[:, row.argmin()].argmin() == at
    ]
    matched, partner = np.array(pairs, int).reshape(-1, 2).T
    extra = np.delete(np.arange(new.location.size), matched)
    one = Edges.joined([old, new.select(extra)])
    index = np.arange(one.location.size)
    index[partner] = one.location.size + matched
    other = Edges.joined([one, new]).select(index)
    assert one.evidence is not None and other.evidence is not None
    added = np.arange(index.size) >= old.location.size
    first = np.where(added, -np.inf, one.evidence)
    second = np.where(added | (index >= index.size), other.evidence, -np.inf)
    yes, no = (
        np.logaddexp(
            np.log1p(-share) - np.logaddexp(0, -s * first),
            np.log(share) - np.logaddexp(0, -s * second),
        )
        for s in (1, -1)
    )
    part = share * expit(second) / np.maximum(np.exp(yes), 1e-300)
    moments: dict[str, Any] = {}
    for name, w in ("location", part), ("height", part[:, None]):
        a, b, spread_a, spread_b = (
            getattr(e, name + end) for end in ("", "_std") for e in (one, other)
        )
        variance = (1 - w) * spread_a**2 + w * spread_b**2 + w * (1 - w) * np.abs(a - b) ** 2
        moments |= {name: a + w * (b - a), f"{name}_std": np.sqrt(np.abs(variance))}
    return replace(one, evidence=yes - no, **moments)
