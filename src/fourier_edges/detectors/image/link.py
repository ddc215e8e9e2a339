"""Candidate contours: the ridges of an image's slope, chained and joined across gaps."""

from dataclasses import fields, replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates, maximum_filter
from scipy.spatial import KDTree

from fourier_edges.detectors.image.curves import SPACING, Curves, from_paths, trace

BLUR = 0.55  # pixels: more would merge close edges, less would pull points to the grid
LEAST_SLOPE = 0.15  # per pixel, in units of a step's error
RINGING = 0.07  # a ridge below this share of a slope within three pixels is its echo
NEIGHBOUR, GAP = 2.3, 8.0  # pixels between points of one ridge, and between ridges of one contour
AHEAD, ALIKE = (
    0.3,
    0.6,
)  # the least cosine of a link with a ridge's course, and likeness of its slopes
SAME = 1.2, 0.85  # the distance and the cosine within which a ridge is a contour that is known
WORTH = 10.0  # the χ² that a ridge must promise to be fitted at all
# Two ends join if their gap, their turns, the turns' difference and that of their heights cost below 1.
JOINING = np.array([0.08, 0.2, 0.15, 1.25])
COURSE = 4  # points from which the direction of an end is taken
SIDE = 1.0  # pixels on each side of a ridge between which its first height is taken


def candidates(
    image: np.ndarray, real: bool, unit: float, least: float, known: Curves | None = None
) -> Curves:
    """Ridges that may be as high as `least`, with the contours that are `known`.

    A complex image has its ridges where its magnitude does. `unit` is the error of a step.
    """
    level = gaussian_filter(image.real if real or known else np.abs(image), BLUR, mode="nearest")
    across, along = np.diff(level, axis=0), np.diff(level, axis=1)
    field = (across[:, 1:] + across[:, :-1] + 1j * (along[1:] + along[:-1])) / 2
    point = _ridges(field, LEAST_SLOPE * unit)
    slope = sample(field, point)
    normal = slope / np.abs(slope)
    if known:
        i, j = _pairs(point, known.point, SAME[0])
        new = ~np.isin(
            np.arange(point.size), i[np.abs((normal[i] / known.normal[j]).real) > SAME[1]]
        )
        point, slope, normal = point[new], slope[new], normal[new]
    height = sample(image, point + SIDE * normal) - sample(image, point - SIDE * normal)

    first, second = _pairs(point, point, NEIGHBOUR)
    step = point[second] - point[first]
    ahead = np.minimum(*((1j * step / normal[i]).real for i in (first, second))) / (
        np.abs(step) + 1e-9
    )
    alike = 1 - np.abs(slope[first] - slope[second]) / (
        np.abs(slope[first]) + np.abs(slope[second])
    )
    cost = np.where(
        (ahead > AHEAD) & (alike > ALIKE), np.abs(step) / (ahead * alike + 1e-9), np.inf
    )
    size = np.abs(height)
    paths = trace(_match(first, second, cost, point.size))
    paths = [
        (at, closed)
        for at, closed in paths
        if at.size > 2 and size[at].mean() > least / 2 and np.sum((size[at] / unit) ** 2) > WORTH
    ]
    found = from_paths(point, height, np.full((point.size, 2), np.nan), paths)
    if known:
        more = replace(found, contour=found.contour + known.closed.size)
        found = Curves(
            *(np.r_[getattr(known, f.name), getattr(more, f.name)] for f in fields(Curves))
        )
    return joined(found)


def joined(curves: Curves) -> Curves:
    """Join ends that continue each other, as where two contours cross."""
    if not curves.point.size:
        return curves
    heads = curves.first[~curves.closed]
    tails = heads + curves.count[~curves.closed] - 1
    on, back = curves.shifted(COURSE)[heads], curves.shifted(-COURSE)[tails]
    tail, head = _pairs(curves.point[tails], curves.point[heads], GAP)
    near_tail, near_head = curves.before[tails][tail], curves.after[heads][head]
    step = curves.point[near_head] - curves.point[near_tail]
    leaving, arriving = (
        curves.point[near_tail] - curves.point[back][tail],
        curves.point[on][head] - curves.point[near_head],
    )
    turns = np.angle([step * leaving.conj(), arriving * step.conj()])
    one, other = curves.height[back][tail], curves.height[on][head]
    unlike = np.abs(one - other) / (np.abs(one) + np.abs(other) + 1e-300)
    gap = np.abs(curves.point[heads][head] - curves.point[tails][tail])
    cost = JOINING @ np.array([gap, np.abs(turns).sum(axis=0), np.abs(turns[0] - turns[1]), unlike])
    match = _match(tail, head, np.where(cost < 1, cost, np.inf), tails.size)
    after = curves.after.copy()
    after[tails] = np.where(match < 0, -1, heads[match])
    variance = curves.variance.copy()
    for end in tails[match >= 0], heads[match[match >= 0]]:
        variance[end] = np.nan
    return from_paths(curves.point, curves.height, variance, trace(after)).respaced(SPACING)


def sample(image: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Bilinear values at points counted from the image's middle."""
    where = np.array([point.real, point.imag]) + (np.array(image.shape)[:, None] - 1) / 2
    return map_coordinates(image, where, order=1, mode="nearest")


def _ridges(field: np.ndarray, least: float) -> np.ndarray:
    """Devernay's rule: a Gaussian through three pixels, on the axis nearer to the normal."""
    size, faces_x = np.abs(field), np.abs(field.real) > np.abs(field.imag)
    strong = size > np.maximum(least, RINGING * maximum_filter(size, 7))
    found = []
    for axis, facing in enumerate([faces_x, ~faces_x]):
        at = np.argwhere(strong & facing)
        at = at[(at[:, axis] > 0) & (at[:, axis] < size.shape[axis] - 1)]
        step, here = np.eye(2, dtype=int)[axis], field[*at.T]
        rise, fall = (
            -np.log(np.maximum((field[*(at + by).T] / here).real, 0.05)) for by in (-step, step)
        )
        peak = (rise > 0) & (fall >= 0)
        position = at[peak] + np.outer(rise[peak] / (rise + fall)[peak] - 0.5, step)
        found.append((position - (np.array(size.shape) - 1) / 2) @ [1, 1j])
    return np.concatenate(found)


def _pairs(one: np.ndarray, other: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    trees = (KDTree(np.column_stack([each.real, each.imag])) for each in (one, other))
    near = next(trees).sparse_distance_matrix(next(trees), reach, output_type="ndarray")
    return near["i"], near["j"]


def _match(first: np.ndarray, second: np.ndarray, cost: np.ndarray, count: int) -> np.ndarray:
    """Each first's partner, or -1. The cheapest links are made first."""
    after, taken = [-1] * count, set()
    order = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
    for i, j in zip(first[order].tolist(), second[order].tolist(), strict=True):
        if after[i] < 0 and j not in taken:
            after[i] = j
            taken.add(j)
    return np.array(after, int)
