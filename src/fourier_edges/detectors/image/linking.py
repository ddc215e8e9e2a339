"""Join contours across gaps, close outlines that are nearly complete, and undo self-crossings."""

from dataclasses import replace

import numpy as np

from fourier_edges.detectors.image.contours import (
    FEWEST_CLOSED,
    FEWEST_OPEN,
    SPACING,
    Contours,
    Path,
    concatenate_paths,
    find_pairs,
    make_tree,
    trace_paths,
)

# Two ends are joined if these four mismatches, each over its limit, add up to less than 1: the gap
# in pixels, the sum and the difference of the turns into and out of the gap in radians, and the
# relative difference of the heights.
JOIN_LIMITS = np.array([12.5, 5.0, 6.7, 0.8])
CLOSING_GAP = 0.45  # of a contour's length: the limit of the gap between its own ends, if larger


def join_contours(contours: Contours) -> Contours:
    """Bridge the gaps between ends that continue each other, and space the points evenly.

    The next fit tests each bridge against the samples. A second pass closes the outlines that the
    first has pieced together.
    """
    return _join_ends(_join_ends(contours).resample()).resample() if contours.size else contours


def _join_ends(contours: Contours) -> Contours:
    point, is_open = contours.point, ~contours.closed
    starts = contours.first[is_open]
    ends = starts + contours.count[is_open] - 1
    end, start = find_pairs(point[ends], point[starts], JOIN_LIMITS[0])
    apart, own = end != start, np.arange(starts.size)
    end, start = np.r_[end[apart], own], np.r_[start[apart], own]
    cost = _measure_mismatch(contours, ends[end], starts[start])
    allowed = cost < 1
    partner = match_greedily(end[allowed], start[allowed], cost[allowed], ends.size)

    joined = partner >= 0
    after, variance = contours.after.copy(), contours.variance.copy()
    after[ends] = np.where(joined, starts[partner], -1)
    variance[np.r_[ends[joined], starts[partner[joined]]]] = np.nan
    return replace(contours, variance=variance).follow(trace_paths(after))


def _measure_mismatch(contours: Contours, end: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The sum of JOIN_LIMITS' terms, for bridges from the points `end` to the points `start`."""
    point, height = contours.point, contours.height
    # The last point of a ridge often strays, so an end's direction is that of the next three.
    near_end, near_start = contours.before[end], contours.after[start]
    far_end = contours.find_neighbours(-4)[end]
    far_start = contours.find_neighbours(4)[start]
    bridge = point[near_start] - point[near_end]
    leaving, arriving = point[near_end] - point[far_end], point[far_start] - point[near_start]
    turns = np.angle([bridge * leaving.conj(), arriving * bridge.conj()])
    gap = np.abs(point[start] - point[end])

    closes = contours.contour[end] == contours.contour[start]
    length = SPACING * contours.count[contours.contour[end]]
    gap_limit = np.maximum(closes * CLOSING_GAP * length, JOIN_LIMITS[0])
    is_stub = closes & (length < np.maximum(2 * gap, SPACING * FEWEST_CLOSED))
    one, other = height[far_end], height[far_start]
    unlike = np.abs(one - other) / (np.abs(one) + np.abs(other) + 1e-300)
    arc_turn = closes * 2 * np.pi * gap / (length + gap)  # as on a circle
    terms = [(np.abs(turns).sum(axis=0) - arc_turn).clip(0), np.abs(turns[0] - turns[1]), unlike]
    return np.where(is_stub, np.inf, gap / gap_limit + 1 / JOIN_LIMITS[1:] @ np.array(terms))


def uncross_contours(contours: Contours) -> list[Path]:
    """Paths through the same points, none of which crosses itself.

    Where two segments of a contour cross, they swap their ends. That splits off a loop, which is
    dropped if it is too small to have an area, and it shortens the whole, so the swaps come to an end.
    """
    after = np.where(contours.after == np.arange(contours.size), -1, contours.after)
    while True:
        paths = trace_paths(after)
        linked, order = contours.follow(paths), concatenate_paths(paths)
        one, other = _find_crossings(linked)
        if not one.size:
            fewest = {False: FEWEST_OPEN, True: FEWEST_CLOSED}
            return [path for path in paths if len(path[0]) >= fewest[path[1]]]
        once = np.unique(linked.contour[one], return_index=True)[1]
        one, other = order[one[once]], order[other[once]]
        after[one], after[other] = after[other], after[one]


def _find_crossings(contours: Contours) -> tuple[np.ndarray, np.ndarray]:
    """The first points of each two segments of one contour that cross."""
    point, chord = contours.point, contours.point[contours.after] - contours.point
    reach = np.abs(chord).max(initial=0)
    i, j = make_tree(point + chord / 2).query_pairs(reach, output_type="ndarray").T

    def straddles(line: np.ndarray, segment: np.ndarray) -> np.ndarray:
        ends = point[[segment, contours.after[segment]]] - point[line]
        return np.prod((ends * chord[line].conj()).imag, axis=0) < 0

    adjacent = (contours.after[i] == j) | (contours.after[j] == i)
    same = contours.contour[i] == contours.contour[j]
    # Rounding can make segments on one line seem to cross, but a swap does not shorten those.
    swapped = np.abs(point[contours.after[j]] - point[i]) + np.abs(
        point[contours.after[i]] - point[j]
    )
    shortens = swapped < np.abs(chord[i]) + np.abs(chord[j]) - 1e-9
    crosses = same & ~adjacent & straddles(i, j) & straddles(j, i) & shortens
    return i[crosses], j[crosses]


def match_greedily(
    first: np.ndarray, second: np.ndarray, cost: np.ndarray, count: int
) -> np.ndarray:
    """Each of `count` firsts' partner, or -1. Of the possible pairs, the cheapest are made first."""
    partner, taken = [-1] * count, set()
    order = np.argsort(cost, kind="stable")
    for i, j in zip(first[order].tolist(), second[order].tolist(), strict=True):
        if partner[i] < 0 and j not in taken:
            partner[i] = j
            taken.add(j)
    return np.array(partner, int)
