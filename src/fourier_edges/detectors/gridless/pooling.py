"""Average the edges over the fits that a search visited, since no one of them is the whole posterior.

Fit m has the weight wₘ ∝ exp(score). Edges of different fits at about the same place are one edge,
whose probability is Σ wₘ·pₘ. Its location and height have the moments of that mixture.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import log_expit, logsumexp, softmax

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.summary import list_possible_edges

SAME_PLACE = 0.03  # the distance within which edges of two fits are one, unless a pixel is more
SLIGHT = 0.02  # the weight, over that of the best fit, below which a fit is left out
# Each fit has learned its variances from the same samples, so the log-odds are too sure either way.
# With this shift and divisor, the test bed's weak edges are true about as often as is stated.
OPTIMISM, TEMPERATURE = 1.0, 2.0


def select_fits(fits: list[Fit]) -> list[Fit]:
    """Of `fits`, the best first: those that have some weight and resemble no better one."""
    kept: list[Fit] = []
    for fit in fits:
        has_weight = fit.score > fits[0].score + np.log(SLIGHT)
        if has_weight and not any(fit.atoms.resembles(other.atoms) for other in kept):
            kept.append(fit)
    return kept


def pool_edges(visited: list[Fit], is_coarse: bool, widen: bool = True) -> Edges:
    """The possible edges of the `visited` fits, the best of which comes first, by increasing location.

    The coarse model draws a blurred edge as several steps. Each fit may divide it differently, so
    they are joined before the fits are pooled.
    """
    fits, reach = select_fits(visited), max(SAME_PLACE, visited[0].pixel)
    scores = np.array([fit.score for fit in fits])
    summaries = [list_possible_edges(fit, is_coarse, widen) for fit in fits]
    if is_coarse:
        summaries = [_merge_unresolved(each, fits[0].pixel) for each in summaries]
    edges = Edges.joined(summaries)
    assert edges.evidence is not None and edges.width is not None
    assert edges.location_std is not None and edges.height_std is not None
    source = np.repeat(np.arange(len(fits)), [each.location.size for each in summaries])
    label = _label_edges(summaries, reach)

    log_weights = scores - logsumexp(scores)
    evidence = np.full((label.max(initial=-1) + 1, len(fits)), -np.inf)  # (pooled edge, fit)
    evidence[label, source] = edges.evidence.clip(-700)
    present, absent = (log_weights + log_expit(sign * evidence) for sign in (1, -1))
    shares = np.zeros((len(evidence), label.size))  # of each fit's edge in each pooled one
    if label.size:
        shares[label, np.arange(label.size)] = softmax(present, axis=1)[label, source]
    location, height = shares @ edges.location, shares @ edges.height
    location_variance = edges.location_std**2 + (edges.location - location[label]) ** 2
    height_variance = edges.height_std**2 + np.abs(edges.height - height[label]) ** 2
    log_odds = np.logaddexp.reduce(present, axis=1) - np.logaddexp.reduce(absent, axis=1)
    log_odds = np.minimum(log_odds, _measure_margins(visited, location, reach))
    pooled = Edges(
        location,
        height,
        np.sqrt(shares @ location_variance),
        np.sqrt(shares @ height_variance),
        (log_odds - OPTIMISM) / TEMPERATURE,
        shares @ edges.width,
    )
    return pooled.select(np.argsort(location))


def _measure_margins(fits: list[Fit], location: np.ndarray, reach: float) -> np.ndarray:
    """For each location, the best fit's lead over the fits of slight weight with no edge within `reach`.

    Such a fit changes no place or height, but it limits how sure an edge can be.
    """
    margins = np.full(location.size, np.inf)
    for fit in fits:
        if (lead := fits[0].score - fit.score) >= -np.log(SLIGHT):
            has_edge = np.any(
                np.abs(location[:, None] - fit.atoms.steps().location) < reach, axis=1
            )
            margins[~has_edge] = np.minimum(margins[~has_edge], lead)
    return margins


def _merge_unresolved(edges: Edges, pixel: float) -> Edges:
    """Make one blurred edge of each run of likely steps that rise together and lie within a pixel."""
    edges = edges.select(np.argsort(edges.location))
    assert edges.evidence is not None
    is_likely = edges.evidence > 0
    likely = edges.select(is_likely)
    merged = merge_steps(likely, np.diff(likely.location) < pixel)
    return Edges.joined([merged, edges.select(~is_likely)])


def merge_steps(steps: Edges, may_join: np.ndarray) -> Edges:
    """Join each of the sorted `steps` to the next, if it `may_join` it and they rise together.

    The location and width of a joined edge are the mean and the spread of its steps, weighted by their
    heights.
    """
    assert steps.location_std is not None and steps.height_std is not None
    assert steps.evidence is not None
    rise_together = np.sum(steps.height[:-1] * steps.height[1:].conj(), axis=1).real > 0
    run = np.cumsum(np.append(True, ~(rise_together & may_join)))[: steps.location.size]
    members = run == np.unique(run)[:, None]  # (run, step)
    weights = members * np.linalg.norm(steps.height, axis=1)
    weights /= weights.sum(axis=1, keepdims=True)
    location = weights @ steps.location
    return replace(
        steps,
        location=location,
        height=members @ steps.height,
        location_std=weights @ steps.location_std,
        height_std=np.sqrt(members @ steps.height_std**2),
        evidence=np.where(members, steps.evidence, -np.inf).max(axis=1, initial=-np.inf),
        width=np.sqrt(np.sum(weights * (steps.location - location[:, None]) ** 2, axis=1)),
    )


def _label_edges(summaries: list[Edges], reach: float) -> np.ndarray:
    """A number for each edge in turn. Edges of different fits share it if they match within `reach`."""
    places, labels = np.zeros(0), []
    for edges in summaries:
        own, known = _match(edges.location, places, reach)
        label = np.full(edges.location.size, -1)
        label[own] = known
        new = label < 0
        label[new] = places.size + np.arange(new.sum())
        places = np.append(places, edges.location[new])
        labels.append(label)
    return np.concatenate(labels)


def _match(one: np.ndarray, other: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the closest pairs of places that lie within `reach`. No place is used twice."""
    distance = np.abs(one[:, None] - other)
    rows, columns = linear_sum_assignment(np.minimum(distance, reach))
    near = distance[rows, columns] < reach
    return rows[near], columns[near]
