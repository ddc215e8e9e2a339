"""The one rule for what a contour must explain.

A point's gain is its share of the χ² that its contour explains, measured against the noise and the
texture that were learned around it. The contours that are kept maximise

    Σ over their points (gain - CHANCE_GAIN) - Σ over the contours OVERHEAD.

Any stretch of a contour may be dropped. But a cut makes one more contour, or opens a closed one, so
a short stretch without evidence stays. The Viterbi algorithm finds the best cuts.

A real border is a blurred step only to within a few percent, and a faint contour beside it could fit the
difference. So that error counts as noise for the neighbours of each contour.

In anatomy the texture itself consists of borders, and measured against each other they all gain
little. The image of reconstruction.py tells them apart better than a Gaussian field can. So a point
that it shows with the step c gains at least CHANCE_GAIN · (c/c₀)², where c₀ is the faintest
step to be believed.
"""

import numpy as np

from fourier_edges.detectors.image.contours import Contours, Path, find_pairs

CHANCE_GAIN = 0.55  # in χ², for each point: a little more than curves gain from noise and texture
OVERHEAD = 16.0  # in χ², for a contour's place and shape; a closed one has no ends, and pays half
FAINTEST_STEP = 0.16  # c₀ over the typical step of the contours: lower ridges are often streaks
PROFILE_ERROR = 0.07  # of a step: how far shading and the coils' maps bend it from a blurred step
PROFILE_REACH = 3.0  # pixels from the step, within which they do


def discount_gain(contours: Contours, gain: np.ndarray) -> np.ndarray:
    """Count the error in the profile of the strongest other contour nearby as noise."""
    i, j = find_pairs(contours.point, contours.point, PROFILE_REACH)
    is_other = contours.contour[i] != contours.contour[j]
    strongest = np.zeros(contours.size)
    np.maximum.at(strongest, i[is_other], gain[j[is_other]])
    return gain / (1 + PROFILE_ERROR**2 * strongest)


def raise_gain(gain: np.ndarray, step: np.ndarray, noise_share: float) -> np.ndarray:
    """Each point's `gain`, or that of its `step` in the first image if that is more.

    `noise_share` is the share of the samples' variance that is noise, and not texture. Above ½, c₀
    grows in proportion to it. A step below half of c₀ is no evidence, and leaves the gain as it is.
    """
    step = step.clip(0)
    typical = step @ step / (step.sum() + 1e-300)  # the mean, weighted by the steps themselves
    ratio = step / (FAINTEST_STEP * typical * max(1, 2 * noise_share) + 1e-300)
    return np.where(ratio > 0.5, np.maximum(gain, CHANCE_GAIN * ratio**2), gain)


def select_contours(contours: Contours, gain: np.ndarray) -> list[Path]:
    """The paths through the points that are kept. A `gain` of -∞ rules a point out."""
    profit = gain - CHANCE_GAIN
    nearby = profit[contours.make_window(2)].sum(axis=0)  # over five points, to find a weak place
    keep = np.zeros(contours.size, bool)
    for first, count, closed in zip(contours.first, contours.count, contours.closed, strict=True):
        points = np.arange(first, first + count)
        if closed:  # if it is cut at all, it is cut at its weakest place
            points = np.roll(points, -nearby[points].argmin())
        keep[points], best = _choose_stretches(profit[points].tolist())
        if closed and gain[points].sum() - compute_required_gain(count) > best:
            keep[points] = True
    return contours.find_runs(keep)


def compute_required_gain(points: int) -> float:
    """The χ² that keeps a closed contour of so many points."""
    return points * CHANCE_GAIN + OVERHEAD / 2


def _choose_stretches(profits: list[float]) -> tuple[list[bool], float]:
    """Which points of an open chain to keep, and their profit less each stretch's OVERHEAD."""
    if_kept, if_dropped = -np.inf, 0.0  # the best totals so far, by the fate of the last point
    kept_before = []  # for each point: whether to keep the one before, if it is dropped or kept
    for profit in profits:
        starting = if_dropped - OVERHEAD
        kept_before.append((if_kept > if_dropped, if_kept > starting))
        if_kept, if_dropped = max(if_kept, starting) + profit, max(if_kept, if_dropped)
    keep = [if_kept > if_dropped]
    for choices in kept_before[:0:-1]:  # backwards: each point's fate settles the one before
        keep.append(choices[keep[-1]])
    return keep[::-1], max(if_kept, if_dropped)
