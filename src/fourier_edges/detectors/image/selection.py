"""The one rule for what a contour must explain.

The contours that are kept maximise

    Σ over their points (gain - CHANCE_GAIN) - Σ over the contours OVERHEAD,

    gain = χ² + CHANCE_GAIN · (c/c₀)².

χ² is the point's share of what its contour explains in the samples, measured against the noise and
the Gaussian texture around it. That finds a faint contour on a quiet background. But in anatomy the
texture itself consists of borders, which a Gaussian field cannot tell from each other. The second
term can: c is the step on which the fit and the first image agree, and c₀ is a fixed share of the
median of c.

Any stretch of a contour may be dropped. But a cut makes one more contour, or opens a closed one, so
a short stretch without evidence stays. The Viterbi algorithm finds the best cuts.
"""

import numpy as np

from fourier_edges.detectors.image.contours import Contours, Path

CHANCE_GAIN = 0.55  # in χ², for each point: a little more than curves gain from noise and texture
OVERHEAD = 16.0  # in χ², for a contour's place and shape; a closed one has no ends, and pays half
FAINTEST_STEP = 0.19  # c₀ over the median step: lower ridges are mostly streaks or shading


def compute_gain(explained: np.ndarray, height: np.ndarray, shown: np.ndarray) -> np.ndarray:
    """χ² + CHANCE_GAIN · (c/c₀)² for each point, where χ² is `explained`.

    c is the lesser of the fitted `height` and the step `shown` by the first image. The median is
    weighted by c itself, so that any number of faint ridges hardly moves it.
    """
    step = np.minimum(height, shown).clip(0)
    if not step.any():
        return explained
    median = np.quantile(step, 0.5, weights=step, method="inverted_cdf")
    return explained + CHANCE_GAIN * (step / (FAINTEST_STEP * median)) ** 2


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
